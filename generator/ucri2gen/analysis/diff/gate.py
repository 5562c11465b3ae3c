"""Decides whether a report fails the run."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from ...common.options import FailOn
from ...sources.address import Address, version_order
from .changes import Bump, Change, Report, RuleId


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
        if change.rule == RuleId.DEFINITION_REPLACED:
            return any(replace(self, change=each).fails(gate) for each in change.inner)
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


def release_fails(report: Report, gate: FailOn) -> bool:
    return report.release is not None and report.release.fails(gate)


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
