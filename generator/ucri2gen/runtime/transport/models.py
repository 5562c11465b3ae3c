"""Converts between plain data and the transport's types, in whichever target."""

from collections.abc import Mapping
from typing import Any, TypeVar, cast

from ..errors import BAD_PAYLOAD, ValidationError
from ..mode import DecodingFormats
from ..payload import pack

Model = TypeVar("Model")

_VALID_ENVELOPE = {
    "messageId": "00000000-0000-4000-8000-000000000000",
    "sentDate": "2000-01-01T00:00:00Z",
    "timeout": 3600,
    "source": "0",
    "destination": "0",
    "sequenceId": 0,
    "payload": pack(("", "", ""), ""),
}


def check(model: Any, data: object, formats: DecodingFormats = "lenient") -> None:
    """Raise `ValidationError` with code 460 unless the data is valid."""
    if issues := list(model.iter_errors(data, formats=formats)):
        raise ValidationError(issues, BAD_PAYLOAD)


def decode(model: type[Model], data: object) -> Model:
    check(model, data)
    build = getattr(model, "from_dict", None)  # A TypedDict is the data itself.
    return cast(Model, build(data) if build else data)


def plain(value: Any) -> dict[str, Any]:
    if isinstance(value, Mapping):
        return dict(value)
    if not hasattr(value, "to_dict"):
        raise TypeError(f"expected a dict or a type of the transport: {type(value)}")
    return dict(value.to_dict())


def valid_part(model: Any, envelope: dict[str, Any]) -> Any:
    """Build an invalid envelope, with `None` for what is missing or invalid.

    A loop that logs `envelope.source` must not fail on it, or the queue would block.
    """
    valid = {
        key: value
        for key, value in envelope.items()
        if model.is_valid(_VALID_ENVELOPE | {key: value})
    }
    lacking = _VALID_ENVELOPE.keys() - valid.keys()
    if not hasattr(model, "from_dict"):
        return valid | dict.fromkeys(lacking)
    # Some targets build only valid objects, so the gaps are emptied afterwards.
    built = model.from_dict(_VALID_ENVELOPE | valid)
    for key in lacking:
        setattr(built, model._codec._fields[key], None)
    return built


def conceal(model: Any, *shown: str) -> None:
    """Let the `repr` of a class show only these attributes."""

    def describe(self: object) -> str:
        parts = [f"{name}={getattr(self, name)!r}" for name in shown]
        return f"{type(self).__name__}({', '.join([*parts, '...'])})"

    model.__repr__ = model.__str__ = describe
