"""Reads a plan's file, and refuses each step that is not well-formed."""

import re
import tomllib
from contextlib import suppress
from dataclasses import dataclass, replace
from math import isfinite
from pathlib import Path as FilePath
from typing import Any, NoReturn

from ...common.errors import Problem, ToolError, Warn, refuse, suggestion
from ...runtime.conversion.numbers import OUT_OF_RANGE, read_number
from ...runtime.limits import MAX_DEPTH
from ...runtime.values import is_json, is_unique
from ...sources.address import VERSION
from ...sources.parsers.encodings import read_text_file
from .plan import (
    ARGUMENT_KEYS,
    FORMAT,
    Action,
    Each,
    Path,
    Plan,
    Step,
    Versions,
    is_movable,
    leaves_map,
    parse_path,
    shared_length,
)

_TITLE = re.compile(
    rf"({VERSION.pattern}) to ({VERSION.pattern})|(old|new) to (old|new)"
)
_COMMENTED_TABLE = re.compile(r"(?m)^# *\[\[.*(?:\n# *[a-z-]+ *=.*)+")
_TYPES = ("string", "number", "integer")
_MAX_WIDTH = 100


def read_plan(file: FilePath, warn: Warn) -> Plan:
    return parse_plan(read_text_file(file, warn), str(file))


def parse_plan(text: str, file: str) -> Plan:
    text = re.sub(r"\r\n?", "\n", text)
    try:
        tables = tomllib.loads(text, parse_float=_number)
    except tomllib.TOMLDecodeError as error:
        refuse(file, f"not valid TOML: {error}")
    except ValueError:
        refuse(file, OUT_OF_RANGE)
    except RecursionError:
        refuse(file, "nests its lists or tables too deeply")
    if (number := tables.pop("format", None)) != FORMAT or number is True:
        remedy = "If a newer ucri2gen wrote it, upgrade."
        refuse(file, f"is not a plan that begins with `format = {FORMAT}`", remedy)
    steps: dict[Versions, list[Step]] = {}
    problems: list[Problem] = []
    for title, entries in tables.items():
        lines = _lines(text, title)
        found = _TITLE.fullmatch(title)
        is_list = type(entries) is list and all(type(e) is dict for e in entries)
        if not found or not is_list or len(set(title.split())) < 3:
            cause = f'{title!r} is not a list of steps such as [["0.1 to 1.0"]]'
            problems.append(Problem(f"{file}:{lines[0]}", cause))
            continue
        old, _, new = title.split()
        for index, entry in enumerate(entries):
            line = lines[min(index, len(lines) - 1)]
            try:
                step = _Entry(entry, file, line).step()
                steps.setdefault((old, new), []).append(step)
            except ToolError as error:
                problems += error.problems
    if problems:
        raise ToolError(*problems)
    return Plan(file, steps)


def _number(text: str) -> float:
    """Keep the digits of a TOML float. Its `inf` and `nan` are refused with a line."""
    plain = text.replace("_", "").removeprefix("+")
    return read_number(plain) if isfinite(float(plain)) else float(plain)


def with_commented_steps(plan: Plan, text: str) -> Plan:
    text = re.sub(r"\r\n?", "\n", text)
    steps: dict[Versions, list[Step]] = {}
    for found in _COMMENTED_TABLE.finditer(text):
        table = re.sub(r"(?m)^[# ]+", "", found[0])
        line = text.count("\n", 0, found.start()) + 1
        with suppress(ToolError):
            for title, own in parse_plan(f"format={FORMAT}\n{table}", "").steps.items():
                steps.setdefault(title, []).append(replace(own[0], line=line))
    return replace(plan, commented=steps)


def _lines(text: str, title: str) -> list[int]:
    """Find the line of each table with this title, which tomllib does not report."""
    start = re.compile(rf"""[\s\[]*["']?{re.escape(title)}["']?\s*[]=.]""")
    lines = enumerate(text.split("\n"), 1)
    return [number for number, line in lines if start.match(line)] or [1]


def _depth(value: Any) -> int:
    depth, level = 0, [value]
    while level := [each for each in level if isinstance(each, list | dict)]:
        level = [v for c in level for v in (c.values() if isinstance(c, dict) else c)]
        depth += 1
    return depth


