"""Statements, printed with one logical line on each line."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from .code import INDEX, KEY, VALUE, Code, Collection, call, fill, listed, name
from .conditions import FALSE, TRUE, Condition

_BODY_MARGIN = 4


@dataclass
class If:
    condition: Condition
    body: Sequence[Statement]
    otherwise: Sequence[Statement] = ()


@dataclass
class Block:
    """Any other compound statement. It is left out if its body is empty."""

    header: Code
    body: Sequence[Statement]


@dataclass
class Assign:
    targets: Sequence[Code]
    value: object


@dataclass
class Exit:
    """A `return` or a `raise`."""

    code: Code


Statement = Code | If | Block | Assign | Exit


def returns(value: object) -> Exit:
    return Exit(fill("return {}", value))


RETURN, ACCEPT, REFUSE = Exit(Code("return")), returns(True), returns(False)


def lines_of(statements: Sequence[Statement], *, is_typed: bool = True) -> list[Code]:
    """The lines of a function's body. `is_typed` says that mypy infers their types."""
    body = simplified(statements)
    match body[-2:]:
        case [If(condition, [inner], []), last] if (inner, last) == (REFUSE, ACCEPT):
            body[-2:] = [returns(~condition)]
    lines = list(_lines(body, ""))
    # One variable holds values of many types in turn, which mypy must be told.
    if is_typed and _assigns_value(body):
        _declare_value(lines)
    return lines


def _declare_value(lines: list[Code]) -> None:
    """Annotate `value` in its first assignment, unless that is nested or chained."""
    declaration = fill("value: {}", name("Any"))
    index, first = next(each for each in enumerate(lines) if "value" in each[1].names)
    if first.text.startswith("value = "):
        rest = Code(first.text.removeprefix("value"), first.names)
        lines[index] = fill("{}{}", declaration, rest)
    else:
        lines.insert(0, declaration)


def _assigns_value(statements: Sequence[Statement]) -> bool:
    return any(
        (isinstance(each, Assign) and VALUE in each.targets)
        or (
            isinstance(each, If)
            and each.condition.text.lstrip("(").startswith("value :=")
        )
        or (isinstance(each, If | Block) and _assigns_value(each.body))
        or (isinstance(each, If) and _assigns_value(each.otherwise))
        for each in statements
    )


def loop(targets: Sequence[Code], source: Code, body: Sequence[Statement]) -> Block:
    return Block(fill("for {} in {}", listed(targets or [name("_")]), source), body)


def for_members(source: Code, body: Sequence[Statement]) -> Block:
    """A loop over a dict that binds `key` and `value`, as far as the body uses them."""
    bound = used([KEY, VALUE], body)
    if VALUE in bound:
        source = source.dot("items" if KEY in bound else "values")()
    return loop(bound, source, body)


def for_items(source: Code, start: int, body: Sequence[Statement]) -> Block:
    """A loop over a list that binds `index` and `value`, as far as they are used."""
    bound, first = used([INDEX, VALUE], body), [start] if start else []
    items = fill("{}[{}:]", source, start) if start else source
    if bound == [INDEX]:
        items = call("range", *first, call("len", source))
    elif INDEX in bound:
        items = call("enumerate", items, *first)
    return loop(bound, items, body)


def used(variables: list[Code], body: Sequence[Statement]) -> list[Code]:
    names = {name for line in _lines(simplified(body), "") for name in line.names}
    return [variable for variable in variables if variable.text in names]


def simplified(statements: Sequence[Statement]) -> list[Statement]:
    """Drop what is empty or cannot be reached, and join nested `if`s."""
    result: list[Statement] = []
    for statement in statements:
        if isinstance(statement, If):  # This runs so often that `match` is too slow.
            otherwise = simplified(statement.otherwise) if statement.otherwise else []
            result += _branch(
                statement.condition, simplified(statement.body), otherwise
            )
        elif not isinstance(statement, Block):
            result.append(statement)
        elif kept := simplified(statement.body):
            result.append(Block(statement.header, kept))
        if result and isinstance(result[-1], Exit):
            break
    return result


def _branch(
    condition: Condition, body: list[Statement], otherwise: list[Statement]
) -> list[Statement]:
    if condition.text in (TRUE.text, FALSE.text):
        return body if condition.text == TRUE.text else otherwise
    if not body:
        return _branch(~condition, otherwise, []) if otherwise else []
    inner = body[0]
    if isinstance(inner, If) and not (body[1:] or otherwise or inner.otherwise):
        return [If(condition & inner.condition, inner.body, [])]
    return [If(condition, body, otherwise)]


def _lines(body: Sequence[Statement], margin: str, word: str = "if") -> Iterator[Code]:
    deeper = margin + "    "
    for statement in body:
        match statement:
            case If(condition, then, otherwise):
                yield Code(f"{margin}{word} {condition.text}:", condition.names)
                yield from _lines(then, deeper)
                if len(otherwise) == 1 and isinstance(otherwise[0], If):
                    yield from _lines(otherwise, margin, "elif")
                elif otherwise:
                    yield Code(f"{margin}else:")
                    yield from _lines(otherwise, deeper)
            case Assign([target], Collection() as value):
                yield from _item_lines(fill("{} = ", target), value, margin)
            case Collection():
                yield from _item_lines(Code(""), statement, margin)
            case Assign(targets, value):
                line = listed([*targets, value], " = ")
                yield Code(margin + line.text, line.names)
            case Exit(code) | (Code() as code):
                yield Code(margin + code.text, code.names)
            case Block(header, inner):
                yield Code(f"{margin}{header.text}:", header.names)
                yield from _lines(inner, deeper)


def _item_lines(lead: Code, items: Collection, margin: str) -> Iterator[Code]:
    first, *rest = items.lines(lead.text, len(margin) + _BODY_MARGIN)
    yield Code(margin + first, lead.names + items.names)
    yield from (Code(margin + line) for line in rest)
