"""Decides whether a report fails the run."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from ..errors import Problem, ToolError, suggestion
from ..options import Acceptance, FailOn
from ..sources.address import Address, version_order
from .changes import Bump, Change, Comparison, Report, RuleId


@dataclass(frozen=True)
class Occurrence:
    """A change, and where it occurs."""

    change: Change
    address: Address
    versions: tuple[str, str] | None
    in_message: bool

    def fails(self, gate: FailOn) -> bool:
        change = self.change
        if change.accepted:
            return False
        return {
            FailOn.BREAKING: not change.backward,
            FailOn.VERSION: not self.is_covered,
            FailOn.WIRE: change.on_wire,
            FailOn.ANY: True,
            FailOn.NEVER: False,
        }[gate]

    @property
    def is_covered(self) -> bool:
        """Whether the version number has moved as far as the change calls for."""
        if self.versions is None:  # A whole app or version came or went.
            return self.change.rule == RuleId.APP_ADDED
        return self.change.bump <= allowance(*self.versions)


def allowance(old: str, new: str) -> Bump:
    before, after = version_order(old), version_order(new)
    if after <= before or not before:
        return Bump.PATCH
    return Bump.MAJOR if after[0] > before[0] else Bump.MINOR


def occurrences(report: Report) -> Iterator[Occurrence]:
    for found in report.set_changes:
        address = found.new or found.old
        assert address is not None
        yield Occurrence(found.change, address, found.versions, in_message=False)
    for comparison in report.comparisons:
        address = comparison.new.address
        versions = (comparison.old.address.version, address.version)
        yield from (Occurrence(c, address, versions, True) for c in comparison.changes)


def with_acceptances(
    report: Report, acceptances: Sequence[Acceptance], file: str
) -> Report:
    """Accepted changes stay in the report, with their reason."""
    for rule in (a.rule for a in acceptances if a.rule not in list(RuleId)):
        remedy = suggestion(rule, map(str, RuleId)) or "docs/diff.md lists the rules."
        raise ToolError(Problem(file, f"there is no diff rule {rule!r}", remedy))

    def mark(change: Change, *sides: Address | None) -> Change:
        addresses = [address for address in sides if address]
        fitting = (a for a in acceptances if _accepts(a, change, addresses))
        return next((replace(change, accepted=a.reason) for a in fitting), change)

    def marked(comparison: Comparison) -> Comparison:
        sides = comparison.old.address, comparison.new.address
        changes = tuple(mark(change, *sides) for change in comparison.changes)
        return replace(comparison, changes=changes)

    of_sets = report.set_changes
    of_sets = tuple(replace(c, change=mark(c.change, c.old, c.new)) for c in of_sets)
    comparisons = tuple(map(marked, report.comparisons))
    return replace(report, set_changes=of_sets, comparisons=comparisons)


def _accepts(each: Acceptance, change: Change, addresses: list[Address]) -> bool:
    paths = [change.path, *filter(None, [change.new_path])]
    places = (_fits(each.app, a.app) and _fits(each.message, a.name) for a in addresses)
    has_path = any(_fits(each.path, path) for path in paths)
    return each.rule == change.rule and has_path and any(places)


def _fits(glob: str, text: str) -> bool:
    """Only `*` is special, since paths are full of brackets."""
    pattern = ".*".join(map(re.escape, glob.split("*")))
    return re.fullmatch(pattern, text, re.DOTALL) is not None
