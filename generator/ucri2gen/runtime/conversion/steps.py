"""Applies the steps of a plan to plain data, in place.

A *program* is a list of operations on one value. An operation is a tuple of the name
of a method of `Run` and its arguments. An argument can be another program: the
program itself, its index or its name.
An operation skips a value that it does not apply to, so nothing is lost by accident.
"""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from ..values import copy_json, identity, is_integer, is_number
from .numbers import read_number

Path = tuple[str | None, ...]
"""Field names. `None` stands for the only item of a list."""
Operation = tuple[Any, ...]
Program = Sequence[Operation]
Programs = Sequence[Program] | Mapping[str, Program]
Reference = Program | int | str | None

ABSENT: Any = object()
_SEVERAL: Any = object()
INTEGER_TEXT = "0|-?[1-9][0-9]*"
NUMBER_TEXT = r"-?(0|[1-9][0-9]*)(\.[0-9]+)?([eE][-+]?[0-9]+)?"


class Left(NamedTuple):
    """A field that a step has left as it was, and why."""

    holder: dict[str, Any]
    key: str
    cause: str


LeftFields = dict[tuple[int, str], Left]
"""By the id of the holder, and the key."""


class Dropped(NamedTuple):
    holder: dict[str, Any]
    key: str
    line: int
    """The line of the step in the plan."""


class Run:
    """The conversion of one message."""

    def __init__(self, programs: Programs) -> None:
        self.blocked: LeftFields = {}
        """The fields that a step could not move or cast without losing a value."""
        self.unequal: LeftFields = {}
        """The fields that `if-equal` has left in this hop, and a target may refuse."""
        self.dropped: list[Dropped] = []
        self._programs: Any = programs
        self._original: dict[Path, Any] = {}
        self._made: dict[int, list[Any]] = {}
        """The lists whose last item a step has made, so that a move may add to it."""
        self._field: tuple[dict[str, Any], str] = {}, "[]"
        """The innermost field around the current value. A failed cast blocks it."""

    def hop(self, program: Reference, reads: Sequence[Path], message: Any) -> Any:
        """Convert to the next version. Steps read the paths `reads` as they are now."""
        self.unequal, self._made, self._original = {}, {}, {}
        for path in reads:
            if (value := value_along(message, path)) is not ABSENT:
                self._original[path] = copy_json(value)
        return self.apply(program, message)

    def apply(self, program: Reference, value: Any) -> Any:
        steps = self._programs[program] if isinstance(program, (int, str)) else program
        for step in steps or ():
            name, arguments = step[0], step[1:]
            if name in ("items", "choose", "map", "pad", "unpad", "cast"):
                value = getattr(self, name)(value, *arguments)
            elif isinstance(value, dict):
                getattr(self, name)(value, *arguments)
        return value

    def members(self, holder: dict[str, Any], inner: Mapping[str, Reference]) -> None:
        outer = self._field
        for key, program in inner.items():
            if key in holder:
                self._field = holder, key
                holder[key] = self.apply(program, holder[key])
        self._field = outer

    def others(
        self, holder: dict[str, Any], known: Sequence[str], program: Reference
    ) -> None:
        self.members(holder, {key: program for key in holder if key not in known})

    def items(self, value: Any, prefix: Sequence[Reference], rest: Reference) -> Any:
        for index, item in enumerate(value) if isinstance(value, list) else ():
            program = prefix[index] if index < len(prefix) else rest
            value[index] = self.apply(program, item)
        return value

    def choose(self, value: Any, cases: Sequence[tuple[str, Any, Reference]]) -> Any:
        """Run the first case whose field is present and has a listed value, if any."""
        for key, values, program in cases if isinstance(value, dict) else ():
            if key in value and (
                values is None or identity(value[key]) in map(identity, values)
            ):
                return self.apply(program, value)
        return value

    def when(
        self, holder: dict[str, Any], tests: Sequence[tuple[Path, Any]], then: Reference
    ) -> None:
        if all(identity(value_along(holder, at)) == identity(v) for at, v in tests):
            self.apply(then, holder)

    def move(self, holder: dict[str, Any], source: Path, target: Path) -> None:
        if (key := str(source[0])) not in holder:
            return
        if len(source) == len(target) == 1 and target[0] not in holder:
            members, name = holder.copy(), str(target[0])
            holder.clear()
            for each, member in members.items():  # A renamed field keeps its position.
                holder[name if each == key else each] = member
            return
        value, in_place = value_along(holder, source), key == target[0]
        if value is _SEVERAL:
            cause = "has several items, and the plan moves only one"
            _note(self.blocked, holder, key, cause)
        elif value is ABSENT:
            if in_place and len(source) > 1:
                self.prune(holder, source[:-1])
        elif in_place and _holds_only(holder[key], source[1:]):
            holder[key] = self._wrapped(value, target[1:])
        elif in_place or not self._has_room(holder, target):
            cause = "cannot be moved, since its new place holds another value"
            _note(self.blocked, holder, key, cause)
        else:
            del value_along(holder, source[:-1])[source[-1] or 0]
            self._put(holder, target, value)

    def move_member(
        self, holder: dict[str, Any], at: Path, known: Sequence[str], *paths: Path
    ) -> None:
        """Move a value out of the only member of a map. `paths` are as for `move`."""
        members = value_along(holder, at)
        keys = [k for k in members if k not in known] if type(members) is dict else []
        if keys[1:]:
            cause = "is not the only member, and the plan moves only one"
            _note(self.blocked, members, keys[1], cause)
        elif keys:
            source, target = paths
            self.move(holder, (*at, keys[0], *source), target)
            if source:
                self.prune(members, (keys[0], *source[:-1]))

    def assume_empty(self, holder: dict[str, Any], *paths: Path) -> None:
        """Only the proof of a plan reads this operation."""

    def prune(self, holder: dict[str, Any], path: Path) -> None:
        """Remove a field that holds nothing but empty containers along the path."""
        if _is_empty_along(holder.get(str(path[0])), path[1:]):
            del holder[str(path[0])]

    def set(self, holder: dict[str, Any], key: str, value: Any) -> None:
        if key not in holder:
            holder[key] = self._copied(value, is_constant=True)

    def copy(self, holder: dict[str, Any], key: str, other: Path, top: bool) -> None:
        if (
            key not in holder
            and (value := self._read(holder, other, top)) is not ABSENT
        ):
            holder[key] = self._copied(value, is_constant=False)

    def drop(
        self, holder: dict[str, Any], key: str, other: Path, top: bool, line: int
    ) -> None:
        """Remove a field. Given `other`, do so only if the two values are equal."""
        if key not in holder:
            return
        if other and identity(self._read(holder, other, top)) != identity(holder[key]):
            name = ".".join(map(str, ("$", *other) if top else other))
            _note(self.unequal, holder, key, f"it differs from {name!r}")
            return
        del holder[key]
        self.dropped.append(Dropped(holder, key, line))

    def keep(self, holder: dict[str, Any], key: str) -> None:
        """The field stays as it is. The step only records that this is meant."""

    def cast(self, value: Any, to: str) -> Any:
        if (result := cast(value, to)) is not ABSENT:
            return result
        _note(self.blocked, *self._field, "cannot be cast without loss")
        return value

    def map(self, value: Any, pairs: Sequence[tuple[Any, Any]]) -> Any:
        key = identity(value)
        found = (new for old, new in pairs if identity(old) == key)
        return next((self._copied(new, is_constant=True) for new in found), value)

    @staticmethod
    def pad(value: Any, width: int) -> Any:
        fits = is_integer(value) and 0 <= value < 10**width
        return str(int(value)).zfill(width) if fits else value

    @staticmethod
    def unpad(value: Any, width: int) -> Any:
        is_digits = isinstance(value, str) and value.isascii() and value.isdigit()
        return int(value) if is_digits and len(value) == width else value

    def _entry(self, container: Any, key: str | None) -> Any:
        """What a move may add to. That is never an item that the sender wrote."""
        if key is not None:
            return container.get(key, ABSENT)
        return container[-1] if container and id(container) in self._made else ABSENT

    def _has_room(self, value: Any, path: Path) -> bool:
        """Whether the path is unused, and each container on it has the right type."""
        if not path or not isinstance(value, list if path[0] is None else dict):
            return False
        inner = self._entry(value, path[0])
        return inner is ABSENT or self._has_room(inner, path[1:])

    def _put(self, container: Any, path: Path, value: Any) -> None:
        if (inner := self._entry(container, path[0])) is not ABSENT:
            self._put(inner, path[1:], value)
        elif path[0] is None:
            container.append(self._wrapped(value, path[1:]))
            self._made[id(container)] = container
        else:
            container[path[0]] = self._wrapped(value, path[1:])

    def _wrapped(self, value: Any, path: Path) -> Any:
        if not path:
            return value
        container: Any = [] if path[0] is None else {}
        self._put(container, path, value)
        return container

    def _copied(self, value: Any, is_constant: bool) -> Any:
        if isinstance(value, dict):
            return {k: self._copied(each, is_constant) for k, each in value.items()}
        if not isinstance(value, list):
            return value
        items = [self._copied(each, is_constant) for each in value]
        if is_constant or id(value) in self._made:
            self._made[id(items)] = items
        return items

    def _read(self, holder: dict[str, Any], path: Path, top: bool) -> Any:
        return self._original.get(path, ABSENT) if top else value_along(holder, path)


