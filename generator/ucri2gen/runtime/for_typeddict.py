"""Checks for TypedDicts, which are plain JSON data and can have no methods."""

from collections.abc import Iterator
from typing import Any, TypeGuard, TypeVar

from .errors import Issue, ValidationError
from .formats.strict_forms import normalise_formats
from .json_text import read_json, write_json
from .mode import DecodingFormats, Formats
from .payload import pack
from .validator import Validator

Data = TypeVar("Data")


def bind(model: Any, validator: Validator, address: tuple[str, ...] = ()) -> None:
    """Attach the checks to a type, so that `lookup` works as in the other targets."""
    model.is_valid, model.iter_errors = validator.is_valid, validator.iter_errors
    if address:
        model._address, model._validator = address, validator


# The data comes first, since a type checker narrows only the first argument.
def is_valid(
    data: object, model: type[Data], *, formats: Formats = "lenient"
) -> TypeGuard[Data]:
    """Whether plain JSON data is valid, and so has that type."""
    return bool(_bound(model, "is_valid")(data, formats=formats))


def iter_errors(
    data: object, model: type, *, formats: Formats = "lenient"
) -> Iterator[Issue]:
    """Find every issue in plain JSON data."""
    issues: Iterator[Issue] = _bound(model, "iter_errors")(data, formats=formats)
    return issues


def to_payload(data: object, model: type) -> dict[str, str]:
    """The `payload` of an envelope. Raises `ValidationError` if it would be invalid."""
    address = _bound(model, "_address", "message of an app")
    data, issues = normalise_formats(_bound(model, "_validator"), data)
    if issues:
        raise ValidationError(issues)
    return pack(address, write_json(data))


def read(text: str, model: type, formats: DecodingFormats) -> Any:
    data = read_json(text)
    if issues := list(iter_errors(data, model, formats=formats)):
        raise ValidationError(issues)
    return data


def _bound(model: type, name: str, wanted: str = "generated type") -> Any:
    if not isinstance(model, type) or name not in vars(model):
        raise TypeError(f"the second argument must be a {wanted}")
    return vars(model)[name]
