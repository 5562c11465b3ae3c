"""One side of a comparison: an OpenAPI document with its schemas linked."""

from contextlib import suppress
from functools import cached_property

from ....common.errors import SchemaError, Warn, silence
from ....common.graphs import reachable
from ....schema import openapi
from ....schema.api.operations import operations
from ....schema.api.parts import Part, root_of
from ....schema.catalog import Message
from ....schema.dialects.drafts import LATEST, of_openapi
from ....schema.model.merger import Merger
from ....schema.model.nodes import Node
from ....schema.resolver.access_modes import MADE_OPTIONAL, READ_ONLY, WRITE_ONLY
from ....schema.resolver.linker import Linker
from ....sources.address import Address
from ....sources.discovery.layout import Source
from ....sources.document import Document, Position
from .views import View


class Api:
    def __init__(
        self, source: Source, document: Document, address: Address, warn: Warn
    ) -> None:
        """The messages get names below `address`. Raises `SchemaError`."""
        self.source, self.document, self.address = source, document, address
        self.merger = Merger()
        self.views = {k: View(self.merger, k) for k in (READ_ONLY, WRITE_ONLY, "")}
        self._linker = Linker(  # The views do require such fields.
            source.documents.values(),
            lambda problem: None if problem.cause == MADE_OPTIONAL else warn(problem),
        )
        entries = openapi.entries(document, self._linker, silence)
        self.root = root_of(document, self._linker)
        self.operations = list(operations(self.root))
        self.components: dict[str, Message] = {}
        self._subtypes: dict[Position, Message] = {}
        self.bodies: dict[tuple[Position, Position], Message] = {}
        for name, node, is_shared, body in entries:
            message = self.message(name, node, is_shared)
            if body:
                self.bodies.setdefault(body, message)
            else:
                self.components[name] = message

    def message(self, name: str, node: Node, is_shared: bool = False) -> Message:
        address = self.address._replace(name=f"{self.address.name}/{name}")
        schema = self.merger.merge([node])
        return Message(address, self.source, self.document, schema, is_shared)

    def link(self, schema: Part) -> Node:
        """Link a schema that is no message. A missing one allows anything."""
        if schema.value is None:
            return Node(True, schema.position)
        dialect = of_openapi(self.document.value) or LATEST
        try:
            (node,) = self._linker.link([schema.position], dialect)
        except SchemaError:  # A linker keeps its problems.
            self._linker = Linker(self.source.documents.values(), silence)
            raise
        node.name = None
        return node

    def subtype(self, name: str, origin: Position, reference: str) -> Message | None:
        """What a discriminator's mapping names, even if no `$ref` leads there."""
        with suppress(SchemaError):  # It may be a component's name.
            target = Part(
                origin, {"$ref": reference}, self.root.linker, "schemas"
            ).target()
            if target.position not in self._subtypes:
                own = self.components.values()
                known = (m for m in own if m.root.position == target.position)
                message = next(known, None) or self.message(name, self.link(target))
                self._subtypes[target.position] = message
            return self._subtypes[target.position]
        return self.components.get(name)

    def bodies_below(self, place: Position) -> list[Message]:
        return [
            message
            for (owner, _), message in self.bodies.items()
            if owner.document is place.document
            and f"{owner.pointer}/".startswith(f"{place.pointer}/")
        ]

    @cached_property
    def used(self) -> set[Position]:
        """The position of every object that an operation holds or refers to."""
        items = [item for operation in self.operations for item in operation.items]
        schemes = self.root.member("components").member("securitySchemes")
        for operation in self.operations:
            for option in operation.inherited("security").elements():
                items += map(schemes.member, option.members())
        return {part.position for part in reachable(items, _contents)}


def _contents(part: Part) -> list[Part]:
    found = list(part.children().values())
    if part.text("$ref"):
        with suppress(SchemaError):  # It may be a field of an example.
            found.append(part.target())
    return [each for each in found if isinstance(each.value, dict | list)]
