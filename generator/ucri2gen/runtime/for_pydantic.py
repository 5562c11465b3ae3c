"""Pydantic models whose verdicts are those of the compiled checks.

Pydantic's own rules differ from JSON Schema's in too many ways, so it gets a value only
after those checks have built it. It still gives the errors, schemas and hooks.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar, NoReturn, Self

import pydantic
from pydantic_core import InitErrorDetails, PydanticCustomError

from . import base
from .drafts import DraftCodec
from .errors import Issue, ValidationError
from .faults import steps_to
from .text import read_json
from .unset import UNSET
from .values import is_json

_new, _set = object.__new__, object.__setattr__


class PydanticCodec(DraftCodec):
    def construct(self, values: dict[str, Any]) -> Any:
        extra = values.pop("extra", None)
        given = {name for name, value in values.items() if value is not None}
        for name in self._nullable_attributes:
            if values[name] is UNSET:
                values[name] = None
                given.remove(name)
            else:
                given.add(name)
        return _filled(_new(self.model), values, given, extra)

    @cached_property
    def _nullable_attributes(self) -> list[str]:
        if self._fields is None:
            return ["value"]
        return [self._fields[key] for key in self._nullable]

    def unchecked(self, values: dict[str, Any]) -> Any:
        """Like `model_construct`, which would take an undeclared key for a field."""
        fields = self.model.model_fields
        fixed = {n: f.default for n, f in fields.items() if not f.is_required()}
        return _filled(
            _new(self.model), dict.fromkeys(fields) | fixed | values, {*values}
        )

    def read(self, data: Any) -> Any:
        """Beside JSON data, it takes what a dump holds: dates, UUIDs and models."""
        try:
            return self.decode(self.model, data, "lenient")
        except ValidationError:
            if is_json(data):
                raise
        return self.decode(self.model, self.plain(data), "lenient")

    def recast(self, model: Any, built: Any) -> Any:
        return model.model_validate(self.encode(built))

    def value_of(self, instance: Any, attribute: str) -> Any:
        value = getattr(instance, attribute)
        is_absent = value is None and attribute not in instance.model_fields_set
        return UNSET if is_absent else value

    def keys(self) -> dict[str, str]:
        """From attributes to wire names."""
        return {attribute: key for key, attribute in (self._fields or {}).items()}

    def absent_keys(self, instance: Any) -> Iterator[tuple[str, str]]:
        for key, attribute in (self._fields or {}).items():
            value = self.value_of(instance, attribute)
            if value is UNSET or (value is None and key not in self._nullable):
                yield key, attribute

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


class Model(pydantic.BaseModel, base.Model):
    """A type of a schema. It is checked when it is built, read or written."""

    model_config = pydantic.ConfigDict(
        hide_input_in_errors=True,
        protected_namespaces=(),
        serialize_by_alias=True,
    )
    _codec: ClassVar[PydanticCodec]

    def __init__(self, /, **values: Any) -> None:
        """Takes fields by their Python names, and any other member by its wire name."""
        cls, codec = type(self), self._codec
        own = {name: values.pop(name) for name in _own_fields(cls) & values.keys()}
        named = {name: values.pop(name) for name in _generated(cls) & values.keys()}
        if isinstance(values.get("extra"), dict):
            values |= values.pop("extra")
        try:
            data = codec.plain(codec.unchecked(named))
            data = data | codec.plain(values) if values else data
            built = codec.decode(codec.model, data, "lenient")
        except ValidationError as error:
            _refuse(cls, error, None)
        if cls is codec.model:
            _filled(self, vars(built), built.model_fields_set, built.model_extra)
        else:
            super().__init__(**data, **own)

    # Tells Pydantic not to call it with the members of a message.
    __init__.__pydantic_base_init__ = True  # type: ignore[attr-defined]

    @property
    def extra(self) -> dict[str, Any]:
        """Members that the schema does not declare, by wire name."""
        return {} if self.model_extra is None else self.model_extra

    def __iter__(self) -> Any:
        """Without the fields in which `None` would be taken for null."""
        absent = self._codec.absent_nullables(self)
        return (pair for pair in super().__iter__() if pair[0] not in absent)

    def __eq__(self, other: object) -> bool:
        absent = self._codec.absent_nullables
        return super().__eq__(other) is True and absent(self) == absent(other)

    @classmethod
    def model_validate_json(
        cls, json_data: str | bytes | bytearray, **options: Any
    ) -> Self:
        try:
            data = read_json(json_data)
        except ValidationError as error:
            _refuse(cls, error, None)
        return cls.model_validate(data, **options)

    if not TYPE_CHECKING:  # Type checkers keep Pydantic's signature.

        def model_dump_json(self, **options):
            if not options and type(self) is self._codec.model:
                with suppress(ValidationError):  # Pydantic raises its own below.
                    return self._codec.write(self)
            return super().model_dump_json(**options)

    @pydantic.model_validator(mode="wrap")
    @classmethod
    def _check(cls, data: Any, handler: Callable[[Any], Self]) -> Self:
        if isinstance(data, cls):
            return data
        codec = cls._codec
        own = {}
        if (names := _own_fields(cls)) and isinstance(data, dict):
            own = {key: value for key, value in data.items() if key in names}
            data = {key: value for key, value in data.items() if key not in names}
        try:
            built: Self = codec.read(data)
        except ValidationError as error:
            _refuse(cls, error, data)
        if cls is codec.model:
            return built
        # A user's subclass may have validators and fields of its own.
        keys = codec.keys()
        fields = {keys.get(n, n): getattr(built, n) for n in built.model_fields_set}
        return handler(fields | built.extra | own)

    @pydantic.model_serializer(mode="wrap")
    def _write(self, handler: Any, info: Any):  # type: ignore[no-untyped-def]
        # With a return type, Pydantic would describe that in place of the fields.
        codec = self._codec
        is_whole = info.include is None and info.exclude is None
        if info.mode_is_json() and is_whole and info.by_alias is not False:
            checked = codec.encode(self)
            # A subclass may have serializers of its own.
            if type(self) is codec.model and not info.exclude_none:
                return checked
        if info.by_alias is False and self.extra.keys() & codec.keys():
            raise ValueError("an extra member has a field's Python name; dump by alias")
        data = handler(self)
        for key, attribute in codec.absent_keys(self):
            data.pop(attribute if info.by_alias is False else key, None)
        return data["value"] if codec.wraps_value else data

    @classmethod
    def __get_pydantic_json_schema__(
        cls, core_schema: Any, handler: pydantic.GetJsonSchemaHandler, /
    ) -> dict[str, Any]:
        schema = handler(core_schema)
        own = handler.resolve_ref_schema(schema)
        if hasattr(cls, "_codec") and "properties" in own:
            cls._codec.describe(own)
        return schema


class Message(Model, base.Message):
    """A message of an app, which can travel as a payload."""

    _address: ClassVar[tuple[str, str, str]]


def _generated(cls: type[Model]) -> set[str]:
    return set(cls._codec.model.model_fields)


def _own_fields(cls: type[Model]) -> set[str]:
    """Those that a user's subclass adds."""
    if cls is cls._codec.model:
        return set()
    return cls.model_fields.keys() - _generated(cls)


def _filled(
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


def _refuse(cls: type, error: ValidationError, data: Any) -> NoReturn:
    """Raise Pydantic's error, with no value in it: FastAPI would send that back."""
    details = [_details(issue, data) for issue in error.issues]
    own = pydantic.ValidationError.from_exception_data
    raise own(cls.__name__, details, hide_input=True) from None


def _details(issue: Issue, data: Any) -> InitErrorDetails:
    """With Pydantic's word for the fault, where it has one."""
    kind: Any = "json_invalid" if issue.keyword == "json" else issue.keyword
    steps = steps_to(data, issue.pointer)
    if issue.field is not None and issue.keyword == "required":
        kind, steps = "missing", [*steps, issue.field]
    elif issue.field is not None:
        kind = "extra_forbidden"
    return InitErrorDetails(
        type=PydanticCustomError(kind, "{cause}", {"cause": issue.message}),
        loc=tuple(s if isinstance(s, int) else _without_surrogates(s) for s in steps),
        input=None,
    )


def _without_surrogates(text: str) -> str:
    return text.encode(errors="replace").decode()
