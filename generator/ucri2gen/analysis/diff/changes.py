"""The data model of a comparison: changes, verdicts and the report."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import IntEnum, StrEnum
from typing import TYPE_CHECKING, Any

from ...common.errors import Problem
from ...schema.catalog import Message
from ...schema.model.schema import Schema
from ...sources.address import Address
from ...sources.document import Position
from ..solver.goals import IMPOSSIBLE, Cause, Found, Outcome, Undecided

if TYPE_CHECKING:
    from .candidates.locations import Location
    from .release import Release


class RuleId(StrEnum):
    """These ids are public. docs/diff.md describes each."""

    APP_ADDED = "app-added"
    APP_REMOVED = "app-removed"
    APP_RENAMED = "app-renamed"
    VERSION_REMOVED = "version-removed"
    MESSAGE_ADDED = "message-added"
    MESSAGE_REMOVED = "message-removed"
    OPERATION_ADDED = "operation-added"
    OPERATION_REMOVED = "operation-removed"
    RESPONSE_ADDED = "response-added"
    RESPONSE_REMOVED = "response-removed"
    MEDIA_TYPE_ADDED = "media-type-added"
    MEDIA_TYPE_REMOVED = "media-type-removed"
    PROTOCOL_CHANGED = "protocol-changed"
    DEFINITION_REPLACED = "definition-replaced"
    PROPERTY_RENAMED = "property-renamed"
    PROPERTY_MOVED = "property-moved"
    PROPERTY_REMOVED = "property-removed"
    REQUIRED_PROPERTY_ADDED = "required-property-added"
    PROPERTY_ADDED = "property-added"
    REQUIRED_ADDED = "required-added"
    REQUIRED_REMOVED = "required-removed"
    OBJECT_CLOSED = "object-closed"
    OBJECT_OPENED = "object-opened"
    OTHER_PROPERTIES_CHANGED = "other-properties-changed"
    PROPERTY_COUNT_CHANGED = "property-count-changed"
    PROPERTY_NAMES_CHANGED = "property-names-changed"
    PRESENCE_RULE_CHANGED = "presence-rule-changed"
    TYPE_CHANGED = "type-changed"
    ENUM_CHANGED = "enum-changed"
    RANGE_CHANGED = "range-changed"
    MULTIPLE_CHANGED = "multiple-changed"
    LENGTH_CHANGED = "length-changed"
    PATTERN_CHANGED = "pattern-changed"
    FORMAT_CHANGED = "format-changed"
    ITEM_COUNT_CHANGED = "item-count-changed"
    UNIQUE_ITEMS_CHANGED = "unique-items-changed"
    CONTAINS_CHANGED = "contains-changed"
    VARIANT_ADDED = "variant-added"
    VARIANT_REMOVED = "variant-removed"
    DISCRIMINATOR_CHANGED = "discriminator-changed"
    RULE_CHANGED = "rule-changed"
    SCHEMA_CHANGED = "schema-changed"
    TEXT_CHANGED = "text-changed"


RULE_ORDER = {rule: index for index, rule in enumerate(RuleId)}
ADDITIONS = (RuleId.PROPERTY_ADDED, RuleId.REQUIRED_PROPERTY_ADDED)
RELOCATIONS = (RuleId.PROPERTY_RENAMED, RuleId.PROPERTY_MOVED)
REQUIREMENTS = (RuleId.REQUIRED_ADDED, RuleId.REQUIRED_REMOVED)
VARIANTS = (RuleId.VARIANT_ADDED, RuleId.VARIANT_REMOVED)


class Direction(StrEnum):
    BACKWARD = "backward"
    """Old senders, new receivers."""
    FORWARD = "forward"
    """New senders, old receivers."""


class Evidence(StrEnum):
    """A reason to treat two fields as the same field. These ids are public."""

    SAME_NAME = "same-name"
    SAME_WORDS = "same-words"
    PART_OF_NAME = "part-of-name"
    SAME_DESCRIPTION = "same-description"
    SIMILAR_DESCRIPTION = "similar-description"
    NAMED_IN_DESCRIPTION = "named-in-description"
    SAME_TITLE = "same-title"
    SAME_EXAMPLE = "same-example"
    SAME_FIELDS = "same-fields"
    SAME_VALUES = "same-values"
    MOVED_TOGETHER = "moved-together"
    ONE_LEVEL = "one-level"


class Bump(IntEnum):
    NONE = 0
    PATCH = 1
    MINOR = 2
    MAJOR = 3

    def __str__(self) -> str:
        return self.name.lower()


Verdict = bool | None
"""`True` if proven compatible, `False` if a witness breaks it, `None` if undecided."""


def verdict_of(witness: Outcome) -> Verdict:
    return None if isinstance(witness, Undecided) else witness is IMPOSSIBLE


def combined(verdicts: Iterable[Verdict]) -> Verdict:
    """One break decides the verdict. Otherwise one undecided verdict does."""
    found = set(verdicts)
    return False if False in found else None if None in found else True


@dataclass(frozen=True)
class Detail:
    """One aspect of a schema, before and after. Each side holds only that aspect."""

    old: Schema
    new: Schema


@dataclass(frozen=True)
class Value:
    """All that one side demands of the value at a change's path."""

    schema: Schema
    required: bool | None = None
    """`None` if the value is not a field."""


