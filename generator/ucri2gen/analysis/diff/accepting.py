"""Marks the changes that a configuration accepts. They stay in the report."""

import re
from collections.abc import Sequence
from dataclasses import replace

from ...common.errors import Problem, ToolError, Warn, suggestion
from ...common.options import Acceptance
from ...sources.address import Address
from .changes import Change, Comparison, Report, RuleId, path_below


def with_acceptances(
    report: Report, entries: Sequence[Acceptance], file: str, warn: Warn
) -> Report:
    """`warn` is called for each entry that accepts less than it seems to."""
    for rule in (entry.rule for entry in entries if entry.rule not in list(RuleId)):
        remedy = suggestion(rule, map(str, RuleId)) or "docs/diff.md lists the rules."
        raise ToolError(Problem(file, f"there is no diff rule {rule!r}", remedy))
    marker = _Marker(entries, file, warn)
    set_changes = tuple(
        replace(each, change=marker.mark(each.change, each.addresses, each.version))
        for each in report.set_changes
    )
    comparisons = tuple(map(marker.mark_all, report.comparisons))
    for entry in (entry for entry in entries if entry not in marker.used):
        cause = f"no change fits the accepted {entry.rule} at {entry.path!r}"
        warn(Problem(file, cause))
    return replace(report, set_changes=set_changes, comparisons=comparisons)


class _Marker:
    def __init__(self, entries: Sequence[Acceptance], file: str, warn: Warn) -> None:
        self.entries = entries
        self.file = file
        self.warn = warn
        self.used: set[Acceptance] = set()

    def mark_all(self, comparison: Comparison) -> Comparison:
        old, new = comparison.old.address, comparison.new.address
        changes = (self.mark(c, [old, new], new.version) for c in comparison.changes)
        return replace(comparison, changes=tuple(changes))

    def mark(self, change: Change, addresses: list[Address], version: str) -> Change:
        entries = [e for e in self.entries if _applies(e, addresses, version)]
        paths = [change.path, *filter(None, [change.new_path])]
        return self._marked(change, paths, entries)

    def _marked(
        self, change: Change, paths: list[str], entries: list[Acceptance]
    ) -> Change:
        """A replaced definition is accepted as a whole, or difference by difference."""
        if change.rule == RuleId.DEFINITION_REPLACED:
            inner = (
                self._marked(each, _below(paths, each), entries)
                for each in change.inner
            )
            change = replace(change, inner=tuple(inner))
        return replace(change, accepted=self._reason(change, paths, entries))

    def _reason(
        self, change: Change, paths: list[str], entries: list[Acceptance]
    ) -> str:
        """Accepting a rename does not accept the other changes to the field."""
        fitting = [
            entry
            for entry in entries
            if entry.rule == change.rule and any(_fits(entry.path, p) for p in paths)
        ]
        self.used.update(fitting)
        reason = fitting[0].reason if fitting else ""
        if not fitting or change.rule == RuleId.DEFINITION_REPLACED:
            return reason
        for inner in change.inner:
            below = _below(paths, inner)
            if not _is_accepted(self._marked(inner, below, entries)):
                cause = f"the renamed field also has {inner.rule} at {below[-1]!r}"
                self.warn(Problem(self.file, cause, "To pass, accept that too."))
                reason = ""
        return reason


def _applies(entry: Acceptance, addresses: list[Address], version: str) -> bool:
    return _fits(entry.version, version) and any(
        _fits(entry.app, address.app) and _fits(entry.message, address.name)
        for address in addresses
    )


def _is_accepted(change: Change) -> bool:
    by_parts = change.rule == RuleId.DEFINITION_REPLACED
    return bool(change.accepted) or (by_parts and all(map(_is_accepted, change.inner)))


def _below(paths: list[str], inner: Change) -> list[str]:
    own = [inner.path, *filter(None, [inner.new_path])]
    return [path_below(path, each) for path in paths for each in own]


def _fits(glob: str, text: str) -> bool:
    """Only `*` is special, since paths are full of brackets."""
    pattern = ".*".join(map(re.escape, glob.split("*")))
    return re.fullmatch(pattern, text, re.DOTALL) is not None
