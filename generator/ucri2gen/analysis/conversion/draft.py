"""Merges the proposals for all messages into one plan without repeated steps."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from ...common.errors import ToolError
from ...common.graphs import reachable
from ...common.locales import Locale
from ...common.options import Language
from ...schema.model.fingerprints import Fingerprints
from ..diff.candidates.branches import counterparts
from ..diff.changes import Report
from ..solver.solver import Solver
from .compiler import Compiler
from .places import Places, branches, declared, definition_names
from .plan import (
    Action,
    Plan,
    Step,
    Versions,
    both_ways,
    format_path,
    selector,
    shared_length,
    versions_of,
)
from .proposals import Proposal, Proposer


@dataclass
class _Uses:
    """One proposal, and the messages that need it in each definition."""

    proposal: Proposal
    places: dict[str, list[Places]] = field(default_factory=dict)


def propose(report: Report) -> dict[Versions, list[Proposal]]:
    solver, locale = Solver(), Locale(Language.EN)
    sections: dict[Versions, list[Proposal]] = {}
    places: dict[Versions, list[Places]] = {}
    uses: dict[Versions, dict[str, _Uses]] = {}
    for found in report.set_changes:
        if found.old and found.new and found.versions:
            up = versions_of(*found.versions)
            apps = found.old.app, found.new.app
            for versions, (a, b) in ((up, apps), (up[::-1], apps[::-1])):
                step = Step(Action.RENAME_APP, (a,), (b,))
                remark = "The app has the same messages, or nearly, under another name."
                sections.setdefault(versions, []).append(Proposal(step, remark))
    for each in report.comparisons:
        for direction, sender, receiver, versions in both_ways(each):
            own = Places(sender, receiver)
            places.setdefault(versions, []).append(own)
            known = uses.setdefault(versions, {})
            proposer = Proposer(sender, receiver, direction, solver, locale)
            for whole in proposer.proposals(each.changes, (), [receiver.schema]):
                name, proposal = _scoped(whole, own, versions)
                key = repr(
                    (proposal.step or proposal.remark, proposal.is_decision, bool(name))
                )
                use = known.setdefault(key, _Uses(proposal))
                use.places.setdefault(name, []).append(own)
    for versions, known in uses.items():
        found_here = (
            p for use in known.values() for p in _merged(use, places[versions])
        )
        sections.setdefault(versions, []).extend(sorted(found_here, key=_order))
    return sections


def _order(proposal: Proposal) -> tuple[int, int]:
    """A step inside a field comes before the one that renames or moves the field."""
    step = proposal.step
    if proposal.is_after_moves:
        return 2, 0
    if step and step.action in (Action.RENAME, Action.MOVE):
        return 1, -len(step.source)
    return 0, 0


def _scoped(
    proposal: Proposal, places: Places, versions: Versions
) -> tuple[str, Proposal]:
    """Restate a step for the innermost definition that holds all of its fields."""
    if not (step := proposal.step):
        return "", proposal
    path = step.source or step.target
    most = shared_length(path, step.target or path)
    for length in range(most, 0, -1):
        schemas = declared([places.sender.schema], path[:length])
        holders = [
            s
            for s in reachable(schemas, branches)
            if declared([s], path[length:][:1]) or not step.source
        ]
        names = {
            name
            for each in holders
            for name in definition_names(each, places.sender)[:1]
        }
        inner = replace(step, source=step.source[length:], target=step.target[length:])
        inner = replace(inner, definitions=tuple(names))
        if (
            len(names) == 1
            and _suits_every_use(inner, places)
            and _compiles(inner, places, versions)
        ):
            return names.pop(), replace(proposal, step=replace(inner, definitions=()))
    if not _compiles(step, places, versions):
        remark = f"{format_path(path)} has changed where no step can reach it."
        return "", Proposal(None, remark, is_decision=True)
    if proposal.is_partial:
        caution = "The field stays in some variants, but this step applies to all."
        remark = f"{proposal.remark} {caution}"
        return "", replace(proposal, remark=remark, is_decision=True)
    return "", proposal


def _suits_every_use(step: Step, places: Places) -> bool:
    """Whether the field has changed in the same way wherever its definition is used."""
    fingerprints = Fingerprints()
    pairs = counterparts(places.sender.schema, places.receiver.schema, fingerprints)
    received_forms = {
        tuple(map(fingerprints, declared([received], step.source or step.target)))
        for sent, received in pairs
        if step.definitions[0] in definition_names(sent, places.sender)
    }
    is_taken_away = step.source and step.target and step.source[0] != step.target[0]
    return received_forms <= {()} if is_taken_away else len(received_forms) <= 1


def _compiles(step: Step, places: Places, versions: Versions) -> bool:
    """Whether a step compiles. It fails if variants around it are indistinguishable."""
    try:
        Compiler(Plan("", {versions: [step]})).hop(places, versions)
    except ToolError:
        return False
    return not step.definitions or bool(places.of(step, [step]))


def _merged(use: _Uses, everywhere: Sequence[Places]) -> Iterator[Proposal]:
    """Merge the uses into one step, and add `only` if it would match other messages."""
    if not (step := use.proposal.step):
        names = dict.fromkeys(selector(p.sender.address) for p in use.places[""])
        yield replace(use.proposal, remark=f"{', '.join(names)}: {use.proposal.remark}")
        return
    groups: dict[tuple[str, ...], list[str]] = {}
    for name, users in sorted(use.places.items()):
        single = replace(step, definitions=(name,) if name else ())
        others = (each for each in everywhere if each not in users)
        fits_more = any(each.of(single, [single]) for each in others)
        only = sorted({selector(each.sender.address) for each in users})
        groups.setdefault(tuple(only) if fits_more else (), []).append(name)
    for selected, own in groups.items():
        merged = replace(step, definitions=tuple(filter(None, own)), only=selected)
        yield replace(use.proposal, step=merged)
