"""Merges the proposals for all messages into one plan without repeated steps."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain

from ....common.errors import ToolError, Warn, silence
from ....common.graphs import reachable
from ....schema.catalog import Message
from ....schema.model.fingerprints import Fingerprints
from ....sources.document import Position
from ...diff.candidates.branches import counterparts
from ...diff.changes import Report
from ...solver.solver import Solver
from ..compiler import CompiledHop, Compiler
from ..gone_fields import gone_fields
from ..places import Places, branches, declared, definition_names, places_in
from ..plan import (
    Action,
    Path,
    Plan,
    Step,
    Versions,
    format_path,
    selector,
    shared_length,
    versions_of,
)
from .extension import Reviewed
from .plan_writer import reads_back
from .proposals import Proposal, order
from .proposer import Proposer


@dataclass
class _Uses:
    """One proposal, and the messages that need it in each definition."""

    proposal: Proposal
    places: dict[str, list[Places]] = field(default_factory=dict)


def propose(
    report: Report,
    plan: Plan | None = None,
    remaining: Report | None = None,
    warn: Warn = silence,
) -> dict[Versions, list[Proposal]]:
    """Propose what a plan lacks. `remaining` is the report after its steps.

    `warn` is called for each of its steps that no longer applies.
    """
    plan, remaining = plan or Plan(), remaining or report
    solver, compiler = Solver(), Compiler(plan)
    sections: dict[Versions, list[Proposal]] = {}
    for versions, proposal in _renamed_apps(report, plan):
        sections.setdefault(versions, []).append(proposal)
    everywhere: dict[Versions, list[Places]] = {}
    uses: dict[Versions, dict[str, _Uses]] = {}
    pairs = zip(
        places_in(report), report.comparisons, remaining.comparisons, strict=True
    )
    for ways, before, after in pairs:
        for direction, places in ways.items():
            everywhere.setdefault(places.versions, []).append(places)
            known = uses.setdefault(places.versions, {})
            reviewed = Reviewed(plan, compiler.compile(places))
            proposer = Proposer(places.sender, places.receiver, direction, solver)
            wholes = list(proposer.proposals(before.changes))
            for path in _overlooked(wholes, places):
                wholes += proposer.for_gone_field(path)
            for whole in wholes:
                rest = reviewed.still_open(whole)
                if not rest or (not rest.step and getattr(after, direction)):
                    continue
                name, proposal = _scoped(rest, places)
                proposal = reviewed.after_moves(proposal, name)
                key = proposal.steps or proposal.remark, proposal.is_decision, not name
                use = known.setdefault(repr(key), _Uses(proposal))
                use.places.setdefault(name, []).append(places)
    for versions, known in uses.items():
        peers, earlier = everywhere[versions], plan.steps.get(versions, ())
        merged = (p for use in known.values() for p in _merged(use, peers, earlier))
        sections.setdefault(versions, []).extend(sorted(merged, key=order))
    try:
        compiler.refuse_unused(title for title in plan.steps if title in uses)
    except ToolError as error:
        remedy = "The plan cannot be used until you remove it."
        for problem in error.problems:
            warn(replace(problem, remedy=remedy))
    return sections


def _renamed_apps(report: Report, plan: Plan) -> Iterator[tuple[Versions, Proposal]]:
    remark = "The app has the same messages, or nearly, under another name."
    for found in report.set_changes:
        if found.old and found.new and found.versions:
            up, apps = versions_of(*found.versions), (found.old.app, found.new.app)
            for versions, (old, new) in ((up, apps), (up[::-1], apps[::-1])):
                step = Step(Action.RENAME_APP, (old,), (new,))
                is_written = step in plan.commented.get(versions, ())
                if plan.app_after(old, versions) == old and not is_written:
                    yield versions, Proposal(step, remark)


def _overlooked(proposals: list[Proposal], places: Places) -> list[Path]:
    """The fields that would get a warning even if every proposal were taken.

    No change names them if, for example, their variant or condition is gone as a whole.
    """
    steps = [s for p in sorted(proposals, key=order) for s in p.steps if s.takes_field]
    compiled = _compiled(steps, places) or Compiler(Plan()).compile(places)

    def fields(path: Path) -> set[Position]:
        return {each.position for each in declared([places.sender.schema], path)}

    offered = {position for step in steps for position in fields(step.source)}
    return [path for path in gone_fields(compiled) if not fields(path) <= offered]


def _scoped(proposal: Proposal, places: Places) -> tuple[str, Proposal]:
    """Restate a step for the innermost definition that holds all of its fields."""
    if not (step := proposal.step):
        return "", proposal
    path, is_chain = step.path, bool(proposal.then)
    for length in range(shared_length(path, step.target or path), 0, -1):
        if (name := _definition_at(step, length, places.sender)) is None:
            continue
        inner = [
            replace(each, source=each.source[length:], target=each.target[length:])
            for each in proposal.steps
        ]
        named = [replace(each, definitions=(name,)) for each in inner]
        if _suits_every_use(named[0], places, is_chain) and _are_usable(named, places):
            return name, proposal.with_steps(inner)
    if not _are_usable(proposal.steps, places) or (
        proposal.is_partial and step.action not in (Action.DROP, Action.KEEP)
    ):
        remark = f"{format_path(path)} has changed where no step can reach it."
        return "", Proposal(None, remark, is_decision=True)
    if proposal.is_partial:
        caution = "The field stays in some variants, but this step applies to all."
        remark = f"{proposal.remark} {caution}"
        return "", replace(proposal, remark=remark, is_decision=True)
    return "", proposal


def _definition_at(step: Step, length: int, sender: Message) -> str | None:
    """The one definition that holds the step's field, this far along its path."""
    schemas = declared([sender.schema], step.path[:length])
    variants = [reachable([schema], branches) for schema in schemas]
    holders = (
        each
        for each in chain(*variants)
        if not step.source or declared([each], step.path[length:][:1])
    )
    names = {name for each in holders for name in definition_names(each, sender)[:1]}
    if len(names) != 1:
        return None
    name = names.pop()
    uses = (any(name in definition_names(s, sender) for s in own) for own in variants)
    return name if all(uses) else None


