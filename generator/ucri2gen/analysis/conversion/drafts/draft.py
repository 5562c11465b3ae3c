"""Merges the proposals for all messages into one plan without repeated steps."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from ....common.errors import ToolError, Warn, silence
from ....common.graphs import reachable
from ....common.locales import Locale
from ....common.options import Language
from ....schema.model.fingerprints import Fingerprints
from ....sources.document import Position
from ...diff.candidates.branches import counterparts
from ...diff.changes import Report
from ...solver.solver import Solver
from ..compiler import Compiler
from ..gone_fields import gone_fields
from ..places import Places, branches, declared, definition_names, places_in
from ..plan import (
    Action,
    Path,
    Plan,
    Step,
    Versions,
    both_ways,
    format_path,
    selector,
    shared_length,
    versions_of,
)
from .extension import Reviewed
from .plan_writer import reads_back
from .proposals import Proposal, Proposer, Turn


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
    solver, locale, compiler = Solver(), Locale(Language.EN), Compiler(plan)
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
                is_written = step in plan.commented.get(versions, ())
                if plan.app_after(a, versions) == a and not is_written:
                    sections.setdefault(versions, []).append(Proposal(step, remark))
    pairs = places_in(report)
    for each, after in zip(report.comparisons, remaining.comparisons, strict=True):
        for direction, sender, receiver, versions in both_ways(each):
            own, _ = next(pairs)
            places.setdefault(versions, []).append(own)
            known = uses.setdefault(versions, {})
            proposer = Proposer(sender, receiver, direction, solver, locale)
            compiler.hop(own, versions)
            active = plan.steps.get(versions, ())
            gone = (
                gone_fields(compiler.compiled[-1], compiler.programs) if active else []
            )
            reviewed = Reviewed(own, active, plan.commented.get(versions, ()), gone)
            wholes = list(proposer.proposals(each.changes))
            for path in _overlooked(wholes, own, versions):
                wholes += proposer.for_gone_field(path)
            for whole in wholes:
                rest = reviewed.still_open(whole)
                if not rest or (not rest.step and getattr(after, direction)):
                    continue
                name, proposal = _scoped(rest, own, versions)
                proposal = reviewed.after_moves(proposal, name)
                key = repr(
                    (
                        proposal.steps or proposal.remark,
                        proposal.is_decision,
                        bool(name),
                    )
                )
                use = known.setdefault(key, _Uses(proposal))
                use.places.setdefault(name, []).append(own)
    for versions, known in uses.items():
        earlier = plan.steps.get(versions, ())
        found_here = (
            p for use in known.values() for p in _merged(use, places[versions], earlier)
        )
        sections.setdefault(versions, []).extend(sorted(found_here, key=_order))
    try:
        compiler.refuse_unused(title for title in plan.steps if title in places)
    except ToolError as error:
        for problem in error.problems:
            warn(
                replace(problem, remedy="The plan cannot be used until you remove it.")
            )
    return sections


def _overlooked(
    proposals: list[Proposal], places: Places, versions: Versions
) -> list[Path]:
    """The fields that would get a warning even if every proposal were taken.

    No change names them if, for example, their variant or condition is gone as a whole.
    """
    steps = [s for p in sorted(proposals, key=_order) for s in p.steps if s.takes_field]
    compiler = Compiler(Plan("", {versions: steps}), is_for_proof=False)
    try:
        compiler.hop(places, versions)
    except ToolError:  # A step is in a variant that cannot be told from the others.
        compiler = Compiler(Plan())
        compiler.hop(places, versions)

    def fields(path: Path) -> set[Position]:
        return {each.position for each in declared([places.sender.schema], path)}

    offered = {position for step in steps for position in fields(step.source)}
    gone = gone_fields(compiler.compiled[0], compiler.programs)
    return [path for path in gone if not fields(path) <= offered]


def _order(proposal: Proposal) -> tuple[int, int, bool]:
    """A step inside a field comes before the one that renames or moves the field."""
    step = proposal.step
    if not step or proposal.turn != Turn.AMONG:
        return proposal.turn, 0, False
    return proposal.turn, -len(step.source or step.target), not step.is_move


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
        inner = [
            replace(each, source=each.source[length:], target=each.target[length:])
            for each in proposal.steps
        ]
        named = [replace(each, definitions=tuple(names)) for each in inner]
        if (
            len(names) == 1
            and all(
                any(
                    names & {*definition_names(s, places.sender)}
                    for s in reachable([each], branches)
                )
                for each in schemas
            )
            and _suits_every_use(named[0], places, bool(proposal.then))
            and _compiles(named, places, versions)
        ):
            return names.pop(), proposal.with_steps(inner)
    if not _compiles(proposal.steps, places, versions) or (
        proposal.is_partial and step.action not in (Action.DROP, Action.KEEP)
    ):
        remark = f"{format_path(path)} has changed where no step can reach it."
        return "", Proposal(None, remark, is_decision=True)
    if proposal.is_partial:
        caution = "The field stays in some variants, but this step applies to all."
        remark = f"{proposal.remark} {caution}"
        return "", replace(proposal, remark=remark, is_decision=True)
    return "", proposal


def _suits_every_use(step: Step, places: Places, is_chain: bool) -> bool:
    """Whether the field has changed in the same way wherever its definition is used."""
    fingerprints = Fingerprints()
    pairs = counterparts(places.sender.schema, places.receiver.schema, fingerprints)
    name = step.definitions[0]
    uses = [new for old, new in pairs if name in definition_names(old, places.sender)]
    received_forms = {
        tuple(map(fingerprints, declared([received], step.source or step.target)))
        for received in uses
    }
    is_taken_away = step.source and step.target and step.source[0] != step.target[0]
    if is_chain:  # Its names stay, so only the texts show which uses have changed.
        return len({received.definition or received for received in uses}) == 1
    return received_forms <= {()} if is_taken_away else len(received_forms) <= 1


def _compiles(steps: list[Step], places: Places, versions: Versions) -> bool:
    """Whether steps compile. They fail in variants that cannot be told apart."""
    try:
        Compiler(Plan("", {versions: steps})).hop(places, versions)
    except ToolError:
        return False
    fit = (not step.definitions or places.of(step, steps) for step in steps)
    return all(fit) and all(map(reads_back, steps))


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
