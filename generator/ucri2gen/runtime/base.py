"""The methods that every generated class has."""

from collections.abc import Iterator
from typing import Any, ClassVar, Self

from .codec import Codec
from .errors import Issue
from .json_text import read_json
from .mode import DecodingFormats, Formats
from .payload import pack


class Model:
    """A type of a schema. It is checked when it is read or written."""

    __slots__ = ()
    _codec: ClassVar[Codec]

    @classmethod
    def from_json(
        cls, text: str | bytes | bytearray, *, formats: DecodingFormats = "lenient"
    ) -> Self:
        """Read JSON text. Raises `ValidationError` with every issue."""
        reader = cls._codec.reader
        if reader and cls is reader.model and formats == "lenient":
            quick: Self | None = reader.read(text)
            if quick is not None:
                return quick
        instance: Self = cls._codec.decode(cls, read_json(text), formats)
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
        """Whether plain JSON data is valid."""
        return cls._codec.is_valid(data, formats=formats)

    @classmethod
    def iter_errors(
        cls, data: object, *, formats: Formats = "lenient"
    ) -> Iterator[Issue]:
        """Find every issue in plain JSON data."""
        return cls._codec.iter_errors(data, formats=formats)


class Message(Model):
    """A message of an app, which can be sent as a payload."""

    __slots__ = ()
    _address: ClassVar[tuple[str, str, str]]

    def to_payload(self) -> dict[str, str]:
        """The message as the `payload` of an envelope."""
        return pack(self._address, self.to_json())