def _suits_every_use(step: Step, places: Places, is_chain: bool) -> bool:
    """Whether the field has changed in the same way wherever its definition is used."""
    fingerprints = Fingerprints()
    pairs = counterparts(places.sender.schema, places.receiver.schema, fingerprints)
    name = step.definitions[0]
    uses = [new for old, new in pairs if name in definition_names(old, places.sender)]
    received_forms = {
        tuple(map(fingerprints, declared([received], step.path))) for received in uses
    }
    is_taken_away = step.source and step.target and step.source[0] != step.target[0]
    if is_chain:  # Its names stay, so only the texts show which uses have changed.
        return len({received.definition or received for received in uses}) == 1
    return received_forms <= {()} if is_taken_away else len(received_forms) <= 1


def _compiled(steps: list[Step], places: Places) -> CompiledHop | None:
    """`None` if a step is in a variant that cannot be told from the others."""
    compiler = Compiler(Plan(steps={places.versions: steps}), is_for_proof=False)
    try:
        return compiler.compile(places)
    except ToolError:
        return None


def _are_usable(steps: list[Step], places: Places) -> bool:
    fit = (not step.definitions or places.of(step, steps) for step in steps)
    return bool(_compiled(steps, places)) and all(fit) and all(map(reads_back, steps))


def _merged(
    use: _Uses, everywhere: Sequence[Places], earlier: Sequence[Step]
) -> Iterator[Proposal]:
    """Merge the uses into one step, and add `only` if it would match other messages."""
    if not (steps := use.proposal.steps):
        names = dict.fromkeys(selector(p.sender.address) for p in use.places[""])
        yield replace(use.proposal, remark=f"{', '.join(names)}: {use.proposal.remark}")
        return
    groups: dict[tuple[str, ...], list[str]] = {}
    for name, users in sorted(use.places.items()):
        scoped = [replace(s, definitions=(name,) if name else ()) for s in steps]
        others = (each for each in everywhere if each not in users)
        fits_more = any(
            each.of(step, [*earlier, *scoped]) for each in others for step in scoped
        )
        only = sorted({selector(each.sender.address) for each in users})
        groups.setdefault(tuple(only) if fits_more else (), []).append(name)
    for selected, own in groups.items():
        definitions = tuple(filter(None, own))
        yield use.proposal.with_steps(
            replace(step, definitions=definitions, only=selected) for step in steps
        )