def cast(value: Any, to: str) -> Any:
    """Return `ABSENT` if digits would be lost. Only strings and numbers change."""
    if is_integer(value) and to != "number":
        return str(int(value)) if to == "string" else int(value)
    if is_number(value) and to != "number":
        return getattr(value, "text", repr(value)) if to == "string" else ABSENT
    if not isinstance(value, str) or to == "string":
        return value
    with suppress(ValueError):
        if re.fullmatch(NUMBER_TEXT if to == "number" else INTEGER_TEXT, value):
            return read_number(value)
    return ABSENT


def value_along(value: Any, path: Path) -> Any:
    for key in path:
        if key is None and isinstance(value, list) and value:
            if len(value) > 1:
                return _SEVERAL
            value = value[0]
        elif isinstance(value, dict) and key in value:
            value = value[key]
        else:
            return ABSENT
    return value


def _note(fields: LeftFields, holder: dict[str, Any], key: str, cause: str) -> None:
    fields[id(holder), key] = Left(holder, key, cause)


def _is_empty_along(value: Any, path: Path) -> bool:
    if value in ({}, []):
        return True
    inner = value_along(value, path[:1]) if path else ABSENT
    return inner is not ABSENT and len(value) == 1 and _is_empty_along(inner, path[1:])


def _holds_only(value: Any, path: Path) -> bool:
    """Whether each container along an existing path has only that one entry."""
    return all(len(value_along(value, path[:n])) == 1 for n in range(len(path)))
