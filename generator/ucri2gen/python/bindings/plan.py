"""The values for the module that holds a compiled plan and `convert`."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from ...common.errors import Problem
from ...common.graphs import reachable
from ...runtime.conversion.converter import Address, Hop
from ...runtime.conversion.notation import all_hops
from ...runtime.conversion.numbers import Number
from ...runtime.conversion.steps import Operation, Path, Program
from ..source.literals import literal

_MAX_DEPTH = 8
"""More deeply nested steps get a name, since Python limits the nesting of brackets."""


class Routes(NamedTuple):
    file: str
    """The plan's file, or nothing if there is no plan."""
    hops: Mapping[Address, Sequence[Hop]]
    programs: Sequence[Program]
    doubts: Callable[[Hop], Iterator[Problem]]
    """Yields the warnings about one of the hops."""


def plan_values(routes: Routes, generated: Collection[Address]) -> dict[str, object]:
    """Leave out the hops that the package can derive from its list of messages."""
    messages = sorted(address for address in generated if address[0])
    listed = [
        ("/".join(source), hop)
        for source in messages
        for hop in routes.hops.get(source, ())
        if hop.target in generated
        and (hop.program is not None or hop.target[0] != source[0])
    ]
    gaps = [
        ("/".join(source), "/".join(hop.target))
        for source, derived in all_hops(messages, listed).items()
        for hop in derived
        if hop not in routes.hops.get(source, ())
    ]
    printer = _Printer(routes.programs, [hop.program for _, hop in listed])
    hops = ", ".join(printer.hop(*each) for each in listed)
    shared = ", ".join(printer.shared())
    values = {"hops": hops, "shared": shared, "gaps": literal(gaps)}
    return {**values, "has_numbers": 'Number("' in hops + shared}


class _Printer:
    """Inlines a program that is used once. Any other is named after its first use."""

    def __init__(self, programs: Sequence[Program], roots: list[Any]) -> None:
        def inner(number: int) -> list[int]:
            return [n for each in programs[number] for n in _inner_programs(each)]

        roots = [root for root in roots if root is not None]
        self._uses = Counter(
            roots + [n for m in reachable(roots, inner) for n in inner(m)]
        )
        self._programs = programs
        self._names: dict[int, str] = {}
        self._named: list[int] = []

    def hop(self, source: str, hop: Hop) -> str:
        steps = self._steps(hop.program, f"{source} to {hop.target[1]}: $", 0)
        reads = [_path_text(path, True) for path in hop.reads]
        return _call("hop", [source, "/".join(hop.target)], steps, reads=reads or None)

    def shared(self) -> Iterator[str]:
        """Call this after all hops are printed."""
        for number in self._named:  # The list grows during the loop.
            name = self._names[number]
            steps = (
                s for op in self._programs[number] for s in self._calls(op, name, 1)
            )
            yield f"{literal(name)}: [{', '.join(steps)}]"

    def _steps(self, number: Any, at: str, depth: int) -> list[str]:
        if number is None:
            return []
        if self._uses[number] == 1 and depth < _MAX_DEPTH:
            program = self._programs[number]
            return [s for each in program for s in self._calls(each, at, depth + 1)]
        if number not in self._names:
            while at in self._names.values():
                at += " again"
            self._names[number] = at
            self._named.append(number)
        return [_call("Shared", [self._names[number]])]

    def _calls(self, operation: Operation, at: str, depth: int) -> Iterator[str]:
        def steps(number: int, suffix: str) -> list[str]:
            return self._steps(number, at + suffix, depth)

        match operation:
            case "members", numbers:
                for key, number in numbers.items():
                    yield _call("in_field", [key], steps(number, f".{key}"))
            case "others", known, number:
                yield _call("in_other_fields", [], steps(number, ".*"), besides=known)
            case "items", prefix, rest:
                for index, number in enumerate(prefix):
                    if number is not None:
                        yield _call("in_item", [index], steps(number, f"[{index}]"))
                if rest is not None:
                    start = len(prefix) or None
                    yield _call("in_items", [], steps(rest, "[]"), start=start)
            case "choose", cases:
                variants = [
                    _call("variant", [key], steps(n, f" with {key}"), tags=tags)
                    for key, tags, n in cases
                ]
                yield _call("first_of", [], variants)
            case "when", tests, number:
                values = {_path_text(path): value for path, value in tests}
                yield _call("when", [values], steps(number, ""))
            case _:
                yield _step_call(operation)


def _step_call(operation: Operation) -> str:
    match operation:
        case "move", source, target:
            name = "rename" if len(source) == len(target) == 1 else "move"
            return _call(name, [_path_text(source)], to=_path_text(target))
        case "move_member", at, known, source, target:
            paths = {"of": _path_text(at) or None, "to": _path_text(target)}
            return _call(
                "move_member", [_path_text(source)], (), **paths, besides=known
            )
        case "prune", path:
            return _call("drop_if_empty", [_path_text(path)])
        case "copy", key, other, is_at_top:
            return _call("copy", [_path_text(other, is_at_top)], to=key)
        case "drop", key, other, is_at_top, _:  # The line changes with the comments.
            return _call("drop", [key], if_equal=_path_text(other, is_at_top) or None)
        case "keep", key:
            return _call("keep", [key])
        case "cast", to:
            return _call("cast", [], to=to)
        case "set", key, value:
            return _call("set_value", [key], value=value)
        case "map", pairs:
            return _call("map_values", [[tuple(pair) for pair in pairs]])
    name, width = operation
    return _call(name, [], width=width)


def _inner_programs(operation: Operation) -> list[int]:
    match operation:
        case "members", numbers:
            return list(numbers.values())
        case "others" | "when", _, number:
            return [number]
        case "items", prefix, rest:
            return [number for number in (*prefix, rest) if number is not None]
        case "choose", cases:
            return [number for *_, number in cases]
    return []


def _call(
    name: str, values: list[Any], steps: Sequence[str] = (), **options: Any
) -> str:
    given = (f"{key}={_literal(v)}" for key, v in options.items() if v is not None)
    return f"plan.{name}({', '.join([*map(_literal, values), *steps, *given])})"


def _literal(value: Any) -> str:
    return literal(value, _number)


def _number(number: float) -> str:
    if isinstance(number, Number):
        return f"Number({literal(number.text)})"
    return literal(number)


def _path_text(path: Path, is_at_top: bool = False) -> str:
    text = "".join(
        "[]" if key is None else "." + re.sub(r"[.\[\]\\*]|^\$$", r"\\\g<0>", key)
        for key in path
    )
    return ("$." if is_at_top else "") + text.removeprefix(".")
