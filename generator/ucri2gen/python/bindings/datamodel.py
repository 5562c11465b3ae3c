"""Has datamodel-code-generator declare the fields of Pydantic, msgspec and TypedDict.

It is fed our resolved types, with numbers for names and without what it would get
wrong. From its output we take each field's annotation and put our names back in, so
that every target has the same modules, classes and fields.
"""

import ast
import json
from collections.abc import Iterable, Iterator
from typing import Any

from ...common.options import Target
from ...schema.choices import tests_presence
from ...schema.fragments import of_applicator, of_range, of_span
from ...schema.model import Kind, Schema
from ..source.literals import literal
from ..types.graph import Field, Formatted, ListOf, MapOf, Plain, Record, Type
from .annotations import Annotator

_MODEL_TYPES = {
    Target.PYDANTIC: "pydantic_v2.BaseModel",
    Target.MSGSPEC: "msgspec.Struct",
    Target.TYPEDDICT: "typing.TypedDict",
}
_SCALARS = Kind.STRING | Kind.NUMBER | Kind.BOOLEAN
_LARGEST = 2**31


class FieldAnnotations:
    def __init__(self, records: Iterable[Record], target: Target) -> None:
        self.target = target
        self._opaque: dict[str, Type] = {}
        owners = {f"Owner{number}": record for number, record in enumerate(records)}
        definitions = {name: self._object(record) for name, record in owners.items()}
        stand_in = {"type": "object", "properties": {"x": {}}}
        definitions |= dict.fromkeys(self._opaque, stand_in)
        source = _generate({"$defs": definitions}, target)
        self._annotations: dict[tuple[Record, str], ast.expr] = {}
        for owner, number, annotation in _numbered_fields(source):
            if record := owners.get(owner):
                self._annotations[record, record.fields[number].key] = annotation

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
        properties["pad"] = {}  # Without a field, it would write no class.
        return {"type": "object", "properties": properties, "required": required}

    def _schema(self, type_: Type) -> dict[str, Any]:
        kinds = type_.schema.kinds
        match type_:
            case Plain() if kinds and kinds in _SCALARS:
                return {"type": kinds.names if kinds.names[1:] else kinds.names[0]}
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
            details = {k: v for k, v in _bounds(schema).items() if abs(v) < _LARGEST}
        for name in ("title", "description") if self.target == Target.PYDANTIC else ():
            if text := getattr(schema.notes, name):
                details[name] = text.encode(errors="replace").decode()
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
                given = {k.arg: literal(ast.literal_eval(k.value)) for k in keywords}
                arguments = ", ".join(f"{name}={v}" for name, v in given.items())
                return [f"{spell(function)}({arguments})"]
        return [literal(ast.literal_eval(node))]


def published_rules(schema: Schema) -> dict[str, Any]:
    """As JSON Schema, what an object asks about the presence of its fields."""

    def spelt(part: Any) -> Any:
        if isinstance(part, list):
            return [spelt(branch) for branch in part]
        required = list(part.objects.required)
        return ({"required": required} if required else {}) | published_rules(part)

    rules = [
        {keyword: spelt(part) for keyword, part in of_applicator(rule).items()}
        for rule in schema.rules
        if tests_presence(rule)
    ]
    for name, needed in schema.objects.dependent_required:
        rules.append({"dependentRequired": {name: [needed]}})
    joined = {"allOf": rules} if rules[1:] else next(iter(rules), {})
    return joined | of_span(schema.objects.size, "Properties")


def _bounds(schema: Schema) -> dict[str, Any]:
    if schema.kinds == Kind.STRING:
        return of_span(schema.strings.length, "Length")
    if schema.kinds == Kind.ARRAY and schema.arrays.items:
        return of_span(schema.arrays.length, "Items")
    bounds = of_range(schema.numbers)
    if schema.kinds == Kind.INTEGER:
        return {key: value for key, value in bounds.items() if isinstance(value, int)}
    return bounds if schema.kinds == Kind.NUMBER else {}


def _pydantic_keywords(field: Field) -> dict[str, Any]:
    """A pattern is only published, since Pydantic's dialect is not ECMA's."""
    keywords: dict[str, Any] = {}
    if field.key != field.attribute:
        keywords["alias"] = field.key
    for pattern in field.schema.strings.patterns[:1]:
        keywords["json_schema_extra"] = {"pattern": pattern.source}
    return keywords


def _with_keywords(node: ast.expr, keywords: dict[str, Any]) -> ast.expr:
    """Add them to the annotation's `Field(...)`, or give it one."""
    added = [
        ast.keyword(name, ast.parse(repr(value), mode="eval").body)
        for name, value in keywords.items()
    ]
    match node:
        case ast.Subscript(ast.Name("Annotated"), ast.Tuple([bare, ast.Call() as own])):
            node, added = bare, added + own.keywords
    if not added:
        return node
    call = ast.Call(ast.Name("Field"), [], added)
    return ast.Subscript(ast.Name("Annotated"), ast.Tuple([node, call]))


def _numbered_fields(source: str) -> Iterator[tuple[str, int, ast.expr]]:
    """The class, the number and the annotation of each field called `f<number>`."""
    for cls in ast.parse(source).body:
        if isinstance(cls, ast.ClassDef):
            for line in cls.body:
                match line:
                    case ast.AnnAssign(ast.Name(name)) if name[1:].isdigit():
                        yield cls.name, int(name[1:]), line.annotation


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
