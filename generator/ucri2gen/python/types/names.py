"""Turns any text into a Python name. No name depends on the order of anything."""

import keyword
import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache
from hashlib import sha256
from typing import Any

from ...common.unicode import replace_unassigned
from ...sources.address import Address

# Names that generated modules import, or that Python keeps.
TAKEN_CLASS_NAMES = frozenset(
    {"None", "True", "False", "Any", "Literal", "Never", "TypeAlias", "UUID"}
    | {"StrEnum", "IntEnum", "UNSET", "Unset"}
)
_TAKEN_FIELD_NAMES = frozenset(
    {"from_json", "from_dict", "to_json", "to_dict", "to_payload"}
    | {"is_valid", "iter_errors", "extra", "mro", *keyword.kwlist}
    # Pydantic's, so that every target has the same names.
    | {"construct", "copy", "dict", "from_orm", "json", "parse_file", "parse_obj"}
    | {"parse_raw", "schema", "schema_json", "update_forward_refs", "validate"}
    | {f"model_{name}" for name in ("computed_fields", "config", "construct", "copy")}
    | {f"model_{name}" for name in ("dump", "dump_json", "extra", "fields", "rebuild")}
    | {f"model_{name}" for name in ("fields_set", "json_schema", "parametrized_name")}
    | {f"model_{name}" for name in ("post_init", "validate", "validate_json")}
    | {"model_validate_strings"}
)
_TAKEN_MODULE_NAMES = frozenset(
    {"lookup", "from_payload", "to_payload", "is_valid", "iter_errors", *keyword.kwlist}
)

_LONGEST = 80
_HEAD, _TAIL = 24, 48
"""How much of a longer name's beginning and end is kept, at most."""
_GERMAN = str.maketrans(
    {"ä": "ae", "ö": "oe", "ü": "ue", "Ä": "Ae", "Ö": "Oe", "Ü": "Ue", "ß": "ss"}
)
_WORD = re.compile(
    r"[A-Z]{2,}(?:s|v[0-9]+)(?![a-z])|[A-Z]+[0-9]*(?![a-z])|[A-Z]?[a-z0-9]+"
)
_SYMBOLS = {"+": "plus", "-": "minus", ".": "dot", "/": "slash", "$": "dollar"}


def words(text: str) -> list[str]:
    if text.isascii():
        return _WORD.findall(text[:_LONGEST])
    text = unicodedata.normalize("NFC", replace_unassigned(text, lambda _: " "))
    translated = text.translate(_GERMAN)
    text = translated.upper() if text.isupper() else translated
    letters = "".join(
        char if char.isascii() or not char.isalnum() else f" u{ord(char):04x} "
        for char in unicodedata.normalize("NFKD", text)
        if not unicodedata.combining(char)
    )
    return _WORD.findall(letters[:_LONGEST])


def pascal(text: str) -> str:
    """A part of a class name, which may be empty or begin with a digit."""
    found = words(text) or words(_with_symbol_names(text))
    return "".join(word[0].upper() + word[1:] for word in found)


def capitalised(text: str) -> str:
    """Like `pascal`, but `TIME_SERIES` gives `TimeSeries`."""
    parts = re.split(r"([\W_])", text)
    return pascal("".join(part.lower() if part.isupper() else part for part in parts))


def abridged(name: str) -> str:
    """Cut the middle out of a long name. A digest of the whole keeps it unique."""
    if len(name) <= _LONGEST:
        return name
    starts = [word.start() for word in _WORD.finditer(name)]
    head = max((n for n in starts if 0 < n <= _HEAD), default=_HEAD)
    tail = min((n for n in starts if n >= len(name) - _TAIL), default=-_TAIL)
    short = f"{name[:head]}{name[tail:]}_{short_digest(name)}"
    return short.upper() if name.isupper() else short


def field_suffixes(owner: str, keys: Iterable[str]) -> dict[str, str]:
    """By key, what the name of a field's inline type adds to its owner's.

    Words that end the owner's name and begin the key are not repeated, unless that
    would give two fields the same suffix.
    """
    before = _WORD.findall(owner)

    def shortened(suffix: str) -> str:
        own = _WORD.findall(suffix)
        shared = (n for n in range(1, len(own)) if own[:n] == before[-n:])
        return suffix.removeprefix("".join(own[: max(shared, default=0)]))

    whole = {key: pascal(key) or "Field" for key in keys}
    short = {key: shortened(suffix) for key, suffix in whole.items()}
    wanted = Counter(s for key in whole for s in {whole[key], short[key]})
    return {key: short[key] if wanted[short[key]] == 1 else whole[key] for key in whole}


@lru_cache(maxsize=1024)
def snake(text: str) -> str:
    return "_".join(words(text)).lower()


def class_name(text: str) -> str:
    name = pascal(text)
    name = name if name[:1].isalpha() else f"Type{name}"
    return f"{name}_" if name in TAKEN_CLASS_NAMES else name


def module_path(address: Address) -> tuple[str, ...]:
    """The module's path within the package, such as `("patient_transport", "v1_0")`."""
    name = _identifier(address.app or address.unit, "schema", _TAKEN_MODULE_NAMES)
    return (name, "v" + address.version.replace(".", "_")) if address.app else (name,)


def field_names(keys: Iterable[str]) -> dict[str, str]:
    return _distinct(list(keys), lambda k: _identifier(k, "field", _TAKEN_FIELD_NAMES))


def member_names(values: Sequence[Any]) -> dict[str, Any]:
    """The members of an enum of strings or of integers."""

    def name(text: str) -> str:
        return _identifier(text or "empty", "value", ()).upper()

    texts = {
        value if isinstance(value, str) else str(value).replace("-", "minus "): value
        for value in values
    }
    return {member: texts[t] for t, member in _distinct(list(texts), name).items()}


def short_digest(text: str) -> str:
    return sha256(text.encode("utf-8", "surrogatepass")).hexdigest()[:6]


def _identifier(text: str, prefix: str, taken: Iterable[str]) -> str:
    name = snake(text) or snake(_with_symbol_names(text))
    name = name if name[:1].isalpha() else f"{prefix}_{name}".rstrip("_")
    return f"{name}_" if name in taken else name


def _distinct(texts: list[str], name: Callable[[str], str]) -> dict[str, str]:
    """Give each text a unique name. A text that equals its name keeps it.

    In a clash, the others get words for their punctuation and, if need be, a digest.
    """
    names = {text: name(text) for text in texts}
    for rewrite in (
        _with_symbol_names,
        lambda text: f"{text[:40]} x{short_digest(text)}",
        lambda text: f"x{short_digest(text)}{short_digest(text + ' ')}",
    ):
        counts = Counter(names.values())
        for text, current in names.items():
            if counts[current] > 1 and current != text:
                names[text] = name(rewrite(text))
    return names


def _with_symbol_names(text: str) -> str:
    def name_of(char: str) -> str:
        word = _SYMBOLS.get(char) or unicodedata.name(char, f"u{ord(char):04x}")
        return f" {word.removesuffix(' SIGN').lower()} "

    text = replace_unassigned(text, lambda char: f" u{ord(char):04x} ")
    return "".join(c if c.isalnum() or c in "_ " else name_of(c) for c in text)
