"""Gives each type the one module that defines it."""

import keyword
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import PurePosixPath

from ...common.graphs import components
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
    """A type that several versions have lives in `_shared`; any other in its version.

    Each shared type has a module of its own, so that an app loads only what it uses.
    """

    def __init__(self, versions: Sequence[Version]) -> None:
        # The copy of a type in the newest version supplies the docstrings.
        chosen: dict[str, Named] = {}
        self._chosen: dict[Named, Named] = {}
        for version in sorted(versions, key=_age, reverse=True):
            for named, identity in version.identities.items():
                self._chosen[named] = chosen.setdefault(identity, named)
        users = Counter(key for v in versions for key in set(v.identities.values()))
        shared = {named: key for key, named in chosen.items() if users[key] > 1}
        # A shared class has the name under which it is exported, if that is only one.
        exported: dict[Named, set[str]] = {}
        for named, name in (pair for v in versions for pair in v.names.items()):
            exported.setdefault(self.chosen(named), set()).add(name)
        self._names = {
            n: names.pop() if len(names) == 1 else n.name.text
            for n, names in exported.items()
        }
        self.homes: dict[Named, Module] = {}
        self.modules = [
            *self._shared_modules(shared),
            *(self._version_module(version) for version in versions),
        ]

    def chosen(self, named: Named) -> Named:
        """The copy that stands for all that are identical."""
        return self._chosen[named]

    def needs(self, named: Named) -> list[Named]:
        """The types that a type's fields mention."""
        return [self.chosen(inner) for inner in named_in(named)]

    def _shared_modules(self, shared: dict[Named, str]) -> list[Module]:
        stems = {named: snake(self._names[named]) for named in shared}
        counts = Counter(stems.values())
        modules = []
        for group in components(shared, self.needs):
            lead = min(group, key=lambda named: (named.name.text, shared[named]))
            stem = stems[lead]
            is_reserved = is_reserved_on_windows(PurePosixPath(stem))
            if counts[stem] > 1 or keyword.iskeyword(stem) or is_reserved:
                stem += f"_{shared[lead][:8]}"
            module = Module((SHARED, stem), None, _bases_first(group))
            visible = {*group, *(n for named in group for n in self.needs(named))}
            wanted = Counter(self._names[named] for named in visible)
            for named in sorted(visible, key=shared.__getitem__):
                name = self._names[named]
                clash = wanted[name] > 1 or name in TAKEN_CLASS_NAMES
                module.names[named] = f"{name}_{shared[named][:8]}" if clash else name
            self.homes |= dict.fromkeys(group, module)
            modules.append(module)
        return modules

    def _version_module(self, version: Version) -> Module:
        module = Module(version.module, version)
        module.names = {self.chosen(n): name for n, name in version.names.items()}
        local = [named for named in module.names if named not in self.homes]
        local.sort(key=lambda n: (n.name.rank != Rank.MESSAGE, module.names[n]))
        groups = components(
            local, lambda named: [n for n in self.needs(named) if n not in self.homes]
        )
        module.own = [named for group in groups for named in _bases_first(group)]
        self.homes |= dict.fromkeys(module.own, module)
        return module


def _age(version: Version) -> tuple[int, ...]:
    return version_order(version.address.version)


def _bases_first(group: list[Named]) -> list[Named]:
    """Within a cycle, only a base class has to come before its users."""
    return sorted(group, key=lambda n: isinstance(n, Record) and n.base is not None)
