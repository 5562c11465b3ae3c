"""Lets the compiled decoders fill classes that are not dataclasses."""

from abc import abstractmethod
from types import SimpleNamespace as Draft
from typing import Any, TypeVar

from .codec import Codec
from .unset import UNSET

__all__ = ["Draft", "DraftCodec", "construct"]

Built = TypeVar("Built")


class DraftCodec(Codec):
    def present(self, draft: Draft) -> dict[str, Any]:
        """By attribute, the fields that the message has."""
        values = vars(draft)
        for key, attribute in (self._fields or {}).items():
            absent = UNSET if key in self._nullable else None
            if values[attribute] is absent:
                del values[attribute]
        return values

    @abstractmethod
    def construct(self, values: dict[str, Any]) -> Any:
        """An instance, from values that have been checked."""


def construct(model: type[Built], draft: Draft) -> Built:
    codec: DraftCodec = vars(model)["_codec"]
    built: Built = codec.construct(codec.present(draft))
    return built
