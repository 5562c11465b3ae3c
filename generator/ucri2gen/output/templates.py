"""Finds and renders templates. The user's override the built-in ones."""

import traceback
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

import jinja2

from ..common.assets import asset_folder, files_in
from ..common.errors import Problem, ToolError, Warn, refuse, suggestion
from ..sources.parsers.encodings import read_text_file
from .formatting import FormattingError, format_file, wrap_long_lines

_BUILT_IN = "builtin/"
STABLE_TEMPLATES = (
    "python/header.jinja",
    "python/package.py.jinja",
    "python/pyproject.toml.jinja",
    "python/folder.py.jinja",
    "python/classes.py.jinja",
    "docs/index.md.jinja",
    "docs/message.md.jinja",
    "docs/handbook.typ.jinja",
    "docs/site.css.jinja",
)
"""The templates whose values docs/templates.md lists. Those of others can change."""


@dataclass(frozen=True)
class TemplateFile:
    """A file to be written: its path, its template, and the values for that."""

    path: PurePosixPath
    template: str
    values: Mapping[str, object]


class Renderer:
    def __init__(self, warn: Warn, overrides: Path | None = None) -> None:
        own = _read_folder(asset_folder("templates"), warn)
        self._overrides = overrides or Path()
        self._custom = _read_overrides(overrides, own, warn) if overrides else {}
        originals = {_BUILT_IN + name: text for name, text in own.items()}
        texts = own | originals | self._custom
        self._environment = jinja2.Environment(
            loader=jinja2.FunctionLoader(
                lambda n: (texts[n], n, None) if n in texts else None
            ),
            undefined=jinja2.StrictUndefined,
            trim_blocks=True,
            lstrip_blocks=True,
            keep_trailing_newline=True,
        )

    def text(self, template: str, values: Mapping[str, object]) -> str:
        try:
            return self._environment.get_template(template).render(values)
        except Exception as error:
            if not self._custom:
                raise
            raise ToolError(self._problem(template, error)) from None

    def file(self, file: TemplateFile) -> bytes:
        text = self.text(file.template, file.values)
        if file.path.suffix == ".py":
            text = self._formatted(text, file)
        return text.encode("utf-8", "backslashreplace")

    def _formatted(self, text: str, file: TemplateFile) -> str:
        if not any(name.startswith("python/") for name in self._custom):
            return wrap_long_lines(text)
        try:
            return format_file(text)
        except FormattingError as error:
            cause = f"the templates make {file.path} invalid Python: {error}"
            refuse(self._overrides, cause, self._advice_for_copy(file.template))

    def _problem(self, template: str, error: Exception) -> Problem:
        frames = traceback.extract_tb(error.__traceback__)
        places = [(f.filename, f.lineno) for f in frames if f.filename in self._custom]
        if isinstance(error, jinja2.TemplateSyntaxError):
            places.append((error.name or template, error.lineno))
        place = str(self._overrides)
        for name, line in places[-1:]:
            place = f"{self._overrides / name}:{line}"
        cause = f"the template failed: {getattr(error, 'message', None) or error}"
        remedy = "docs/templates.md lists what a template gets."
        if not isinstance(error, jinja2.TemplateSyntaxError):
            failed = places[-1][0] if places else template
            remedy = self._advice_for_copy(failed) or remedy
        return Problem(place, cause, remedy)

    def _advice_for_copy(self, name: str) -> str:
        original = asset_folder("templates") / name
        is_copy = name in self._custom and original.exists()
        if name in STABLE_TEMPLATES or not is_copy:
            return ""
        return (
            f"Your {name} is probably a copy from an older release, which gave it "
            f"other values. Copy {original} again and repeat your changes there, or "
            "delete your copy."
        )


def _read_folder(folder: Path, warn: Warn) -> dict[str, str]:
    paths = (path for path in files_in(folder) if path.suffix == ".jinja")
    return {p.relative_to(folder).as_posix(): read_text_file(p, warn) for p in paths}


def _read_overrides(folder: Path, own: Mapping[str, str], warn: Warn) -> dict[str, str]:
    custom = _read_folder(folder, warn)
    if own.keys().isdisjoint(custom):
        cause = "holds no template to override" if folder.is_dir() else "no such folder"
        named_by = "--templates, or templates in pyproject.toml, names this folder."
        refuse(folder, cause, f"{named_by} The names are {', '.join(own)}.")
    for name in sorted(custom.keys() - own.keys()):
        if not any(name in text for text in custom.values()):
            cause = "overrides no template, and none includes it"
            warn(Problem(str(folder / name), cause, suggestion(name, own)))
    return custom
