"""The codec of classes that are not dataclasses, and that a library can build."""

from abc import abstractmethod
from types import SimpleNamespace as Draft
from typing import Any, TypeVar

from ..codec import Codec
from ..mode import LENIENT, DecodingFormats
from .libraries import REFUSALS
from .reader import has_plain_types

__all__ = ["Draft", "DraftCodec", "construct"]

Built = TypeVar("Built")


class DraftCodec(Codec):
    """Its decoders must fill a draft, which is slow, so it tries the `Wire` first."""

    def decode(self, model: type, data: object, formats: DecodingFormats) -> Any:
        wire = self.wire
        if wire and type(data) is dict and model is wire.model and formats == "lenient":
            try:
                unfinished = wire.from_data(data)
                if has_plain_types(data):
                    return wire.finish(unfinished, LENIENT)
            except REFUSALS:
                pass
        return super().decode(model, data, formats)

    @abstractmethod
    def construct(self, values: dict[str, Any]) -> Any:
        """Build an instance. The values mark absent fields as a dataclass does."""


def construct(model: type[Built], draft: Draft) -> Built:
    codec: DraftCodec = vars(model)["_codec"]
    built: Built = codec.construct(vars(draft))
    return built
