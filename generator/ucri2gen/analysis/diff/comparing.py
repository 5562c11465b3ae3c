"""From two sets of messages to a report."""

from collections.abc import Sequence
from dataclasses import replace

from ...schema.catalog import Message
from ...sources.address import Address, select
from ..solver.solver import Solver
from .changes import Report
from .judging import compare
from .pairing import Pairing, pair_messages


def compare_sets(
    old: Sequence[Message],
    new: Sequence[Message],
    labels: tuple[str, str],
    only: Sequence[str] = (),
    *,
    as_files: bool = False,
) -> Report:
    """With `as_files`, each side is one file, and the files' names do not matter."""
    solver = Solver()
    if as_files and not (old[0].is_of_api or new[0].is_of_api):
        pairing = Pairing([(old[0], new[0])])
    else:
        if as_files and old[0].is_of_api and new[0].is_of_api:
            unit = new[0].address.unit
            names = (Address("", "", f"{unit}/{m.address.short_name}") for m in old)
            old = [replace(m, address=a) for m, a in zip(old, names, strict=True)]
        pairing = pair_messages(old, new, solver.fingerprints)
    chosen = select({message.address for message in (*old, *new)}, only)

    def is_chosen(*addresses: Address) -> bool:
        return any(_covers(address, other) for address in addresses for other in chosen)

    pairs = [(a, b) for a, b in pairing.pairs if is_chosen(a.address, b.address)]
    for message in (message for pair in pairs for message in pair):
        solver.examples.learn(message.schema)
    return Report(
        *labels,
        tuple(c for c in pairing.set_changes if is_chosen(*c.addresses)),
        tuple(compare(a, b, solver) for a, b in pairs),
    )


def _covers(address: Address, message: Address) -> bool:
    """Whether a message is at an address. An app's address covers all versions."""
    if not address.app:
        return address == message
    return address.app == message.app and address.version in ("", message.version)
