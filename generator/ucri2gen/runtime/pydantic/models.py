"""Pydantic models that are validated by the compiled checks.

A model's own validation differs from JSON Schema in too many ways, so it gets a value
only after the codec has built it. It still provides the errors, schemas and hooks.
"""

from collections.abc import Callable, Mapping
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, ClassVar, Self

import pydantic
from pydantic_core import core_schema

from .. import base
from ..errors import ValidationError
from ..json_text import read_json
from .codec import PydanticCodec, filled, is_same_number
from .dumps import dump_by_value, dump_children_whole
from .errors import refuse

_NO_EXTRA: Mapping[str, Any] = MappingProxyType({})


class Model(pydantic.BaseModel, base.Model):
    """A type of a schema. It is checked when it is built, read or written."""

    model_config = pydantic.ConfigDict(
        hide_input_in_errors=True,
        protected_namespaces=(),
        serialize_by_alias=True,
    )
    _codec: ClassVar[PydanticCodec]

    def __init_subclass__(cls, **options: Any) -> None:
        """Resolve a base's forward references, whose names another module lacks."""
        super().__init_subclass__(**options)
        for each in cls.__bases__:
            if "_codec" in vars(each) and issubclass(each, Model):
                each.model_rebuild(raise_errors=False)

    def __init__(self, /, **values: Any) -> None:
        """Takes fields by their Python names, and any other member by its wire name."""
        cls, codec = type(self), self._codec.exact()
        own = {name: values.pop(name) for name in _added_keys(cls) & values.keys()}
        fields = codec.model.model_fields.keys() & values.keys()
        data = codec.by_wire_name({name: values.pop(name) for name in fields})
        if isinstance(values.get("extra"), Mapping):
            values.update(values.pop("extra"))
        for key in values:
            if codec.wraps_value or key in data:
                raise TypeError(f"{cls.__name__}() cannot also take {key!r}")
        data = data | values | own if values or own else data
        if cls is not codec.model:
            self.__pydantic_validator__.validate_python(data, self_instance=self)
            return
        try:
            built = codec.read_objects(data)
        except ValidationError as error:
            refuse(cls, error, data)
        filled(self, vars(built), built.model_fields_set, built.model_extra)

    # This tells Pydantic not to call the constructor with the members of a message.
    __init__.__pydantic_base_init__ = True  # type: ignore[attr-defined]

    if TYPE_CHECKING:
        extra: dict[str, Any] = pydantic.Field(default_factory=dict)
        """Members that the schema does not declare, by wire name."""
    else:

        @property
        def extra(self):
            return _NO_EXTRA if self.model_extra is None else self.model_extra

        @extra.setter
        def extra(self, members):
            if self.model_extra is None:
                raise AttributeError(f"{type(self).__name__} takes no extra members")
            object.__setattr__(self, "__pydantic_extra__", dict(members))

        # This is hidden from type checkers, so that they keep Pydantic's signature.
        def model_dump_json(self, **options):
            if not options and type(self) is self._codec.model:
                try:
                    return self._codec.write(self)
                except ValidationError:
                    pass  # Pydantic raises its own below.
            return super().model_dump_json(**options)

    def __iter__(self) -> Any:
        """Yield the arguments from which the constructor builds an equal model."""
        absent = self._codec.absent_nullables(self)
        names = (name for name in type(self).model_fields if name not in absent)
        yield from ((name, getattr(self, name)) for name in names)
        if self.extra:
            yield "extra", self.extra

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, pydantic.BaseModel):
            return NotImplemented
        absent = self._codec.absent_nullables
        return super().__eq__(other) and absent(self) == absent(other)

    def model_copy(
        self, *, update: Mapping[str, Any] | None = None, deep: bool = False
    ) -> Self:
        """`update` takes Python names. Pydantic would silently drop any other."""
        fields = dict(update or {})
        extra = fields.pop("extra", None)
        if self.model_extra is None:
            for name in sorted(fields.keys() - type(self).model_fields.keys()):
                raise ValueError(f"{type(self).__name__} has no field {name!r}")
        copy = super().model_copy(update=fields, deep=deep)
        if extra is not None:
            copy.extra = extra
        return copy

    @classmethod
    def model_validate_json(
        cls, json_data: str | bytes | bytearray, **options: Any
    ) -> Self:
        reader = cls._codec.reader
        if reader and cls is reader.model and not options:
            instance: Self | None = reader.read(json_data)
            if instance is not None:
                return instance
        try:
            data = read_json(json_data)
        except ValidationError as error:
            refuse(cls, error, None)
        return cls.model_validate(data, **options)

    @pydantic.model_validator(mode="wrap")
    @classmethod
    def _check(cls, data: Any, handler: Callable[[Any], Self]) -> Self:
        if isinstance(data, cls):  # This also happens when a field is assigned.
            return handler(data)
        codec, own = cls._codec if cls is cls._codec.model else cls._codec.exact(), {}
        if (keys := _added_keys(cls)) and isinstance(data, dict):
            own = {key: value for key, value in data.items() if key in keys}
            data = {key: value for key, value in data.items() if key not in keys}
        try:
            built: Self = codec.read(data)
        except ValidationError as error:
            refuse(cls, error, data)
        if cls is codec.model:
            return built
        # A user's subclass may have validators and fields of its own.
        members = codec.members(built, "", [])
        instance = handler(({"value": members} if codec.wraps_value else members) | own)
        codec.restore(instance, members, is_same_number)
        # Pydantic also counts a field as set if an extra member has its Python name.
        absent = codec.absent_nullables(built)
        instance.model_fields_set.difference_update(absent)
        return instance

    @pydantic.model_serializer(mode="wrap")
    def _write(self, handler: Any, info: Any):  # type: ignore[no-untyped-def]
        # A return annotation would replace the fields in Pydantic's JSON Schema.
        codec = self._codec
        is_whole = info.include is None and info.exclude is None
        if info.mode_is_json() and is_whole and info.by_alias is not False:
            checked = codec.encode(self)
            # A subclass may have serializers of its own.
            if type(self) is codec.model and not info.exclude_none:
                return checked
        if info.by_alias is False and self.extra.keys() & codec.keys():
            raise ValueError("an extra member has a field's Python name; dump by alias")
        return codec.corrected(self, handler(self), by_alias=info.by_alias is not False)

    @classmethod
    def __get_pydantic_core_schema__(
        cls, source: Any, handler: pydantic.GetCoreSchemaHandler, /
    ) -> core_schema.CoreSchema:
        """`Model` and `Message` have no fields, so a value's own class dumps it."""
        if cls.__module__ == __name__:
            return core_schema.is_instance_schema(cls)
        schema = handler(source)
        dump_by_value(cls, schema)
        dump_children_whole(cls, schema, Model._write)
        return schema

    @classmethod
    def __get_pydantic_json_schema__(
        cls, source: Any, handler: pydantic.GetJsonSchemaHandler, /
    ) -> dict[str, Any]:
        if cls.__module__ == __name__:
            return {}
        schema = handler(source)
        if "properties" in (own := handler.resolve_ref_schema(schema)):
            cls._codec.describe(own)
        return schema


class Message(Model, base.Message):
    """A message of an app, which can be sent as a payload."""

    _address: ClassVar[tuple[str, str, str]]


def _added_keys(cls: type[Model]) -> set[str]:
    """The names and aliases of the fields that a user's subclass adds."""
    if cls is cls._codec.model:
        return set()
    names = set(cls.model_fields).difference(cls._codec.model.model_fields)
    aliases = (cls.model_fields[name].validation_alias for name in names)
    return names | {alias for alias in aliases if isinstance(alias, str)}
