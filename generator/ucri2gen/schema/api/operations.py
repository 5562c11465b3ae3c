"""Reads the operations of an OpenAPI document, with their parameters and bodies."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Literal, NamedTuple

from ...sources.document import Position
from .parts import Part

_METHODS = ("get", "put", "post", "delete", "options", "head", "patch", "trace")
is_json_type = re.compile(
    r"(?i)([^;]*[/+]json|\*/\*|application/\*)\s*(;.*)?"
).fullmatch

OperationKind = Literal["path", "webhook", "callback"]


class Parameter(NamedTuple):
    name: str
    location: str
    """`path`, `query`, `header` or `cookie`."""
    required: bool
    part: Part

    @property
    def holder(self) -> Part:
        """What has the schema: the parameter's one media type, or else it itself."""
        return next(iter(self.part.member("content").members().values()), self.part)


class Body(NamedTuple):
    """A request body or a response."""

    media_types: dict[str, Part]
    """The schema of each media type. Its value is None if there is no schema."""
    part: Part


@dataclass(frozen=True)
class Operation:
    """References are resolved on access, so a broken one fails only if it is used."""

    kind: OperationKind
    method: str
    path: str
    """The path, the name of a webhook, or the expression of a callback."""
    path_item: Part
    parent: Operation | None
    """The operation that declares this callback."""
    items: tuple[Part, ...]
    """The path item as written, and then each one that it refers to."""
    root: Part

    @property
    def label(self) -> str:
        own = f"{self.method.upper()} {self.path}"
        return f"{self.parent.label} > {own}" if self.parent else own

    @property
    def part(self) -> Part:
        return self.path_item.member(self.method)

    @property
    def position(self) -> Position:
        return self.part.position

    @property
    def parameters(self) -> list[Parameter]:
        """The path item's parameters, and the operation's own, which override them."""
        return merged_parameters(map(Part.resolved, self.written_parameters))

    @property
    def written_parameters(self) -> list[Part]:
        """The path item's parameters and the operation's, with `$ref` unresolved."""
        owners = (*reversed(self.items), self.part)
        return [each for o in owners for each in o.member("parameters").elements()]

    @property
    def request_body(self) -> Body | None:
        body = self.part.member("requestBody")
        return None if body.value is None else body_of(body)

    @property
    def responses(self) -> dict[str, Body]:
        """The responses, by status code."""
        written = self.part.member("responses").members().items()
        return {code: body_of(r) for code, r in written if not code.startswith("x-")}

    def inherited(self, key: Literal["security", "servers"]) -> Part:
        """Callbacks and webhooks go to the client, and not to the API's servers."""
        owners = [self.part, *self.items]
        if self.kind == "path" or key == "security":
            owners.append(self.root)
        parts = [owner.member(key) for owner in owners]
        return next((part for part in parts if part.value is not None), parts[-1])


def merged_parameters(resolved: Iterable[Part]) -> list[Parameter]:
    """A parameter overrides an earlier one with the same name and location."""
    merged = {}
    for part in resolved:
        name, location = part.text("name"), part.text("in")
        merged[name, location] = Parameter(name, location, part.is_required, part)
    return list(merged.values())


def operations(root: Part) -> Iterator[Operation]:
    """List the operations of the paths and webhooks, each followed by its callbacks."""
    yield from _operations(root, root.member("paths"), "path")
    yield from _operations(root, root.member("webhooks"), "webhook")


def _operations(
    root: Part, paths: Part, kind: OperationKind, callers: tuple[Operation, ...] = ()
) -> Iterator[Operation]:
    parent = callers[-1] if callers else None
    for path, written in paths.members().items():
        items = tuple(written.chain())
        # A callback can lead back to the operation that declares it.
        if path.startswith("x-") or any(each.path_item in items for each in callers):
            continue
        holders = {key: item for item in reversed(items) for key in item.members()}
        for method in (method for method in _METHODS if method in holders):
            operation = Operation(
                kind, method, path, holders[method], parent, items, root
            )
            yield operation
            chain = (*callers, operation)
            for callback in operation.part.member("callbacks").members().values():
                yield from _operations(root, callback.resolved(), "callback", chain)


def body_of(written: Part) -> Body:
    part = written.resolved()
    content = part.member("content").members()
    return Body({name: each.member("schema") for name, each in content.items()}, part)
