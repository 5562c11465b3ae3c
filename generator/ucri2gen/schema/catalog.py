"""The messages of some sources, resolved."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import groupby
from unicodedata import normalize

from ..common.errors import Problem, SchemaError, ToolError, Warn, suggestion
from ..sources.address import Address, select
from ..sources.document import Document
from ..sources.layout import BUILDING_BLOCKS, Source
from . import keywords
from .linking import Linker
from .merging import Merger
from .model import Schema
from .nodes import Node


@dataclass(frozen=True, eq=False)
class Message:
    address: Address
    source: Source
    document: Document
    schema: Schema

    @property
    def root(self) -> Node:
        """The schema as it is written."""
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
    """The messages, sorted by address. Raises one `SchemaError` for all problems."""
    owners = _owners(sources, warn)
    addresses = select(owners, only)
    merger = Merger()
    messages = []
    problems: list[Problem] = []
    for source in sources:
        own = {a: source.messages[a] for a in addresses if owners[a] is source}
        linker = Linker(source.documents.values(), warn)
        try:
            roots = linker.link(own.values())
        except SchemaError as error:
            problems += error.problems
            continue
        for (address, document), root in zip(own.items(), roots, strict=True):
            messages.append(Message(address, source, document, merger.merge([root])))
        if not only:
            _warn_of_unused(source, linker, warn)
    if problems:
        raise SchemaError(*problems)
    return sorted(messages, key=lambda message: message.address.order)


def named(name: str, messages: Iterable[Message]) -> Message:
    """The message that a user calls `APP/VERSION/MESSAGE`."""
    known = {str(message.address): message for message in messages}
    if (name := normalize("NFC", name)) not in known:
        begun = [each for each in known if each.startswith(name)]
        remedy = (
            suggestion(name, begun or known) or "`ucri2gen list` shows what there is."
        )
        raise ToolError(Problem(name, "there is no such message", remedy))
    return known[name]


def by_version(messages: Iterable[Message]) -> list[list[Message]]:
    """The messages of each version of each app. A message without an app is alone."""
    groups = groupby(messages, lambda message: _unit(message.address))
    return [list(group) for _, group in groups]


def _unit(address: Address) -> str:
    return f"{address.app} {address.version}" if address.app else address.name


def _owners(sources: Sequence[Source], warn: Warn) -> dict[Address, Source]:
    """A version is taken whole from the first source that has it."""
    first: dict[str, Source] = {}
    for source in sources:
        for unit in dict.fromkeys(map(_unit, source.messages)):
            if first.setdefault(unit, source) is not source:
                cause = f"{unit} is passed over: {first[unit].files.label} has it too"
                warn(Problem(source.files.label, cause))
    return {
        address: source
        for source in sources
        for address in source.messages
        if first[_unit(address)] is source
    }


def _warn_of_unused(source: Source, linker: Linker, warn: Warn) -> None:
    """A message in the wrong folder must not go missing in silence."""
    known = {*linker.used, *source.messages.values()}
    for path, document in source.schemas.items():
        if document not in known and BUILDING_BLOCKS not in path.parts:
            cause = "passed over: no message refers to it, and it is not one itself"
            remedy = "A message's path is <app>/<MAJOR.MINOR>/<message>.schema.json."
            warn(Problem(document.shown, cause, remedy))
