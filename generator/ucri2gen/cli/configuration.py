"""Reads the table `[tool.ucri2gen]` of the nearest `pyproject.toml`."""

import os
import tomllib
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, fields
from enum import StrEnum
from pathlib import Path
from typing import Any, NoReturn, TypeVar

from ..common.errors import refuse, suggestion
from ..common.options import (
    LATEST_EDITION,
    Acceptance,
    Configured,
    FailOn,
    Language,
    Options,
    Severity,
    TargetName,
)
from ..sources.arguments import rebased
from ..sources.discovery.standalone import DocumentFile, document_file
from ..sources.parsers.encodings import read_text_file
from . import console, guard

_KEYS = (
    *("source", "fetch", "into", "out", "only", "package", "target", "lang"),
    *("templates", "docs", "python", "installable", "transport", "edition", "plan"),
    *("documents", "markdown", "names", "fail-on", "accept", "lint"),
)
# Users may try these keys, which differ too much from ours for a fuzzy match.
_SYNONYMS = {"output": "out", "apps": "only", "language": "lang", "rules": "lint"}

_KINDS: dict[type, str] = {
    str: "a string",
    bool: "true or false",
    int: "a number",
    list: "a list",
    dict: "a table",
}
Choice = TypeVar("Choice", bound=StrEnum)
Value = TypeVar("Value")


@dataclass(frozen=True)
class Configuration:
    """The user's settings. Their paths are relative to the current folder."""

    file: Path = Path("pyproject.toml")
    source: tuple[str, ...] = ()
    fetch: tuple[str, ...] = ()
    into: Path = Path("schemas")
    out: Path = Path("generated")
    only: tuple[str, ...] = ()
    documents: tuple[DocumentFile, ...] = ()
    options: Options = field(default_factory=Options)
    fail_on: FailOn = FailOn.BREAKING
    accept: tuple[Acceptance, ...] = ()
    lint: Mapping[str, Severity] = field(default_factory=dict)


def candidate_files() -> list[Path]:
    here = Path.cwd()
    return [folder / "pyproject.toml" for folder in (here, *here.parents)]


def load_configuration() -> Configuration:
    found = next((file for file in candidate_files() if file.is_file()), None)
    if found is None:
        return Configuration()
    file = Path(os.path.relpath(found))
    guard.reads(file, "the configuration")
    try:
        whole = tomllib.loads(read_text_file(file, console.warn))
    except tomllib.TOMLDecodeError as error:
        refuse(file, f"not valid TOML: {error}")
    except RecursionError:
        refuse(file, "nests its lists or tables too deeply")
    tools = _Table(whole, file, "").table("tool")
    if "ucri2gen" not in tools.values:
        return Configuration()
    return _read(tools.table("ucri2gen", _KEYS))


def _read(table: "_Table") -> Configuration:
    folder, default = table.file.parent, Options()
    names, lint = table.table("names"), table.table("lint")
    templates, accept = table.get("templates", ""), table.get("accept", list[Any]())
    edition = table.get("edition", default.edition)
    if isinstance(edition, bool) or not 1 <= edition <= LATEST_EDITION:
        table.refuse("edition", f"must be a number from 1 to {LATEST_EDITION}")
    return Configuration(
        file=table.file,
        source=table.sources("source"),
        fetch=table.sources("fetch"),
        into=folder / table.get("into", str(Configuration.into)),
        out=folder / table.get("out", str(Configuration.out)),
        only=tuple(table.with_place("only", word) for word in table.strings("only")),
        documents=tuple(document_file(a, folder) for a in table.strings("documents")),
        options=Options(
            package=table.with_place("package", table.get("package", default.package)),
            language=table.choice("lang", Language, default.language),
            templates=folder / templates if templates else None,
            docs=table.get("docs", default.docs),
            python=table.get("python", default.python),
            installable=table.get("installable", default.installable),
            transport=table.get("transport", default.transport),
            markdown=table.get("markdown", default.markdown),
            target=table.choice("target", TargetName, default.target),
            edition=edition,
            plan=folder / plan if (plan := table.get("plan", "")) else None,
            names={key: names.get(key, "") for key in names.values},
        ),
        fail_on=table.choice("fail-on", FailOn, Configuration.fail_on),
        accept=tuple(_acceptance(entry, table) for entry in accept),
        lint={key: lint.choice(key, Severity, Severity.OFF) for key in lint.values},
    )


def _acceptance(entry: Any, outer: "_Table") -> Acceptance:
    keys = [each.name for each in fields(Acceptance)]
    table = _Table({"accept": entry}, outer.file, outer.name).table("accept", keys)
    texts = {key: table.get(key, "") for key in table.values}
    if not texts.keys() >= {"rule", "path"} or not texts.get("reason", "").strip():
        outer.refuse("accept", "needs the strings rule, path and reason in each entry")
    return Acceptance(**texts)


@dataclass(frozen=True)
class _Table:
    values: dict[str, Any]
    file: Path
    name: str

    def get(self, key: str, default: Value) -> Value:
        """Read a value, which must have the type of the default."""
        value = self.values.get(key, default)
        if not isinstance(value, type(default)):
            self.refuse(key, f"must be {_KINDS[type(default)]}")
        return value

    def strings(self, key: str) -> tuple[str, ...]:
        value = self.values.get(key, [])
        arguments = value if isinstance(value, list) else [value]
        if not all(isinstance(argument, str) for argument in arguments):
            self.refuse(key, "must be a string or a list of strings")
        return tuple(arguments)

    def sources(self, key: str) -> tuple[str, ...]:
        return tuple(rebased(s, self.file.parent, Path()) for s in self.strings(key))

    def with_place(self, key: str, text: str) -> Configured:
        value = Configured(text)
        value.place = f"{self.file}: {self.name}{key} ="
        return value

    def choice(self, key: str, kind: type[Choice], default: Choice) -> Choice:
        value = self.get(key, default.value)
        if value not in list(kind):
            self.refuse(key, f"cannot be {value!r}", f"Choose from {', '.join(kind)}.")
        return kind(value)

    def table(self, key: str, known: Collection[str] = ()) -> "_Table":
        inner = _Table(self.get(key, dict[str, Any]()), self.file, f"{self.name}{key}.")
        for name in (name for name in inner.values if known and name not in known):
            nearest = suggestion(_SYNONYMS.get(name, name), known)
            remedy = nearest or f"There are {', '.join(known)}."
            inner.refuse(name, "is not a known key", remedy)
        return inner

    def refuse(self, key: str, cause: str, remedy: str = "") -> NoReturn:
        refuse(self.file, f"{self.name}{key} {cause}", remedy)
