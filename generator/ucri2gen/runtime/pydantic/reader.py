"""Reads a model with pydantic-core. `finish` then checks and corrects it in place."""

from collections.abc import Callable, Iterator
from enum import Enum
from functools import cached_property
from typing import Any, NoReturn

from pydantic_core import CoreSchema, SchemaValidator, core_schema

from ..errors import Invalid
from ..native.reader import LARGEST, NativeReader


def _refuse(value: object) -> NoReturn:
    raise Invalid


_WORDS, _WORDS_AS_BYTES = ("NaN", "Infinity"), (b"NaN", b"Infinity")
_UNREADABLE = core_schema.no_info_plain_validator_function(_refuse)
_INTEGER = core_schema.int_schema(strict=True, ge=-LARGEST, le=LARGEST)
# Its bounds are tighter than the integer's, or it would accept and round a larger one.
_FRACTION = core_schema.float_schema(strict=True, ge=-LARGEST / 2, le=LARGEST / 2)
_SCALARS: dict[object, CoreSchema] = {
    None: _UNREADABLE,
    str: core_schema.str_schema(strict=True),
    bool: core_schema.bool_schema(strict=True),
    int: _INTEGER,
    float: core_schema.union_schema([_INTEGER, _FRACTION], mode="left_to_right"),
}


class ModelReader(NativeReader):
    is_usable = True

    @cached_property
    def from_text(self) -> Callable[[Any], Any]:
        validate = self._validator.validate_json

        def read(text: Any) -> Any:
            # pydantic-core accepts NaN and Infinity if a duplicate key overrides them.
            nan, infinity = _WORDS if type(text) is str else _WORDS_AS_BYTES
            if text.rfind(nan) >= 0 or text.rfind(infinity) >= 0:
                raise Invalid
            return validate(text)

        return read

    def from_data(self, data: dict[Any, Any]) -> Any:
        return self._validator.validate_python(data)

    @cached_property
    def _validator(self) -> SchemaValidator:
        found: dict[Any, CoreSchema] = {}
        pending = [self]
        for reader in pending:  # The list grows during the loop.
            for model in set(reader._inner_models()) - found.keys():
                found[model] = model._codec.reader.schema
                pending.append(model._codec.reader)
        schema = core_schema.definitions_schema(self.schema, [*found.values()])
        # Its cache of strings would keep the values of messages in memory.
        return SchemaValidator(schema, {"cache_strings": "keys"})

    def _inner_models(self) -> Iterator[Any]:
        for type_ in self._types.values():
            while isinstance(type_, list):
                (type_,) = type_
            if hasattr(type_, "_codec"):
                yield type_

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
        return core_schema.model_schema(self.model, members, ref=str(id(self.model)))


def _core_schema(type_: Any) -> CoreSchema:
    if isinstance(type_, list):
        return core_schema.list_schema(_core_schema(type_[0]), strict=True)
    if type_ in _SCALARS:
        return _SCALARS[type_]
    if issubclass(type_, Enum):
        members = {member.value: member for member in type_}
        value = _SCALARS[str if issubclass(type_, str) else int]
        return core_schema.no_info_after_validator_function(members.__getitem__, value)
    # A copy for each use could make the whole schema exponentially large.
    return core_schema.definition_reference_schema(str(id(type_)))
