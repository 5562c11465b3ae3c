"""Our wrapper prints what black prints, or declines."""

import os
import random
import subprocess
import sys
from pathlib import Path

import pytest

import ucri2gen
from ucri2gen.output.formatting import WIDTH, wrap_long_lines, wrap_with_black
from ucri2gen.output.wrapping import wrap

LINES = [
    """text += f',"someKey":{quote(value)}'""",
    'text += f"{first},{second}" + write_part(value.some_field, 2)',
    'out["someKey"] = read_part(value, path, problems)',
    'out.some_field = value = data.get("someKey", ABSENT)',
    'out_some_field = value = data.get("someKey", ABSENT)',
    "return SomeClass(first=out_first, second=out_second, third=-1.5e-07)",
    'return filled(SomeClass, {"first": out_first, "second": out_second}, given)',
    'given = {"first", "second", "third"}',
    'given.add("some_field_name")',
    "out_items = [read_item(item) for item in value if item is not None]",
    "items = [read(item) if item else None for key, item in value.items()]",
    "_SOME_WIRE = Wire(SomeClass, finish_x, a=str, b=[_OTHER_WIRE], c=int | float)",
    "if type(value) is not str or len(value) > 10 or not matches(value):",
    'elif value not in {"Größe", "„zitiert“", "a \\n (b"}:',
    "if (low is None or low < value) and (high is None or value <= high):",
    "return value is None or is_valid_part(value)",
    "out_field = None if value is None else read_part(value)",
    "return Part(name=name if name else default_name, size=size)",
    "some_field: list[SomeClass] | None | Absent = field(default=ABSENT)",
    'kind: Literal["first", "second", "third"] = "first"',
    "some_field: SomeClassWithALongName",
    'NAMES = ("only_one_name",)',
    "SomeAlias = SomeClassWithALongName",
    "def is_valid_part(value: object) -> bool:",
    "def check(value: int | None, *, path: Path = ()) -> Iterator[Problem]:",
    "def defaults() -> dict[str, SomeClass]:",
    "class SomeClass(Struct, kw_only=True, frozen=True):",
    "for index, item in enumerate(value.some_items):",
    'yield from check_part(value["someKey"], (*path, "someKey"))',
    'case "first" | "second" | "third":',
    "from ..shared.types import First, Second as Other",
]


@pytest.mark.parametrize("code", LINES)
def test_a_line_is_wrapped_as_black_wraps_it(code):
    for room in range(20, len(code) + 4, 3):
        margin = 4 * (1 + room % 4)
        width = margin + room
        assert wrap(code, margin, width) == wrap_with_black(code, margin, width)


@pytest.mark.parametrize(
    "code",
    [
        "codec.speed_up(lambda: first, second)",
        "value = call(first, second)  # A comment.",
        'value = call("日本語", "e\u0301")',
        'value = call("first" "second")',
        "value = call(first, second,)",
        "value = (first or second)",
        "value = [(first or second)]",
        "value = first**second",
        "first, second = second, first",
        "assert first, second",
        "if found := search(value):",
        "case first if second:",
        "def call(*second: int | None):",
    ],
)
def test_other_shapes_are_left_to_black(code):
    assert wrap(code, 4, 20) is None
    code = code.replace("second", "second" * 15).replace("value", "value" * 20)
    assert wrap_long_lines(f"    {code}") == wrap_with_black(code, 4, WIDTH)


def test_a_line_may_have_thousands_of_items():
    items = [f'"key{number}": read({number})' for number in range(5000)]
    body = "".join(f"    {item},\n" for item in items)
    assert wrap(f"table = {{{', '.join(items)}}}", 0, WIDTH) == f"table = {{\n{body}}}"


def test_docstrings_and_comments_stay_as_they_are():
    call = f"call({'argument, ' * 9}last)"
    text = f'"""{call}\n\n{call}\n"""\n# {call}\n"""{call}"""\n'
    assert wrap_long_lines(text + call) == text + wrap_with_black(call, 0, WIDTH)


def test_wide_characters_make_a_line_long():
    code = f'call("{"語" * 41}")'
    assert wrap_long_lines(code) == f'call(\n    "{"語" * 41}"\n)'


class Grammar:
    """Makes random lines in black's spacing, by filling the slots of patterns."""

    STATEMENTS = (
        *("N = E", "N = E", "N += E", "N[S] = E", "N.N = N = E", "N[S] = N = E"),
        *("N: T", "N: T = E", "return E", "if C:", "elif C:", "for N, N in O:"),
        *("N(A)", "N.N(A)", "yield from N(A)", "raise N(A)", "class N(N, N=N):"),
        *("def N(P) -> T:", "def N() -> T:", "def N(P):", "case S | S:", "case S:"),
    )
    SLOTS = (
        ("E", ("O", "O", "O", "C", "O if C else E", "O + O", "O | O | O", "-N * O")),
        ("C", ("O", "not O", "O is not N", "O not in O", "O < O", "C or C", "C and C")),
        ("O", ("N", "S", "N.N", "N(A)", "N(A)", "N()", "N[E]", "N(A).N(A)", "B", "B")),
        (
            "B",
            ("[L]", "{S: E}", "{S: E, S: E}", "(E, L)", "(E,)", "[]", "(C or C)", "F"),
        ),
        ("F", ("[E for N in O]", "{N: E for N, N in O if C}", "N(E for N in O)")),
        ("L", ("O", "E, L", "S, S, L")),
        ("A", ("E", "E", "N=E", "E, A", "N, N=E, N=E", "*N, N=E", "E, **N")),
        ("T", ("N", "N[T]", "N[T, T]", "N[S, S, S]", "T | N", "T | None")),
        ("P", ("N: T", "N: T", "N, P", "N: T, P", "N: T = N", "*, N: T = S")),
    )

    def __init__(self, seed):
        self.random = random.Random(seed)
        self.slots = dict(self.SLOTS)

    def line(self):
        return self.fill(self.random.choice(self.STATEMENTS), self.random.randint(2, 5))

    def fill(self, pattern, depth):
        pieces = pattern.split("None")
        return "None".join("".join(self.slot(c, depth) for c in p) for p in pieces)

    def slot(self, char, depth):
        if char in self.slots and depth:
            return self.fill(self.random.choice(self.slots[char]), depth - 1)
        if not char.isupper():
            return char
        if char in "AP":
            return "**rest"
        name = "x" * self.random.randint(1, self.random.choice([4, 12, 12, 40]))
        return f'"{name}"' if char == "S" else name


@pytest.mark.parametrize("seed", range(4))
def test_random_lines_are_wrapped_as_black_wraps_them(seed):
    grammar, answered = Grammar(seed), 0
    for _ in range(150):
        code, width = grammar.line(), grammar.random.randint(30, 92)
        if wrapped := wrap(code, 4, width):
            assert wrapped == wrap_with_black(code, 4, width), (code, width)
            answered += 1
    assert answered > 135


def test_generating_the_starter_set_does_not_import_black(tmp_path):
    command = [sys.executable, "-X", "importtime", "-m", "ucri2gen", "generate"]
    environment = os.environ | {"PYTHONPATH": str(Path(ucri2gen.__file__).parents[1])}
    result = subprocess.run(
        command,
        cwd=tmp_path,
        env=environment,
        capture_output=True,
        text=True,
        check=True,
    )
    imported = {line.split("|")[-1].strip() for line in result.stderr.splitlines()}
    assert "ucri2gen.output.wrapping" in imported
    assert not any(name.split(".")[0] == "black" for name in imported)
