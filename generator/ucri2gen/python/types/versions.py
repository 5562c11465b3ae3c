"""The types of each version, under the names that its module exports."""

from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache

from ...common.errors import SchemaError, Warn, once_for_each_cause
from ...common.graphs import add_digests, reachable
from ...schema.catalog import Message, by_version
from ...schema.model.fingerprints import Fingerprints, subschemas_of
from ...schema.model.nodes import NOWHERE
from ...schema.model.schema import Kind, Schema
from ...schema.openapi import only_refers
from ...sources.address import Address
from ...sources.document import Position
from .builder import TypeBuilder
from .definitions import without_aliases
from .graph import Name, Named, Rank, Record, Type, Union, named_in, parts_of
from .names import TAKEN_CLASS_NAMES, abridged, class_name, module_path
from .variants import can_overlap


@dataclass(frozen=True, eq=False)
class Version:
    """One version of an app, or one schema or OpenAPI document outside any app."""

    module: tuple[str, ...]
    messages: Mapping[Message, Record]
    exports: Mapping[str, Named]
    names: Mapping[Named, str]
    """The name of each type, and of each file's own copy of a definition."""
    identities: Mapping[Named, str]
    """Digests that are equal, even across versions, if name and structure are."""
    structures: Mapping[Named, str]
    """Each type's constraints and annotations, without the names of any types."""

    address: Address
    """The address of its first message."""
    builder: TypeBuilder
    """Gives the types of other schemas, such as the fields of branches in the docs."""

    def content(self, record: Record) -> Hashable:
        """Equal for the classes of two versions that can share their functions."""
        fields = tuple(field.key for field in record.fields)
        inner = tuple(self.identities[named] for named in named_in(record))
        wording = tuple(map(_wording, reachable([record.schema], subschemas_of)))
        return record.name, self.structures[record], fields, inner, wording


def _wording(schema: Schema) -> Hashable:
    """The details that appear in a schema's issues, but not in its fingerprint."""
    keywords = frozenset(pair for node in schema.parts for pair in node.origins.items())
    return keywords, schema.required, repr(schema.values)


def build_versions(
    messages: Sequence[Message],
    fingerprints: Fingerprints,
    warn: Warn,
    edition: int = 1,
) -> list[Version]:
    with once_for_each_cause(warn) as collect:
        groups = by_version(_without_clashes(messages, collect))
        return [_build(group, fingerprints, collect, edition) for group in groups]


def _build(
    messages: list[Message], fingerprints: Fingerprints, warn: Warn, edition: int
) -> Version:
    builder = TypeBuilder(messages, edition, warn)
    records: dict[Message, Record] = {}
    users: dict[Named, list[Message]] = {}
    aliases: dict[str, Named] = {}
    mentioned = cache(lambda named: list(named_in(named)))
    for message in messages:
        schema = message.schema
        own = builder.type_of(schema)
        if record := builder.records.get(schema):
            records[message] = record
            kinds = schema.kinds & ~Kind.NULL if message.is_openapi else schema.kinds
            if record.wrapped is None and kinds != Kind.OBJECT:
                cause = (
                    "also allows values other than objects, which its class cannot hold"
                )
                warn(schema.position.problem(cause, 'Add "type": "object".'))
        elif only_refers(message.root):
            target = builder.type_of(without_aliases(schema))
            if isinstance(target, Named):
                own = aliases[class_name(message.address.short_name)] = target
        if message not in records and not isinstance(own, Named):
            name = Name(class_name(message.address.short_name), Rank.MESSAGE)
            scalar, own = own, builder.alias(name, schema)
            own.target = scalar
        # A file with nothing but definitions is a library of types.
        library = message.definitions if schema.is_true else []
        library += builder.hierarchy.children(schema)
        tops = [
            n for each in (own, *map(builder.type_of, library)) for n in _named(each)
        ]
        for named in reachable(tops, mentioned):
            users.setdefault(named, []).append(message)

    def identify(
        choices: Callable[[Type], object],
    ) -> tuple[dict[Named, str], dict[Named, str]]:
        """Return the structure and the identity of each type."""

        def shape(type_: Type) -> str:
            inner = ("@" if isinstance(p, Named) else shape(p) for p in parts_of(type_))
            return f"{type(type_).__name__}({','.join(inner)}){choices(type_) or ''}"

        def label(named: Named) -> str:
            address = named.address if isinstance(named, Record) else None
            return f"{named.name.text} {address} {shapes[named]}"

        shapes = {n: f"{fingerprints(n.schema)} {shape(n)}" for n in users}
        digests: dict[Named, str] = {}
        add_digests(users, label, mentioned, digests)
        return shapes, digests

    def tags(type_: Type) -> list[object]:
        """Types that differ only in the class that a tag chooses are not the same."""
        if isinstance(type_, Record):
            return [(key, values, each.name.text) for key, values, each in type_.tags]
        if isinstance(type_, Union) and (
            has_subclasses or (is_api and can_overlap(type_.schema))
        ):
            index = type_.variants.index
            return [(fingerprints(test), index(each)) for test, each in type_.preferred]
        return []

    has_subclasses, is_api = builder.edition.subclasses, messages[0].is_openapi
    structures, exact = identify(tags)
    identities = exact
    if is_api and not has_subclasses:
        # Released names end in a digest without the tags. It serves if it is unique.
        _, released = identify(lambda _: None)
        if len(set(released.values())) == len(set(exact.values())):
            identities = released
    # A message in a format that was not always read must not take an existing name.
    optional = {message for message in messages if message.is_optional}
    always_read = {n: [m for m in own if m not in optional] for n, own in users.items()}
    first_users = {n: own for n, own in always_read.items() if own}
    exports = _exports(first_users, identities, warn, {}, builder.edition.file_prefixes)
    named_already = {identities[named] for named in exports.values()}
    rest = {n: own for n, own in users.items() if identities[n] not in named_already}
    exports = _exports(rest, identities, warn, exports, builder.edition.file_prefixes)
    if builder.edition.descriptive_names:
        exports = {abridged(name): named for name, named in exports.items()}
        for named in users:
            named.name = replace(named.name, text=abridged(named.name.text))
    first = {identities[named]: name for name, named in reversed(exports.items())}
    names = {named: first[identities[named]] for named in users}
    address, exports = messages[0].address, dict(sorted((aliases | exports).items()))
    module = module_path(address)
    return Version(module, records, exports, names, exact, structures, address, builder)


