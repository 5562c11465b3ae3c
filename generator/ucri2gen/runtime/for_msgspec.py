"""msgspec structs that accept exactly what their schema accepts.

msgspec reads into a subclass of the public struct, so `finish` only changes its class.
"""

from functools import cached_property
from typing import Any, ClassVar

import msgspec
from msgspec import UNSET, UnsetType

from . import base, unset
from .native.library_codec import LibraryCodec
from .native.reader import NativeReader

__all__ = ["ABSENT", "UNSET", "Message", "Model", "MsgspecCodec", "Unset"]

Unset = UnsetType
ABSENT: Any = UNSET


class _StructReader(NativeReader):
    @cached_property
    def schema(self) -> Any:
        extra: Any = ("extra", None, msgspec.field(default_factory=dict))
        is_open = "extra" in self.model.__struct_fields__
        return self._struct([extra] if is_open else [], bases=(self.model,))

    def _absent(self, key: str) -> Any:
        return UNSET


class MsgspecCodec(LibraryCodec):
    reader_class = _StructReader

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


class Message(Model, base.Message):
    """A message of an app, which can be sent as a payload."""
