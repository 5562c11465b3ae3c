"""Reads one logical line into the tokens that `wrapping` arranges.

Like black, it puts hidden parentheses wherever a pair may be added, for example around
the condition of an `if`. The line must be valid Python in black's spacing and quoting.
"""

import keyword
import re

OPENING, CLOSING = frozenset("([{"), frozenset(")]}")

# A line is split at the delimiters that have the highest priority.
DOT, PRODUCT, SUM, UNION, COMPARISON, LOGIC, TERNARY, COMMA, CLAUSE = range(1, 10)
_PRIORITIES = {
    **dict.fromkeys(["*", "/", "//", "%"], PRODUCT),
    **dict.fromkeys(["<", "<=", "==", "!=", ">=", ">", "is", "in", "not"], COMPARISON),
    **dict.fromkeys(["+", "-"], SUM),
    **dict.fromkeys(["and", "or"], LOGIC),
    **dict.fromkeys(["if", "else"], TERNARY),
    "|": UNION,
    "for": CLAUSE,
}
_ASSIGNMENTS = {":", "=", "+=", "-=", "|="}
_PREFIXES = {"not", "-", "*", "**", "/", ":", ","}
_SYMBOLS = {*_PRIORITIES, *_ASSIGNMENTS, *_PREFIXES, *keyword.kwlist, ".", "->"}
_SYMBOLS -= {"None", "True", "False"}
_STATEMENT = re.compile(
    r"(if|elif|while|for|def|class|return|raise|yield from|yield) |case (?=.*:$)"
)
_TYPED_VARARGS = re.compile(r"[( ]\*\w+:")  # black has other rules for `*args: T`.
_TOKEN = re.compile(
    r""" ?(?:[bfr]{0,2}(?:"[^"\\]*(?:\\.[^"\\]*)*"|'[^'\\]*(?:\\.[^'\\]*)*')"""
    r"|\d+(?:\.\d+)?(?:e-?\d+)?|\w+|[-+|<>=!]=|->|\*\*|//|\.\.\.|[-+*/%|<>=:,.()[\]{}])"
)


class UnknownShapeError(Exception):
    """The line has a shape for which we do not know what black prints."""


class Token:
    __slots__ = ("depth", "hidden", "partner", "priority", "role", "text", "value")
    partner: "Token"  # The other bracket of a pair.

    def __init__(self, text: str, value: str, depth: int, role: str = "") -> None:
        self.text = text  # What is printed, including the space before it.
        self.value = value
        self.depth = depth  # The number of brackets around it.
        self.priority = 0  # The priority of a line break before it.
        self.hidden = False
        # Brackets are a "trailer" (call or subscript) or an "atom". Optional ones
        # surround a "part" of the statement, a "pattern", an "annotation" of a
        # parameter or a "ternary". A comma that we have added is "magic".
        self.role = role

    def show(self, visible: bool) -> None:
        """Show or hide a pair of optional parentheses."""
        for token in self, self.partner:
            token.hidden = not visible
            token.text = token.text.rstrip("()") + (token.value if visible else "")


def read(code: str) -> list[Token]:
    statement = _STATEMENT.match(code)
    keywords = statement[0].split() if statement else []
    tokens = _tokenize(code, len(keywords))
    kind = keywords[0] if keywords else ""
    for start, end in reversed(_optional_parts(tokens, kind)):
        if kind == "case":
            _require(not any(t.value in OPENING or t.value == "if" for t in tokens))
            _enclose(tokens, start, end, "pattern")
        elif tokens[start].value == "(" and tokens[start].partner is tokens[end - 1]:
            _require(kind not in ("def", "for") and _needs_brackets(tokens[start:end]))
        else:
            _enclose(tokens, start, end, "part")
    if kind == "def":
        _require(not _TYPED_VARARGS.search(code))
    if kind == "def" and "|" in code:
        _enclose_annotations(tokens)
    if " else " in code:
        _enclose_ternaries(tokens)
    return tokens


def _require(condition: bool) -> None:
    if not condition:
        raise UnknownShapeError


def _tokenize(code: str, keywords: int) -> list[Token]:
    """Pair the brackets, and give each delimiter its priority."""
    texts = _TOKEN.findall(code)
    _require("".join(texts) == code)
    tokens = [Token(text, text.lstrip(), 0) for text in texts[:keywords]]
    opened: list[int] = []
    # For each depth that has a `for`, whether we last passed the `for` or its `in`.
    clauses = {0: "for"} if code.startswith("for ") else {}
    depth, previous, after_operand = 0, "", False
    for text in texts[keywords:]:
        value = text.lstrip()
        token = Token(text, value, depth)
        if value in OPENING:
            token.role = "trailer" if after_operand else "atom"
            opened.append(len(tokens))
            depth, after_operand = depth + 1, False
        elif value in CLOSING:
            _require(depth > 0)
            clauses.pop(depth, None)
            token.depth = depth = depth - 1
            _close(tokens, opened.pop(), token)
            after_operand = True
        elif value not in _SYMBOLS:
            _require(not after_operand)
            after_operand = True
        elif not after_operand:
            _require(value in _PREFIXES or (previous, value) == ("not", "in"))
        else:
            after_operand = False
            if value == "for" or (value == "in" and clauses.get(depth) == "for"):
                clauses[depth] = value
                token.priority = CLAUSE if value == "for" else 0
            elif value == "if" and depth and depth in clauses:
                token.priority = CLAUSE
            elif value in _PRIORITIES:
                token.priority = _PRIORITIES[value]
            elif value == ".":
                token.priority = DOT if previous in CLOSING else 0
            else:
                _require(value in (",", "->") or value in _ASSIGNMENTS)
        if previous == "," and value not in CLOSING:
            level = token.depth
            _require(level > 0 or clauses.get(0) == "for")  # No bare tuples.
            token.priority = 0 if level and clauses.get(level) == "for" else COMMA
        tokens.append(token)
        previous = value
    _require(depth == 0 and (after_operand or previous == ":"))
    return tokens