def _named(type_: Type) -> list[Named]:
    return [type_] if isinstance(type_, Named) else list(named_in(type_))


def _exports(
    users: Mapping[Named, list[Message]],
    identities: Mapping[Named, str],
    warn: Warn,
    earlier: Mapping[str, Named],
    by_file: bool,
) -> dict[str, Named]:
    """Name the types, and resolve clashes between their names. See docs/bindings.md.

    With `by_file`, the name of a type's file is tried before a digest.
    """
    wanted: dict[str, dict[str, list[Named]]] = {}
    for named in sorted(users, key=lambda named: named.name.rank):
        competing = wanted.setdefault(named.name.text, {})
        competing.setdefault(identities[named], []).append(named)
    exports = dict(earlier)
    second_choices: list[tuple[str, Named]] = []
    for name, competing in wanted.items():
        ranks = Counter(copies[0].name.rank for copies in competing.values())
        for copies in competing.values():
            named = copies[0]
            rank = named.name.rank
            is_first = ranks[rank] == 1 and rank == min(ranks)
            if is_first and name not in TAKEN_CLASS_NAMES and name not in earlier:
                exports[name] = named
            elif ranks[rank] == 1:
                second_choices.append((f"{name}Data", named))
            else:
                owners = _class_names(user for copy in copies for user in users[copy])
                for owner in sorted(owners):
                    own = name if name.startswith(owner) else owner + name
                    second_choices.append((own, named))
    counts = Counter(name for name, _ in second_choices)
    if by_file:
        second_choices = [
            (_with_file(named) if counts[name] > 1 else name, named)
            for name, named in second_choices
        ]
        second_choices = list(dict.fromkeys(second_choices))
        counts = Counter(name for name, _ in second_choices)
    renamed = []
    for name, named in second_choices:
        if counts[name] > 1 or name in wanted or name in earlier:
            name = f"{name}_{identities[named][:8]}"
        exports[name] = named
        # A message and its own definition often share a name, which needs no warning.
        owners = _class_names(users[named])
        if name != f"{named.name.text}Data" or named.name.text not in owners:
            renamed.append((name, named))
    for name, named in renamed[:1]:
        cause = f"different types want the name {named.name.text}; this is {name}"
        if renamed[1:]:
            cause += f" (and {len(renamed) - 1} more got another name)"
        places = (node.position for node in reversed(named.schema.parts))
        place = next((each for each in places if each != NOWHERE), NOWHERE)
        warn(place.problem(cause, "Give them different keys."))
    return dict(sorted(exports.items()))


def _with_file(named: Named) -> str:
    """A type's preferred name, prefixed with the name of its file."""
    file = class_name(named.schema.position.document.name)
    return file + named.name.text.removeprefix(file)


def _class_names(messages: Iterable[Message]) -> set[str]:
    return {class_name(message.address.short_name) for message in messages}


def _without_clashes(messages: Sequence[Message], warn: Warn) -> list[Message]:
    """Modules and messages are looked up by name, so neither can be renamed."""
    holders: dict[tuple[str, ...], tuple[str, Message]] = {}
    problems, left_out = [], set()
    for message in sorted(messages, key=lambda message: message.is_optional):
        address, path = message.address, module_path(message.address)
        wanted = {
            path[:1]: f"app {address.app}" if address.app else f"file {address.unit}"
        }
        if not message.is_openapi:
            wanted[*path, class_name(address.name)] = address.name
        for key, owner in wanted.items():
            first, holder = holders.setdefault(key, (owner, message))
            if first != owner:
                cause = f"would be {'.'.join(key)}, as would {holder.document.shown}"
                problem = Position(message.document).problem(cause, "Rename one.")
                if message.is_optional:
                    warn(replace(problem, cause=f"skipped: it {cause}"))
                    left_out.add(message)
                else:
                    problems.append(problem)
                break
    if problems:
        raise SchemaError(*problems)
    return [message for message in messages if message not in left_out]
