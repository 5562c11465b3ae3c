"""Joins each message to its counterparts in the next and the previous version."""

from collections.abc import Mapping, Sequence

from ...runtime.conversion import Address, Hop
from ...runtime.conversion_steps import Program
from ...schema.catalog import Message
from ...sources.address import version_order
from .compiling import Compiler
from .plan import Plan

Hops = Mapping[Address, Sequence[Hop]]


def compile_routes(
    plan: Plan, messages: Sequence[Message], *, is_lenient: bool = False
) -> tuple[Hops, Sequence[Program]]:
    """Unless `is_lenient`, a step that fits nothing is an error."""
    compiler = Compiler(plan)
    known: dict[Address, Message] = {m.address: m for m in messages if m.address.app}
    units = {address[:2] for address in known}
    numbers = sorted({version for _, version in units}, key=version_order)
    hops: dict[Address, list[Hop]] = {}
    for (app, version, name), message in known.items():
        index = numbers.index(version)
        for onward in (numbers[index + 1 :], numbers[:index][::-1]):
            candidates = ((plan.app_after(app, (version, n)), n) for n in onward)
            unit = next((each for each in candidates if each in units), None)
            if unit and (counterpart := known.get((*unit, name))):
                hop = compiler.hop(message, counterpart, (version, unit[1]))
                hops.setdefault((app, version, name), []).append(hop)
    if not is_lenient:
        compiler.refuse_unused(plan.steps)
    return hops, compiler.programs
