"""Converts a message to another version, through each version in between."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from ..errors import UNKNOWN_MESSAGE, UNKNOWN_VERSION, Issue, ValidationError, printable
from ..formats.strict_forms import normalise_formats
from ..issues import below, value_at
from ..validator import Validator
from ..values import copy_json, identity
from .numbers import from_floats
from .steps import ABSENT, Blocked, Path, Programs, Reference, Run, value_along

Address = tuple[str, str, str]
"""App, version and message."""
Fix = Callable[[Any], Any]

_MISSING_DECISIONS = {
    "required": "no step gives it a value",
    "additionalProperties": "no step moves or drops it",
    "unevaluatedProperties": "no step moves or drops it",
}


class Hop(NamedTuple):
    """Converts a message to its counterpart in the next or previous version."""

    target: Address
    program: Reference = None
    reads: Sequence[Path] = ()
    """The paths that its steps read from the top of the message."""


@dataclass(frozen=True)
class Converter:
    hops: Mapping[Address, Sequence[Hop]]
    programs: Programs
    validator_of: Callable[[Address], Validator]
    on_drop: Callable[[int], None] | None = None
    """Is called with a step's line in the plan whenever that step drops a value."""

    def route(self, source: Address, version: str) -> list[Hop]:
        if direct := [h for h in self.hops.get(source, ()) if h.target[1] == version]:
            return direct[:1]  # The versions of two files have no numbers.
        route, here, goal = [], source, version_number(version)
        while here[1] != version:
            low, high = sorted([version_number(here[1]), goal])
            onward = [
                hop
                for hop in self.hops.get(here, ())
                if low <= version_number(hop.target[1]) <= high
            ]
            if not onward or low == high:
                cause = f"{'/'.join(here)} has no counterpart in version {version}"
                raise ValidationError([Issue("", "plan", cause)], UNKNOWN_VERSION)
            route.append(onward[0])
            here = onward[0].target
        return route

    def convert(
        self,
        data: Any,
        route: Sequence[Hop],
        fix: Fix | None = None,
        dropped: list[str] | None = None,
    ) -> Any:
        """Convert valid data. The argument is modified.

        Without `fix`, the data must also be valid in each version in between. `dropped`
        gets the pointer that each dropped value had in the last version that held it.
        """
        blocked: list[Blocked] = []
        unequal: list[Blocked] = []
        for hop in route:
            original = {path: _copied(value_along(data, path)) for path in hop.reads}
            run = Run(self.programs, original, self.on_drop)
            before = {} if dropped is None else dict(objects_in(data, ""))
            data = run.apply(hop.program, data)
            if dropped is not None and run.dropped:
                places = dict(objects_in(data, "")) | before  # A move can add objects.
                for holder, key in run.dropped:
                    dropped.append(below(places.get(id(holder), ("",))[0], key))
            blocked += run.blocked
            unequal = run.unequal
            if fix is None and hop is not route[-1]:
                data = self._checked_between(data, hop.target, blocked, unequal)
        return self._checked(data, route[-1].target, blocked, unequal, fix)

    def convert_to(
        self,
        data: Any,
        source: Address,
        target: Address,
        fix: Fix | None,
        dropped: list[str] | None = None,
    ) -> Any:
        """Convert a copy of the data to one message, which must be its counterpart."""
        data, issues = normalise_formats(self.validator_of(source), data)
        if issues:
            raise ValidationError(issues)
        route = self.route(source, target[1]) or [Hop(source)]
        if route[-1].target != target:
            cause = f"{'/'.join(source)} is not a version of {'/'.join(target)}"
            raise ValidationError([Issue("", "plan", cause)], UNKNOWN_MESSAGE)
        return self.convert(from_floats(data), route, fix, dropped)

    def origin_of(self, data: Any, target: Address) -> Address:
        """Find the version of untyped data. Raises if that is ambiguous."""
        versions = [target]
        for address in versions:  # The list grows during the loop.
            onward = (hop.target for hop in self.hops.get(address, ()))
            versions += (each for each in onward if each not in versions)
        fitting = [each for each in versions if self.validator_of(each).is_valid(data)]
        if len({self._outcome(data, each, target) for each in fitting}) == 1:
            return fitting[0]
        cause = "is valid in no version of that message"
        if fitting:
            cause = "is valid in several versions, which convert differently"
        issue = Issue("", "plan", f"{cause}; name its type with `source`")
        raise ValidationError([issue], UNKNOWN_VERSION)

    def _outcome(self, data: Any, source: Address, target: Address) -> object:
        try:
            return identity(self.convert_to(data, source, target, None))
        except ValidationError:
            return ABSENT

    def _checked_between(
        self,
        data: Any,
        address: Address,
        blocked: list[Blocked],
        unequal: list[Blocked],
    ) -> Any:
        try:
            return self._checked(data, address, blocked, unequal, None)
        except ValidationError as error:
            note = f" (on the way, in version {address[1]})"
            issues = [replace(i, message=i.message + note) for i in error.issues]
        raise ValidationError(issues)

    def _checked(
        self,
        data: Any,
        address: Address,
        blocked: list[Blocked],
        unequal: list[Blocked],
        fix: Fix | None,
    ) -> Any:
        stuck = list(_blocked_issues(data, "", blocked)) if blocked else []
        if blocked:  # A later step has moved or dropped these, so `fix` cannot help.
            causes = (f"{printable(each.key, 80)!r} {each.cause}" for each in blocked)
            raise ValidationError(Issue("", "plan", cause) for cause in causes)
        if fix:
            fixed = fix(data)
            data = data if fixed is None else fixed
            stuck = [(i, was) for i, was in stuck if _identity_at(data, i) == was]
        if stuck:
            raise ValidationError(issue for issue, _ in stuck)
        normalised, issues = normalise_formats(self.validator_of(address), data)
        if issues:
            left = _blocked_issues(data, "", unequal) if unequal else ()
            reasons = {issue.pointer: issue.message for issue, _ in left}
            raise ValidationError(_with_missing_decision(i, reasons) for i in issues)
        return normalised


