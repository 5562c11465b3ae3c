"""The base of the targets whose messages are objects with methods."""

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from typing import ClassVar, Literal

from ...runtime.values import to_literal
from ...schema.model.schema import Kind
from ..bindings import docstrings
from ..bindings.annotations import Annotator
from ..bindings.context import Context
from ..bindings.decoders import Decoders
from ..bindings.encoders import Encoders
from ..bindings.fast_paths import Attributes
from ..bindings.layout import RUNTIME
from ..bindings.native_readers import Finishing, NativeReaders
from ..bindings.target import Class, Member, Target
from ..source.code import OUT, Code, call, collection, fill, long_call, name
from ..source.imports import Import, import_lines, name_order
from ..source.literals import docstring, literal
from ..source.statements import Assign, Statement
from ..types.graph import Alias, Constants, Enumeration, Field, MapOf, Record

LIBRARY_CODEC = {"native.library_codec": ("Values", "construct")}
_EXTRA = docstring(["Members that the schema does not declare, by wire name."])


class ClassTarget(Target, Attributes):
    roles: ClassVar[Sequence[str]] = ("decode", "encode", "finish")
    class_kind: ClassVar[Literal["dataclass", "class"]] = "class"
    base_module: ClassVar[str]
    """The module of the runtime that has its `Model` and `Message`."""
    codec: ClassVar[str]
    exports: ClassVar[Mapping[str, str]] = {}
    """Further names of the package, each with its module in the runtime."""

    def __init__(self, records: Sequence[Record]) -> None:
        super().__init__(records)
        self._has_reader: dict[Record, bool] = {}

    @abstractmethod
    def field(
        self, record: Record, field: Field, annotator: Annotator
    ) -> tuple[Code, Code | None]:
        """The annotation and the default of a field."""

    @abstractmethod
    def finishing(self, record: Record, cls: Code) -> Finishing:
        """How a raw object becomes an instance of the class."""

    def keywords(self, record: Record) -> list[str]:
        """The keyword arguments of the class statement."""
        return []

    def construction(self, cls: Code) -> tuple[Code, Code]:
        """A decoder collects the values, from which the codec builds the instance."""
        return call("Values"), call("construct", cls, OUT)

    def extra(self, record: Record, annotator: Annotator) -> list[Member]:
        """The field that holds undeclared members."""
        if record.extra is None or record.base:
            return []
        annotation = annotator.annotate(MapOf(record.schema, record.extra))
        empty = annotator.standard("field")(default_factory=annotator.standard("dict"))
        return [Member("extra", annotation.text, empty.text, _EXTRA)]

    def package(self, more: Mapping[str, str]) -> tuple[str, dict[str, str]]:
        names = {"Issue": "errors", "ValidationError": "errors", **self.exports}
        names |= dict.fromkeys(["Message", "Model"], self.base_module)
        imports = [
            Import(f".{RUNTIME}", "payload", "_payload"),
            Import(f".{RUNTIME}.mode", "DecodingFormats", "_Formats"),
            *(Import(f".{RUNTIME}.{home}", name) for name, home in names.items()),
            *(Import(f".{home}", name) for name, home in more.items()),
        ]
        exports = sorted([*names, *more, "from_payload", "lookup"], key=name_order)
        return "package", {
            "imports": import_lines(imports),
            "exports": literal(exports),
        }

    def members(self, enum: Code) -> Code:
        """A table by value is quicker than calling the enum."""
        return fill("{{each.value: each for each in {}}}", enum)

    def enum(self, enum: Enumeration, annotator: Annotator) -> Class:
        is_text = enum.schema.kinds == Kind.STRING
        base = annotator.standard("StrEnum" if is_text else "IntEnum").text
        members = [Member(key, value=literal(v)) for key, v in enum.members.items()]
        about = docstrings.for_class(enum)
        return Class("enum", annotator.name_of(enum), base, about, members)

    def record(self, record: Record, annotator: Annotator) -> Class:
        fields, members = record.fields, []
        if record.base:
            base = name(annotator.name_of(record.base))
            fields = _declared_again(record, record.base)
        else:
            kind = "Message" if record.address else "Model"
            base = annotator.runtime(self.base_module, kind, prefix="_")
        with annotator.shadowing(field.attribute for field in record.fields):
            for field in fields:
                annotation, default = self.field(record, field, annotator)
                value = default.text if default else ""
                about = docstrings.for_field(field)
                members.append(Member(field.attribute, annotation.text, value, about))
            if record.wrapped:
                members.append(Member("value", annotator.annotate(record.wrapped).text))
            members += self.extra(record, annotator)
        bases = ", ".join([base.text, *self.keywords(record)])
        about = docstrings.for_class(record)
        return Class(self.class_kind, annotator.name_of(record), bases, about, members)

    def define(self, named: Record | Alias, context: Context) -> list[str]:
        Decoders(context, self.construction).define(named)
        if isinstance(named, Alias):
            return ["decode"]
        Encoders(context, self).define(named)
        return ["decode", "encode"]

    def bind(self, record: Record, context: Context) -> list[Statement]:
        cls, options = context.class_of(record), dict[str, object]()
        if context.traits.needs_precheck(record.schema):
            options["precheck"] = True
        if nullable := [field.key for field in record.fields if field.nullable]:
            hint = f"{context.stem_of(record)}_nullable"
            options["nullable"] = context.namespace.constant(
                collection("[]", nullable), hint
            )
        fields = None if record.wrapped else context.fields_of(record)
        roles = ["explain", "decode", "encode"]
        roles += ["accept"] if self.needs_accept(record, context.traits) else []
        functions = [context.function_of(role, record) for role in roles]
        start = [name(self.codec)]
        if record.tags:
            start = [name("parent_codec"), *start, functions[1]]
            functions[1] = name(f"decode_{context.exact_stem_of(record)}")
        codec = long_call(*start, cls, fields, *functions, **options)
        statements: list[Statement] = [Assign([cls.dot("_codec")], codec)]
        if record.address:
            statements.append(Assign([cls.dot("_address")], tuple(record.address)))
        readers = NativeReaders(context, self, self._has_reader)
        if readers.has_reader(record):
            statements.append(readers.add_reader(record, self.finishing))
        return statements


def _declared_again(record: Record, base: Record) -> list[Field]:
    """The fields that a subclass adds, narrows or requires."""
    if record.is_child:
        return [field for field in record.fields if field not in base.fields]
    optional = {field.key for field in base.fields if not field.required}
    return [f for f in record.fields if f.required and f.key in optional]


def fixed_value(field: Field, annotator: Annotator) -> Code | None:
    """The default of a required field that can have only one value."""
    values = field.schema.values or ()
    if isinstance(field.type, Constants) and len(values) == 1:
        return Code(literal(to_literal(values[0])))
    # A child fixes one of the values of the enum that it inherits.
    if isinstance(enum := field.type, Enumeration) and len(values) == 1:
        own = [key for key, value in enum.members.items() if value == values[0]]
        if own and len(enum.members) > 1:
            return name(annotator.name_of(enum)).dot(own[0])
    return None
