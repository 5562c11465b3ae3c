"""The class of a record, as each target declares it."""

import keyword
import re
from collections.abc import Callable, Collection
from dataclasses import dataclass

from ...common.options import Target
from ...runtime.values import to_literal
from ..source.literals import docstring, literal
from ..source.namespace import names_in
from ..types.graph import Constants, Field, MapOf, Record
from . import docstrings
from .annotations import Annotator
from .datamodel import FieldAnnotations, published_rules
from .twins import can_name

BASES = {
    Target.DATACLASSES: "base",
    Target.PYDANTIC: "for_pydantic",
    Target.MSGSPEC: "for_msgspec",
    Target.TYPEDDICT: "for_typeddict",
}
"""The module of the runtime that each target builds on."""

_EXTRA = docstring(["Members that the schema does not declare, by wire name."])


@dataclass(frozen=True)
class Member:
    name: str
    annotation: str = ""
    value: str = ""
    docstring: str = ""


@dataclass(frozen=True)
class Class:
    name: str
    base: str
    """With the keywords of the class statement."""
    is_dataclass: bool
    docstring: str
    members: list[Member]
    call: str = ""
    """Makes a TypedDict whose keys a class statement cannot hold."""


@dataclass(frozen=True)
class Records:
    target: Target
    annotator: Annotator
    foreign: FieldAnnotations | None
    runtime: Callable[[str, str, str], str]
    """Imports a name from a module of the runtime, under an alias."""

    def declare(self, record: Record, name: str, later: Collection[str]) -> Class:
        """`later` holds the names that are not yet defined where the class stands."""
        about, annotator = docstrings.for_class(record), self.annotator
        if self.target == Target.TYPEDDICT:
            return self._typed_dict(record, name, about, later)
        is_dataclass = self.target == Target.DATACLASSES
        if is_dataclass:
            annotator.standard("dataclass")
        kind = "Message" if record.address else "Model"
        if record.base:  # It declares again only what has become required.
            base = annotator.name_of(record.base)
            loose = {field.key for field in record.base.fields if not field.required}
            fields = [f for f in record.fields if f.required and f.key in loose]
        else:
            base = self.runtime(BASES[self.target], kind, f"_{kind}")
            fields = record.fields
        with annotator.shadowing(field.attribute for field in record.fields):
            members = [self._field(record, field) for field in fields]
            if record.wrapped:
                members.append(Member("value", annotator.spell(record.wrapped)))
            if record.extra and not record.base and self.target != Target.PYDANTIC:
                annotation = annotator.spell(MapOf(record.schema, record.extra))
                call, empty = annotator.standard("field"), annotator.standard("dict")
                value = f"{call}(default_factory={empty})"
                members.append(Member("extra", annotation, value, _EXTRA))
        bases = ", ".join([base, *self._keywords(record)])
        return Class(name, bases, is_dataclass, about, members)

    def _keywords(self, record: Record) -> list[str]:
        if self.target == Target.PYDANTIC:
            keywords = ['extra="allow"' if record.extra else 'extra="forbid"']
            if not record.wrapped and (rules := published_rules(record.schema)):
                keywords.append(f"json_schema_extra={literal(rules)}")
            return keywords
        if self.target == Target.MSGSPEC:
            own = "omit_defaults" if record.extra else "forbid_unknown_fields"
            return ["kw_only=True", f"{own}=True"]
        return []

    def _field(self, record: Record, field: Field) -> Member:
        also, default = self._absence(field)
        values = field.schema.values or ()
        is_fixed = isinstance(field.type, Constants) and len(values) == 1
        if field.required and is_fixed and self.target != Target.MSGSPEC:
            default = literal(to_literal(values[0]))
        if self.foreign:
            annotation = self.foreign.annotation(record, field, self.annotator)
        else:
            annotation = self.annotator.spell(field.type, *also)
        is_renamed = field.key != field.attribute and can_name(field.key)
        if self.target == Target.MSGSPEC and is_renamed:
            arguments = f"name={literal(field.key)}"
            if default:
                arguments += f", default={default}"
            default = f"{self.annotator.standard('field')}({arguments})"
        return Member(field.attribute, annotation, default, docstrings.for_field(field))

    def _absence(self, field: Field) -> tuple[list[str], str]:
        """What it adds to the annotation, and the default."""
        if field.required:
            return [], ""
        if self.target == Target.MSGSPEC:
            return [], self.annotator.standard("UNSET")
        if field.nullable and self.target == Target.DATACLASSES:
            kind, value = (self.runtime("unset", n, "") for n in ("Unset", "UNSET"))
            return [kind], value
        return ["None"], "None"

    def _typed_dict(
        self, record: Record, name: str, about: str, later: Collection[str]
    ) -> Class:
        annotator = self.annotator
        assert self.foreign is not None

        def quoted(annotation: str) -> str:
            """Only what must be, so that `__required_keys__` stays right."""
            if set(later).isdisjoint(names_in(annotation)):
                return annotation
            if found := re.fullmatch(r"((?:\w+\.)?NotRequired)\[(.*)\]", annotation):
                return f"{found[1]}[{literal(found[2])}]"
            return literal(annotation)

        if record.wrapped:  # It can only lend its name to the checks.
            value = Member("value", quoted(annotator.spell(record.wrapped)))
            return Class(name, "", False, about, [value])
        base, members = annotator.standard("TypedDict"), []
        with annotator.shadowing(field.key for field in record.fields):
            for field in record.fields:
                annotation = quoted(self.foreign.annotation(record, field, annotator))
                said = docstrings.for_field(field)
                members.append(Member(field.key, annotation, docstring=said))
        if all(_is_plain_name(member.name) for member in members):
            return Class(name, base, False, about, members)
        pairs = ", ".join(f"{literal(m.name)}: {m.annotation}" for m in members)
        call = f"{base}({literal(name)}, {{{pairs}}})"
        return Class(name, base, False, about, [], call)


def _is_plain_name(key: str) -> bool:
    is_word = re.fullmatch("[A-Za-z][A-Za-z0-9_]*", key) is not None
    return is_word and not keyword.iskeyword(key)
