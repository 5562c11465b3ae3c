"""Checks for TypedDicts, which are plain JSON data and can have no methods."""

from collections.abc import Iterator
from typing import Any, TypeGuard, TypeVar

from .errors import Issue, ValidationError
from .mode import DecodingFormats, Formats
from .text import read_json
from .validator import Validator

Data = TypeVar("Data")


def bind(model: Any, validator: Validator) -> None:
    """As attributes, so that what `lookup` gives works as in any target."""
    model.is_valid, model.iter_errors = validator.is_valid, validator.iter_errors


def is_valid(
    model: type[Data], data: object, *, formats: Formats = "lenient"
) -> TypeGuard[Data]:
    """Whether plain JSON data is valid, and so has that type."""
    return bool(vars(model)["is_valid"](data, formats=formats))


def iter_errors(
    model: type, data: object, *, formats: Formats = "lenient"
) -> Iterator[Issue]:
    """Every fault in plain JSON data."""
    issues: Iterator[Issue] = vars(model)["iter_errors"](data, formats=formats)
    return issues


def checked(model: type, text: str, formats: DecodingFormats) -> Any:
    data = read_json(text)
    if issues := list(iter_errors(model, data, formats=formats)):
        raise ValidationError(issues)
    return data