@dataclass(frozen=True)
class Variant:
    """A branch of a union, as the new side has it."""

    number: int
    name: str | None = field(compare=False)
    tag: str | None = field(compare=False)
    values: tuple[Any, ...] = field(compare=False)
    """The values of the tag that choose this branch."""


@dataclass(frozen=True)
class Condition:
    """The `then` or the `else` of an `if`."""

    test: Schema
    holds: bool


@dataclass(frozen=True)
class Hint:
    """A possible rename or move of a removed field, on weak evidence."""

    rule: RuleId
    new_path: str
    new_subject: str
    evidence: tuple[Evidence, ...]


class Party(StrEnum):
    CLIENT = "client"
    SERVER = "server"


@dataclass(frozen=True)
class Use:
    """The part of an API's operation in which a message travels."""

    operation: str
    """The method and the path, as in `POST /units`."""
    sender: Party
    status: str = ""
    """The status code of a response; empty for a request."""
    media_type: str = ""

    @property
    def direction(self) -> str:
        return "response" if self.status else "request"


@dataclass(frozen=True)
class Impact:
    """What a change to an API means for its two parties."""

    clients: Verdict = True
    """Whether existing clients work with a new server."""
    servers: Verdict = True
    """Whether existing servers work with a new client."""
    use: Use | None = None
    """`None` for a component, and for a whole operation."""
    is_internal: bool = False
    """Whether only a component's name came or went, which is never sent."""


@dataclass(frozen=True)
class Refusal:
    """Why a plan does not convert a witness, in the converter's words."""

    path: str
    message: str
    position: Position | None
    """The constraint that refuses it, or `None` if a step does."""
    definition: str


