"""Compares two sets of messages, and builds the report."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from ...common.errors import Problem, SchemaError
from ...common.graphs import reachable
from ...schema.catalog import Message
from ...schema.model.nodes import Node
from ...sources.address import Address, select
from ..solver.solver import Solver
from .changes import Comparison, NotCompared, Report
from .message_pairs import Pairing, pair_messages
from .verdicts.judge import compare


def compare_sets(
    old: Sequence[Message],
    new: Sequence[Message],
    labels: tuple[str, str],
    only: Sequence[str] = (),
    *,
    as_files: bool = False,
    renamed_apps: Collection[tuple[str, str]] = (),
    for_accept: bool = True,
) -> Report:
    """With `as_files`, each side is one file, and the files' names do not matter."""
    solver = Solver()
    old, new = _collapse_apis(old, new), _collapse_apis(new, old)
    if as_files and not (old[0].is_openapi or new[0].is_openapi):
        pairing = Pairing([(old[0], new[0])])
    else:
        if as_files and old[0].is_openapi and new[0].is_openapi:
            unit = new[0].address.unit
            names = (Address("", "", f"{unit}/{m.address.short_name}") for m in old)
            old = [replace(m, address=a) for m, a in zip(old, names, strict=True)]
        pairing = pair_messages(old, new, solver.fingerprints, renamed_apps)
    chosen = select({message.address for message in (*old, *new)}, only)

    def is_chosen(*addresses: Address) -> bool:
        return any(_covers(address, other) for address in addresses for other in chosen)

    pairs = [(a, b) for a, b in pairing.pairs if is_chosen(a.address, b.address)]
    for message in (message for pair in pairs for message in pair):
        solver.examples.learn(message.schema)
    broken = [m for m in (*old, *new) if m.problems and is_chosen(m.address)]
    failed = {message.address: list[Problem]() for message in broken}
    comparisons: list[Comparison] = []
    for before, after in pairs:
        if before.problems:  # Report them under the address of the new message.
            failed.setdefault(after.address, []).extend(before.problems)
        elif not after.problems:
            try:
                comparisons.append(compare_messages(before, after, solver, for_accept))
            except SchemaError as error:
                failed.setdefault(after.address, []).extend(error.problems)
    for message in broken:
        failed[message.address] += message.problems
    return Report(
        *labels,
        tuple(c for c in pairing.set_changes if is_chosen(*c.addresses)),
        tuple(comparisons),
        tuple(NotCompared(a, tuple(dict.fromkeys(own))) for a, own in failed.items()),
        is_selection=bool(only or failed),
    )


def _collapse_apis(own: Sequence[Message], other: Sequence[Message]) -> list[Message]:
    """An OpenAPI file counts as one message if the other side cannot be read."""
    unread = {message.address: message for message in other if message.problems}
    kept = (
        unread.get(m.file_address, m) if m.is_openapi and unread else m for m in own
    )
    return list(dict.fromkeys(kept))


def compare_messages(
    old: Message, new: Message, solver: Solver, for_accept: bool = True
) -> Comparison:
    """Raises `SchemaError` if they nest too deeply."""
    try:
        return compare(old, new, solver, for_accept=for_accept)
    except RecursionError:
        deepest = reachable([old.root, new.root], used_nodes)[-1]
        cause = "the references and fields that lead here nest too deeply to compare"
        remedy = "Shorten the chain, or leave the app out with --only."
        raise SchemaError(deepest.position.problem(cause, remedy)) from None


def used_nodes(node: Node) -> list[Node]:
    """What a node holds or refers to, without definitions that it merely holds."""
    return [n for n in node.links() if n.name is None or n is node.target]


def _covers(address: Address, message: Address) -> bool:
    """Whether a message is at an address. An app's address covers all versions."""
    if not address.app:
        return address == message
    return address.app == message.app and address.version in ("", message.version)
