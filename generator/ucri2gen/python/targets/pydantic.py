"""Pydantic models. `runtime/pydantic/models.py` says how they get exact verdicts."""

from collections.abc import Iterable
from functools import cached_property
from typing import Any

from ...schema.model.choices import tests_presence
from ...schema.model.constraints import DependentRequired, Json, Matches, Size, of_type
from ...schema.model.schema import Schema
from ..bindings.annotations import NONE, Annotator
from ..bindings.native_readers import Finishing
from ..bindings.target import Member
from ..source.code import OBJ, Code, fill, mapping, name
from ..source.conditions import Condition, compare
from ..source.literals import literal
from ..source.statements import Assign, Statement, returns, used
from ..types.graph import Alias, Field, Record, TupleOf, Type
from .base import LIBRARY_CODEC, ClassTarget, fixed_value
from .datamodel import FieldAnnotations

_FIELDS = name("fields")


class _Annotator(Annotator):
    library = dict.fromkeys(["AwareDatetime", "Field"], "pydantic")
    library |= {"TypeAliasType": "typing_extensions"}

    def options(self, type_: Type) -> list[Code]:
        if isinstance(type_, Alias) and type_.is_string:
            return [self.standard("Any")]
        if isinstance(type_, TupleOf) and type_.rest:  # Pydantic cannot unpack a tuple.
            return [self.standard("tuple").at(self.standard("Any"), Code("..."))]
        return super().options(type_)

    def union(self, options: Iterable[Code]) -> Code:
        options = list(options)
        # In a union, Pydantic would warn about an `int`, and quote it.
        if len({*options} - {NONE}) > 1 and name("float") in options:
            options.append(self.standard("int"))
        return super().union(options or [NONE])


class Pydantic(ClassTarget):
    runtime = LIBRARY_CODEC | {"pydantic.codec": ("PydanticCodec",)}
    requirements, annotator = ("pydantic>=2.12",), _Annotator
    base_module, codec = "pydantic.models", "PydanticCodec"

    @cached_property
    def _annotations(self) -> FieldAnnotations:
        model_type = "pydantic_v2.BaseModel"
        return FieldAnnotations(self.records, model_type, _texts, with_formats=True)

    def field(
        self, record: Record, field: Field, annotator: Annotator
    ) -> tuple[Code, Code | None]:
        more: dict[str, object] = {}
        if field.key != field.attribute:
            more["alias"] = field.key
        # Pydantic's regex dialect is not ECMA-262, so a pattern is only metadata.
        for matches in of_type(Matches, field.schema.strings)[:1]:
            source = fill("{}", matches.pattern.source)
            pattern = annotator.as_constant(source, "PATTERN")
            more["json_schema_extra"] = mapping({"pattern": pattern})
        annotation = self._annotations.of(record, field, annotator, **more)
        return annotation, fixed_value(field, annotator) if field.required else NONE

    def deferred(self, alias: Alias, annotator: Annotator) -> Code:
        """Pydantic can follow an alias into itself only if the alias knows its name."""
        own = annotator.name_of(alias)
        return annotator.standard("TypeAliasType")(own, name(own))

    def is_set(self, field: Field, value: Code) -> Condition:
        has_value = compare(value, "is not", None)
        is_given = compare(field.attribute, "in", OBJ.dot("model_fields_set"))
        return has_value | is_given if field.nullable else has_value

    def finishing(self, record: Record, cls: Code) -> Finishing:
        return Finishing(self.read, [returns(OBJ)])

    def read(self, attribute: str) -> Code:
        """Use `__dict__`, since attribute access runs Pydantic's slow hooks."""
        return _FIELDS.at(attribute)

    def prepared(self, body: list[Statement]) -> list[Statement]:
        start = Assign([_FIELDS], OBJ.dot("__dict__"))
        return [start, *body] if used([_FIELDS], body) else body

    def keywords(self, record: Record) -> list[str]:
        keywords = ['extra="allow"' if record.extra else 'extra="forbid"']
        if not record.wrapped and (published := _presence(record.schema)):
            keywords.append(f"json_schema_extra={literal(published)}")
        return keywords

    def extra(self, record: Record, annotator: Annotator) -> list[Member]:
        return []  # The base class has it, as a view of `model_extra`.


def _texts(field: Field) -> Json:
    notes = field.schema.notes
    texts = {"title": notes.title, "description": notes.description}
    return {
        k: text.encode(errors="replace").decode() for k, text in texts.items() if text
    }


def _presence(schema: Schema) -> Json:
    """What an object asks about the presence of its fields, as plain JSON Schema."""

    def plain(part: Any) -> Any:
        if isinstance(part, list):
            return [plain(branch) for branch in part]
        required = {"required": list(part.required)} if part.required else {}
        return required | _presence(part)

    parts = [
        {keyword: plain(part) for keyword, part in applicator.as_json().items()}
        for applicator in filter(tests_presence, schema.applicators)
    ]
    parts += (each.as_json() for each in of_type(DependentRequired, schema.objects))
    joined = {"allOf": parts} if parts[1:] else next(iter(parts), {})
    return joined | {size.keyword: size.limit for size in of_type(Size, schema.objects)}


TARGET = Pydantic
