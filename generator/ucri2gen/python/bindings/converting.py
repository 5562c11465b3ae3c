"""The values for the module that holds a compiled plan and `convert`."""

from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from ...runtime.conversion import Address, Hop
from ...runtime.conversion_steps import Program
from ..source.literals import literal


class Routes(NamedTuple):
    file: str
    """The plan's file, or nothing if there is no plan."""
    hops: Mapping[Address, Sequence[Hop]]
    programs: Sequence[Program]


def plan_values(routes: Routes, generated: Collection[Address]) -> dict[str, object]:
    def spell(hop: Hop) -> str:
        arguments: list[object] = [tuple(hop.target)]
        if hop.program is not None:
            arguments.append(hop.program)
        if hop.reads:
            arguments.append(hop.reads)
        return f"Hop({', '.join(map(literal, arguments))})"

    hops = (
        f"{literal(tuple(address))}: [{', '.join(kept)}]"
        for address, own in routes.hops.items()
        if address in generated
        and (kept := [spell(hop) for hop in own if hop.target in generated])
    )
    # A step's line is left out, so that a new comment does not change the package.
    programs = (
        [(*each[:-1], 0) if each[0] == "drop" else each for each in program]
        for program in routes.programs
    )
    return {"hops": f"{{{', '.join(hops)}}}", "programs": literal(list(programs))}
