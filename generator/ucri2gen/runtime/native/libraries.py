"""Finds msgspec, and decides which input a native JSON library may handle.

Such a library is only ever a fast path. What it refuses, or might read or write
differently, goes to the standard library, so results are the same without it.
"""

import re
from importlib import import_module
from typing import Any

from ..errors import Invalid
from ..limits import MAX_SIZE

_OLDEST_MSGSPEC = (0, 20)


def _find_msgspec() -> Any:
    try:
        module = import_module("msgspec")
    except ImportError:
        return None
    version = re.findall("[0-9]+", getattr(module, "__version__", ""))[:2]
    return module if tuple(map(int, version)) >= _OLDEST_MSGSPEC else None


msgspec = _find_msgspec()
"""The module, or `None` if no usable version is installed."""

REFUSALS: tuple[type[Exception], ...] = (
    *(Invalid, KeyError, RecursionError, TypeError, ValueError),
    *([msgspec.MsgspecError] if msgspec else []),
)
"""The exceptions that make a fast path fall back to the general code."""

TEXTS = frozenset([str, bytes, bytearray])
_nine_digits = re.compile("[0-9]{9}").search


def is_native_text(text: Any) -> bool:
    """Whether a native parser either refuses the text or reads it as `json` does.

    msgspec cuts a long exponent short, which changes the value only of a number with
    over 9,500 digits. If every 500th character is taken, nine digits of such a number
    follow each other. `repr` lets one pattern serve for both text and bytes.
    """
    return type(text) in TEXTS and (
        len(text) < 9_500
        or (len(text) <= MAX_SIZE and not _nine_digits(repr(text[::500])))
    )


def is_native_float(number: float) -> bool:
    """Whether it is written without an exponent, on whose form the libraries differ."""
    return 1e-4 <= abs(number) < 1e16 or not number
