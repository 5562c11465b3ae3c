"""Warns when a repository's `apps/` no longer says what its `staging/apps/` does."""

from collections.abc import Iterator, Sequence

from ..common.errors import Problem, ToolError, Warn, silence
from ..common.terminal import counted
from ..schema.bundles import bundle, is_same_bundle
from ..schema.catalog import Message, load_from
from ..schema.model.merger import Merger
from ..sources.address import Address, is_selected
from ..sources.discovery.layout import PUBLISHED, STAGING, Source, staging_of

_MAX_NAMES = 3


def warn_if_behind(
    source: Source, messages: Sequence[Message], only: Sequence[str], warn: Warn
) -> None:
    """Compare the chosen messages. A broken `staging/apps/` does not fail the run."""
    place = source.files.show(PUBLISHED)
    try:
        stale = sorted(_stale(source, messages, only), key=lambda a: a.order)
    except ToolError as error:
        first = error.problems[0]
        cause = f"may be behind {STAGING}/, which has an error at {first.place}"
        warn(Problem(place, cause, "`ucri2gen lint` explains it."))
        return
    if stale:
        names = ", ".join([*map(str, stale[:_MAX_NAMES]), "..."][: len(stale)])
        cause = f"is behind {STAGING}/ in {counted(len(stale), 'message')}: {names}"
        remedy = "Run `ucri2gen bundle` first. `docs --serve` shows the sources."
        warn(Problem(place, cause, remedy))


def _stale(
    source: Source, messages: Sequence[Message], only: Sequence[str]
) -> Iterator[Address]:
    if not (staging := staging_of(source, silence)):
        return
    own = {m.address: m for m in messages if m.source is source}
    chosen = [a for a in staging.messages if is_selected(a, only)]
    yield from (address for address in own if address not in staging.messages)
    for staged in load_from(staging, chosen, Merger(), silence)[0]:
        published = own.get(staged.address)
        if staged.address not in source.messages or (
            published and _differ(published, staged)
        ):
            yield staged.address


def _differ(published: Message, staged: Message) -> bool:
    """Compare meaning and texts as `lint` does, unless the bundles are the same."""
    if is_same_bundle(published.document.value, bundle(staged.root)):
        return False
    from ..analysis.diff.verdicts.judge import compare
    from ..analysis.solver.solver import Solver

    return bool(compare(published, staged, Solver()).changes)
