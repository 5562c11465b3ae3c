"""The codec of a class whose `discriminator` can choose one of its subclasses."""

from typing import Any

from .mode import Decode, DecodingFormats


def parent_codec(kind: Any, choose: Decode, /, *arguments: Any, **options: Any) -> Any:
    """A codec of the class `kind` that reads with `choose`, and not its `decode`."""
    exact = kind(*arguments, **options)

    class ParentCodec(kind):  # type: ignore[misc]
        def decode(self, model: type, data: object, formats: DecodingFormats) -> Any:
            """A user's subclass asks for an instance of itself, whatever the tag."""
            codec: Any = super() if model is self.model else exact
            return codec.decode(model, data, formats)

        def exact(self) -> Any:
            return exact

    codec = ParentCodec(*arguments, **options)
    codec._decode = choose
    return codec
