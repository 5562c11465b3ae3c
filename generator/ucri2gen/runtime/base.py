"""The methods that every generated class has."""

from collections.abc import Iterator
from typing import Any, ClassVar, Self

from .codec import Codec
from .errors import Issue
from .mode import LENIENT, DecodingFormats, Formats
from .native import REFUSALS, is_native_text
from .payload import pack
from .text import read_json


class Model:
    """A type of a schema. It is checked when it is read or written."""

    __slots__ = ()
    _codec: ClassVar[Codec]

    @classmethod
    def from_json(
        cls, text: str | bytes | bytearray, *, formats: DecodingFormats = "lenient"
    ) -> Self:
        """Read JSON text. Raises `ValidationError` with every issue."""
        codec = cls._codec
        instance: Self
        if (
            (wire := codec.wire)
            and cls is wire.model
            and formats == "lenient"
            and is_native_text(text)
        ):
            try:
                instance = wire.finish(wire.from_text(text), LENIENT)
            except REFUSALS:
                pass
            else:
                return instance
        instance = codec.decode(cls, read_json(text), formats)
        return instance

    @classmethod
    def from_dict(cls, data: object, *, formats: DecodingFormats = "lenient") -> Self:
        """Read plain JSON data. Raises `ValidationError` with every issue."""
        instance: Self = cls._codec.decode(cls, data, formats)
        return instance

    def to_json(self) -> str:
        """Write compact JSON text. Raises `ValidationError` if it would be invalid."""
        return self._codec.write(self)

    def to_dict(self) -> Any:
        """Write plain JSON data. Raises `ValidationError` if it would be invalid."""
        return self._codec.encode(self)

    @classmethod
    def is_valid(cls, data: object, *, formats: Formats = "lenient") -> bool:
        """Whether plain JSON data is valid. Builds no objects."""
        return cls._codec.is_valid(data, formats=formats)

    @classmethod
    def iter_errors(
        cls, data: object, *, formats: Formats = "lenient"
    ) -> Iterator[Issue]:
        """Find every issue in plain JSON data."""
        return cls._codec.iter_errors(data, formats=formats)


class Message(Model):
    """A message of an app, which can travel as a payload."""

    __slots__ = ()
    _address: ClassVar[tuple[str, str, str]]

    def to_payload(self) -> dict[str, str]:
        """The message as the `payload` of an envelope."""
        return pack(self._address, self.to_json())
