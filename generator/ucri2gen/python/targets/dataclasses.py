"""Dataclasses, which need only the standard library."""

from ..bindings.annotations import NONE, Annotator
from ..bindings.target import Class
from ..bindings.wires import Finishing
from ..source.code import OUT, Code, call, name
from ..source.conditions import Condition, compare
from ..source.statements import Assign, returns
from ..types.graph import Field, Record
from .base import RUNTIME_OF_CLASSES, ClassTarget, fixed_value


class Dataclasses(ClassTarget):
    runtime = RUNTIME_OF_CLASSES | {"codec": ("Codec",)}
    class_kind, base_module, codec = "dataclass", "base", "Codec"
    roles = (*ClassTarget.roles, "write")
    exports = dict.fromkeys(["UNSET", "Unset"], "unset")

    def record(self, record: Record, annotator: Annotator) -> Class:
        annotator.standard("dataclass")
        return super().record(record, annotator)

    def field(
        self, record: Record, field: Field, annotator: Annotator
    ) -> tuple[Code, Code | None]:
        if field.required:
            return annotator.spell(field.type), fixed_value(field)
        if not field.nullable:
            return annotator.spell(field.type, NONE), NONE
        kind, value = (annotator.runtime("unset", each) for each in ("Unset", "UNSET"))
        return annotator.spell(field.type, kind), value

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
