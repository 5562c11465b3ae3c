"""Compares each version of an app with the one before it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby, pairwise

from ...analysis.diff.changes import Comparison, Report
from ...common.errors import Warn, silence
from ...schema.catalog import Message, by_version, owners_of


@dataclass(frozen=True)
class Step:
    """The step from one version to the next. Messages are known by their names."""

    old: str
    new: str
    report: Report
    comparisons: dict[str, Comparison]
    added: set[str]
    removed: set[str]
    not_compared: set[str]


def steps_by_app(
    messages: Sequence[Message], warn: Warn, from_start: bool
) -> dict[str, list[Step]]:
    """List the steps of each app that has any, oldest first.

    With `from_start`, they begin at its first version, even if that is not chosen.
    """
    known = [m for m in (*messages, *_omitted(messages, from_start)) if m.address.app]
    known.sort(key=lambda message: message.address.order)
    steps = {
        app: [_step(old, new, warn) for old, new in pairwise(by_version(own))]
        for app, own in groupby(known, lambda message: message.address.app)
    }
    return {app: own for app, own in steps.items() if own}


def _omitted(messages: Sequence[Message], from_start: bool) -> Iterator[Message]:
    """Load versions that `--only` leaves out, since a gap would make "since" wrong.

    Later versions stay out, since they may be drafts.
    """
    owners = owners_of(list(dict.fromkeys(m.source for m in messages)), silence)
    chosen = {message.address.unit for message in messages}
    newest = {message.address.app: message.address.order for message in messages}
    oldest = {message.address.app: message.address.order for message in messages[::-1]}
    if addresses := [
        address
        for address in owners
        if address.app and address.unit not in chosen
        if address.order < newest.get(address.app, ())
        if from_start or address.order > oldest[address.app]
    ]:
        from ...analysis.diff.loader import load_side

        yield from load_side(owners, addresses, silence)


def _step(old: list[Message], new: list[Message], warn: Warn) -> Step:
    from ...analysis.diff.comparison import compare_sets  # Slow to import.

    versions = old[0].address.version, new[0].address.version
    report = compare_sets(old, new, versions, for_accept=False)
    failed = {e.address.name: e.problems[0] for e in report.not_compared if e.address}
    for name, problem in failed.items():
        cause = f"the history of {name} is incomplete: {problem.cause}"
        warn(replace(problem, cause=cause, remedy=""))
    before, after = ({m.address.name for m in side} for side in (old, new))
    comparisons = {each.new.address.name: each for each in report.comparisons}
    return Step(
        *versions, report, comparisons, after - before, before - after, set(failed)
    )
