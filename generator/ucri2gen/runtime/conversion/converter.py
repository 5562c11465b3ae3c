"""Converts a message to another version, through each version in between."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from ..errors import UNKNOWN_MESSAGE, UNKNOWN_VERSION, Issue, ValidationError, printable
from ..formats.strict_forms import normalise_formats
from ..issues import below, value_at
from ..validator import Validator
from ..values import identity
from .numbers import from_floats
from .steps import (
    ABSENT,
    Dropped,
    LeftFields,
    Path,
    Programs,
    Reference,
    Run,
)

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
        self, data: Any, route: Sequence[Hop], fix: Fix | None = None
    ) -> tuple[Any, list[Dropped]]:
        """Convert valid data, and list what was dropped. The argument is modified.

        Without `fix`, the data must also be valid in each version in between.
        """
        run = Run(self.programs)
        for hop in route:
            data = run.hop(hop.program, hop.reads, data)
            if fix is None and hop is not route[-1]:
                data = self._checked_between(data, hop.target, run)
        return self._checked(data, route[-1].target, run, fix), run.dropped

    def convert_to(
        self,
        data: Any,
        source: Address,
        target: Address,
        fix: Fix | None,
        dropped: list[str] | None = None,
    ) -> Any:
        """Convert a copy of the data to one message, which must be its counterpart.

        `dropped` gets the pointer that each dropped value had in the last version that
        held it.
        """
        data, issues = normalise_formats(self.validator_of(source), data)
        if issues:
            raise ValidationError(issues)
        route = self.route(source, target[1]) or [Hop(source)]
        if route[-1].target != target:
            cause = f"{'/'.join(source)} is not a version of {'/'.join(target)}"
            raise ValidationError([Issue("", "plan", cause)], UNKNOWN_MESSAGE)
        converted, drops = self.convert(from_floats(data), route, fix)
        if drops and dropped is not None:
            dropped += self._dropped_pointers(from_floats(data), route, fix is None)
        return converted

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

    def _dropped_pointers(
        self, data: Any, route: Sequence[Hop], is_checked_between: bool
    ) -> Iterator[str]:
        """Run the steps again, so that a message that loses nothing is not searched."""
        for hop in route:
            run, objects = Run(self.programs), [*objects_in(data)]
            data = run.hop(hop.program, hop.reads, data)
            pointers = {id(each): at for at, each in objects}
            if any(id(each.holder) not in pointers for each in run.dropped):
                pointers = {id(new): at for at, new in objects_in(data)} | pointers
            for holder, key, _ in run.dropped:
                yield below(pointers.get(id(holder), ""), key)
            if is_checked_between and hop is not route[-1]:
                data = self._checked_between(data, hop.target, run)

    def _checked_between(self, data: Any, address: Address, run: Run) -> Any:
        try:
            return self._checked(data, address, run, None)
        except ValidationError as error:
            note = f" (on the way, in version {address[1]})"
            issues = [replace(i, message=i.message + note) for i in error.issues]
        raise ValidationError(issues)

    def _checked(self, data: Any, address: Address, run: Run, fix: Fix | None) -> Any:
        gone = dict(run.blocked)
        stuck = list(_take_issues(gone, data)) if gone else []
        if gone:  # A later step has moved or dropped these, so `fix` cannot help.
            causes = (f"{printable(key, 80)!r} {why}" for _, key, why in gone.values())
            raise ValidationError(Issue("", "plan", cause) for cause in causes)
        if fix:
            fixed = fix(data)
            data = data if fixed is None else fixed
            stuck = [(i, was) for i, was in stuck if _identity_at(data, i) == was]
        if stuck:
            raise ValidationError(issue for issue, _ in stuck)
        normalised, issues = normalise_formats(self.validator_of(address), data)
        if issues:
            left = _take_issues(run.unequal, data) if run.unequal else ()
            reasons = {issue.pointer: issue.message for issue, _ in left}
            raise ValidationError(_with_missing_decision(i, reasons) for i in issues)
        return normalised


def version_number(version: str) -> list[int]:
    return [int(part) for part in version.split(".") if part]


def objects_in(value: Any, at: str = "") -> Iterator[tuple[str, dict[str, Any]]]:
    """Yield each object with its pointer."""
    if isinstance(value, dict):
        yield at, value
    for key, inner in _entries(value):
        if isinstance(inner, dict | list):
            yield from objects_in(inner, below(at, key))


def _take_issues(
    fields: LeftFields, value: Any, at: str = ""
) -> Iterator[tuple[Issue, object]]:
    """Take out the fields that the data still has, each with its value's identity."""
    for key, inner in _entries(value):
        if field := fields.pop((id(value), key), None):
            yield Issue(below(at, key), "plan", field.cause), identity(inner)
        yield from _take_issues(fields, inner, below(at, key))


def _entries(value: Any) -> Iterable[tuple[Any, Any]]:
    if isinstance(value, dict):
        return value.items()
    return enumerate(value) if isinstance(value, list) else ()


def _identity_at(data: Any, issue: Issue) -> object:
    try:
        return identity(value_at(data, issue.pointer))
    except (LookupError, TypeError, ValueError):
        return ABSENT


def _with_missing_decision(issue: Issue, causes: Mapping[str, str]) -> Issue:
    decision = _MISSING_DECISIONS.get(issue.keyword, "no step makes it fit")
    message = issue.message.partition("; did you mean")[0]
    return replace(issue, message=f"{message}; {causes.get(issue.pointer, decision)}")
