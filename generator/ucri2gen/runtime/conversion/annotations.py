"""The types that a type checker accepts in `convert(message, to=...)`.

Those are the classes of messages in every target, and the bases by which a caller's own
generic function may know them. The libraries may be absent, so protocols stand in.
"""

from collections.abc import Mapping
from typing import Any, ClassVar, Protocol


class _Model(Protocol):
    def to_json(self) -> str: ...


class _PydanticModel(Protocol):
    def model_dump_json(self) -> str: ...


class _Struct(Protocol):
    __struct_fields__: ClassVar[tuple[str, ...]]


class _Wrapper(Protocol):
    """Among typed dicts, the class of a message that is no object."""

    value: Any


class _Unknown(Protocol):
    """Matches `object` but none of its subclasses, since the setter is invariant."""

    @property
    def __class__(self) -> type[object]: ...
    @__class__.setter
    def __class__(self, value: type[object], /) -> None: ...


Convertible = (
    _Model | _PydanticModel | _Struct | Mapping[str, Any] | _Wrapper | _Unknown
)
