"""Has pydantic-core read a model as its own wire object, which `finish` corrects."""

from collections.abc import Callable
from enum import Enum
from functools import cached_property
from typing import Any, NoReturn

from pydantic_core import CoreSchema, SchemaValidator, core_schema

from .errors import Invalid
from .wire import LARGEST, Wire


def _refuse(value: object) -> NoReturn:
    raise Invalid


_UNREADABLE = core_schema.no_info_plain_validator_function(_refuse)
_INTEGER = core_schema.int_schema(strict=True, ge=-LARGEST, le=LARGEST)
# Its bounds lie within those of an integer, or it would take and round a larger one.
_FRACTION = core_schema.float_schema(strict=True, ge=-LARGEST / 2, le=LARGEST / 2)
_SCALARS: dict[object, CoreSchema] = {
    None: _UNREADABLE,
    str: core_schema.str_schema(strict=True),
    bool: core_schema.bool_schema(strict=True),
    int: _INTEGER,
    float: core_schema.union_schema([_INTEGER, _FRACTION], mode="left_to_right"),
}


class ModelWire(Wire):
    is_usable = True

    @cached_property
    def from_text(self) -> Callable[[Any], Any]:
        validate = self._validator.validate_json

        def read(text: Any) -> Any:
            # pydantic-core would take these words where a duplicate key hides them.
            if (
                ("NaN" in text or "Infinity" in text)
                if isinstance(text, str)
                else (b"NaN" in text or b"Infinity" in text)
            ):
                raise Invalid
            return validate(text)

        return read

    @cached_property
    def from_data(self) -> Callable[[Any], Any]:
        return self._validator.validate_python

    @cached_property
    def _validator(self) -> SchemaValidator:
        # Its cache of strings would keep the values of messages in memory.
        return SchemaValidator(self.schema, {"cache_strings": "keys"})

    @cached_property
    def schema(self) -> CoreSchema:
        fields = {}
        for key, name, type_ in self._fields():
            value = _core_schema(type_)
            if name not in self._required:
                value = core_schema.with_default_schema(value, default=None)
            fields[name] = core_schema.model_field(value, validation_alias=key)
        extra = self.model.model_config["extra"]
        members = core_schema.model_fields_schema(
            fields,
            extra_behavior=extra,
            extras_schema=_UNREADABLE if extra == "allow" else None,
        )
        return core_schema.model_schema(self.model, members)


def _core_schema(type_: Any) -> CoreSchema:
    if isinstance(type_, list):
        return core_schema.list_schema(_core_schema(*type_), strict=True)
    if type_ in _SCALARS:
        return _SCALARS[type_]
    if issubclass(type_, Enum):
        members = {member.value: member for member in type_}
        value = _SCALARS[str if issubclass(type_, str) else int]
        return core_schema.no_info_after_validator_function(members.__getitem__, value)
    schema: CoreSchema = type_._codec.wire.schema
    return schema
