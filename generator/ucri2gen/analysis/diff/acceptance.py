"""Marks the changes that a configuration accepts. They stay in the report."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from ...common.errors import Problem, ToolError, Warn, suggestion
from ...common.options import Acceptance, FailOn
from ...sources.address import Address
from .changes import RELOCATIONS, Change, Comparison, Report, RuleId, path_below
from .gate import Occurrence


def with_acceptances(
    report: Report, entries: Sequence[Acceptance], gate: FailOn, file: str, warn: Warn
) -> Report:
    """`warn` is called for each entry that accepts less than it seems to."""
    for rule in (entry.rule for entry in entries if entry.rule not in list(RuleId)):
        remedy = suggestion(rule, map(str, RuleId)) or "docs/diff.md lists the rules."
        raise ToolError(Problem(file, f"there is no diff rule {rule!r}", remedy))
    used: set[Acceptance] = set()
    gate = FailOn.BREAKING if gate == FailOn.NEVER else gate

    def mark(change: Change, addresses: list[Address], version: str) -> Change:
        def fails(each: Change) -> bool:
            versions = addresses[0].version, version
            return Occurrence(each, addresses[-1], versions, True).fails(gate)

        own = [entry for entry in entries if _applies(entry, addresses, version)]
        return _Marker(own, fails, used, file, warn).marked(change, [""], [""])

    def mark_all(comparison: Comparison) -> Comparison:
        old, new = comparison.old.address, comparison.new.address
        names = [old, *comparison.aliases, new]
        changes = (mark(each, names, new.version) for each in comparison.changes)
        return replace(comparison, changes=tuple(changes))

    set_changes = tuple(
        replace(
            each,
            change=mark(each.change, [*each.aliases, *each.addresses], each.version),
        )
        for each in report.set_changes
    )
    comparisons = tuple(map(mark_all, report.comparisons))
    for entry in (entry for entry in entries if entry not in used):
        cause = f"no change fits the accepted {entry.rule} at {entry.path!r}"
        warn(Problem(file, cause))
    return replace(report, set_changes=set_changes, comparisons=comparisons)


@dataclass(frozen=True)
class _Marker:
    """Marks the changes of one message, or one change to the set of messages."""

    entries: Sequence[Acceptance]
    fails: Callable[[Change], bool]
    used: set[Acceptance]
    file: str
    warn: Warn

    def marked(self, change: Change, starts: list[str], roots: list[str]) -> Change:
        """Mark a change and its inner changes as accepted where entries match.

        Its paths are relative to `starts`, and those of its former changes to `roots`.
        """
        paths = _below(starts, change)
        matching = self._matching_reasons(change, starts)
        if change.rule == RuleId.DEFINITION_REPLACED:  # As a whole, or part by part.
            inner = tuple(self.marked(each, paths, roots) for each in change.inner)
            return replace(change, inner=inner, accepted=next(iter(matching), ""))
        former = self._former_reason(change, roots)
        # Accepting a rename does not accept the other changes to the field.
        inner = tuple(
            self.marked(each, paths, paths) for each in change.inner if matching
        )
        if change.rule == RuleId.PROPERTY_MOVED:
            # Release 0.1 needs no entry for a moved field that becomes optional.
            inner = tuple(
                each
                for each in inner
                if (each.rule, each.path) != (RuleId.REQUIRED_REMOVED, "")
                or self.fails(each)
            )
        unaccepted = [each for each in inner if not _is_accepted(each)]
        for each in () if former else unaccepted:
            path = _below(paths, each)[-1]
            cause = f"the renamed field also has {each.rule} at {path!r}"
            remedy = "To pass, add an accept entry for that change too."
            self.warn(Problem(self.file, cause, remedy))
        return replace(
            change, accepted=matching[0] if matching and not unaccepted else former
        )

    def _matching_reasons(self, change: Change, starts: list[str]) -> list[str]:
        """List the reasons of the entries that match a change.

        An entry for the removal of a field also matches its rename or move.
        """
        own_paths = {change.rule: _below(starts, change)}
        if change.rule in RELOCATIONS:
            own_paths[RuleId.PROPERTY_REMOVED] = [
                path_below(s, change.path) for s in starts
            ]
        found = [
            entry
            for entry in self.entries
            if any(
                _matches(entry.path, p) for p in own_paths.get(RuleId(entry.rule), ())
            )
        ]
        self.used.update(found)
        return [entry.reason for entry in found]

    def _former_reason(self, change: Change, roots: list[str]) -> str:
        """Accept a change if the entries let its form in release 0.1 pass the gate."""
        former = [self.marked(each, roots, roots) for each in change.formerly]
        reasons = (each.accepted for each in former if each.accepted)
        return "" if any(map(self.fails, former)) else next(reasons, "")


def _applies(entry: Acceptance, addresses: list[Address], version: str) -> bool:
    return _matches(entry.version, version) and any(
        _matches(entry.app, address.app) and _matches(entry.message, address.name)
        for address in addresses
    )


def _is_accepted(change: Change) -> bool:
    by_parts = change.rule == RuleId.DEFINITION_REPLACED
    return bool(change.accepted) or (by_parts and all(map(_is_accepted, change.inner)))


def _below(paths: list[str], inner: Change) -> list[str]:
    own = [inner.path, *filter(None, [inner.new_path])]
    return [path_below(path, each) for path in paths for each in own]


def _matches(glob: str, text: str) -> bool:
    """Only `*` is special, since paths are full of brackets."""
    pattern = ".*".join(map(re.escape, glob.split("*")))
    return re.fullmatch(pattern, text, re.DOTALL) is not None
