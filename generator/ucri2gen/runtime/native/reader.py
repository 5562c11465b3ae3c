"""Lets a native library parse a message, and check what it can check exactly.

msgspec and pydantic-core check JSON, types, enums, and required and unknown fields as
JSON Schema does, or more strictly. They are too lax on dates, UUIDs and patterns, and
know no applicators. So they read a *raw object* for each class, in which those values
are strings. A compiled `finish` function checks the rest, and returns the instance.
Whatever the library or `finish` refuses goes to the general decoder, which decides.
"""

from collections.abc import Callable, Collection, Iterator
from enum import Enum
from functools import cached_property
from types import GenericAlias
from typing import Annotated, Any, ClassVar

from ..mode import LENIENT, Mode
from ..unset import UNSET
from .libraries import REFUSALS, is_native_text, msgspec

LARGEST = 10**18
"""Larger numbers are left to the general decoder, and so are NaN and the infinities."""


class _Unreadable:
    """No JSON value has this type, so a message with such a field is refused."""


class NativeReader:
    """The fast path of one class. This base class reads a dataclass with msgspec.

    Its decoders are built on first use, so that importing a module stays quick.
    """

    is_usable: ClassVar[bool] = msgspec is not None

    def __init__(
        self,
        model: Any,
        finish: Callable[[Any, Mode], Any],
        required: Collection[str],
        types: dict[str, Any],
    ) -> None:
        self.model, self.finish = model, finish
        self._required, self._types = required, types

    def read(self, text: str | bytes | bytearray) -> Any:
        """The instance in JSON text, or `None` if the general decoder must decide."""
        if not is_native_text(text):
            return None
        try:
            return self.finish(self.from_text(text), LENIENT)
        except REFUSALS:
            return None

    @cached_property
    def from_text(self) -> Callable[[Any], Any]:
        """Reads JSON text as a raw object."""
        decode: Callable[[Any], Any] = msgspec.json.Decoder(self.schema).decode
        return decode

    def from_data(self, data: dict[Any, Any]) -> Any:
        """Read plain data as a raw object. See also `has_plain_types`."""
        return msgspec.convert(data, self.schema)

    @cached_property
    def schema(self) -> Any:
        """The native library's description of the raw object."""
        return self._struct([], gc=False)

    def _struct(self, more: list[tuple[str, Any, Any]], **options: Any) -> Any:
        keys, fields = {}, []
        for key, name, type_ in self._fields():
            keys[name] = key
            default = msgspec.NODEFAULT if name in self._required else self._absent(key)
            fields.append((name, _msgspec_type(type_), default))
        fields += ((name, _msgspec_type(t), default) for name, t, default in more)
        options |= {"rename": keys, "kw_only": True, "forbid_unknown_fields": True}
        return msgspec.defstruct(self.model.__name__, fields, **options)

    def _fields(self) -> Iterator[tuple[str, str, Any]]:
        """The wire name, attribute and type of each field."""
        for key, name in self.model._codec._fields.items():
            yield key, name, self._types.get(name, str)

    def _absent(self, key: str) -> Any:
        """What an optional field holds if the message lacks it."""
        return UNSET if key in self.model._codec._nullable else None


def _msgspec_type(type_: Any) -> Any:
    """Translate a type from the notation of `Codec.add_reader`."""
    if type_ is None:
        return _Unreadable
    if isinstance(type_, list):
        return GenericAlias(list, _msgspec_type(type_[0]))
    if type_ in (int, float):
        bounds = msgspec.Meta(ge=-LARGEST, le=LARGEST)
        integer: Any = Annotated[int, bounds]
        return integer if type_ is int else integer | Annotated[float, bounds]
    is_scalar = type_ in (str, bool) or issubclass(type_, Enum)
    return type_ if is_scalar else type_._codec.reader.schema


def has_plain_types(data: dict[Any, Any]) -> bool:
    """Whether an object that a native library has read holds only the types of JSON.

    The libraries also take a tuple for a list, a `Decimal` for a number, and more.
    """
    containers: list[Any] = [data]
    for each in containers:  # The list grows during the loop.
        for value in each if type(each) is list else each.values():
            if type(value) is not str:
                if type(value) is dict or type(value) is list:
                    containers.append(value)
                elif type(value) not in (int, float, bool):
                    return False
    return True
