"""Finds where in a message's schema a step applies."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import Any

from ...common.graphs import reachable
from ...python.types.names import class_name
from ...runtime.values import identity
from ...schema.catalog import Message
from ...schema.model.constraints import Choice, IfThenElse, of_type
from ...schema.model.schema import Kind, Schema
from ..diff.changes import Direction, Report
from .plan import (
    Action,
    Each,
    Path,
    Step,
    Versions,
    is_within,
    selector,
    selectors,
    versions_of,
)


def branches(schema: Schema) -> Iterator[Schema]:
    """Yield the branches that describe valid values, so not those of `if` or `not`."""
    for applicator in schema.applicators:
        if isinstance(applicator, Choice):
            yield from applicator.branches
        elif isinstance(applicator, IfThenElse):
            yield from filter(None, (applicator.then, applicator.otherwise))


def inner_schemas(schema: Schema) -> list[Schema]:
    held = [*schema.properties.values(), *(each.schema for each in schema.others)]
    return [*held, *schema.prefix, *filter(None, [schema.items]), *branches(schema)]


def declared(
    schemas: Iterable[Schema],
    path: Path,
    *,
    by_pattern: bool = False,
    in_branches: bool = True,
) -> list[Schema]:
    """List the subschemas that the schemas and their branches declare at a path."""
    found = list(schemas)
    for token in path:
        holders = reachable(found, branches) if in_branches else found
        others = [others for each in holders for others in each.others]
        if token == Each.ITEM:
            found = [each.items for each in holders if each.items]
        elif token == Each.MEMBER:
            found = [each.schema for each in others]
        else:
            found = [
                each.properties[token] for each in holders if token in each.properties
            ]
            if by_pattern and not found:
                found = [o.schema for o in others if o.matching and o.covers(token)]
    return [schema for schema in found if not schema.is_false]


def parse_report_path(text: str, schemas: list[Schema]) -> Path | None:
    """A report does not escape the dots in names, so the schemas decide."""
    if not text:
        return ()
    names = {key for each in reachable(schemas, branches) for key in each.properties}
    tokens: list[str | Each] = [*sorted(names, key=len, reverse=True), *Each]
    for token in tokens:
        rest = text.removeprefix(token if isinstance(token, str) else token.value)
        if rest == text or rest[:1] not in ("", ".", "["):
            continue
        inner = declared(schemas, (token,))
        if (
            inner
            and (path := parse_report_path(rest.removeprefix("."), inner)) is not None
        ):
            return token, *path
    return None


def allows(schema: Schema, key: str) -> bool:
    """Whether a value can be an object with this field, declared or not."""
    choices = of_type(Choice, schema.applicators)
    return (
        Kind.OBJECT in schema.kinds
        and not schema.member(key).is_false
        and all(any(allows(b, key) for b in each.branches) for each in choices)
    )


def is_made(path: Path, earlier: Sequence[Step]) -> bool:
    """Whether one of the steps puts a value at, above or below the path."""
    made = (each.target for each in earlier if each.target)
    return any(path[: len(each)] == each[: len(path)] for each in made)


def can_be(schema: Schema, value: Any) -> bool:
    """Whether a schema's `type`, `enum` and `const` allow the value."""
    if schema.values is not None:
        return identity(value) in map(identity, schema.values)
    return bool(Kind.of(value) & schema.kinds)


def definition_names(schema: Schema, message: Message) -> list[str]:
    """The definitions that a schema is or inherits from, the most specific first.

    The message itself, which can also occur within itself, has the empty name.
    """
    named = (n for n in reversed(schema.parts) if n.name or n is message.root)
    return ["" if n is message.root else class_name(n.name or "") for n in named]


