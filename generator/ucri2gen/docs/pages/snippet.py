"""A short Python example that builds the smallest message of a schema."""

from collections.abc import Iterator
from typing import Any

from ...analysis.solver.goals import Found
from ...analysis.solver.solver import Solver
from ...common.options import Options
from ...python.source.imports import Import, import_lines, import_order
from ...python.source.literals import literal
from ...python.targets import target_named
from ...python.types.graph import (
    Enumeration,
    Formatted,
    ListOf,
    Named,
    Plain,
    Record,
    Type,
)
from ...python.types.versions import Version
from ...runtime.values import to_literal

_LONGEST_LINE = 72


class _NoConstructorCall(Exception):
    pass


def snippet(record: Record, version: Version, options: Options, solver: Solver) -> str:
    writer = _Writer(version, ".".join([options.package, *version.module]))
    name = writer.name(record)
    smallest = solver.find(record.schema)
    if not target_named(options.target).has_methods:
        data = literal(smallest.value) if isinstance(smallest, Found) else "..."
        imports = f"import {options.package}\nfrom {writer.module} import {name}"
        check = f"assert {options.package}.is_valid(message, {name})"
        return f"{imports}\n\nmessage = {data}\n{check}"
    if not isinstance(smallest, Found):
        built = f"{name}.from_json(text)"
    else:
        try:
            built = writer.expression(record, smallest.value, 0)
        except _NoConstructorCall:
            writer.imports = {Import(writer.module, name)}
            built = f"{name}.from_dict({literal(smallest.value)})"
    standard = import_lines(i for i in writer.imports if i.module != writer.module)
    classes = [i for i in writer.imports if i.module == writer.module]
    own = import_lines(classes)
    if len(own) > _LONGEST_LINE + 16:
        names = ", ".join(item.name for item in sorted(classes, key=import_order))
        own = f"from {writer.module} import (\n    {names},\n)"
    send = "text = message.to_json()"
    if record.address:
        send = "payload = message.to_payload()"
    return "\n\n".join(filter(None, [standard, own, f"message = {built}\n{send}"]))


class _Writer:
    def __init__(self, version: Version, module: str) -> None:
        self.version = version
        self.module = module
        self.imports: set[Import] = set()

    def name(self, named: Named) -> str:
        self.imports.add(Import(self.module, self.version.names[named]))
        return self.version.names[named]

    def expression(self, type_: Type, value: Any, depth: int) -> str:
        match type_:
            case Record(wrapped=None):
                arguments = list(self.fields(type_, value, depth))
                return _call(f"{self.name(type_)}(", arguments, ")", depth)
            case ListOf(_, item):
                items = [self.expression(item, each, depth + 1) for each in value]
                return _call("[", items, "]", depth)
            case Enumeration():
                names = {member: name for name, member in type_.members.items()}
                return f"{self.name(type_)}.{names[to_literal(value)]}"
            case Formatted(_, "uuid"):
                self.imports.add(Import("uuid", "UUID"))
                return f"UUID({literal(value)})"
            case Formatted() if ":60" not in value:
                self.imports.add(Import("datetime", type_.class_name))
                return f"{type_.class_name}.fromisoformat({literal(value.upper())})"
            case Plain():
                return literal(value)
        raise _NoConstructorCall

    def fields(self, record: Record, value: Any, depth: int) -> Iterator[str]:
        known = {field.key: field for field in record.fields}
        if not isinstance(value, dict) or not value.keys() <= known.keys():
            raise _NoConstructorCall
        for key, member in value.items():
            field = known[key]
            yield f"{field.attribute}={self.expression(field.type, member, depth + 1)}"


def _call(start: str, parts: list[str], end: str, depth: int) -> str:
    line = f"{start}{', '.join(parts)}{end}"
    if "\n" not in line and len(line) + 4 * depth <= _LONGEST_LINE - 12:
        return line
    margin = "    " * depth
    lines = "".join(f"\n{margin}    {part}," for part in parts)
    return f"{start}{lines}\n{margin}{end}"
