"""Compares two bills of materials, and judges the step of the release's version."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from ...common.errors import Problem, Warn
from ...common.options import FailOn
from ...sources.address import API_SELECTORS, Address, only_words, selectors
from ...sources.discovery.bill import (
    Bill,
    BrokenBill,
    ExactVersion,
    PinnedApp,
    read_bill,
    usable,
)
from ...sources.discovery.layout import PUBLISHED, STAGING, Source
from ...sources.document import Position
from .changes import Bump

_STEPS = (Bump.MAJOR, Bump.MINOR, Bump.PATCH)


@dataclass(frozen=True)
class BillChange:
    kind: str
    """The kinds are public. docs/releases.md lists them."""
    old: str | bool | None
    new: str | bool | None
    position: Position
    app: str | None = None
    bump: Bump = Bump.NONE


@dataclass(frozen=True)
class Release:
    """What became of the bill. A side is `None` if it has no well-formed one."""

    old: Bill | None
    new: Bill | None
    changes: tuple[BillChange, ...] = ()
    problems: tuple[Problem, ...] = ()
    is_unknown: bool = False
    """Whether the new bill has become malformed, so that it may hide a change."""

    @property
    def bump(self) -> Bump:
        return max((change.bump for change in self.changes), default=Bump.NONE)

    @property
    def is_covered(self) -> bool:
        """Whether `bomVersion` has moved as far as its parts call for."""
        if not (self.old and self.new):
            return not self.is_unknown
        old, new = self.old.version, self.new.version
        if new.order <= old.order:
            return new == old and self.bump == Bump.NONE
        return self.bump <= max(_step(old, new), _announced(old))

    def fails(self, gate: FailOn) -> bool:
        return gate == FailOn.VERSION and not self.is_covered


def compare_releases(
    sides: Sequence[Source], only: Sequence[str], warn: Warn
) -> Release | None:
    """`sides` are the old and the new source, or empty within one source."""
    bills = [read_bill(source.files, warn) for source in sides]
    # A folder such as staging/apps cannot hold a bill, so it has not lost one.
    if not any(bills) or not all(
        bill or source.top in (PUBLISHED, STAGING)
        for bill, source in zip(bills, sides, strict=True)
    ):
        return None
    old, new = (usable(bill, warn) for bill in bills)
    if broken := [bill for bill in bills if isinstance(bill, BrokenBill)]:
        is_same = len(broken) == 2 and broken[0].text == broken[1].text is not None
        problems = tuple(problem for bill in broken for problem in bill.problems)
        is_unknown = isinstance(bills[1], BrokenBill) and not is_same
        return Release(old, new, (), problems, is_unknown)
    changes = _changes(old, new, set(only_words(only)))
    return Release(old, new, tuple(sorted(changes, key=lambda change: -change.bump)))


def _changes(
    old: Bill | None, new: Bill | None, only: set[str]
) -> Iterator[BillChange]:
    if new and not old:
        yield BillChange("bill-added", None, new.name, new.version.position)
    if old and not new:
        yield BillChange("bill-removed", old.name, None, old.version.position)
    if not (old and new):
        return
    if old.version != new.version:
        yield BillChange(
            "bom-version", old.version.text, new.version.text, new.version.position
        )
    if old.transport != new.transport and (not only or only & API_SELECTORS):
        yield _version_change("transport-version", old.transport, new.transport)
    for name in sorted({*old.apps, *new.apps}):
        was, now = old.apps.get(name), new.apps.get(name)
        folders = ("{}.{}".format(*app.version.numbers) for app in (was, now) if app)
        if not only or any(only & selectors(Address(name, v, "")) for v in folders):
            yield from _app_changes(name, was, now)
    if old.label != new.label:
        at = Position(new.version.position.document).below("calendarLabel")
        yield BillChange("label", old.label, new.label, at)


def _app_changes(
    name: str, old: PinnedApp | None, new: PinnedApp | None
) -> Iterator[BillChange]:
    if old and new:
        if old.version != new.version:
            yield _version_change("app-version", old.version, new.version, name)
        if old.mandatory != new.mandatory:
            yield BillChange(
                "mandatory", old.mandatory, new.mandatory, new.position, name
            )
        if old.source_ref != new.source_ref:
            yield BillChange(
                "source-ref", old.source_ref, new.source_ref, new.position, name
            )
    elif old:
        yield BillChange(
            "app-left", old.version.text, None, old.position, name, Bump.MAJOR
        )
    elif new:
        yield BillChange(
            "app-joined", None, new.version.text, new.position, name, Bump.MINOR
        )


def _version_change(
    kind: str, old: ExactVersion, new: ExactVersion, app: str | None = None
) -> BillChange:
    # Going back a minor version takes away what that version added.
    bump = Bump.MAJOR if new.numbers[:2] < old.numbers[:2] else _step(old, new)
    return BillChange(kind, old.text, new.text, new.position, app, bump)


def _step(old: ExactVersion, new: ExactVersion) -> Bump:
    """The step between two different versions. A suffix alone is a patch."""
    places = zip(_STEPS, old.numbers, new.numbers, strict=True)
    return next((step for step, was, now in places if was != now), Bump.PATCH)


def _announced(version: ExactVersion) -> Bump:
    """The step that a pre-release belongs to: 2.0.0-rc.1 is part of a major one."""
    if not version.suffix:
        return Bump.NONE
    _, minor, patch = version.numbers
    return Bump.PATCH if patch else Bump.MINOR if minor else Bump.MAJOR
