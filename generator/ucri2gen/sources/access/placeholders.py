"""Recognises archives, web pages, LFS pointers and errors saved in place of a file."""

import json
import re
from contextlib import suppress
from http import HTTPStatus

from ...common.errors import Problem, Spot, ToolError
from .compression import packed_format
from .files import IMAGES

_MAX_PLACEHOLDER_SIZE = 16 * 1024
"""No LFS pointer and no server's error message has more bytes than this."""

_POINTER = re.compile(
    r"(?s)version https://(git-lfs|hawser)\.github\.com/spec/v1\b.*\noid "
)
_PAGE = re.compile(
    r"(?i)(<\?xml[^>]*>\s*)?(<!doctype html|<html[\s>]|<Error>\s*<Code>)"
)
_EMPTY_OR_LINK = re.compile(r"(?i)|[\w./ -]+\.(png|jpe?g|gif|svg|webp)")
_PHRASES = "|".join(re.escape(status.phrase) for status in HTTPStatus if status >= 400)
_STATUS_LINE = re.compile(
    rf'(?i)"?(HTTP\S* )?(error\W*)?([45]\d\d\W+({_PHRASES}|invalid request)'
    r"|([45]\d\d\W+)?((page |file )?not found|forbidden|unauthorized|access denied))"
    r'[.!]?"?'
)
_PACKED = {
    "zip": "a zip archive",
    "gzip": "a gzip file, such as a .tar.gz",
    "bzip2": "a bzip2 file",
    "xz": "an xz file",
    "Zstandard": "a Zstandard file",
    "7z": "a 7z archive",
    "RAR": "a RAR archive",
    "tar": "a tar archive",
}
_MESSAGE_KEYS = frozenset(
    {"message", "msg", "error", "errors", "errormessage", "errormessages", "detail"}
)
_STATUS_KEYS = ("status", "statusCode", "status_code", "code")
_OTHER_KEYWORDS = ("$schema", "$comment", "$defs", "definitions", "default", "examples")
_TYPES = ("object", "array", "string", "number", "integer", "boolean", "null")
_RETRY = "Download the file again, and check the address and your access."


class PlaceholderError(ToolError):
    """A file holds something other than its name says, such as a web page."""


class ErrorBodyError(PlaceholderError):
    """A server's error in JSON, which may also be an example of an error message."""


def refuse_placeholder(raw: bytes, shown: str) -> None:
    """Raise `PlaceholderError` if the bytes cannot be a schema, manual or image."""

    def problem(cause: str, remedy: str) -> Problem:
        return Problem(shown, cause, remedy, Spot(shown))

    if (kind := packed_format(raw)) in _PACKED:
        remedy = "Unpack it, or give a zip archive whose name ends in .zip."
        raise PlaceholderError(problem(f"is {_PACKED[kind]}", remedy))
    text = (
        raw[:_MAX_PLACEHOLDER_SIZE].decode(json.detect_encoding(raw), "replace").strip()
    )
    if _PAGE.match(text):
        cause = "is a web page: this is HTML or XML"
        raise PlaceholderError(problem(cause, "Save the raw file, not its page."))
    if len(raw) > _MAX_PLACEHOLDER_SIZE:
        return
    if _POINTER.match(text):
        remedy = "Run `git lfs pull` in a clone, and give that folder as the source."
        raise PlaceholderError(problem("is a Git LFS pointer, not the file", remedy))
    if shown.lower().endswith(IMAGES) and _EMPTY_OR_LINK.fullmatch(text):
        cause = (
            "is not an image: it is empty, or a symbolic link that was saved as text"
        )
        raise PlaceholderError(problem(cause, "Put the image itself in its place."))
    if _STATUS_LINE.fullmatch(text):
        raise PlaceholderError(problem(f"is a server's error message: {text}", _RETRY))
    with suppress(ValueError, RecursionError):
        value = json.loads(text)
        keys = value.keys() if isinstance(value, dict) else set()
        if {"content", "encoding"} <= keys and not _has_keywords(value):
            cause = "is a response of a repository's API, which wraps the file"
            raise ErrorBodyError(problem(cause, "Download the raw file."))
        if _reports_error(value) and not _has_keywords(value):
            cause = "is a server's error message in JSON"
            # Only the status is quoted, since a server may repeat a token.
            if status := _STATUS_LINE.search(text):
                cause += ": " + status[0].strip('"')
            raise ErrorBodyError(problem(cause, _RETRY))


def _reports_error(value: object) -> bool:
    if not isinstance(value, dict):
        return False
    if any(re.fullmatch(r"[45]\d\d", str(value.get(key))) for key in _STATUS_KEYS):
        return True
    if "title" in value or "description" in value:  # It may be an empty schema.
        return not value.keys().isdisjoint(("detail", *_STATUS_KEYS))
    texts = [value[key] for key in value if key.lower() in _MESSAGE_KEYS]
    items = (i for each in texts for i in (each if isinstance(each, list) else [each]))
    return any(isinstance(item, str) or _reports_error(item) for item in items)


def _has_keywords(value: object) -> bool:
    """Look for keywords at any depth, since a reference can point below any key."""
    from jsonschema import Draft202012Validator  # Slow to import.

    if not isinstance(value, dict):
        return False
    keywords = {*Draft202012Validator.VALIDATORS, *_OTHER_KEYWORDS}
    # Servers use `type` and `$id` as well, for the kind and the number of an error.
    return (
        not (keywords - {"type"}).isdisjoint(value)
        or names_a_type(value.get("type"))
        or not str(value.get("$id", 0)).isdecimal()
        or any(map(_has_keywords, value.values()))
    )


def names_a_type(value: object) -> bool:
    return value in _TYPES or isinstance(value, list)
