"""The top-level names of a module. Only those that its code uses are written out."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass

from .code import Code, Collection, fill, name
from .imports import Import, import_lines
from .statements import Statement, lines_of

_ANY, _MODE = name("Any"), name("Mode")
_PARAMETERS = {
    "accept": fill("data: {}, mode: {}", _ANY, _MODE),
    "explain": fill("data: {}, mode: {}, at: str", _ANY, _MODE),
    "decode": fill("data: {}, mode: {}", _ANY, _MODE),
    "finish": fill("obj: {}, mode: {}", _ANY, _MODE),
    "encode": fill("obj: {}", _ANY),
}
_RESULTS = {"accept": Code("bool"), "explain": name("Issues")}


@dataclass(frozen=True)
class Function:
    name: str
    signature: Code
    body: list[Code]
    decorator: str


@dataclass(frozen=True)
class ModuleSource:
    """What `checks.py.jinja` prints."""

    imports: str
    constants: list[str]
    """Their assignments."""
    functions: list[Function]
    statements: list[Code]
    """They come last in the module, and attach its functions to the classes."""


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
        """The key's unique name in this module: the hint, numbered if it is taken."""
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
        *,
        returns: Code = _ANY,
        cls: Code | None = None,
        decorator: str = "",
    ) -> Code:
        """`body` runs only if the function is used. A name's first definition wins.

        With `cls`, the function has a parameter of that name, and this is its default.
        """
        own, parameters = f"{role}_{stem}", _PARAMETERS[role]
        if cls:
            parameters = fill("{}, cls: {} = {}", parameters, _ANY, cls)
        signature = fill("({}) -> {}", parameters, _RESULTS.get(role, returns))
        self._entries.setdefault(
            own,
            lambda: Function(
                own, signature, lines_of(body(), is_typed=role != "finish"), decorator
            ),
        )
        return name(own)

    def module(self, exports: Sequence[str], last: Sequence[Statement]) -> ModuleSource:
        """The exported functions, the statements that come last, and all they use."""
        statements = lines_of(last)
        imports, constants, functions = [], [], []
        pending = [*exports, *(used for line in statements for used in line.names)]
        seen: set[str] = set()
        for used in pending:  # Grows with each definition that is found.
            if used in seen or used not in self._entries:
                continue
            seen.add(used)
            entry = self._entries[used]
            if isinstance(entry, Import):
                imports.append(entry)
            elif isinstance(entry, Code):
                constants += (
                    entry.lines(f"{used} = ", 0)
                    if isinstance(entry, Collection)
                    else [f"{used} = {entry}"]
                )
                pending += entry.names
            else:
                functions.append(function := entry())
                pending += (inner for line in function.body for inner in line.names)
                pending += (*function.signature.names, function.decorator)
        return ModuleSource(import_lines(imports), constants, functions, statements)
