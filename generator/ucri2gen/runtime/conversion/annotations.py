"""The types that a type checker accepts in `convert(message, to=...)`.

Those are the classes of messages in every target, and the bases by which a caller's own
generic function may know them. The libraries may be absent, so protocols stand in.
"""

from abc import ABCMeta
from collections.abc import Mapping
from typing import Any, ClassVar, NoReturn, Protocol, TypeVar

_Function = TypeVar("_Function")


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


_Message = _Model | _PydanticModel | _Struct | Mapping[str, Any] | _Wrapper | _Unknown


class _ToMessage(Protocol):
    """`ABCMeta` is the class of a caller's own protocols."""

    def __call__(
        self, message: Any, *, to: type[_Message] | ABCMeta, **options: Any
    ) -> NoReturn: ...


def to_messages_only(function: _Function) -> _Function | _ToMessage:
    """A call must fit both members of the union, and gets the function's result.

    A bound on the function's type variable would refuse the caller's own protocols.
    """
    return function
