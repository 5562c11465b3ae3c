"""Reads one side of a comparison. A bad file affects only its own messages."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

from ...common.errors import Problem, SchemaError, Warn, once_for_each_cause, silence
from ...schema.catalog import Message, load_from, warn_of_unused
from ...schema.model.merger import Merger
from ...schema.model.nodes import NOWHERE, Node
from ...sources.address import Address, selectors
from ...sources.discovery.layout import Source
from ...sources.document import Position
from ...sources.parsers.json_text import JsonText


def addresses_to_read(
    own: Collection[Address], other: Collection[Address], only: Sequence[str]
) -> list[Address]:
    """All versions of the chosen apps, and any app that one may be renamed from."""
    chosen = {word.partition("@")[0] for word in only}
    ours, theirs = ({_app(address) for address in side} for side in (own, other))
    known = {word for address in (*own, *other) for word in selectors(address)}
    if not only or not known.issuperset(only):  # Then a suggestion needs them all.
        return list(own)
    if chosen - ours:
        chosen |= ours - theirs
    return [address for address in own if _app(address) in chosen]


def load_side(
    owners: dict[Address, Source], addresses: Sequence[Address], warn: Warn
) -> list[Message]:
    """A file that cannot be read gives a message that holds only its problems."""
    messages: list[Message] = []
    for source in dict.fromkeys(owners.values()):
        own = [address for address in addresses if owners[address] is source]
        failed = {a: source.unreadable[a] for a in own if a in source.unreadable}
        linkable = [address for address in own if address not in failed]
        with once_for_each_cause(warn) as collect:
            try:
                found, used = load_from(source, linkable, Merger(), collect)
            except SchemaError:
                failed.update(_failures(source, linkable))
                good = [address for address in linkable if address not in failed]
                found, used = load_from(source, good, Merger(), collect)
        if not failed and len(addresses) == len(owners):
            warn_of_unused(source, used, warn)
        messages += found
        messages += (_stand_in(source, *each) for each in failed.items())
    return sorted(messages, key=lambda message: message.address.order)


def _app(address: Address) -> str:
    return address.app or address.unit


def _failures(
    source: Source, addresses: list[Address]
) -> Iterator[tuple[Address, tuple[Problem, ...]]]:
    """Find the messages that cannot be loaded, by bisection."""
    try:
        load_from(source, addresses, Merger(), silence)
    except SchemaError as error:
        if len(addresses) == 1:
            yield addresses[0], error.problems
        else:
            half = len(addresses) // 2
            yield from _failures(source, addresses[:half])
            yield from _failures(source, addresses[half:])


def _stand_in(
    source: Source, address: Address, problems: tuple[Problem, ...]
) -> Message:
    """Stand in for an unreadable message, so it is not reported as added or removed."""
    blank = replace(NOWHERE.document, source_text=JsonText("", str(address)))
    document = source.messages.get(address, blank)
    unlike_any_other = Node({"const": repr(problems)}, Position(document))
    schema = Merger().merge([unlike_any_other])
    return Message(address, source, document, schema, problems=problems)
