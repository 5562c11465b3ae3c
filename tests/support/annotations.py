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


def fits(value, hint):
    hint = _unfolded(hint)
    origin, inner = get_origin(hint), get_args(hint)
    if hint is Any or hint is Never:
        return hint is Any
    if hint is None:
        return value is None
    if hint is AwareDatetime:
        return isinstance(value, datetime) and value.tzinfo is not None
    if origin in (Union, UnionType):
        return any(fits(value, each) for each in inner)
    if origin is Literal:
        return value in inner
    if origin is list:
        return type(value) is list and all(fits(each, inner[0]) for each in value)
    if origin is dict:
        return type(value) is dict and all(fits(v, inner[1]) for v in value.values())
    if origin is tuple:
        return type(value) is tuple
    if is_typeddict(hint):
        return (
            type(value) is dict
            and value.keys() >= hint.__required_keys__
            and all(fits(value[k], v) for k, v in _hints(hint).items() if k in value)
        )
    if hint in (int, float):
        return type(value) is int or type(value) is hint
    if not isinstance(value, hint):
        return False
    fields = _hints(type(value)) if hasattr(value, "to_dict") else {}
    return all(fits(getattr(value, name), each) for name, each in fields.items())


def _unfolded(hint):
    """The next level of a recursive alias, at which `get_type_hints` stops."""
    if isinstance(hint, TypeAliasType):
        text, module = hint.__value__, hint.__module__
    elif isinstance(hint, ForwardRef):
        text, module = hint.__forward_arg__, hint.__forward_module__
    else:
        return hint
    return _unfolded(eval(text, vars(sys.modules[module])))
