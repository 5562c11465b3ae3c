"""Lets the compiled decoders fill classes that are not dataclasses."""

from abc import abstractmethod
from types import SimpleNamespace as Draft
from typing import Any, TypeVar

from .codec import Codec

__all__ = ["Draft", "DraftCodec", "construct"]

Built = TypeVar("Built")


class DraftCodec(Codec):
    @abstractmethod
    def construct(self, values: dict[str, Any]) -> Any:
        """Build an instance. The values mark absent fields as a dataclass does."""


def construct(model: type[Built], draft: Draft) -> Built:
    codec: DraftCodec = vars(model)["_codec"]
    built: Built = codec.construct(vars(draft))
    return built
