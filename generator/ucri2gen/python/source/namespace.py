"""The top-level names of a module. Only those that its code uses are written out."""

import re
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, field

from .imports import Import

_NAME = re.compile(r"""r?"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'|\.\w+|([A-Za-z_]\w*)""")


def names_in(line: str) -> list[str]:
    """The names in a line of code, other than attributes and words in strings."""
    return [name for name in _NAME.findall(line) if name]


@dataclass(frozen=True)
class Function:
    name: str
    role: str
    """Selects the signature in the template."""
    body: list[str]
    returns: str = ""
    decorator: str = ""


@dataclass
class Contents:
    imports: list[Import] = field(default_factory=list)
    constants: dict[str, str] = field(default_factory=dict)
    functions: list[Function] = field(default_factory=list)


class Namespace:
    def __init__(self, imports: Iterable[Import]) -> None:
        self._entries: dict[str, Import | str | Callable[[], Function]] = {}
        self._stems: dict[Hashable, str] = {}
        self._taken: set[str] = set()
        for item in imports:
            self.add_import(item)

    def __contains__(self, name: str) -> bool:
        return name in self._entries

    def add_import(self, item: Import) -> None:
        self._entries[item.alias or item.name or item.module] = item

    def stem(self, key: Hashable, hint: str) -> str:
        """A word, close to the hint, that only this key has in this module."""
        if key not in self._stems:
            stem, number = hint, 1
            while stem in self._taken:
                number += 1
                stem = f"{hint}_{number}"
            self._stems[key] = stem
            self._taken.add(stem)
        return self._stems[key]

    def constant(self, source: str, hint: str) -> str:
        return self.assign("_" + self.stem(("constant", source), hint.upper()), source)

    def assign(self, name: str, source: str) -> str:
        self._entries[name] = source
        return name

    def function(self, name: str, write: Callable[[], Function]) -> str:
        """`write` runs only if the function is used. The first to claim a name wins."""
        self._entries.setdefault(name, write)
        return name

    def used_by(self, code: Iterable[str]) -> Contents:
        contents = Contents()
        seen: set[str] = set()
        pending = list(code)
        for line in pending:  # Grows with each definition that is found.
            for name in names_in(line):
                if name in seen or name not in self._entries:
                    continue
                seen.add(name)
                entry = self._entries[name]
                if isinstance(entry, Import):
                    contents.imports.append(entry)
                elif isinstance(entry, str):
                    contents.constants[name] = entry
                    pending.append(entry)
                else:
                    function = entry()
                    contents.functions.append(function)
                    pending += (*function.body, function.returns, function.decorator)
        return contents
