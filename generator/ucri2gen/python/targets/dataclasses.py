"""Dataclasses, which need only the standard library."""

from ..bindings.annotations import NONE, Annotator
from ..bindings.decoders import decode_is_verdict
from ..bindings.native_readers import Finishing
from ..bindings.target import Class
from ..checks.traits import Traits
from ..source.code import OUT, Code, call, name
from ..source.conditions import Condition, compare
from ..source.statements import Assign, returns
from ..types.graph import Field, Named, Record
from .base import ClassTarget, fixed_value


class Dataclasses(ClassTarget):
    runtime = dict.fromkeys(["codec"], ("Codec",))
    class_kind, base_module, codec = "dataclass", "base", "Codec"
    exports = dict.fromkeys(["UNSET", "Unset"], "unset")

    def needs_accept(self, named: Named, traits: Traits) -> bool:
        """Decoding is as quick as a verdict alone, unless branches are tried."""
        is_simple = isinstance(named, Record) and decode_is_verdict(named)
        return not is_simple or traits.needs_precheck(named.schema)

    def record(self, record: Record, annotator: Annotator) -> Class:
        annotator.standard("dataclass")
        return super().record(record, annotator)

    def field(
        self, record: Record, field: Field, annotator: Annotator
    ) -> tuple[Code, Code | None]:
        if field.required:
            return annotator.annotate(field.type), fixed_value(field, annotator)
        if not field.nullable:
            return annotator.annotate(field.type, NONE), NONE
        kind, value = (annotator.runtime("unset", each) for each in ("Unset", "UNSET"))
        return annotator.annotate(field.type, kind), value

    def is_set(self, field: Field, value: Code) -> Condition:
        return compare(value, "is not", name("UNSET") if field.nullable else None)

    def construction(self, cls: Code) -> tuple[Code, Code]:
        """The fields are set on the instance itself, which skips `__init__`."""
        return call("_new", cls), OUT

    def finishing(self, record: Record, cls: Code) -> Finishing:
        extra = [Assign([OUT.dot("extra")], {})] if record.extra else []
        start = Assign([OUT], call("_new", cls))
        return Finishing(OUT.dot, [*extra, returns(OUT)], [start])


TARGET = Dataclasses
