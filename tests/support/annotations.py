"""Checks that a value which the bindings have read is what its annotation says."""

import sys
from datetime import datetime
from functools import cache
from types import UnionType
from typing import (
    Any,
    ForwardRef,
    Literal,
    Never,
    Union,
    get_args,
    get_origin,
    get_type_hints,
    is_typeddict,
)

from pydantic import AwareDatetime
from typing_extensions import TypeAliasType


@cache
def _hints(cls):
    hints = get_type_hints(cls)
    if is_typeddict(cls):
        return hints
    public = {
        name
        for base in cls.__mro__
        if hasattr(base, "_codec")
        for name in vars(base).get("__annotations__", ())
    }
    return {k: v for k, v in hints.items() if k in public and k[0] != "_"}


def fits(value, hint, names=None):
    """`names` are those of the module that has the annotation."""
    hint = _unfolded(hint, names)
    origin, inner = get_origin(hint), get_args(hint)
    if hint is Any or hint is Never:
        return hint is Any
    if hint is AwareDatetime:
        return isinstance(value, datetime) and value.tzinfo is not None
    if origin in (Union, UnionType):
        return any(fits(value, each, names) for each in inner)
    if origin is Literal:
        return value in inner
    if origin is list:
        return type(value) is list and all(fits(v, inner[0], names) for v in value)
    if origin is dict:
        is_dict = type(value) is dict
        return is_dict and all(fits(v, inner[1], names) for v in value.values())
    if origin is tuple:
        return type(value) is tuple
    if is_typeddict(hint):
        hints, names = _hints(hint).items(), _names(hint)
        return (
            type(value) is dict
            and value.keys() >= hint.__required_keys__
            and all(fits(value[k], v, names) for k, v in hints if k in value)
        )
    if hint in (int, float):
        return type(value) is int or type(value) is hint
    if not isinstance(value, hint):
        return False
    cls = type(value)
    fields = _hints(cls) if hasattr(value, "to_dict") else {}
    return all(fits(getattr(value, k), v, _names(cls)) for k, v in fields.items())


def _names(cls):
    return vars(sys.modules[cls.__module__])


def _unfolded(hint, names):
    """The next level of a recursive alias, at which `get_type_hints` stops."""
    if isinstance(hint, TypeAliasType):
        return _unfolded(hint.__value__, names)
    text = hint.__forward_arg__ if isinstance(hint, ForwardRef) else hint
    return _unfolded(eval(text, names), names) if isinstance(text, str) else hint
