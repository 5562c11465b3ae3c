"""Gets the field annotations for Pydantic and msgspec from datamodel-code-generator.

It gets our resolved types, with numbers for names and without what it would get wrong.
From its output we take each field's annotation and put our names back in, so that
every target has the same modules, classes and fields.
"""

import ast
import json
from collections.abc import Callable, Iterable
from typing import Any

from ...schema.model.constraints import Bound, Json, Size, of_type
from ...schema.model.schema import Kind
from ..bindings.annotations import Annotator
from ..source.code import Code, fill
from ..types.graph import Field, Formatted, ListOf, MapOf, Plain, Record, Type

_SCALARS = Kind.STRING | Kind.NUMBER | Kind.BOOLEAN
_LARGEST = 2**31


class FieldAnnotations:
    def __init__(
        self,
        records: Iterable[Record],
        model_type: str,
        texts: Callable[[Field], Json] = lambda _: {},
        *,
        with_formats: bool = False,
    ) -> None:
        """`texts` gives the title and description that an annotation is to carry."""
        self._with_formats = with_formats
        self._opaque: dict[str, Type] = {}
        owners = {f"Owner{number}": record for number, record in enumerate(records)}
        definitions = {name: self._object(r, texts) for name, r in owners.items()}
        stand_in = {"type": "object", "properties": {"x": {}}}
        definitions |= dict.fromkeys(self._opaque, stand_in)
        self._annotations: dict[tuple[Record, str], ast.expr] = {}
        for cls in ast.parse(_generate({"$defs": definitions}, model_type)).body:
            if isinstance(cls, ast.ClassDef) and (record := owners.get(cls.name)):
                for line in cls.body:
                    match line:
                        case ast.AnnAssign(ast.Name(name)) if name[1:].isdigit():
                            key = record.fields[int(name[1:])].key
                            self._annotations[record, key] = line.annotation

    def of(
        self, record: Record, field: Field, annotator: Annotator, **more: object
    ) -> Code:
        """`more` goes into the annotation's `Field(...)`, which is added if need be."""
        node = self._annotations[record, field.key]
        if not more:
            return self._write(node, annotator)
        match node:
            case ast.Subscript(
                ast.Name("Annotated"), ast.Tuple([bare, ast.Call() as own])
            ):
                node, more = bare, more | _keywords(own)
        details = annotator.standard("Field")(**more)
        return annotator.standard("Annotated").at(self._write(node, annotator), details)

    def _object(self, record: Record, texts: Callable[[Field], Json]) -> Json:
        properties = {
            f"f{index}": self._schema(field.type) | _limits(field) | texts(field)
            for index, field in enumerate(record.fields)
        }
        required = [f"f{index}" for index, f in enumerate(record.fields) if f.required]
        properties["pad"] = {}  # Without a field, it would write no class.
        return {"type": "object", "properties": properties, "required": required}

    def _schema(self, type_: Type) -> Json:
        kinds = type_.schema.kinds
        match type_:
            case Plain() if kinds and kinds in _SCALARS:
                return {"type": kinds.names if kinds.names[1:] else kinds.names[0]}
            case Formatted(_, name) if self._with_formats:
                return {"type": "string", "format": name}
            case ListOf(_, item):
                return {"type": "array", "items": self._schema(item)}
            case MapOf(_, value):
                return {"type": "object", "additionalProperties": self._schema(value)}
        # Our classes, and what it would write too loosely, pass through as a reference.
        name = f"Opaque{len(self._opaque)}"
        self._opaque[name] = type_
        return {"$ref": f"#/$defs/{name}"}

    def _write(self, node: ast.expr, annotator: Annotator) -> Code:
        return annotator.union(self._options(node, annotator))

    def _options(self, node: ast.expr, annotator: Annotator) -> list[Code]:
        match node:
            case ast.BinOp(left, _, right):
                return self._options(left, annotator) + self._options(right, annotator)
            case ast.Name(name) if name in self._opaque:
                return annotator.options(self._opaque[name])
            case ast.Name(name):
                return [annotator.standard(name)]
            case ast.Subscript(outer, inner):
                parts = inner.elts if isinstance(inner, ast.Tuple) else [inner]
                generic, *arguments = (
                    self._write(p, annotator) for p in (outer, *parts)
                )
                return [generic.at(*arguments)]
            case ast.Call(function):
                return [self._write(function, annotator)(**_keywords(node))]
        return [fill("{}", ast.literal_eval(node))]


def _keywords(call: ast.Call) -> dict[str, Any]:
    return {str(each.arg): ast.literal_eval(each.value) for each in call.keywords}


def _limits(field: Field) -> Json:
    """Limits for the JSON Schema that a library exports. Validation ignores them."""
    schema, kinds = field.schema, field.schema.kinds
    limits: dict[str, float] = {}
    if not isinstance(field.type, Plain | ListOf) or field.type.schema.kinds != kinds:
        return limits
    if kinds == Kind.STRING or (kinds == Kind.ARRAY and schema.items):
        limits = {s.keyword: s.limit for s in of_type(Size, schema.by_kind()[kinds])}
    for bound in of_type(Bound, schema.numbers):
        if kinds == Kind.NUMBER or (kinds == Kind.INTEGER and type(bound.value) is int):
            limits[bound.keyword] = bound.value
    return {
        keyword: limit for keyword, limit in limits.items() if abs(limit) < _LARGEST
    }


def _generate(schema: Json, model_type: str) -> str:
    import datamodel_code_generator as generator  # Slow to import.

    source = generator.generate(
        json.dumps(schema),
        input_file_type=generator.InputFileType.JsonSchema,
        output_model_type=generator.DataModelType(model_type),
        target_python_version=generator.PythonVersion.PY_311,
        field_constraints=True,
        formatters=[],
        skip_root_model=True,
        use_annotated=True,
        use_standard_collections=True,
        use_union_operator=True,
    )
    return str(source)
