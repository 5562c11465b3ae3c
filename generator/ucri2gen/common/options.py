"""The choices that users make, on the command line or in their configuration."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from pathlib import Path


class Configured(str):
    """A value from the configuration file. Errors name its place there, not a flag."""

    place: str


def place_of(value: str, flag: str) -> str:
    """Where the user wrote a value, for an error message."""
    place = value.place if isinstance(value, Configured) else flag
    return f"{place} {value}"


class Language(StrEnum):
    DE = "de"
    EN = "en"


class TargetName(StrEnum):
    DATACLASSES = "dataclasses"
    PYDANTIC = "pydantic"
    MSGSPEC = "msgspec"
    TYPEDDICT = "typeddict"


LATEST_EDITION = 3
"""An improvement that changes generated names is only made in a new edition."""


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
    PLAN = "plan"


class DocsFormat(StrEnum):
    MD = "md"
    HTML = "html"
    PDF = "pdf"


class Severity(StrEnum):
    ERROR = "error"
    WARNING = "warning"
    OFF = "off"


@dataclass(frozen=True)
class Options:
    """Everything that decides the output of `generate`, besides the schemas."""

    package: str = "ucri2"
    language: Language = Language.EN
    templates: Path | None = None
    docs: bool = True
    python: bool = True
    """Whether the documentation shows Python names and examples."""
    installable: bool = False
    target: TargetName = TargetName.DATACLASSES
    edition: int = 1
    plan: Path | None = None
    names: Mapping[str, str] = field(default_factory=dict)
    """Maps `Class` or `app.Class` to the name to generate instead."""
    transport: bool = False
    markdown: bool = False
    """Whether descriptions are Markdown. In OpenAPI, they always are."""


@dataclass(frozen=True)
class Acceptance:
    """A known change that does not fail `diff`. `*` stands for any text."""

    rule: str
    path: str
    reason: str
    app: str = "*"
    version: str = "*"
    message: str = "*"
