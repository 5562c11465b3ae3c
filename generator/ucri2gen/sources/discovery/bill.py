"""Reads the bill of materials, which names a release and the versions of its parts."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import PurePosixPath
from typing import Any
from unicodedata import normalize

from ...common.errors import Problem, ToolError, Warn, suggestion
from ..access.files import Files
from ..document import Document, Position
from .reader import Reader

BILL = PurePosixPath("staging/spec/ucri2-bom.json")

_NUMBER = "(?:0|[1-9][0-9]{0,8})"
_WORD = f"(?:{_NUMBER}|[0-9]*[A-Za-z-][0-9A-Za-z-]*)"
_is_version = re.compile(
    rf"{_NUMBER}(\.{_NUMBER}){{2}}(-{_WORD}(\.{_WORD})*)?"
).fullmatch

_TOP = {
    "bomVersion": str,
    "calendarLabel": str,
    "transportLayerVersion": str,
    "apps": list,
}
_APP = {"appId": str, "appVersion": str, "sourceRef": str, "mandatory": bool}
_DEMANDS = {str: "a string that is not empty", list: "an array", bool: "true or false"}


@dataclass(frozen=True)
class ExactVersion:
    """A semantic version, such as `1.2.3` or `2.0.0-rc.1`."""

    text: str
    position: Position = field(compare=False)

    @property
    def numbers(self) -> tuple[int, ...]:
        return tuple(map(int, self.text.partition("-")[0].split(".")))

    @property
    def suffix(self) -> str:
        return self.text.partition("-")[2]

    @property
    def order(self) -> tuple[Any, ...]:
        """A pre-release precedes its release, and a number in it precedes a word."""
        words = [(0, int(w)) if w.isdigit() else (1, w) for w in self.suffix.split(".")]
        return self.numbers, not self.suffix, words


@dataclass(frozen=True)
class PinnedApp:
    version: ExactVersion
    source_ref: str
    mandatory: bool
    position: Position = field(compare=False)


@dataclass(frozen=True)
class Bill:
    version: ExactVersion
    label: str
    transport: ExactVersion
    apps: Mapping[str, PinnedApp]

    @property
    def name(self) -> str:
        return f"{self.version.text} ({self.label})"


@dataclass(frozen=True)
class BrokenBill:
    """A malformed bill, with those of its parts that are well-formed."""

    problems: tuple[Problem, ...]
    text: str | None = None
    """`None` if the file cannot even be read."""
    transport: ExactVersion | None = None
    apps: Mapping[str, PinnedApp] = field(default_factory=dict)


def read_bill(files: Files, warn: Warn) -> Bill | BrokenBill | None:
    """Return `None` if the source has no bill."""
    if not has_bill(files):
        return None
    reader = Reader(files, warn)
    document = reader.read(BILL)
    if not isinstance(document, Document):
        return BrokenBill(document.problems, reader.peek_text(BILL))
    problems: list[Problem] = []
    top = _members(document.value, Position(document), _TOP, problems)
    apps: dict[str, PinnedApp] = {}
    first: dict[str, Position] = {}
    for index, entry in enumerate(top.get("apps", ())):
        at = Position(document).below("apps", index)
        own = _members(entry, at, _APP, problems)
        name, at = normalize("NFC", own.get("appId", "")), at.below("appId")
        if name and first.setdefault(name, at) != at:
            cause = f"the app {name!r} is already listed in line {first[name].line}"
            problems.append(at.problem(cause, "Keep one entry for each app."))
        elif own.keys() == _APP.keys():
            apps[name] = PinnedApp(
                own["appVersion"], own["sourceRef"], own["mandatory"], at
            )
    transport = top.get("transportLayerVersion")
    if problems or not transport:
        return BrokenBill(tuple(problems), reader.peek_text(BILL), transport, apps)
    return Bill(top["bomVersion"], top["calendarLabel"], transport, apps)


def usable(bill: Bill | BrokenBill | None, warn: Warn) -> Bill | None:
    """Return a well-formed bill. A malformed one gives a warning."""
    if not isinstance(bill, BrokenBill):
        return bill
    place, cause = bill.problems[0].place, bill.problems[0].cause
    remedy = "`ucri2gen lint` lists all its problems."
    warn(Problem(place, f"the bill of materials cannot be used: {cause}", remedy))
    return None


def has_bill(files: Files) -> bool:
    if files.named_by_user:
        return False
    with suppress(ToolError):  # Only a walk finds a link that leads nowhere.
        return files.reach(BILL) or BILL in files.walk(BILL.parent)
    return False


def _members(
    value: object, at: Position, types: Mapping[str, type], problems: list[Problem]
) -> dict[str, Any]:
    """Return the well-formed members of an object, and add the others' problems."""
    if not isinstance(value, dict):
        problems.append(at.problem("must be an object", f"Give it {', '.join(types)}."))
        return {}
    missing = (key for key in types if key not in value)
    problems += (at.problem(f"lacks {key!r}", "Add it.") for key in missing)
    allowed = types if at.pointer else {**types, "$schema": str}
    members: dict[str, Any] = {}
    for key, member in value.items():
        here = at.below(key)
        if key not in allowed:
            remedy = suggestion(key, allowed) or "Remove it."
            problems.append(here.problem(f"the key {key!r} is unknown", remedy))
        elif key.endswith("Version"):
            if isinstance(member, str) and _is_version(member):
                members[key] = ExactVersion(member, here)
            else:
                remedy = 'Write three numbers, as in "1.2.0" or "1.2.0-rc.1".'
                problems.append(here.problem(f"{key} is not an exact version", remedy))
        elif isinstance(member, allowed[key]) and member != "":
            members[key] = member
        else:
            remedy = f"Write {_DEMANDS[allowed[key]]}."
            problems.append(here.problem(f"{key} has an invalid value", remedy))
    return members
