"""Keeps values out of the warnings of Pydantic's dumps.

Assignment checks nothing, so a field can hold a value of another type. Pydantic would
dump it all the same, and quote it in a warning. So the generated fields are dumped by
the type of their value, which gives the same result and no warning.
"""

from inspect import get_annotations
from typing import Any

from pydantic_core import core_schema

from ..base import Model
from .codec import filled

_PACKAGE = __name__.rpartition("._runtime.")[0] + "."
_OPTIONS = (
    *("mode", "include", "exclude", "by_alias", "context", "round_trip"),
    *("exclude_unset", "exclude_defaults", "exclude_none", "serialize_as_any"),
)


def dump_by_value(cls: type, schema: Any) -> None:
    """Patch a model's core schema, except for the fields of a user's subclass."""
    while "fields" not in schema and "schema" in schema:
        schema = schema["schema"]
    for name, field in schema.get("fields", {}).items():
        owner = next(base for base in cls.__mro__ if name in get_annotations(base))
        holder = field["schema"] if field["schema"]["type"] == "default" else field
        if owner.__module__.startswith(_PACKAGE) and not (
            "serialization" in field["schema"] or "serialization" in holder["schema"]
        ):
            holder["schema"] = holder["schema"] | {"serialization": _BY_VALUE}


def dump_children_whole(cls: Any, schema: Any, write: Any) -> None:
    """Pydantic would drop the fields that a generated subclass adds to `cls`."""

    def dump(value: Any, handler: Any, info: Any) -> Any:
        if not isinstance(value, cls) or value._codec is cls._codec:
            return write(value, handler, info)
        options = {name: getattr(info, name) for name in _OPTIONS}
        return value._codec.model.__pydantic_serializer__.to_python(value, **options)

    while isinstance(schema, dict):
        if schema.get("serialization", {}).get("function") is write:
            schema["serialization"] = schema["serialization"] | {"function": dump}
        schema = schema.get("schema")


def _dump(value: Any, handler: Any, info: Any) -> Any:
    wants_subclass = getattr(info, "polymorphic_serialization", False)
    return handler(value if info.serialize_as_any or wants_subclass else _upcast(value))


def _upcast(value: Any) -> Any:
    """Drop the fields that a subclass adds, as Pydantic does for a nested model."""
    if isinstance(value, Model) and type(value) is not value._codec.model:
        model, given = value._codec.model, vars(value)
        values = {name: given[name] for name in model.model_fields if name in given}
        own: Any = value
        names = own.model_fields_set & values.keys()
        return filled(object.__new__(model), values, names, own.model_extra)
    if type(value) in (list, tuple):
        return type(value)(map(_upcast, value))
    if type(value) is dict:
        return {key: _upcast(member) for key, member in value.items()}
    return value


_BY_VALUE = core_schema.wrap_serializer_function_ser_schema(
    _dump, schema=core_schema.any_schema(), info_arg=True
)
