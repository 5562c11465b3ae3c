"""Typed dicts, which describe plain JSON data and have no methods."""

import keyword
import re
from collections.abc import Mapping
from functools import lru_cache

from ...common.graphs import components
from ..bindings import docstrings
from ..bindings.annotations import Annotator
from ..bindings.context import Context
from ..bindings.target import Class, Member, Target
from ..source.code import Code, call, fill, listed, name
from ..source.literals import literal
from ..source.statements import Statement
from ..types.graph import (
    Alias,
    Constants,
    Enumeration,
    Formatted,
    Named,
    Plain,
    Record,
    TupleOf,
    Type,
    named_in,
)


class _Annotator(Annotator):
    def options(self, type_: Type) -> list[Code]:
        if isinstance(type_, Record) and type_.wrapped:
            return [self.standard("Any")]
        if isinstance(type_, Record):  # A typed dict cannot narrow a parent's field.
            return [name(self.name_of(each)) for each in (type_, *type_.subclasses)]
        if isinstance(type_, Alias) and _recurs_through_dicts(type_):
            # Another module may not have the names that are in the alias.
            is_own = self.name_of(type_) in self.undefined
            return self.options(type_.target) if is_own else super().options(type_)
        is_converted = isinstance(type_, Formatted | TupleOf)
        return super().options(Plain(type_.schema) if is_converted else type_)


class TypedDicts(Target):
    runtime = dict.fromkeys(["for_typeddict"], ("bind",))
    annotator, has_methods = _Annotator, False

    def package(self, more: Mapping[str, str]) -> tuple[str, dict[str, str]]:
        names = ["Issue", "ValidationError", "from_payload", "is_valid", "iter_errors"]
        return "package_of_dicts", {
            "imports": "".join(
                f"from .{home} import {n}\n" for n, home in more.items()
            ),
            "exports": literal(sorted([*names, *more, "lookup", "to_payload"])),
        }

    def members(self, enum: Code) -> Code:
        return call("frozenset", call("get_args", enum))

    def enum(self, enum: Enumeration, annotator: Annotator) -> Class:
        values = annotator.annotate(Constants(enum.schema))
        about = docstrings.for_class(enum)
        return Class("assignment", annotator.name_of(enum), "", about, [], values.text)

    def record(self, record: Record, annotator: Annotator) -> Class:
        own, about = annotator.name_of(record), docstrings.for_class(record)
        if record.wrapped:  # The class exists only to name the checks.
            value = Member("value", _annotation(record.wrapped, annotator).text)
            return Class("class", own, "", about, [value])
        base, members = annotator.standard("TypedDict"), []
        with annotator.shadowing(field.key for field in record.fields):
            for field in record.fields:
                annotation = _annotation(field.type, annotator)
                if not field.required:
                    annotation = annotator.standard("NotRequired").at(annotation)
                text = docstrings.for_field(field)
                members.append(Member(field.key, annotation.text, docstring=text))
        if all(_is_plain_name(member.name) for member in members):
            return Class("class", own, base.text, about, members)
        pairs = listed(fill("{}: {}", m.name, Code(m.annotation)) for m in members)
        made = base(own, fill("{{{}}}", pairs))
        return Class("assignment", own, base.text, about, [], made.text)

    def define(self, named: Record | Alias, context: Context) -> list[str]:
        return []

    def bind(self, record: Record, context: Context) -> list[Statement]:
        functions = (
            context.function_of(role, record) for role in ("accept", "explain")
        )
        options = (
            {"precheck": True} if context.traits.needs_precheck(record.schema) else {}
        )
        validator = call("Validator", *functions, **options)
        address = [tuple(record.address)] if record.address else []
        return [call("bind", context.class_of(record), validator, *address)]


def _annotation(type_: Type, annotator: Annotator) -> Code:
    """Quoted only where it must be, so that `__required_keys__` stays right."""
    code = annotator.annotate(type_)
    return code if annotator.undefined.isdisjoint(code.names) else fill("{}", code.text)


@lru_cache(maxsize=1024)
def _recurs_through_dicts(alias: Alias) -> bool:
    """Whether an alias is recursive only because the typed dicts in it mention it.

    They get its target instead. mypy follows every path through the typed dicts in a
    recursive alias, which are too many if a few dozen of them refer to each other.
    """
    *_, cycle = components(list[Named]([alias]), named_in)
    inner = set(named_in(alias))
    aliases = [each for each in inner if isinstance(each, Alias)]
    # With an alias written out within another, the text could grow exponentially.
    return not inner.isdisjoint(cycle) and not any(
        each in cycle or _recurs_through_dicts(each) for each in aliases
    )


def _is_plain_name(key: str) -> bool:
    is_word = re.fullmatch("[A-Za-z][A-Za-z0-9_]*", key) is not None
    return is_word and not keyword.iskeyword(key)


TARGET = TypedDicts