@dataclass(frozen=True)
class Change:
    rule: RuleId
    path: str
    old_position: Position | None = None
    new_position: Position | None = None
    new_path: str | None = None
    """The new path of what was renamed or moved."""
    subject: str = ""
    """The field's own name, where the change is about one."""
    new_subject: str = ""
    definition: str = ""
    """The definition or message that the change is written in."""
    detail: Detail | None = None
    old_value: Value | None = None
    new_value: Value | None = None
    branches: tuple[Variant | Condition, ...] = ()
    """The branches to which the change is confined, outermost first."""
    inner: tuple[Change, ...] = ()
    """What differs in a renamed, moved or replaced field. Paths start at the field."""
    limits: tuple[Change, ...] = ()
    """Rules added or removed at the same location that break nothing by themselves."""
    in_open_object: bool = False
    """Whether the side that lacks a field allows it as an undeclared one."""
    evidence: tuple[Evidence, ...] = ()
    into_list: bool = False
    """Whether a renamed or moved value is now an item of a list, or part of one."""
    reuses_name: bool = False
    """Whether a renamed field gives its name to another field, or takes another's."""
    moved_into: str | None = None
    """The path of the added field that now holds a moved one."""
    hints: tuple[Hint, ...] = ()
    texts: tuple[str, ...] = ()
    """The annotations that differ, if the change is one to texts."""
    formerly: tuple[Change, ...] = ()
    """What an earlier release reports in its place, for `accept` entries only."""
    backward: Verdict = True
    forward: Verdict = True
    witnesses: Mapping[Direction, Any] = field(default_factory=dict)
    undecided: Mapping[Direction, Undecided] = field(default_factory=dict)
    refusals: Mapping[Direction, Refusal] = field(default_factory=dict)
    obstacle: str = ""
    """What leaves a plan's proof undecided here, as a key of the phrases `unproven`."""
    accepted: str = ""
    """The reason for which the configuration accepts it."""
    impact: Impact | None = None
    """Set for an API's operations, and for the components that they use."""

    def judged(self, direction: Direction, outcome: Outcome) -> Change:
        """Return a copy whose verdict in this direction is the outcome of a search."""
        witnesses = {d: w for d, w in self.witnesses.items() if d != direction}
        undecided = {d: why for d, why in self.undecided.items() if d != direction}
        if isinstance(outcome, Found):
            witnesses[direction] = outcome.value
        elif isinstance(outcome, Undecided):
            position = outcome.position or self.new_position or self.old_position
            undecided[direction] = replace(outcome, position=position)
        verdict: dict[str, Any] = {direction: verdict_of(outcome)}
        return replace(self, witnesses=witnesses, undecided=undecided, **verdict)

    def with_meaning(self) -> Change:
        """Where a name is reused, a message can be valid and yet be misread."""
        change = self
        for direction in Direction if self.reuses_name else ():
            if getattr(self, direction):
                change = change.judged(direction, Undecided(Cause.MEANING))
        return change

    @property
    def on_wire(self) -> bool:
        """Whether the change affects, or may affect, which messages are valid."""
        is_internal = self.impact and self.impact.is_internal
        return not (is_internal or (self.backward and self.forward))

    @property
    def is_breaking(self) -> bool:
        """Whether it may break an API's existing clients, or else old senders."""
        return not (self.impact.clients if self.impact else self.backward)

    @property
    def bump(self) -> Bump:
        """The version step that the standard asks for this kind of change."""
        if not self.on_wire:
            return Bump.PATCH
        if self.rule == RuleId.DEFINITION_REPLACED:
            return max(change.bump for change in self.inner)
        if self.rule == RuleId.PROPERTY_ADDED and (self.backward or self.forward):
            return Bump.MINOR
        gone = (RuleId.PROPERTY_REMOVED, *RELOCATIONS)
        return Bump.MINOR if self.backward and self.rule not in gone else Bump.MAJOR


def joint_impact(changes: Iterable[Change]) -> Impact:
    impacts = [change.impact for change in changes if change.impact]
    clients = combined(impact.clients for impact in impacts)
    return Impact(clients, combined(impact.servers for impact in impacts))


def is_below(path: str, outer: str) -> bool:
    return path.startswith((f"{outer}.", f"{outer}["))


def path_below(outer: str, inner: str) -> str:
    """The whole path of a change that is listed within another."""
    is_member = outer and inner[:1] not in ("", "[")
    return f"{outer}.{inner}" if is_member else outer + inner


@dataclass(frozen=True)
class Comparison:
    """The verdicts and the changes for one message."""

    old: Message
    new: Message
    backward: Verdict
    forward: Verdict
    changes: tuple[Change, ...]
    locations: Sequence[Location] = field(default=(), compare=False, repr=False)
    """Every location that was compared, beginning with the root."""
    use: Use | None = None
    aliases: tuple[Address, ...] = ()
    """Further names by which `accept` entries can mean this message."""
    has_class: bool = True
    """Whether `generate` writes a type for it."""

    @property
    def bump(self) -> Bump:
        return max((change.bump for change in self.changes), default=Bump.NONE)


@dataclass(frozen=True)
class SetChange:
    """An app, a version or a message that only one side has under its name."""

    change: Change
    old: Address | None
    new: Address | None
    versions: tuple[str, str] | None = None
    """The two versions of the app that were compared, if there are two."""
    aliases: tuple[Address, ...] = ()
    """Further names by which `accept` entries can mean this change."""

    @property
    def version(self) -> str:
        """The newer of the versions that the change is about."""
        return self.versions[1] if self.versions else self.addresses[-1].version

    @property
    def addresses(self) -> list[Address]:
        """The addresses that it has, or would have, in the two versions."""
        known = [address for address in (self.old, self.new) if address]
        versions = self.versions or ()
        return known + [a._replace(version=v) for a in known for v in versions]


@dataclass(frozen=True)
class NotCompared:
    address: Address | None
    """`None` for a broken file that is no message, such as a building block."""
    problems: tuple[Problem, ...]


@dataclass(frozen=True)
class Report:
    old_label: str
    new_label: str
    set_changes: tuple[SetChange, ...]
    comparisons: tuple[Comparison, ...]
    not_compared: tuple[NotCompared, ...] = ()
    plan: str = ""
    """The file of the plan after whose steps these changes remain, if there is one."""
    release: Release | None = None
    is_selection: bool = False
