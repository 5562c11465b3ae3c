"""Joins each message to its counterparts in the next and the previous version."""

from collections.abc import Collection, Iterator, Sequence
from itertools import permutations

from ...common.errors import Problem, refuse
from ...python.bindings.plan import Routes
from ...runtime.conversion.converter import Address, Hop
from ...schema.catalog import Message
from ...sources.address import version_order
from ..diff.changes import Report
from .compiler import Compiler
from .doubts import doubts
from .places import places_of
from .plan import SIDES, Plan, Versions


def compile_routes(
    plan: Plan, messages: Sequence[Message], *, is_lenient: bool = False
) -> Routes:
    """Unless `is_lenient`, a step that fits nothing is an error."""
    compiler = Compiler(plan, is_for_proof=False)
    known: dict[Address, Message] = {m.address: m for m in messages if m.address.app}
    pairs: list[tuple[Message, Message, Versions]] = []
    if tuple(message.address.version for message in messages) == SIDES:
        known.clear()
        for one, other in permutations(messages):
            pairs.append((one, other, (one.address.version, other.address.version)))
    units = {address[:2] for address in known}
    numbers = sorted({version for _, version in units}, key=version_order)
    for (app, version, name), message in known.items():
        index = numbers.index(version)
        for onward in (numbers[index + 1 :], numbers[:index][::-1]):
            candidates = ((plan.app_after(app, (version, n)), n) for n in onward)
            unit = next((each for each in candidates if each in units), None)
            if unit and (counterpart := known.get((*unit, name))):
                pairs.append((message, counterpart, (version, unit[1])))
    compiled = [compiler.compile(places) for places in places_of(pairs)]
    if not is_lenient:
        compiler.refuse_unused(plan.steps)
    hops: dict[Address, list[Hop]] = {}
    for each in compiled:
        hops.setdefault(each.places.sender.address, []).append(each.hop)

    def doubts_about(hop: Hop) -> Iterator[Problem]:
        return doubts(next(each for each in compiled if each.hop is hop), plan.file)

    return Routes(plan.file, hops, compiler.programs, doubts_about)


def refuse_leaps(report: Report, known: Collection[Address]) -> None:
    """Refuse a plan that skips a version, since conversions pass through each one."""
    for each in report.comparisons:
        old, new = each.old.address, each.new.address
        own = {version for app, version, _ in known if app in (old.app, new.app)}
        low, high = sorted(map(version_order, (old.version, new.version)))
        for number in sorted(n for n in own if low < version_order(n) < high):
            cause = f"{number} lies between {old.version} and {new.version}"
            refuse(
                old.app, cause, "For a plan, compare each version with the next one."
            )