def _close(tokens: list[Token], start: int, closing: Token) -> None:
    opening = tokens[start]
    opening.partner, closing.partner, closing.role = closing, opening, opening.role
    if tokens[-1].value == ",":  # Only a tuple of one item may end in a comma.
        _require(opening.role == "atom" and opening.value == "(")
        _require(delimiters(tokens[start + 1 :])[0] != COMMA)
    elif opening.role == "atom" and tokens[-1].value == ")":
        # black prints `[(a)]` as `[a]`.
        alone = tokens[-1].partner is tokens[start + 1]
        _require(not alone or _needs_brackets(tokens[start + 1 :]))


def delimiters(tokens: list[Token]) -> tuple[int, list[int]]:
    """The highest priority outside brackets, and the indexes that have it."""
    depth = tokens[0].depth
    found = [i for i, t in enumerate(tokens) if t.priority and i and t.depth == depth]
    priority = max([tokens[index].priority for index in found], default=0)
    return priority, [index for index in found if tokens[index].priority == priority]


def _needs_brackets(atom: list[Token]) -> bool:
    """Whether the parentheses make a tuple or a generator. black removes others."""
    return atom[-2].value in "(," or delimiters(atom[1:-1])[0] >= COMMA


def _optional_parts(tokens: list[Token], kind: str) -> list[tuple[int, int]]:
    """The ranges of the statement around which black may put parentheses."""
    header = kind not in ("", "return", "raise", "yield")
    _require(header == (tokens[-1].value == ":"))
    end = len(tokens) - header
    outer = [(i, t.value) for i, t in enumerate(tokens[:end]) if not t.depth]
    cuts = [i for i, value in outer if value in _ASSIGNMENTS or value == "->"]
    if kind == "def":
        _require(all(tokens[cut + 1].value.isidentifier() for cut in cuts))
    elif kind:
        _require(not cuts and (kind != "class" or tokens[end - 2].value != "("))
    else:
        _require(tokens[0].value.isidentifier())
    if kind == "for":
        cuts = [0, [value for _, value in outer].index("in")]
        _require(not any(token.depth for token in tokens[: cuts[1] + 1]))
    elif kind in ("if", "elif", "while", "case", "return"):
        cuts = [0]
    elif not cuts:
        _require(delimiters(tokens)[0] <= DOT)
    return [(a + 1, b) for a, b in zip(cuts, [*cuts[1:], end], strict=False)]


def _enclose(tokens: list[Token], start: int, end: int, role: str) -> None:
    """Put hidden parentheses around a range of tokens."""
    first = tokens[start]
    opening = Token(first.text.removesuffix(first.value), "(", first.depth, role)
    closing = Token("", ")", first.depth, role)
    opening.partner, closing.partner = closing, opening
    opening.hidden = closing.hidden = True
    opening.priority, first.priority, first.text = first.priority, 0, first.value
    for token in tokens[start:end]:
        token.depth += 1
    tokens.insert(end, closing)
    tokens.insert(start, opening)


def _item(tokens: list[Token], index: int, stops: set[str]) -> tuple[int, int]:
    """The range around a token that reaches to its brackets or to one of `stops`."""
    depth = tokens[index].depth

    def inside(token: Token) -> bool:
        return token.depth > depth or (
            token.depth == depth and token.value not in stops
        )

    start = end = index
    while start and inside(tokens[start - 1]):
        start -= 1
    while end < len(tokens) and (end == index or inside(tokens[end])):
        end += 1
    return start, end


def _enclose_annotations(tokens: list[Token]) -> None:
    """A union that annotates a parameter may get parentheses."""
    for index in reversed(range(tokens.index(tokens[2].partner))):
        if tokens[index].value == "|" and tokens[index].depth == 1:
            start, end = _item(tokens, index, {",", ":", "="})
            if tokens[start - 1].value == ":":
                _enclose(tokens, start, end, "annotation")


def _enclose_ternaries(tokens: list[Token]) -> None:
    """A ternary may get parentheses unless it already has a pair to itself."""
    for index in reversed(range(len(tokens))):
        if tokens[index].value == "else":
            start, end = _item(tokens, index, {",", ":", "=", "for", "else"})
            _require(start > 0 and tokens[start].value not in ("*", "**"))
            before = tokens[start - 1]
            alone = before.value in OPENING and before.partner is tokens[end]
            if not (alone and before.value == "("):
                _require(not alone or before.role == "trailer")
                _enclose(tokens, start, end, "ternary")
