"""The functions in which `_plan.py` is written.

Most are named after the step of a plan that they stand for, and take paths as a plan
writes them. Each returns an operation for `steps.py`.
"""

import re
from collections.abc import Collection, Mapping, Sequence
from importlib import import_module
from typing import Any, NewType

from ..validator import Validator
from .converter import Address, Converter, Hop, version_number
from .steps import Operation, Path, Program

Shared = NewType("Shared", str)
"""The name of a list of steps in `_SHARED`, passed in place of the steps themselves."""
Step = Operation | Shared


def hop(
    source: str, target: str, *steps: Step, reads: Sequence[str] = ()
) -> tuple[str, Hop]:
    app, version, name = target.split("/", 2)
    return source, Hop((app, version, name), _program(steps), [*map(_path, reads)])


def in_field(name: str, *steps: Step) -> Operation:
    return "members", {name: _program(steps)}


def in_other_fields(*steps: Step, besides: Sequence[str]) -> Operation:
    return "others", besides, _program(steps)


def in_item(index: int, *steps: Step) -> Operation:
    return "items", [*[None] * index, _program(steps)], None


def in_items(*steps: Step, start: int = 0) -> Operation:
    return "items", [None] * start, _program(steps)


def first_of(*variants: Operation) -> Operation:
    return "choose", variants


def variant(field: str, *steps: Step, tags: Sequence[Any] | None = None) -> Operation:
    """Matches an object that has the field, with one of the tags if there are any."""
    return field, tags, _program(steps)


def when(values: Mapping[str, Any], *steps: Step) -> Operation:
    return "when", [(_path(at), v) for at, v in values.items()], _program(steps)


def move(path: str, *, to: str) -> Operation:
    return "move", _path(path), _path(to)


rename = move


def move_member(
    path: str, *, of: str = "", to: str, besides: Sequence[str] = ()
) -> Operation:
    """Move the value at a path within the only member `of` a map."""
    return "move_member", _path(of), besides, _path(path), _path(to)


def drop_if_empty(path: str) -> Operation:
    return "prune", _path(path)


def copy(path: str, *, to: str) -> Operation:
    return "copy", to, _path(path), path.startswith("$.")


def drop(field: str, *, if_equal: str = "") -> Operation:
    return "drop", field, _path(if_equal), if_equal.startswith("$."), 0


def keep(field: str) -> Operation:
    return "keep", field


def cast(*, to: str) -> Operation:
    return "cast", to


def set_value(field: str, *, value: Any) -> Operation:
    return "set", field, value


def map_values(pairs: Sequence[tuple[Any, Any]]) -> Operation:
    return "map", pairs


def pad(*, width: int) -> Operation:
    return "pad", width


def unpad(*, width: int) -> Operation:
    return "unpad", width


def converter_for(
    package: str,
    listed: Sequence[tuple[str, Hop]] = (),
    shared: Mapping[str, Program] | None = None,
    gaps: Collection[tuple[str, str]] = (),
) -> Converter:
    """The converter for all messages of a generated package."""
    module = import_module(package)

    def validator_of(address: Address) -> Validator:
        model = module.lookup(*address)
        validator: Validator = getattr(model, "_codec", None) or model._validator
        return validator

    apps = module._APPS
    messages = [(a, v, name) for a in apps for v in apps[a] for name in apps[a][v]]
    return Converter(all_hops(messages, listed, gaps), shared or {}, validator_of)


def all_hops(
    messages: Collection[Address],
    listed: Sequence[tuple[str, Hop]],
    gaps: Collection[tuple[str, str]] = (),
) -> dict[Address, list[Hop]]:
    """Join each message to the next version of its app, and then to the previous one.

    A listed hop replaces the one in its direction, and a gap removes it.
    """
    hops: dict[Address, list[Hop]] = {message: [] for message in messages}
    units = sorted({message[:2] for message in messages}, key=_order)
    for source, own in hops.items():
        text, index = "/".join(source), units.index(source[:2])
        given = [each for start, each in listed if start == text]
        newer, older = units[index + 1 :], units[:index][::-1]
        for is_newer, onward in (True, newer), (False, older):
            plain = [(*unit, source[2]) for unit in onward if unit[0] == source[0]][:1]
            plain = [m for m in plain if m in hops and (text, "/".join(m)) not in gaps]
            ours = [h for h in given if (_order(h.target) > _order(source)) == is_newer]
            own += ours or map(Hop, plain)
    return hops


def _order(address: Sequence[str]) -> tuple[list[int], str]:
    return version_number(address[1]), address[1]


def _program(steps: Sequence[Any]) -> Any:
    return steps[0] if len(steps) == 1 and isinstance(steps[0], str) else steps


def _path(text: str) -> Path:
    tokens = re.findall(r"(?s)\[\]|(?:\\.|[^.\[\\])+", text.removeprefix("$."))
    return tuple(None if t == "[]" else re.sub(r"(?s)\\(.)", r"\1", t) for t in tokens)
