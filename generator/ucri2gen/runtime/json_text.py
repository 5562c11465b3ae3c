"""Reads and writes JSON text."""

import json
from collections.abc import Callable
from typing import Any, NoReturn

from .errors import NOT_JSON, Invalid, Issue, ValidationError
from .issues import too_deep
from .limits import MAX_DIGITS, MAX_SIZE
from .native.libraries import REFUSALS, TEXTS, is_native_text, msgspec


def _refuse_constant(name: str) -> NoReturn:
    raise Invalid


_decoder = json.JSONDecoder(parse_constant=_refuse_constant)
_scan = _decoder.raw_decode
_parse_natively = msgspec.json.Decoder().decode if msgspec else None
compact_json = json.JSONEncoder(ensure_ascii=False, separators=(",", ":")).encode
TOO_LONG = Issue("", "limit", f"is longer than {MAX_SIZE // 2**20} MiB")


def read_json(text: str | bytes | bytearray) -> Any:
    """Parse JSON, or raise `ValidationError` with code 465."""
    try:  # Nearly all text is UTF-8, and has nothing before its value.
        if _parse_natively:
            if is_native_text(text):
                return _parse_natively(text)
        elif type(text) in TEXTS and len(text) <= MAX_SIZE:
            source = text if isinstance(text, str) else text.decode()
            data, end = _scan(source)
            if end == len(source) or not source[end:].strip(" \t\r\n"):
                return data
    except REFUSALS:
        pass
    return _read_or_explain(text)


def _read_or_explain(text: object) -> Any:
    if not isinstance(text, str | bytes | bytearray):
        raise TypeError(f"JSON text is str or bytes, not {type(text).__name__}")
    if len(text) > MAX_SIZE:
        raise ValidationError([TOO_LONG], NOT_JSON)
    try:
        if isinstance(text, str):
            return _decoder.decode(text.removeprefix("\ufeff"))
        return _decoder.decode(text.decode(json.detect_encoding(text)))
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        issue = Issue("", "json", f"is not JSON: {parser_message(error)} at {place}")
    except UnicodeDecodeError as error:
        cause = f"byte {error.start} is not valid {error.encoding.upper()}"
        issue = Issue("", "json", f"is not JSON: {cause}")
    except Invalid:
        issue = Issue("", "json", "is not JSON: NaN and Infinity are not numbers")
    except ValueError:
        issue = Issue("", "limit", f"has a number of more than {MAX_DIGITS} digits")
    except RecursionError:
        issue = too_deep("")
    # This is raised outside `except`, since the parser's error holds the message.
    raise ValidationError([issue], NOT_JSON)


def parser_message(error: json.JSONDecodeError) -> str:
    """Return the parser's error message without its position."""
    return error.msg.removesuffix(" at").removesuffix(" starting")


def write_json(data: Any, encode: Callable[[Any], str] = compact_json) -> str:
    """Write checked data as compact JSON that can be sent as UTF-8, and read again."""
    text = encode(data)
    size = len(text)
    if not text.isascii():
        raw = text.encode("utf-8", "backslashreplace")  # Escapes lone surrogates.
        text, size = raw.decode(), len(raw)
    if size > MAX_SIZE:
        raise ValidationError([TOO_LONG])
    return text
