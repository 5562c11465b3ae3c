"""Import statements, in the order in which ruff and isort put them."""

import re
import sys
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import groupby

from ...output.formatting import WIDTH, item_lines


@dataclass(frozen=True)
class Import:
    module: str
    """Relative ones begin with dots."""
    name: str = ""
    """Empty to import the module itself."""
    alias: str = ""


def import_as(module: str, name: str, local: str) -> Import:
    return Import(module, name, "" if local == name else local)


def import_lines(imports: Iterable[Import]) -> str:
    ordered = sorted(set(imports), key=import_order)
    sections = (list(group) for _, group in groupby(ordered, _section))
    return "\n\n".join("\n".join(_lines(section)) for section in sections)


def export_list(names: Iterable[str]) -> str:
    """The value of `__all__`."""
    start, items = "__all__ = ", [f'"{name}"' for name in sorted(names, key=name_order)]
    return "\n".join(item_lines(f"{start}[", items, "]")).removeprefix(start)


def relative(importer: tuple[str, ...], target: tuple[str, ...]) -> str:
    """How one module of a package names another, or a package within it."""
    folder = importer[:-1]
    shared = 0
    while shared < min(len(folder), len(target)) and folder[shared] == target[shared]:
        shared += 1
    return "." * (len(folder) - shared + 1) + ".".join(target[shared:])


def name_order(name: str) -> tuple[int, list[str | int]]:
    """Sorts constants before classes before the rest, and numbers by their value."""
    group = 0 if len(name) > 1 and name.isupper() else 1 if name[:1].isupper() else 2
    return group, _natural(name)


def _natural(name: str) -> list[str | int]:
    key: list[str | int] = []
    for digits, other in re.findall(r"([1-9][0-9]*)|(.)", name):
        key += ("1", int(digits)) if digits else (other, 0)
    return key


def _section(item: Import) -> int:
    if item.module == "__future__":
        return 0
    if item.module.startswith("."):
        return 3
    return 1 if item.module.partition(".")[0] in sys.stdlib_module_names else 2


def import_order(item: Import) -> tuple[object, ...]:
    module = item.module.lstrip(".")
    dots = len(item.module) - len(module)
    group, _ = name_order(item.name)
    name = (group, _natural(item.name.lower()), item.name, item.alias)
    return (_section(item), bool(item.name), -dots, _natural(module), name)


def _lines(section: list[Import]) -> Iterable[str]:

    for _, group in groupby(section, lambda item: (item.module, bool(item.name))):
        items = list(group)
        plain = [item for item in items if not item.alias]
        for item in items:
            renamed = f" as {item.alias}" if item.alias else ""
            if not item.name:
                yield f"import {item.module}{renamed}"
            elif item.alias:
                yield from _from_lines(item.module, [item.name + renamed])
            elif item is plain[0]:
                yield from _from_lines(item.module, [each.name for each in plain])


def _from_lines(module: str, names: list[str]) -> list[str]:
    line = f"from {module} import {', '.join(names)}"
    if len(line) <= WIDTH:
        return [line]
    return item_lines(f"from {module} import (", names, ")")
