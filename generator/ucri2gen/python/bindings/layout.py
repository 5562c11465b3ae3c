"""Gives each type the one module that defines it."""

import keyword
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import PurePosixPath

from ...common.graphs import components, reachable
from ...common.portability import is_reserved_on_windows
from ...sources.address import version_order
from ..types.graph import Enumeration, Named, Rank, Record, named_in
from ..types.names import TAKEN_CLASS_NAMES, snake
from ..types.versions import Version

SHARED = "_shared"
RUNTIME = "_runtime"


@dataclass(eq=False)
class Module:
    path: tuple[str, ...]
    version: Version | None
    """`None` for a module of shared types."""
    own: list[Named] = field(default_factory=list)
    """The types defined here, each after those that it needs."""
    names: dict[Named, str] = field(default_factory=dict)
    """What the module calls its own and its imported types."""

    @cached_property
    def stems(self) -> dict[Named, str]:
        """What the names of each type's functions end in."""
        counts = Counter(map(snake, self.names.values()))
        return {
            named: snake(name) if counts[snake(name)] == 1 else name
            for named, name in self.names.items()
        }

    @property
    def has_checks(self) -> bool:
        return not all(isinstance(named, Enumeration) for named in self.own)

    @property
    def checks_path(self) -> tuple[str, ...]:
        return (*self.path[:-1], f"_{self.path[-1]}_checks")


class Layout:
    """Places the types so that adding a later version to an app moves none of them.

    The apps' first versions are laid out as if there were no others: a type that
    several of them have lives in `_shared`, and any other in its version. A later
    version imports those. Its new types live in `_shared` under their digest, since
    any app may gain a version that has them too. Only its messages stay with it.

    Each shared type has a module of its own, so that an app loads only what it uses.
    """

    def __init__(self, versions: Sequence[Version]) -> None:
        in_order = sorted(versions, key=_order)
        first = {version.module[0]: version for version in reversed(in_order)}
        firsts = [v for v in versions if first[v.module[0]] is v]
        later = [v for v in in_order if first[v.module[0]] is not v]
        self._canonical: dict[Named, Named] = {}
        self._copies: dict[str, Named] = {}
        self._names: dict[Named, str] = {}
        self._identities: dict[Named, str] = {}
        self.homes: dict[Named, Module] = {}
        self.modules: list[Module] = []
        self.originals: dict[Named, Named] = {}
        """For a message that an earlier version has too, that version's class."""

        new = self._add_types(sorted(firsts, key=_order, reverse=True))
        users = Counter(key for v in firsts for key in set(v.identities.values()))
        self._add_shared([n for n in new if users[self._identities[n]] > 1], False)
        for version in firsts:
            self._add_version(version)
        for version in later:
            new = self._add_types([version])
            of_messages = self._holders(version.messages.values(), new)
            self._add_shared([n for n in new if n not in of_messages], True)
            self._add_version(version)
            # Reuse nothing from another major version, which may yet gain a minor one.
            same_major = (
                v for v in later if _major_version(v) == _major_version(version)
            )
            for earlier in (first[version.module[0]], *same_major):
                if _order(earlier) < _order(version):
                    self._find_originals(version, earlier)

    def canonical(self, named: Named) -> Named:
        """The one copy that is generated for a group of identical types."""
        return self._canonical[named]

    def needs(self, named: Named) -> list[Named]:
        """The types that a type's fields mention."""
        return [self.canonical(inner) for inner in named_in(named)]

    def _add_types(self, versions: Sequence[Version]) -> list[Named]:
        """Return the new types. The first copy of each supplies texts and order."""
        exported: dict[Named, set[str]] = {}
        for version in versions:
            for named, identity in version.identities.items():
                canonical = self._canonical[named] = self._copies.setdefault(
                    identity, named
                )
                if canonical not in self._identities:
                    exported.setdefault(canonical, set()).add(version.names[named])
        for named, names in exported.items():
            # A class has the name under which it is exported, if that is only one.
            self._names[named] = names.pop() if len(names) == 1 else named.name.text
        self._identities = {named: key for key, named in self._copies.items()}
        return list(exported)

    def _holders(self, types: Iterable[Named], among: list[Named]) -> list[Named]:
        """The types, and those that hold one of them at any depth."""
        holders: dict[Named, list[Named]] = {}
        for named in among:
            for inner in self.needs(named):
                holders.setdefault(inner, []).append(named)
        return reachable(types, lambda named: holders.get(named, []))

    def _unplaced_needs(self, named: Named) -> list[Named]:
        return [inner for inner in self.needs(named) if inner not in self.homes]

    def _add_shared(self, shared: list[Named], with_digest: bool) -> None:
        digests = self._identities
        counts = Counter(snake(self._names[named]) for named in shared)
        for group in list(components(shared, self._unplaced_needs)):
            group.sort(key=lambda named: (named.name.text, digests[named]))
            stem = snake(self._names[group[0]])
            is_reserved = keyword.iskeyword(stem) or is_reserved_on_windows(
                PurePosixPath(stem)
            )
            if with_digest or counts[stem] > 1 or is_reserved:
                stem += f"_{digests[group[0]][:8]}"
            module = Module((SHARED, stem), None, _bases_first(group))
            visible = {*group, *(n for named in group for n in self.needs(named))}
            parents = [named for named in visible if isinstance(named, Record)]
            visible |= {self.canonical(n) for each in parents for n in each.subclasses}
            wanted = Counter(self._names[named] for named in visible)
            for named in sorted(visible, key=digests.__getitem__):
                name = self._names[named]
                clash = wanted[name] > 1 or name in TAKEN_CLASS_NAMES
                module.names[named] = f"{name}_{digests[named][:8]}" if clash else name
            self._add(module)

    def _add_version(self, version: Version) -> None:
        module = Module(version.module, version)
        module.names = {self.canonical(n): name for n, name in version.names.items()}
        local = [named for named in module.names if named not in self.homes]
        local.sort(key=lambda n: (n.name.rank != Rank.MESSAGE, module.names[n]))
        groups = components(local, self._unplaced_needs)
        module.own = [named for group in groups for named in _bases_first(group)]
        self._add(module)

    def _add(self, module: Module) -> None:
        self.homes |= dict.fromkeys(module.own, module)
        self.modules.append(module)

    def _find_originals(self, version: Version, earlier: Version) -> None:
        candidates = {earlier.content(r): r for r in earlier.messages.values()}
        for record in version.messages.values():
            if original := candidates.get(version.content(record)):
                self.originals.setdefault(record, original)


def _order(version: Version) -> tuple[int, ...]:
    return version_order(version.address.version)


def _major_version(version: Version) -> tuple[str, tuple[int, ...]]:
    """The app and the major version."""
    return version.module[0], _order(version)[:1]


def _bases_first(group: list[Named]) -> list[Named]:
    """Within a cycle, only a base class has to come before its users."""
    return sorted(group, key=_depth)


def _depth(named: Named) -> int:
    return 1 + _depth(named.base) if isinstance(named, Record) and named.base else 0
