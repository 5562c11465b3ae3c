"""The formats in which schemas are written, and the file names that announce them."""

import re
from pathlib import PurePath
from typing import Any

from .json_text import JsonText
from .jsonc_text import JsoncText
from .source_text import SourceText

YAML_SUFFIXES = (".yaml", ".yml")
OTHER_SUFFIXES = (*YAML_SUFFIXES, ".jsonc", ".schema")
"""Besides `.json`, these are the endings that are looked for in a folder."""
SCHEMA_SUFFIXES = (".json", *OTHER_SUFFIXES)

_DECLARED = re.compile(r"(?i)\.schema(\.(json|jsonc|yaml|yml))?\Z")
_STARTS_AS_JSON = re.compile(r"(?:\s|#.*+)*+(?:[\[{]|/[/*])")


def is_json(path: PurePath) -> bool:
    return path.suffix.lower() == ".json"


def is_declared(name: str) -> bool:
    """Whether a file's name says that it is a schema, whatever it holds."""
    return bool(_DECLARED.search(name))


def is_yaml(text: str, name: str) -> bool:
    """Decide by the ending or else by the start, so that broken JSON is never YAML."""
    if name.lower().endswith((".json", ".jsonc", *YAML_SUFFIXES)):
        return name.lower().endswith(YAML_SUFFIXES)
    return not _STARTS_AS_JSON.match(text)


def source_text(text: str, name: str, shown: str) -> SourceText:
    if is_yaml(text, name):
        from .yaml.text import YamlText  # Slow to import.

        return YamlText(text, shown)
    if name.lower().endswith(".json"):
        return JsonText(text, shown)
    return JsoncText(text, shown)  # Published `.schema` files have trailing commas.


def parse_text(text: str, name: str) -> Any:
    """Parse the text of a file with this name to plain data. Raises `SchemaError`."""
    return source_text(text, name, name).parse()