@dataclass(frozen=True)
class _Entry:
    values: dict[str, Any]
    file: str
    line: int

    def step(self) -> Step:
        actions = [action for action in Action if action in self.values]
        if len(actions) != 1:
            self.refuse(f"a step needs exactly one of {', '.join(Action)}")
        action, argument = actions[0], ARGUMENT_KEYS[actions[0]]
        scopes = [] if action == Action.RENAME_APP else ["in", "only", "when"]
        known = [key for key in (action, argument, *scopes) if key]
        for key in (key for key in self.values if key not in known):
            remedy = suggestion(key, map(str, known)) or f"It has {', '.join(known)}."
            self.refuse(f"a step with {action} has no key {key!r}", remedy)
        if argument not in self.values and action not in (Action.DROP, Action.KEEP):
            self.refuse(f"{action} needs the key {argument}")
        for key in (argument, "when"):
            if _depth(self.values.get(key)) > MAX_DEPTH:
                self.refuse(f"{key} nests more than {MAX_DEPTH} levels deep")
        step = self._with_paths(Step(action, line=self.line))
        if "when" in self.values:
            step = replace(step, when=self._conditions(step))
        return replace(step, definitions=self._words("in"), only=self._words("only"))

    def _with_paths(self, step: Step) -> Step:
        match action := step.action:
            case Action.RENAME_APP:
                old, new = self._text(action), self._text("to")
                return replace(step, source=(old,), target=(new,))
            case Action.RENAME | Action.MOVE:
                return self._moving(step)
            case Action.COPY:
                target = self._field("to")
                return self._with_other(replace(step, target=target), action, target)
            case Action.SET:
                return replace(step, target=self._field(action), argument=self._value())
            case Action.DROP | Action.KEEP:
                step = replace(step, source=self._field(action))
                if "if-equal" not in self.values:
                    return step
                return self._with_other(step, "if-equal", step.source)
            case Action.MAP:
                return replace(step, source=self._path(action), argument=self._pairs())
            case Action.CAST:
                if (type_ := self._text("to")) not in _TYPES:
                    self.refuse(f"to must be one of {', '.join(_TYPES)}")
                return replace(step, source=self._path(action), argument=type_)
        width = self.values["width"]
        if type(width) is not int or not 1 <= width <= _MAX_WIDTH:
            self.refuse(f"width must be a number from 1 to {_MAX_WIDTH}")
        return replace(step, source=self._path(action), argument=width)

    def _moving(self, step: Step) -> Step:
        source, target = self._path(step.action), self._path("to")
        if step.action == Action.RENAME:
            if len(target) > 1:
                self.refuse("rename takes a name in `to`", "For a path, write move.")
            target = (*self._field(step.action)[:-1], *target)
        if not (is_movable(source, target) or leaves_map(source, target)):
            self.refuse("a value cannot be moved between these two paths")
        return replace(step, source=source, target=target)

    def _with_other(self, step: Step, key: str, field: Path) -> Step:
        is_at_top = self._text(key).startswith("$.")
        other = self._path(key, start=2 if is_at_top else 0)
        holder = () if is_at_top else field[:-1]
        rest = other[len(holder) :]
        is_single = rest and all(isinstance(token, str) for token in rest)
        if other[: len(holder)] != holder or not is_single:
            remedy = "Begin with $. to start at the top of the message."
            self.refuse(f"{key} must name one field within the same object", remedy)
        if not is_at_top and rest[0] == field[-1]:
            self.refuse(f"{key} must name another field")
        return replace(step, other=rest, is_other_at_top=is_at_top)

    def _conditions(self, step: Step) -> tuple[tuple[str, Any], ...]:
        when = self.values["when"]
        if not (when and isinstance(when, dict) and is_json(when)):
            self.refuse('when must give fields and values, such as {kind = "car"}')
        if {*step.source, *step.target} == {Each.ITEM}:
            self.refuse("when needs a step on a field of an object")
        shared = shared_length(step.source, step.target)
        if step.is_move and (
            Each.ITEM in step.holder[shared:] or leaves_map(step.source, step.target)
        ):
            self.refuse("when cannot choose the item or member that a value moves from")
        return tuple(when.items())

    def _value(self) -> Any:
        if not is_json(self.values["value"]):
            self.refuse("value is not JSON", "Put a date or a time in quotes.")
        return self.values["value"]

    def _pairs(self) -> list[tuple[Any, Any]]:
        values = self.values["values"]
        pairs = [*map(list, values.items())] if isinstance(values, dict) else values
        if not (
            is_json(values)
            and isinstance(pairs, list)
            and all(isinstance(pair, list) and len(pair) == 2 for pair in pairs)
            and is_unique([old for old, _ in pairs])
        ):
            remedy = 'Write {old = "new"} or [[1, "one"]], with each old value once.'
            self.refuse("values must give pairs of an old and a new value", remedy)
        return [(old, new) for old, new in pairs]

    def _field(self, key: str) -> Path:
        if not isinstance((path := self._path(key))[-1], str):
            self.refuse(f"{key} must end in the name of a field")
        return path

    def _path(self, key: str, start: int = 0) -> Path:
        text = self._text(key)[start:]
        if text.startswith("$.") or not (path := parse_path(text)):
            self.refuse(f"{key} is not a path such as informers[].name")
        if len(path) > MAX_DEPTH:
            self.refuse(f"{key} leads more than {MAX_DEPTH} levels deep")
        return path

    def _text(self, key: str) -> str:
        if not isinstance(text := self.values[key], str):
            self.refuse(f"{key} must be a string")
        return text

    def _words(self, key: str) -> tuple[str, ...]:
        value = self.values.get(key, ())
        words = value if isinstance(value, list | tuple) else [value]
        if words == [] or not all(isinstance(word, str) for word in words):
            self.refuse(f"{key} must be a string or a list of strings")
        return tuple(words)

    def refuse(self, cause: str, remedy: str = "") -> NoReturn:
        refuse(f"{self.file}:{self.line}", cause, remedy)
