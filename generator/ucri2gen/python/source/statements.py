"""Statements, printed with one logical line on each line."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from .conditions import FALSE, TRUE, Condition
from .namespace import names_in


@dataclass(frozen=True)
class If:
    condition: Condition
    body: Sequence[Statement]
    otherwise: Sequence[Statement] = ()


@dataclass(frozen=True)
class Block:
    """Any other compound statement. It is left out if its body is empty."""

    header: str
    body: Sequence[Statement]


Statement = str | If | Block


def lines_of(statements: Sequence[Statement]) -> list[str]:
    """The lines of a function's body."""
    body = simplified(statements)
    match body[-2:]:
        case [If(condition, ["return False"], []), "return True"]:
            body[-2:] = [f"return {~condition}"]
    lines = list(_lines(body, ""))
    # One variable holds values of many types in turn, which mypy must be told.
    reused = any(re.match(r" *(out\.\w+ = )?value = ", line) for line in lines)
    return ["value: Any"] * reused + lines


def for_members(source: str, body: Sequence[Statement]) -> Block:
    """A loop over a dict that binds `key` and `value`, as far as the body uses them."""
    used = _names(body)
    if "value" not in used:
        return Block(f"for {'key' if 'key' in used else '_'} in {source}", body)
    if "key" not in used:
        return Block(f"for value in {source}.values()", body)
    return Block(f"for key, value in {source}.items()", body)


def for_items(source: str, start: int, body: Sequence[Statement]) -> Block:
    """The same for a list, with `index` and `value`."""
    used = _names(body)
    items, first = (f"{source}[{start}:]", f"{start}") if start else (source, "")
    if "index" not in used:
        return Block(f"for {'value' if 'value' in used else '_'} in {items}", body)
    if "value" not in used:
        return Block(f"for index in range({first and first + ', '}len({source}))", body)
    arguments = f"{items}, {first}" if first else items
    return Block(f"for index, value in enumerate({arguments})", body)


def _names(body: Sequence[Statement]) -> set[str]:
    return {name for line in _lines(simplified(body), "") for name in names_in(line)}


def simplified(statements: Sequence[Statement]) -> list[Statement]:
    """Without what is empty or cannot be reached, and with nested `if`s joined."""
    result: list[Statement] = []
    for statement in statements:
        match statement:
            case If(condition, body, otherwise):
                result += _branch(condition, simplified(body), simplified(otherwise))
            case Block(header, body):
                result += [Block(header, kept)] if (kept := simplified(body)) else []
            case str():
                result.append(statement)
        last = result[-1] if result else None
        if isinstance(last, str) and last.split()[0] in ("return", "raise"):
            break
    return result


def _branch(
    condition: Condition, body: list[Statement], otherwise: list[Statement]
) -> list[Statement]:
    if condition in (TRUE, FALSE):
        return body if condition == TRUE else otherwise
    if not body:
        return _branch(~condition, otherwise, []) if otherwise else []
    match body, otherwise:
        case [If(inner, inner_body, [])], []:
            return [If(condition & inner, inner_body, [])]
    return [If(condition, body, otherwise)]


def _lines(statements: Sequence[Statement], margin: str) -> Iterator[str]:
    deeper = margin + "    "
    for statement in statements:
        match statement:
            case If(condition, body, otherwise):
                yield f"{margin}if {condition}:"
                yield from _lines(body, deeper)
                if len(otherwise) == 1 and isinstance(otherwise[0], If):
                    first, *rest = _lines(otherwise, margin)
                    yield from (f"{margin}el{first.lstrip()}", *rest)
                elif otherwise:
                    yield f"{margin}else:"
                    yield from _lines(otherwise, deeper)
            case Block(header, body):
                yield f"{margin}{header}:"
                yield from _lines(body, deeper)
            case str():
                yield margin + statement
