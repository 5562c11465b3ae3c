"""A plan's steps, and the paths in them."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum, StrEnum
from typing import Any

from ...sources.address import Address

FORMAT = 1


class Each(Enum):
    ITEM = "[]"
    MEMBER = "*"


Path = tuple[str | Each, ...]
Versions = tuple[str, str]
"""The source and target version, or `old` and `new` if no numbers distinguish them."""
SIDES: Versions = ("old", "new")

_NAME = r"\*|(?:\\.|[^.\[\]\\*])+"
_PATH = re.compile(rf"(?s)(?:\[\]|{_NAME})(?:\[\]|\.(?:{_NAME}))*")
_TOKEN = re.compile(rf"(?s)\[\]|{_NAME}")


class Action(StrEnum):
    RENAME_APP = "rename-app"
    RENAME = "rename"
    MOVE = "move"
    COPY = "copy"
    SET = "set"
    MAP = "map"
    DROP = "drop"
    PAD = "pad"
    UNPAD = "unpad"
    CAST = "cast"
    KEEP = "keep"


ARGUMENT_KEYS = {
    Action.RENAME_APP: "to",
    Action.RENAME: "to",
    Action.MOVE: "to",
    Action.COPY: "to",
    Action.SET: "value",
    Action.MAP: "values",
    Action.DROP: "if-equal",
    Action.PAD: "width",
    Action.UNPAD: "width",
    Action.CAST: "to",
    Action.KEEP: "",
}
"""The second key of a step in a plan's file."""


@dataclass(frozen=True)
class Step:
    action: Action
    source: Path = ()
    """The field that the step changes or removes. It is empty for `set` and `copy`."""
    target: Path = ()
    """The field that the step creates, if any."""
    other: Path = ()
    """The field that `copy` reads, or that `drop` compares with."""
    is_other_at_top: bool = False
    argument: Any = None
    """The constant of `set`, the pairs of `map`, the type of `cast`, or a width."""
    definitions: tuple[str, ...] = ()
    only: tuple[str, ...] = ()
    when: tuple[tuple[str, Any], ...] = ()
    """The fields of the holder that must have these values."""
    line: int = field(default=0, compare=False)

    @property
    def is_move(self) -> bool:
        return self.action in (Action.RENAME, Action.MOVE)

    @property
    def takes_field(self) -> bool:
        """Whether the step decides where its field goes, or that it stays."""
        return self.is_move or self.action in (Action.DROP, Action.KEEP)

    @property
    def path(self) -> Path:
        """The field that the step works on, or else the one that it creates."""
        return self.source or self.target

    @property
    def holder(self) -> Path:
        """The path to the object that has the step's field."""
        keys = (n for n, token in enumerate(self.path) if token != Each.ITEM)
        return self.path[: max(keys, default=0)]

    def is_for(self, address: Address) -> bool:
        return not self.only or not selectors(address).isdisjoint(self.only)


@dataclass(frozen=True)
class Plan:
    file: str = ""
    steps: Mapping[Versions, Sequence[Step]] = field(default_factory=dict)
    commented: Mapping[Versions, Sequence[Step]] = field(default_factory=dict)
    """The steps that are commented out. They are read only to extend the plan."""

    def app_after(self, app: str, versions: Versions) -> str:
        for step in self.steps.get(versions, ()):
            if step.action == Action.RENAME_APP and step.source == (app,):
                return str(step.target[0])
        return app

    @property
    def renamed_apps(self) -> list[tuple[str, str]]:
        steps = (step for own in self.steps.values() for step in own)
        renames = (step for step in steps if step.action == Action.RENAME_APP)
        return [(str(step.source[0]), str(step.target[0])) for step in renames]


def versions_of(old: str, new: str) -> Versions:
    return (old, new) if old and new and old != new else SIDES


def selector(address: Address) -> str:
    """The name by which a step's `only` selects this message."""
    return str(address._replace(version="")) if address.app else address.short_name


def selectors(address: Address) -> set[str]:
    return {address.app, selector(address)} - {""}


def parse_path(text: str) -> Path | None:
    if not _PATH.fullmatch(text):
        return None
    return tuple(
        Each(token) if token in ("[]", "*") else re.sub(r"(?s)\\(.)", r"\1", token)
        for token in _TOKEN.findall(text)
    )


def format_path(path: Path) -> str:
    def escaped(token: str | Each) -> str:
        if isinstance(token, Each):
            return "[]" if token == Each.ITEM else ".*"
        return "." + re.sub(r"[.\[\]\\*]|^\$$", r"\\\g<0>", token)

    return "".join(map(escaped, path)).removeprefix(".")


def is_within(path: Path, outer: Path) -> bool:
    """Whether a path is at or below another one, which must not be empty."""
    return bool(outer) and path[: len(outer)] == outer


def shared_length(one: Path, other: Path) -> int:
    """The length of the path to the innermost object that holds both fields."""
    pairs = enumerate(zip(one, other, strict=False))
    starts = (n for n, (a, b) in pairs if a != Each.ITEM and isinstance(b, str))
    return max((n for n in starts if one[:n] == other[:n]), default=0)


def leaves_map(source: Path, target: Path) -> bool:
    """Whether a move takes its value out of the member of one map."""
    shared = shared_length(source, target)
    taken, made = source[shared:], target[shared:]
    if taken.count(Each.MEMBER) != 1 or Each.MEMBER in made or made[0] == taken[0]:
        return False
    return Each.ITEM not in (made[0], *taken[: taken.index(Each.MEMBER)])


def is_movable(source: Path, target: Path) -> bool:
    shared = shared_length(source, target)
    taken, made = source[shared:], target[shared:]
    is_reshaped = taken[0] == made[0] and (len(taken) > 1) == (len(made) > 1)
    starts_with_names = isinstance(taken[0], str) and isinstance(made[0], str)
    return starts_with_names and not is_reshaped and Each.MEMBER not in (*taken, *made)
