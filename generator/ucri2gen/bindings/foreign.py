"""Has datamodel-code-generator declare the fields of Pydantic, msgspec and TypedDict.

It is fed our resolved types, with numbers for names and without what it would get
wrong. From its output we take each field's annotation and put our names back in, so
that every target has the same modules, classes and fields.
"""

import ast
import json
from collections.abc import Iterable
from typing import Any

from ..model.schema import Kind, Schema
from ..options import Target
from ..pysource.literals import literal
from ..typegraph.types import (
    Field,
    Formatted,
    ListOf,
    MapOf,
    Plain,
    Record,
    Type,
)
from .annotations import Annotator

_MODEL_TYPES = {
    Target.PYDANTIC: "pydantic_v2.BaseModel",
    Target.MSGSPEC: "msgspec.Struct",
    Target.TYPEDDICT: "typing.TypedDict",
}
_LARGEST = 2**31


class ForeignFields:
    def __init__(self, records: Iterable[Record], target: Target) -> None:
        self.target = target
        self._opaque: dict[str, Type] = {}
        owners = {f"Owner{number}": record for number, record in enumerate(records)}
        definitions = {name: self._object(record) for name, record in owners.items()}
        stand_in = {"type": "object", "properties": {"x": {}}}
        source = _generate(
            {"$defs": definitions | dict.fromkeys(self._opaque, stand_in)}, target
        )
        self._annotations = {
            (
                owners[cls.name],
                owners[cls.name].fields[int(ast.unparse(line.target)[1:])].key,
            ): line.annotation
            for cls in ast.parse(source).body
            if isinstance(cls, ast.ClassDef) and cls.name in owners
            for line in cls.body
            if isinstance(line, ast.AnnAssign)
            and ast.unparse(line.target)[1:].isdigit()
        }

    def annotation(self, record: Record, field: Field, annotator: Annotator) -> str:
        node = self._annotations[record, field.key]
        if self.target == Target.PYDANTIC:
            node = _with_keywords(node, _pydantic_keywords(field))
        return self._spell(node, annotator)

    def _object(self, record: Record) -> dict[str, Any]:
        properties = {
            f"f{index}": self._schema(field.type) | self._details(field)
            for index, field in enumerate(record.fields)
        }
        required = [f"f{index}" for index, f in enumerate(record.fields) if f.required]
        return {
            "type": "object",
            "properties": properties | {"pad": {}},
            "required": required,
        }

    def _schema(self, type_: Type) -> dict[str, Any]:
        kinds = type_.schema.kinds
        match type_:
            case Plain() if kinds and not kinds & (
                Kind.OBJECT | Kind.ARRAY | Kind.NULL
            ):
                return {
                    "type": kinds.names[0] if len(kinds.names) == 1 else kinds.names
                }
            case Formatted(_, name) if self.target != Target.MSGSPEC:
                return {"type": "string", "format": name}
            case ListOf(_, item):
                return {"type": "array", "items": self._schema(item)}
            case MapOf(_, value):
                return {"type": "object", "additionalProperties": self._schema(value)}
        # Our classes, and what it would spell loosely, pass through as a reference.
        name = f"Opaque{len(self._opaque)}"
        self._opaque[name] = type_
        return {"$ref": f"#/$defs/{name}"}

    def _details(self, field: Field) -> dict[str, Any]:
        """For the schemas that the libraries publish. They decide no verdict."""
        schema, details = field.schema, dict[str, Any]()
        if isinstance(field.type, Plain | ListOf):
            details = {
                k: v
                for k, v in _bounds(schema).items()
                if v is not None and abs(v) < _LARGEST
            }
        if self.target == Target.PYDANTIC:
            texts = {
                "title": schema.notes.title,
                "description": schema.notes.description,
            }
            details |= {
                k: v.encode(errors="replace").decode() for k, v in texts.items() if v
            }
        return details

    def _spell(self, node: ast.expr, annotator: Annotator) -> str:
        return annotator.join(self._options(node, annotator))

    def _options(self, node: ast.expr, annotator: Annotator) -> list[str]:
        def spell(inner: ast.expr) -> str:
            return self._spell(inner, annotator)

        match node:
            case ast.BinOp(left, _, right):
                return self._options(left, annotator) + self._options(right, annotator)
            case ast.Name(name) if name in self._opaque:
                return annotator.options(self._opaque[name])
            case ast.Name(name):
                return [annotator.standard(name)]
            case ast.Subscript(outer, inner):
                parts = inner.elts if isinstance(inner, ast.Tuple) else [inner]
                return [f"{spell(outer)}[{', '.join(map(spell, parts))}]"]
            case ast.Call(function, _, keywords):
                given = (
                    f"{k.arg}={literal(ast.literal_eval(k.value))}" for k in keywords
                )
                return [f"{spell(function)}({', '.join(given)})"]
        return [literal(ast.literal_eval(node))]


def _bounds(schema: Schema) -> dict[str, Any]:
    if schema.kinds == Kind.STRING:
        return {
            "minLength": schema.strings.length.least or None,
            "maxLength": schema.strings.length.most,
        }
    if schema.kinds == Kind.ARRAY and schema.arrays.items:
        return {
            "minItems": schema.arrays.length.least or None,
            "maxItems": schema.arrays.length.most,
        }
    sides = {"Minimum": schema.numbers.minimum, "Maximum": schema.numbers.maximum}
    return {
        f"exclusive{side}" if bound.exclusive else side.lower(): bound.value
        for side, bound in sides.items()
        if bound
        and (
            schema.kinds == Kind.NUMBER
            or (schema.kinds == Kind.INTEGER and isinstance(bound.value, int))
        )
    }


def _pydantic_keywords(field: Field) -> dict[str, Any]:
    """A pattern is only published, since Pydantic's dialect is not ECMA's."""
    keywords: dict[str, Any] = (
        {"alias": field.key} if field.key != field.attribute else {}
    )
    for pattern in field.schema.strings.patterns[:1]:
        keywords["json_schema_extra"] = {"pattern": pattern.source}
    return keywords


def _with_keywords(node: ast.expr, keywords: dict[str, Any]) -> ast.expr:
    added = [
        ast.keyword(k, ast.parse(repr(v), mode="eval").body)
        for k, v in keywords.items()
    ]
    match node:
        case ast.Subscript(
            ast.Name("Annotated"), ast.Tuple([inner, ast.Call(_, _, own)])
        ):
            node, added = inner, added + own
    call = ast.Call(ast.Name("Field"), [], added)
    return (
        ast.Subscript(ast.Name("Annotated"), ast.Tuple([node, call])) if added else node
    )


def _generate(schema: dict[str, Any], target: Target) -> str:
    import datamodel_code_generator as generator  # Slow to import.

    source = generator.generate(
        json.dumps(schema),
        input_file_type=generator.InputFileType.JsonSchema,
        output_model_type=generator.DataModelType(_MODEL_TYPES[target]),
        target_python_version=generator.PythonVersion.PY_311,
        field_constraints=True,
        formatters=[],
        skip_root_model=True,
        use_annotated=True,
        use_standard_collections=True,
        use_union_operator=True,
    )
    return str(source)
