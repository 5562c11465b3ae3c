"""Converts between one generated class and plain JSON data."""

import dataclasses
from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from datetime import date, datetime, time
from enum import Enum
from functools import partial
from typing import Any, ClassVar
from uuid import UUID

from .errors import Invalid, Issue, ValidationError
from .formats.dates import format_rfc3339
from .formats.scalars import plain_scalar
from .formats.strict_forms import normalise_formats
from .issues import below, too_deep, wrong_type
from .json_text import write_json
from .limits import MAX_DEPTH, MAX_ISSUES, MAX_SIZE
from .mode import LENIENT, Accept, Decode, DecodingFormats, Explain, Mode
from .native.libraries import REFUSALS, msgspec
from .native.reader import NativeReader
from .unset import UNSET
from .validator import Validator, decodes
from .values import is_json


class Codec(Validator):
    """Holds the compiled functions of a class, and the wire names of its fields."""

    __slots__ = (
        "_decode",
        "_encode",
        "_fields",
        "_nullable",
        "model",
        "reader",
    )
    reader_class: ClassVar[type[NativeReader]] = NativeReader
    write_natively: ClassVar[Any] = (
        staticmethod(msgspec.json.encode) if msgspec else None
    )

    def __init__(
        self,
        model: Any,
        fields: Mapping[str, str] | None,
        explain: Explain,
        decode: Decode,
        encode: Callable[[Any], Any],
        accept: Accept | None = None,
        *,
        nullable: Collection[str] = (),
        precheck: bool = False,
    ) -> None:
        """`fields` maps wire names to attributes; `None` if the class wraps `value`."""
        accept = accept or partial(decodes, decode, explain)
        super().__init__(accept, explain, precheck=precheck)
        self.model = model
        self._decode = decode
        self._encode = encode
        self._fields = fields
        self._nullable = nullable
        self.reader: NativeReader | None = None

    def add_reader(
        self, finish: Callable[[Any, Mode], Any], required: list[str], /, **types: Any
    ) -> None:
        """Give the class a `NativeReader`. `types` has the fields that are not `str`.

        A type is `int`, `float` for any number, `bool`, an enum, a class that has a
        reader, a list of one of these, or `None` if the library cannot read the field.
        """
        if self.reader_class.is_usable:
            self.reader = self.reader_class(self.model, finish, required, types)

    def decode(self, model: type, data: object, formats: DecodingFormats) -> Any:
        """Check and build in one pass. Issues are gathered only after a failure."""
        try:
            if formats == "lenient" and model is self.model and not self._precheck:
                return self._decode(data, LENIENT)
            if formats not in ("lenient", "strict"):
                raise ValueError("formats must be 'lenient' or 'strict' here")
            if self._precheck and not is_json(data):
                raise Invalid
            built = self._decode(data, self._mode(formats))
        except Invalid:
            issues = list(self.iter_errors(data, formats=formats))
        except RecursionError:
            issues = [too_deep("")]
        else:
            return built if model is self.model else self.recast(model, built)
        # A message schema that lacks `"type": "object"` allows more than its class.
        raise ValidationError(issues or [wrong_type("", "an object", data)])

    def write(self, instance: object) -> str:
        """Write JSON text that passes strict formats, or raise `ValidationError`."""
        try:
            if not (write_natively := self.write_natively):
                return write_json(self._encode(instance))
            raw: bytes = write_natively(self._encode(instance))
            if len(raw) <= MAX_SIZE:
                return raw.decode()
        except REFUSALS:  # `suppress` would noticeably slow down a small message.
            pass
        return write_json(self._encode_with_issues(instance))

    def encode(self, instance: object) -> Any:
        """Build plain data that passes strict formats, or raise `ValidationError`."""
        try:
            return self._encode(instance)
        except REFUSALS:
            pass
        return self._encode_with_issues(instance)

    def _encode_with_issues(self, instance: object) -> Any:
        issues: list[Issue] = []
        data = _plain_within_limits(instance, issues, plain_scalar)
        explained = {issue.pointer for issue in issues}
        data, found = normalise_formats(self, data)
        issues += (issue for issue in found if issue.pointer not in explained)
        if issues:
            raise ValidationError(issues[: MAX_ISSUES + 1])
        return data

    def plain(self, value: object) -> Any:
        """Convert a value to plain data, without checking it against the schema."""
        issues: list[Issue] = []
        data = _plain_within_limits(value, issues, lambda scalar: scalar)
        if issues:
            raise ValidationError(issues[: MAX_ISSUES + 1])
        return data

    def recast(self, model: Any, built: Any) -> Any:
        """Copy the fields of an instance into a user's subclass."""
        names = (field.name for field in dataclasses.fields(built))
        return model(**{name: getattr(built, name) for name in names})

    def value_of(self, instance: Any, attribute: str) -> Any:
        return getattr(instance, attribute)

    def members(self, instance: Any, at: str, issues: list[Issue]) -> Any:
        """Key an instance's values by wire name, without converting the values."""
        if self._fields is None:
            return instance.value
        members = {}
        for key, attribute in self._fields.items():
            value = self.value_of(instance, attribute)
            if value is not UNSET and (value is not None or key in self._nullable):
                members[key] = value
        extra = getattr(instance, "extra", {})
        if not isinstance(extra, Mapping):
            issues.append(Issue(at, "type", "`extra` must be a dict"))
            return members
        for key, value in extra.items():
            if key in self._fields:
                cause = f"is the field `{self._fields[key]}`, and cannot be in `extra`"
                issues.append(Issue(below(at, key), "properties", cause))
            else:
                members[key] = value
        return members


def _plain_within_limits(
    whole: object, issues: list[Issue], convert_scalar: Callable[[Any], Any]
) -> Any:
    """Convert by each value's own type, so that a misplaced object loses no field.

    What JSON cannot hold is left as it is, for the checks to refuse.
    """

    def plain(value: Any, at: str, depth_left: int) -> Any:
        if depth_left < 0:
            raise RecursionError
        if isinstance(codec := getattr(type(value), "_codec", None), Codec):
            return plain(codec.members(value, at, issues), at, depth_left)
        match value:
            case Enum() if value is not UNSET:
                return value.value
            case str() | int() | float():
                return convert_scalar(value)
            case dict():
                return {
                    key: plain(member, below(at, key), depth_left - 1)
                    for key, member in value.items()
                }
            case list() | tuple():
                return [
                    plain(item, f"{at}/{index}", depth_left - 1)
                    for index, item in enumerate(value)
                ]
            case datetime() | time():
                return _format_or_report(value, at, issues)
            case date() | UUID():
                return str(value)
        return value

    with suppress(RecursionError):
        return plain(whole, "", 2 * MAX_DEPTH)
    raise ValidationError([too_deep("")])


def _format_or_report(moment: datetime | time, at: str, issues: list[Issue]) -> Any:
    try:
        return format_rfc3339(moment)
    except Invalid:
        cause = f"a naive {type(moment).__name__} cannot be written"
        remedy = "give it a time zone such as UTC, or give a date field a date"
        issues.append(Issue(at, "format", f"{cause}; {remedy}"))
        return moment
