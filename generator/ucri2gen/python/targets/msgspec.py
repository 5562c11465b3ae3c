"""msgspec structs. `runtime/for_msgspec.py` has their base classes."""

from functools import cached_property

from ..bindings.annotations import Annotator
from ..bindings.native_readers import Finishing, is_native_key
from ..source.code import OBJ, Code, name
from ..source.conditions import Condition, compare
from ..source.statements import Assign, returns
from ..types.graph import Field, Record
from .base import LIBRARY_CODEC, ClassTarget
from .datamodel import FieldAnnotations


class _Annotator(Annotator):
    library = dict.fromkeys(["Meta", "UNSET", "UnsetType", "field"], "msgspec")


class Msgspec(ClassTarget):
    runtime = LIBRARY_CODEC | {"for_msgspec": ("ABSENT", "MsgspecCodec")}
    requirements, annotator = ("msgspec>=0.20",), _Annotator
    base_module, codec = "for_msgspec", "MsgspecCodec"
    exports = dict.fromkeys(["UNSET", "Unset"], "for_msgspec")

    @cached_property
    def _annotations(self) -> FieldAnnotations:
        return FieldAnnotations(self.records, "msgspec.Struct")

    def field(
        self, record: Record, field: Field, annotator: Annotator
    ) -> tuple[Code, Code | None]:
        annotation = self._annotations.of(record, field, annotator)
        default = None if field.required else annotator.standard("UNSET")
        if field.key != field.attribute and is_native_key(field.key):
            more = {"default": default} if default else {}
            default = annotator.standard("field")(name=field.key, **more)
        return annotation, default

    def is_set(self, field: Field, value: Code) -> Condition:
        return compare(value, "is not", name("ABSENT"))

    def keywords(self, record: Record) -> list[str]:
        own = "omit_defaults" if record.extra else "forbid_unknown_fields"
        return ["kw_only=True", f"{own}=True"]

    def finishing(self, record: Record, cls: Code) -> Finishing:
        return Finishing(OBJ.dot, [Assign([OBJ.dot("__class__")], cls), returns(OBJ)])


TARGET = Msgspec
