"""Builds Pydantic models from checked values, bypassing Pydantic's validation."""

from collections.abc import Callable, Iterator
from functools import cached_property
from itertools import repeat
from typing import Any

import pydantic_core

from ..base import Model
from ..errors import ValidationError
from ..native.library_codec import LibraryCodec
from ..unset import UNSET
from ..values import is_json
from .reader import ModelReader

_IsSame = Callable[[Any, Any], bool]
_new, _set = object.__new__, object.__setattr__


class PydanticCodec(LibraryCodec):
    reader_class = ModelReader
    write_natively = staticmethod(LibraryCodec.write_natively or pydantic_core.to_json)

    def exact(self) -> "PydanticCodec":
        """The codec that builds this very class, even if a tag names a subclass."""
        return self

    def construct(self, values: dict[str, Any]) -> Any:
        extra = values.pop("extra", None)
        given = {name for name, value in values.items() if value is not None}
        for name in self._nullable_attributes:
            if values[name] is UNSET:
                values[name] = None
                given.remove(name)
            else:
                given.add(name)
        return filled(_new(self.model), values, given, extra)

    @cached_property
    def _nullable_attributes(self) -> list[str]:
        if self._fields is None:
            return ["value"]
        return [self._fields[key] for key in self._nullable]

    def by_wire_name(self, values: dict[str, Any]) -> Any:
        """Key a constructor's arguments by wire name, as a message has them."""
        fields = self.model.model_fields
        defaults = {
            n: None if f.is_required() else f.default for n, f in fields.items()
        }
        unchecked = filled(_new(self.model), defaults | values, {*values})
        return self.members(unchecked, "", [])

    def read(self, data: Any) -> Any:
        """Decode JSON data, or a dump that holds dates, UUIDs and models."""
        try:
            return self.decode(self.model, data, "lenient")
        except ValidationError:
            if is_json(data):
                raise
        return self.read_objects(data)

    def read_objects(self, data: Any) -> Any:
        built = self.decode(self.model, self.plain(data), "lenient")
        self.restore(built, data, _is_same_model)
        return built

    def restore(self, instance: Any, data: Any, is_same: _IsSame) -> None:
        """Put the caller's own objects back where `is_same` finds copies of them."""
        values = vars(instance)
        if self._fields is None:
            values["value"] = _restored(data, values["value"], is_same)
        elif isinstance(data, dict):
            for key, name in self._fields.items():
                values[name] = _restored(data.get(key), values[name], is_same)

    def recast(self, model: Any, built: Any) -> Any:
        return model.model_validate(self.encode(built))

    def value_of(self, instance: Any, attribute: str) -> Any:
        value = getattr(instance, attribute)
        is_absent = value is None and attribute not in instance.model_fields_set
        return UNSET if is_absent else value

    def keys(self) -> dict[str, str]:
        """Map each attribute to its wire name."""
        return {attribute: key for key, attribute in (self._fields or {}).items()}

    def absent_keys(self, instance: Any) -> Iterator[tuple[str, str]]:
        for key, attribute in (self._fields or {}).items():
            value = self.value_of(instance, attribute)
            if value is UNSET or (value is None and key not in self._nullable):
                yield key, attribute

    def corrected(self, instance: Any, dump: dict[str, Any], by_alias: bool) -> Any:
        """Drop absent fields from Pydantic's dump, and restore widened integers."""
        for key, name in self.absent_keys(instance):
            dump.pop(key if by_alias else name, None)
        for key, name in (self._fields or {"value": "value"}).items():
            if (key := key if by_alias else name) in dump:
                given = getattr(instance, name, None)
                dump[key] = _restored(given, dump[key], is_same_number)
        return dump["value"] if self.wraps_value else dump

    def absent_nullables(self, instance: Any) -> set[str]:
        absent = self.absent_keys(instance)
        return {name for key, name in absent if key in self._nullable}

    def describe(self, schema: dict[str, Any]) -> None:
        """Correct Pydantic's JSON Schema, in which every optional field allows null."""
        if self._fields is None:
            value = schema.pop("properties")["value"]
            for keyword in ("type", "required", "additionalProperties"):
                schema.pop(keyword, None)
            schema.update(value | schema)
        for key in (self._fields or {}).keys() & schema.get("properties", {}):
            field = schema["properties"][key]
            if field.get("default", UNSET) is None:
                del field["default"]
            if key not in self._nullable and {"type": "null"} in field.get("anyOf", ()):
                field["anyOf"].remove({"type": "null"})
                field.update(field.pop("anyOf")[0] if len(field["anyOf"]) == 1 else {})

    @property
    def wraps_value(self) -> bool:
        return self._fields is None


def filled(
    instance: Any,
    values: dict[str, Any],
    given: set[str],
    extra: dict[str, Any] | None = None,
) -> Any:
    _set(instance, "__dict__", values)
    _set(instance, "__pydantic_fields_set__", given)
    _set(instance, "__pydantic_extra__", extra)
    _set(instance, "__pydantic_private__", None)
    return instance


def is_same_number(given: Any, built: Any) -> bool:
    """Whether Pydantic has widened this `int` to a `float`, which may lose digits."""
    is_widened = type(given) is int and type(built) is float
    return is_widened and abs(given) < 1e308 and float(given) == built


def _is_same_model(given: Any, built: Any) -> bool:
    return isinstance(built, Model) and isinstance(given, type(built))


def _restored(given: Any, built: Any, is_same: _IsSame) -> Any:
    match given, built:
        case list() | tuple(), list() | tuple() if len(given) == len(built):
            return type(built)(map(_restored, given, built, repeat(is_same)))
        case dict(), dict() if given.keys() == built.keys():
            return {key: _restored(given[key], built[key], is_same) for key in built}
    return given if is_same(given, built) else built