class Places:
    """Finds the schemas that a step applies to, for one message and its counterpart."""

    def __init__(
        self,
        sender: Message,
        receiver: Message,
        versions: Versions,
        peers: Sequence["Places"] = (),
        *,
        is_selection: bool = False,
    ) -> None:
        """`peers` are all the pairs with these versions, or a selection of them."""
        self.sender, self.receiver, self.versions = sender, receiver, versions
        self._peers, self._is_selection = peers, is_selection

    @cached_property
    def schemas(self) -> dict[Schema, list[str]]:
        """The sender's schemas, each with the names of its definitions."""
        found = reachable([self.sender.schema], inner_schemas)
        return {schema: definition_names(schema, self.sender) for schema in found}

    @cached_property
    def _inner_targets(self) -> list[Schema]:
        return reachable(inner_schemas(self.receiver.schema), inner_schemas)

    def of(self, step: Step, steps: Sequence[Step]) -> dict[str, list[Schema]]:
        """The schemas that a step fits, by the name of their definition."""
        found = {
            name: self._fitting(step, name, steps, is_loose=False)
            or self._fitting_loosely(step, name, steps)
            for name in step.definitions or [""]
        }
        return {name: schemas for name, schemas in found.items() if schemas}

    def _fitting_loosely(
        self, step: Step, name: str, steps: Sequence[Step]
    ) -> list[Schema]:
        """A step takes undeclared fields only if it fits no declared one anywhere."""
        known = (s for peer in self._peers for s in selectors(peer.sender.address))
        if self._is_selection and not (step.only and {*step.only}.issubset(known)):
            return []
        found = self._fitting(step, name, steps, is_loose=True)
        declaring = (p._fitting(step, name, steps, is_loose=False) for p in self._peers)
        return found if found and not any(declaring) else []

    def _fitting(
        self, step: Step, name: str, steps: Sequence[Step], *, is_loose: bool
    ) -> list[Schema]:
        if step.action == Action.RENAME_APP or not step.is_for(self.sender.address):
            return []
        related = [s for s in steps if name in (s.definitions or [""])]
        index = next(n for n, each in enumerate(related) if each is step)
        if not self._is_received(step, name, related[index + 1 :], is_loose):
            return []
        schemas = (s for s, names in self.schemas.items() if name in names)
        return [s for s in schemas if self._is_sent(step, s, related[:index], is_loose)]

    def _is_sent(
        self, step: Step, schema: Schema, earlier: Sequence[Step], is_loose: bool
    ) -> bool:
        """Whether the fields that a step reads are declared, or were made earlier."""
        by_pattern = step.action in (Action.CAST, Action.KEEP)
        by_pattern |= step.is_move and is_loose

        def exists(path: Path) -> bool:
            fields = declared([schema], path, by_pattern=by_pattern)
            return bool(fields) or is_made(path, earlier)

        holder = step.path[:-1]
        if step.is_other_at_top:
            has_other = bool(declared([self.sender.schema], step.other))
        else:
            has_other = not step.other or exists((*holder, *step.other))

        def can_hold(path: Path, value: Any) -> bool:
            is_changed = any(path in (each.source, each.target) for each in earlier)
            fields = declared([schema], path)
            if is_changed or not fields:
                return exists(path)
            return any(can_be(each, value) for each in fields)

        can_apply = all(can_hold((*step.holder, k), value) for k, value in step.when)
        is_there = exists(step.source or holder) or (
            is_loose and self._drops_undeclared(step, schema)
        )
        return has_other and can_apply and is_there

    def _drops_undeclared(self, step: Step, schema: Schema) -> bool:
        """Whether the step is meant for a field that an open object does not declare.

        If the other version lets the field pass too, the step must name its place.
        Otherwise it would apply to every open message, and so would a misspelt name.
        """
        if step.action != Action.DROP:
            return False

        def is_allowed(schemas: list[Schema]) -> list[bool]:
            holders = declared(schemas, step.holder, by_pattern=True)
            return [allows(each, str(step.source[-1])) for each in holders]

        if not any(is_allowed([schema])):
            return False
        if step.definitions or selector(self.sender.address) in step.only:
            return True
        tops = [self.receiver.schema]
        return bool(declared(tops, step.source)) or not all(is_allowed(tops))

    def counterparts(self, step: Step, schema: Schema) -> list[Schema]:
        """The receiver's schemas with the name under which a step fits a schema."""
        names = (n for n in step.definitions or [""] if n in self.schemas[schema])
        return [each for name in names for each in self._received(name)]

    def _received(self, name: str) -> list[Schema]:
        if not name:
            return [self.receiver.schema]
        inner = self._inner_targets
        return [s for s in inner if name in definition_names(s, self.receiver)]

    def _is_received(
        self, step: Step, name: str, later: Sequence[Step], is_loose: bool
    ) -> bool:
        """Whether the other version declares the field that the step makes."""
        target = step.target
        if not target or any(is_within(s.source, target) for s in later):
            return True
        tops = self._received(name)
        # The definition, or a field on the way, may have another name there.
        is_renamed = not tops or any(
            s.target and is_within(target, s.source) for s in later
        )
        if is_renamed or (name and len(target) > 1):
            return bool(declared(self._inner_targets, target[-1:]))
        # A pattern may match any name, so it counts only if the value has to move.
        stays = declared(tops, step.source, by_pattern=True) and not step.only
        by_pattern = is_loose and step.is_move and not stays
        return bool(declared(tops, target, by_pattern=by_pattern))


def places_of(
    pairs: Iterable[tuple[Message, Message, Versions]], *, is_selection: bool = False
) -> list[Places]:
    """Give each sender and receiver the other pairs with their versions as peers."""
    found: list[Places] = []
    peers: dict[Versions, list[Places]] = {}
    for sender, receiver, versions in pairs:
        own = peers.setdefault(versions, [])
        own.append(Places(sender, receiver, versions, own, is_selection=is_selection))
        found.append(own[-1])
    return found


def places_in(report: Report) -> list[dict[Direction, Places]]:
    """The places for both directions of each comparison."""
    pairs = []
    for each in report.comparisons:
        up = versions_of(each.old.address.version, each.new.address.version)
        pairs += [(each.old, each.new, up), (each.new, each.old, up[::-1])]
    found = places_of(pairs, is_selection=report.is_selection)
    return [
        {Direction.BACKWARD: up, Direction.FORWARD: down}
        for up, down in zip(found[::2], found[1::2], strict=True)
    ]
