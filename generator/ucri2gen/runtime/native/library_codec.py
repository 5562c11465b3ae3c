"""The codec of the classes that belong to a library: msgspec or Pydantic."""

from abc import abstractmethod
from types import SimpleNamespace as Values
from typing import Any, TypeVar

from ..codec import Codec
from ..mode import LENIENT, DecodingFormats
from .libraries import REFUSALS
from .reader import has_plain_types

__all__ = ["LibraryCodec", "Values", "construct"]

Built = TypeVar("Built")


class LibraryCodec(Codec):
    """Tries the `NativeReader` first, since its decoders take a slow extra step.

    They collect the fields in a `Values` object, and then call `construct`.
    """

    def decode(self, model: type, data: object, formats: DecodingFormats) -> Any:
        reader = self.reader
        if (
            reader
            and type(data) is dict
            and model is reader.model
            and formats == "lenient"
        ):
            try:
                raw = reader.from_data(data)
                if has_plain_types(data):
                    return reader.finish(raw, LENIENT)
            except REFUSALS:
                pass
        return super().decode(model, data, formats)

    @abstractmethod
    def construct(self, values: dict[str, Any]) -> Any:
        """Build an instance. Absent fields are `None`, or `UNSET` if nullable."""


def construct(model: type[Built], values: Values) -> Built:
    codec: LibraryCodec = vars(model)["_codec"]
    built: Built = codec.construct(vars(values))
    return built