def version_number(version: str) -> list[int]:
    return [int(part) for part in version.split(".") if part]


def _copied(value: Any) -> Any:
    return value if value is ABSENT else copy_json(value)


def objects_in(value: Any, at: str) -> Iterator[tuple[int, tuple[str, Any]]]:
    """Yield each object's id with its pointer and itself, which keeps the id in use."""
    if isinstance(value, dict):
        yield id(value), (at, value)
    if isinstance(value, dict | list):
        for key, inner in (
            value.items() if isinstance(value, dict) else enumerate(value)
        ):
            if isinstance(inner, dict | list):
                yield from objects_in(inner, below(at, key))


def _blocked_issues(
    value: Any, at: str, blocked: list[Blocked]
) -> Iterator[tuple[Issue, object]]:
    """Yield an issue for each blocked field that remains, with its value's identity.

    The fields that are found are removed from `blocked`.
    """
    if isinstance(value, dict):
        causes = {each.key: each.cause for each in blocked if each.holder is value}
        blocked[:] = (b for b in blocked if b.holder is not value or b.key not in value)
        for key, member in value.items():
            if key in causes:
                yield Issue(below(at, key), "plan", causes[key]), identity(member)
            yield from _blocked_issues(member, below(at, key), blocked)
    elif isinstance(value, list):
        for index, item in enumerate(value):
            yield from _blocked_issues(item, below(at, index), blocked)


def _identity_at(data: Any, issue: Issue) -> object:
    try:
        return identity(value_at(data, issue.pointer))
    except (LookupError, TypeError, ValueError):
        return ABSENT


def _with_missing_decision(issue: Issue, causes: Mapping[str, str]) -> Issue:
    decision = _MISSING_DECISIONS.get(issue.keyword, "no step makes it fit")
    message = issue.message.partition("; did you mean")[0]
    return replace(issue, message=f"{message}; {causes.get(issue.pointer, decision)}")
