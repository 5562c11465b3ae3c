"""The top-level names of a module. Only those that its code uses are written out."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass

from .code import Code, name
from .imports import Import, import_lines
from .statements import Statement, lines_of


@dataclass(frozen=True)
class Function:
    name: str
    role: str
    """Selects the signature in the template."""
    body: list[Code]
    returns: str
    decorator: str


@dataclass(frozen=True)
class ModuleSource:
    """What `checks.py.jinja` prints."""

    imports: str
    constants: dict[str, Code]
    functions: list[Function]
    statements: list[Code]
    """They end the module, and put its functions to use."""


class Namespace:
    def __init__(self, imports: Iterable[Import]) -> None:
        self._entries: dict[str, Import | Code | Callable[[], Function]] = {}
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

    def constant(self, source: Code, hint: str) -> Code:
        return self.assign("_" + self.stem(source, hint.upper()), source)

    def assign(self, target: str, source: Code) -> Code:
        self._entries[target] = source
        return name(target)

    def function(
        self,
        role: str,
        stem: str,
        body: Callable[[], Sequence[Statement]],
        returns: str = "",
        decorator: str = "",
    ) -> Code:
        """`body` runs only if the function is used. A name's first definition wins."""
        own = f"{role}_{stem}"
        self._entries.setdefault(
            own, lambda: Function(own, role, lines_of(body()), returns, decorator)
        )
        return name(own)

    def module(self, exports: Sequence[str], last: Sequence[Statement]) -> ModuleSource:
        """The exported functions, the statements that come last, and all they use."""
        statements = lines_of(last)
        imports, constants, functions = [], {}, []
        pending = [*exports, *(used for line in statements for used in line.names)]
        pending += ("Any", "Iterator", "Issue", "Mode")  # The signatures use these.
        seen: set[str] = set()
        for used in pending:  # Grows with each definition that is found.
            if used in seen or used not in self._entries:
                continue
            seen.add(used)
            entry = self._entries[used]
            if isinstance(entry, Import):
                imports.append(entry)
            elif isinstance(entry, Code):
                constants[used] = entry
                pending += entry.names
            else:
                functions.append(function := entry())
                pending += (inner for line in function.body for inner in line.names)
                pending += (function.returns, function.decorator)
        return ModuleSource(import_lines(imports), constants, functions, statements)
