"""Loads the messages of the sources, with their references resolved."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from unicodedata import normalize

from ..common.errors import (
    Problem,
    SchemaError,
    Warn,
    once_for_each_cause,
    refuse,
    suggestion,
)
from ..sources.address import Address, select
from ..sources.discovery.layout import BUILDING_BLOCKS, Source
from ..sources.document import Document, Position
from . import openapi, pitfalls
from .dialects import keywords
from .dialects.drafts import is_openapi, is_swagger_library
from .model.merger import Merger
from .model.nodes import Node
from .model.schema import Schema
from .resolver.linker import Linker


@dataclass(frozen=True, eq=False)
class Message:
    address: Address
    source: Source
    document: Document
    schema: Schema
    is_shared_body: bool = False
    """True for an OpenAPI body whose schema is another message. Only for `diff`."""
    problems: tuple[Problem, ...] = ()
    """For `diff`: if this is a placeholder for an unreadable file, its problems."""

    @property
    def is_openapi(self) -> bool:
        return is_openapi(self.document.value)

    @property
    def file_address(self) -> Address:
        """Its key in `Source.messages`. The messages of an OpenAPI file share one."""
        if not self.is_openapi:
            return self.address
        return next(a for a, d in self.source.messages.items() if d is self.document)

    @property
    def is_optional(self) -> bool:
        """See `Source.optional`."""
        return self.file_address in self.source.optional

    @property
    def root(self) -> Node:
        """The node at the top of the schema."""
        return self.schema.heads[0]

    @property
    def definitions(self) -> list[Schema]:
        """The definitions in the message's own file, whether or not they are used."""
        nodes = self.root.children.values()
        held = (node for node in nodes if node.keyword in keywords.HOLD_DEFINITIONS)
        return [self.schema.merge([node]) for node in held]


def load_messages(
    sources: Sequence[Source], warn: Warn, only: Sequence[str] = ()
) -> list[Message]:
    """Load the messages, sorted by address. One `SchemaError` has all problems."""
    owners = owners_of(sources, warn)
    addresses = select(owners, only)
    merger = Merger()
    messages: list[Message] = []
    problems: list[Problem] = []
    for source in sources:
        own = [address for address in addresses if owners[address] is source]
        try:
            with once_for_each_cause(warn) as collect:
                found, used = load_from(source, own, merger, collect)
        except SchemaError as error:
            problems += error.problems
            continue
        messages += (m for m in found if not m.is_shared_body)
        if not only:
            warn_of_unused(source, used, warn)
    if problems:
        raise SchemaError(*problems)
    return sorted(messages, key=lambda message: message.address.order)


def load_from(
    source: Source, addresses: list[Address], merger: Merger, warn: Warn
) -> tuple[list[Message], set[Document]]:
    """Load one source's messages. Also returns the documents that they use."""
    linker = Linker(source.documents.values(), warn)
    needed = [address for address in addresses if address not in source.optional]
    messages = link_messages(source, needed, linker, merger, warn)
    used = set(linker.used)
    for address in (address for address in addresses if address in source.optional):
        try:
            more = link_messages(source, [address], linker, merger, warn)
        except SchemaError as error:
            first = error.problems[0]
            shown = source.messages[address].shown
            warn(replace(first, cause=f"{shown} is skipped: {first.cause}"))
            used |= linker.used
            linker = Linker(source.documents.values(), warn)  # Forget its problems.
        else:
            messages += more
    return messages, used | linker.used


def link_messages(
    source: Source, addresses: list[Address], linker: Linker, merger: Merger, warn: Warn
) -> list[Message]:
    """Link and merge the messages. An OpenAPI document has one for each schema."""
    documents = {address: source.messages[address] for address in addresses}
    plain = {a: d for a, d in documents.items() if not is_openapi(d.value)}
    roots = linker.link(Position(document) for document in plain.values())
    messages = [
        Message(address, source, document, merger.merge([root]))
        for (address, document), root in zip(plain.items(), roots, strict=True)
    ]
    for document in filter(lambda each: is_swagger_library(each.value), plain.values()):
        cause = "of a Swagger 2.0 document only the definitions are read"
        remedy = "For its bodies and x-nullable, convert it to OpenAPI 3.0 or 3.1."
        warn(Position(document).below("swagger").problem(cause, remedy))
    for address in (address for address in addresses if address not in plain):
        document, unit = documents[address], "_".join(filter(None, address))
        linker.used.add(document)
        entries = openapi.entries(document, linker, warn)
        if not entries:
            cause = "has no schema in its components, and no body in JSON"
            raise SchemaError(Position(document).problem(cause))
        for name, node, is_shared_body, _ in entries:
            own, schema = Address("", "", f"{unit}/{name}"), merger.merge([node])
            messages.append(Message(own, source, document, schema, is_shared_body))
        for warning in pitfalls.required_both_ways(entries):
            warn(warning)
    for warning in pitfalls.excluded_values((m.root for m in messages), merger.merge):
        warn(warning)
    return messages


def named(name: str, messages: Iterable[Message]) -> Message:
    """Find a message by its name, `APP/VERSION/MESSAGE`."""
    known = {str(message.address): message for message in messages}
    name = normalize("NFC", name)
    within = [
        m for m in known.values() if m.is_openapi and m.address.short_name == name
    ]
    if name not in known and len(within) == 1:
        return within[0]
    if name not in known:
        begun = [each for each in known if each.startswith(name)]
        remedy = suggestion(name, begun or known)
        remedy = remedy or "`ucri2gen list` shows what there is."
        refuse(name, "there is no such message", remedy)
    return known[name]


def by_version(messages: Iterable[Message]) -> list[list[Message]]:
    """Group messages by app and version. Those without an app are grouped by file."""
    groups = groupby(messages, lambda message: message.address.unit)
    return [list(group) for _, group in groups]


def owners_of(sources: Sequence[Source], warn: Warn) -> dict[Address, Source]:
    """Choose the source of each message: the first source that has its version.

    A source that has only optional messages of that version comes last.
    """
    first: dict[str, Source] = {}
    for source in sources:
        for address in set(source.addresses) - source.optional:
            first.setdefault(address.unit, source)
    for source in sources:
        for unit in dict.fromkeys(address.unit for address in source.addresses):
            if first.setdefault(unit, source) is not source:
                cause = f"{unit} is skipped: {first[unit].files.label} has it too"
                warn(Problem(source.files.label, cause))
    return {
        address: source
        for source in sources
        for address in source.addresses
        if first[address.unit] is source
    }


def warn_of_unused(source: Source, used: set[Document], warn: Warn) -> None:
    """Warn of schemas that no message uses: they may be messages in a wrong folder."""
    known = {*used, *source.messages.values()}
    for path, document in source.schemas.items():
        if document not in known and BUILDING_BLOCKS not in path.parts:
            cause = "skipped: no message refers to it, and it is not one itself"
            remedy = "A message's path is <app>/<MAJOR.MINOR>/<message>.schema.json."
            warn(Problem(document.shown, cause, remedy))
