"""The table `[tool.ucri2gen]` of the nearest `pyproject.toml`."""

import os
import tomllib
from dataclasses import dataclass, field
from enum import StrEnum
from pathlib import Path
from typing import Any

from .errors import Problem, ToolError, Warn, suggestion
from .phrases import Language
from .sources.decoding import decode_text, read_bytes

_KEYS = {"source", "accept", "lint"}


class FailOn(StrEnum):
    BREAKING = "breaking"
    VERSION = "version"
    WIRE = "wire"
    ANY = "any"
    NEVER = "never"


class DiffFormat(StrEnum):
    TEXT = "text"
    MARKDOWN = "markdown"
    JSON = "json"
    GITHUB = "github"


class Severity(StrEnum):
    ERROR = "error"
    WARNING = "warning"
    OFF = "off"


class DocsFormat(StrEnum):
    MD = "md"
    HTML = "html"
    PDF = "pdf"


@dataclass(frozen=True)
class Options:
    """For `generate` and `check`."""

    package: str = "ucri2"
    language: Language = Language.EN
    templates: Path | None = None
    docs: bool = True


@dataclass(frozen=True)
class Acceptance:
    """A known change that does not fail `diff`. `*` stands for any text."""

    rule: str
    path: str
    reason: str
    app: str = "*"
    message: str = "*"


@dataclass(frozen=True)
class Configuration:
    file: Path = Path("pyproject.toml")
    source: tuple[str, ...] = ()
    accept: tuple[Acceptance, ...] = ()
    lint: dict[str, Severity] = field(default_factory=dict)


def load_configuration(warn: Warn) -> Configuration:
    here = Path.cwd()
    candidates = (folder / "pyproject.toml" for folder in (here, *here.parents))
    found = next((file for file in candidates if file.is_file()), None)
    if found is None:
        return Configuration()
    file = Path(os.path.relpath(found))
    table = _table(file, warn)
    for key in sorted(table.keys() - _KEYS):
        cause = f"[tool.ucri2gen] has no key {key!r}"
        raise ToolError(Problem(str(file), cause, suggestion(key, _KEYS)))
    source = table.get("source", [])
    words = [source] if isinstance(source, str) else source
    if not isinstance(words, list) or not all(isinstance(w, str) for w in words):
        cause = "source in [tool.ucri2gen] must be a string or a list of strings"
        raise ToolError(Problem(str(file), cause))
    return Configuration(
        file,
        tuple(_anchored(word, file) for word in words),
        _accepted(table, file),
        {k: Severity(v) for k, v in table.get("lint", {}).items()},
    )


def _anchored(word: str, file: Path) -> str:
    return word if word.startswith("git+") else str(file.parent / word)


def _accepted(table: dict[str, Any], file: Path) -> tuple[Acceptance, ...]:
    entries = table.get("accept", [])
    try:
        accepted = tuple(Acceptance(**entry) for entry in entries)
        if all(isinstance(v, str) for a in accepted for v in vars(a).values()) and all(
            acceptance.reason.strip() for acceptance in accepted
        ):
            return accepted
    except TypeError:
        pass
    cause = "each [[tool.ucri2gen.accept]] needs the texts rule, path and reason"
    raise ToolError(Problem(str(file), cause, "It may also have app and message."))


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
