"""msgspec structs with an exact, fast `from_json`.

msgspec checks JSON, types, enums, and required and unknown fields as JSON Schema does,
or more strictly. It is too lax on dates, UUIDs and patterns, and knows no applicators.
So it decodes a private wire struct for each class, in which those are strings, and a
compiled `finish` function checks the rest and turns the wire struct into the class.
Whatever either refuses goes to the general decoder, whose verdict is final.
"""

from collections.abc import Callable
from typing import Any, ClassVar, Self

import msgspec
from msgspec import UNSET, UnsetType

from . import base, unset
from .drafts import DraftCodec
from .errors import Invalid
from .limits import MAX_SIZE
from .mode import LENIENT, DecodingFormats, Mode

__all__ = [
    "ABSENT",
    "UNSET",
    "Message",
    "Model",
    "MsgspecCodec",
    "Unset",
    "list_of",
    "wire_struct",
]

Unset = UnsetType
ABSENT: Any = UNSET
_NO_EXTRA: Any = msgspec.field(default_factory=dict)


class _Unreadable:
    """In a wire struct, the type of a field that only the general decoder can read."""


def list_of(item: Any) -> Any:
    return list[item]


def wire_struct(model: type[msgspec.Struct], **types: Any) -> Any:
    """Derive a struct with the same fields, but these types and no unknown keys."""
    own = model.__struct_fields__
    required = len(own) - len(model.__struct_defaults__)
    defaults = [msgspec.NODEFAULT] * required + list(model.__struct_defaults__)
    fields = [
        (name, types.get(name, _Unreadable), _NO_EXTRA if name == "extra" else default)
        for name, default in zip(own, defaults, strict=True)
    ]
    return msgspec.defstruct(
        model.__name__,
        fields,
        bases=(model,),
        rename=dict(zip(own, model.__struct_encode_fields__, strict=True)),
        kw_only=True,
        forbid_unknown_fields=True,
    )


class MsgspecCodec(DraftCodec):
    quick: tuple[Callable[[Any], Any], Callable[[Any, Mode], Any]] | None = None

    def speed_up(self, wire_type: type, finish: Callable[[Any, Mode], Any]) -> None:
        self.quick = (msgspec.json.Decoder(wire_type).decode, finish)

    def construct(self, values: dict[str, Any]) -> Any:
        for key, attribute in (self._fields or {}).items():
            absent = unset.UNSET if key in self._nullable else None
            if values[attribute] is absent:
                del values[attribute]
        return self.model(**values)

    def recast(self, model: Any, built: Any) -> Any:
        return model(**msgspec.structs.asdict(built))

    def value_of(self, instance: Any, attribute: str) -> Any:
        value = getattr(instance, attribute)
        return unset.UNSET if value is UNSET else value


class Model(msgspec.Struct, base.Model):
    """A type of a schema. Only `from_*` and `to_*` check it in full."""

    _codec: ClassVar[MsgspecCodec]

    @classmethod
    def from_json(
        cls, text: str | bytes | bytearray, *, formats: DecodingFormats = "lenient"
    ) -> Self:
        """Read JSON text. Raises `ValidationError` with every issue."""
        codec = cls._codec
        if (
            codec.quick
            and cls is codec.model
            and formats == "lenient"
            and len(text) <= MAX_SIZE
        ):
            decode, finish = codec.quick
            try:
                instance: Self = finish(decode(text), LENIENT)
                return instance
            except (Invalid, ValueError, RecursionError, msgspec.DecodeError):
                pass
        return super().from_json(text, formats=formats)


class Message(Model, base.Message):
    """A message of an app, which can travel as a payload."""
