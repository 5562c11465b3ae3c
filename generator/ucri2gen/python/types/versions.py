"""The types of each version, under the names that its module exports."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from ...common.errors import SchemaError, Warn
from ...common.graphs import add_digests, reachable
from ...schema.catalog import Message, by_version
from ...schema.fingerprints import Fingerprints
from ...schema.model import Kind
from ...sources.address import Address
from .builder import TypeBuilder
from .graph import Named, Record, Type, named_in, parts_of
from .names import TAKEN_CLASS_NAMES, class_name, module_path


@dataclass(frozen=True, eq=False)
class Version:
    """One version of an app, or one schema that belongs to no app."""

    module: tuple[str, ...]
    messages: Mapping[Message, Record]
    exports: Mapping[str, Named]
    names: Mapping[Named, str]
    """The name of each type, and of each file's own copy of a definition."""
    identities: Mapping[Named, str]
    """Digests that are equal, even across versions, if name and structure are."""

    @property
    def address(self) -> Address:
        """The address of its first message."""
        return next(iter(self.messages)).address


def build_versions(
    messages: Sequence[Message], fingerprints: Fingerprints, warn: Warn
) -> list[Version]:
    groups = by_version(messages)
    _refuse_rivals(groups)
    return [_build(group, fingerprints, warn) for group in groups]


def _build(messages: list[Message], fingerprints: Fingerprints, warn: Warn) -> Version:
    builder = TypeBuilder(messages)
    records: dict[Message, Record] = {}
    users: dict[Named, list[Record]] = {}
    for message in messages:
        record = builder.type_of(message.schema)
        assert isinstance(record, Record)
        records[message] = record
        if record.wrapped is None and message.schema.kinds != Kind.OBJECT:
            cause = "also allows values other than objects, which its class cannot hold"
            warn(message.schema.position.problem(cause, 'Add "type": "object".'))
        # A file with nothing but definitions is a library of types.
        library = message.definitions if message.schema.is_true else []
        tops = [record, *(n for d in library for n in _named(builder.type_of(d)))]
        for named in reachable(tops, named_in):
            users.setdefault(named, []).append(record)

    def shape(type_: Type) -> str:
        inner = ("@" if isinstance(p, Named) else shape(p) for p in parts_of(type_))
        return f"{type(type_).__name__}({','.join(inner)})"

    def label(named: Named) -> str:
        address = named.address if isinstance(named, Record) else None
        structure = f"{fingerprints(named.schema)} {shape(named)}"
        return f"{named.name.text} {address} {structure}"

    identities: dict[Named, str] = {}
    add_digests(users, label, lambda named: list(named_in(named)), identities)
    exports = _exports(users, identities, warn)
    first = {identities[named]: name for name, named in reversed(exports.items())}
    names = {named: first[identities[named]] for named in users}
    module = module_path(messages[0].address)
    return Version(module, records, exports, names, identities)


def _named(type_: Type) -> list[Named]:
    return [type_] if isinstance(type_, Named) else list(named_in(type_))


def _exports(
    users: Mapping[Named, list[Record]], identities: Mapping[Named, str], warn: Warn
) -> dict[str, Named]:
    """Settle who gets a name that several types want. See docs/bindings.md."""
    wanted: dict[str, dict[str, list[Named]]] = {}
    for named in sorted(users, key=lambda named: named.name.rank):
        rivals = wanted.setdefault(named.name.text, {})
        rivals.setdefault(identities[named], []).append(named)
    exports: dict[str, Named] = {}
    second_choices: list[tuple[str, Named]] = []
    for name, rivals in wanted.items():
        ranks = Counter(copies[0].name.rank for copies in rivals.values())
        for copies in rivals.values():
            named = copies[0]
            rank = named.name.rank
            is_first = ranks[rank] == 1 and rank == min(ranks)
            if is_first and name not in TAKEN_CLASS_NAMES:
                exports[name] = named
            elif ranks[rank] == 1:
                second_choices.append((f"{name}Data", named))
            else:
                owners = {user.name.text for copy in copies for user in users[copy]}
                second_choices += (
                    (name if name.startswith(owner) else owner + name, named)
                    for owner in sorted(owners)
                )
    counts = Counter(name for name, _ in second_choices)
    for name, named in second_choices:
        if counts[name] > 1 or name in wanted:
            name = f"{name}_{identities[named][:8]}"
        exports[name] = named
        # A message and its own definition often have one name, and that is no surprise.
        owners = {user.name.text for user in users[named]}
        if name != f"{named.name.text}Data" or named.name.text not in owners:
            cause = f"different types want the name {named.name.text}; this is {name}"
            warn(named.schema.position.problem(cause, "Give them different keys."))
    return dict(sorted(exports.items()))


def _refuse_rivals(groups: list[list[Message]]) -> None:
    """Modules and messages are looked up by name, so neither can be renamed."""
    claims: dict[tuple[str, ...], tuple[str, Message]] = {}
    problems = []
    for message in (message for group in groups for message in group):
        app, _, name = message.address
        path = module_path(message.address)
        for key, claimant in (
            (path[:1], f"app {app}" if app else f"schema {name}"),
            ((*path, class_name(name)), name),
        ):
            first, holder = claims.setdefault(key, (claimant, message))
            if first != claimant:
                cause = f"would be {'.'.join(key)}, as would {holder.document.shown}"
                problems.append(message.schema.position.problem(cause, "Rename one."))
                break
    if problems:
        raise SchemaError(*problems)
