"""Gives a scalar its value by the core schema of YAML 1.2.

ruamel.yaml's own resolver keeps parts of 1.1, such as timestamps and `1_000`.
"""

import re
from typing import Any

from ....runtime.limits import MAX_DIGITS
from ..json_text import finite_float
from .events import YamlError

_STANDARD = "tag:yaml.org,2002:"
_FORMS = {
    "!!null": re.compile("null|Null|NULL|~|"),
    "!!bool": re.compile("true|True|TRUE|false|False|FALSE"),
    "!!int": re.compile("[-+]?[0-9]+|0o[0-7]+|0x[0-9a-fA-F]+"),
    "!!float": re.compile(
        r"[-+]?(\.[0-9]+|[0-9]++(\.[0-9]*)?)([eE][-+]?[0-9]+)?"
        r"|[-+]?\.(inf|Inf|INF)|\.(nan|NaN|NAN)"
    ),
}
_DIFFERS_IN_1_1 = re.compile(
    r"(?i)y|n|yes|no|on|off|[-+]?(0[0-9bo][0-9_]*|[0-9][0-9.]*+[_:][0-9_:.]*)"
)
_SURROGATE = re.compile("[\ud800-\udfff]")
_TOO_MANY_DIGITS = 10**MAX_DIGITS


def tag_of(event: Any, *allowed: str) -> str | None:
    """Return an event's tag as it is usually written. Other tags are refused."""
    if event.tag is None:
        return None
    tag = str(event.tag).replace(_STANDARD, "!!")
    if tag not in ("!", *allowed):
        cause = f"the tag {tag} has no meaning for this value in JSON"
        remedy = "Remove the tag, or put quotes around a text that begins with !."
        raise YamlError(event.start_mark.index, cause, remedy)
    return tag


def text_of(event: Any) -> str:
    """Join the halves of a character that is escaped as in JSON, in two parts."""
    text: str = event.value
    if _SURROGATE.search(text):
        return text.encode("utf-16", "surrogatepass").decode("utf-16", "surrogatepass")
    return text


def value_of(event: Any, *, is_1_1: bool) -> Any:
    text, offset = text_of(event), event.start_mark.index
    tag = tag_of(event, "!!str", *_FORMS)
    if tag is None and not event.style:
        if is_1_1 and _DIFFERS_IN_1_1.fullmatch(text):
            cause = f"{text} has another meaning in YAML 1.1, which the file declares"
            remedy = "Write it as in JSON, or remove the %YAML line to mean YAML 1.2."
            raise YamlError(offset, cause, remedy)
        tag = next((tag for tag, form in _FORMS.items() if form.fullmatch(text)), None)
    if tag not in _FORMS:
        return text
    if not _FORMS[tag].fullmatch(text):
        raise YamlError(offset, f"the value is not a valid {tag}", "Remove the tag.")
    if tag == "!!null":
        return None
    if tag == "!!bool":
        return text.lower() == "true"
    try:
        return _integer(text) if tag == "!!int" else finite_float(text)
    except ValueError:
        cause = "the number is NaN, infinite or too large"
        remedy = "Write a finite number, or put quotes around a text."
        raise YamlError(offset, cause, remedy) from None


def _integer(text: str) -> int:
    number = int(text, {"0o": 8, "0x": 16}.get(text[:2], 10))
    if abs(number) >= _TOO_MANY_DIGITS:
        raise ValueError
    return number
