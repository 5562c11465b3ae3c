"""The table `[tool.ucri2gen]` of the nearest `pyproject.toml`."""

import os
import tomllib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .errors import Problem, ToolError, Warn, suggestion
from .sources.decoding import decode_text, read_bytes


@dataclass(frozen=True)
class Configuration:
    file: Path = Path("pyproject.toml")
    source: tuple[str, ...] = ()


def load_configuration(warn: Warn) -> Configuration:
    here = Path.cwd()
    candidates = (folder / "pyproject.toml" for folder in (here, *here.parents))
    found = next((file for file in candidates if file.is_file()), None)
    if found is None:
        return Configuration()
    file = Path(os.path.relpath(found))
    table = _table(file, warn)
    for key in table.keys() - {"source"}:
        cause = f"[tool.ucri2gen] has no key {key!r}"
        raise ToolError(Problem(str(file), cause, suggestion(key, {"source"})))
    source = table.get("source", [])
    words = [source] if isinstance(source, str) else source
    if not isinstance(words, list) or not all(isinstance(w, str) for w in words):
        cause = "source in [tool.ucri2gen] must be a string or a list of strings"
        raise ToolError(Problem(str(file), cause))
    return Configuration(file, tuple(str(file.parent / word) for word in words))


def _table(file: Path, warn: Warn) -> dict[str, Any]:
    text = decode_text(read_bytes(file, str(file)), str(file), warn)
    try:
        whole = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise ToolError(Problem(str(file), f"not valid TOML: {error}")) from None
    match whole:
        case {"tool": {"ucri2gen": dict(table)}}:
            return table
        case {"tool": {"ucri2gen": _}}:
            raise ToolError(Problem(str(file), "tool.ucri2gen must be a table"))
    return {}
