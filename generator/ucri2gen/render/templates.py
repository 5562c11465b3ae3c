"""Finds templates, the user's before ours, and renders them."""

import traceback
from collections.abc import Mapping
from pathlib import Path

import jinja2

from ..assets import asset_folder
from ..errors import Problem, ToolError, Warn, suggestion
from ..page import Page
from ..sources.decoding import decode_text, read_bytes
from .formatting import FormattingError, format_file, wrap_long_lines

_BUILT_IN = "builtin/"


class Renderer:
    def __init__(self, warn: Warn, overrides: Path | None = None) -> None:
        own = _read_folder(asset_folder("templates"), warn)
        self._overrides = overrides or Path()
        self._custom = _read_overrides(overrides, own, warn) if overrides else {}
        originals = {_BUILT_IN + name: text for name, text in own.items()}
        self._environment = jinja2.Environment(
            loader=jinja2.DictLoader(own | originals | self._custom),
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

    def file(self, page: Page) -> bytes:
        text = self.text(page.template, page.values)
        if page.path.suffix == ".py":
            text = self._formatted(text, page)
        return text.encode("utf-8", "backslashreplace")

    def _formatted(self, text: str, page: Page) -> str:
        if not any(name.startswith("python/") for name in self._custom):
            return wrap_long_lines(text)
        try:
            return format_file(text)
        except FormattingError as error:
            cause = f"the templates make {page.path} invalid Python: {error}"
            raise ToolError(Problem(str(self._overrides), cause)) from None

    def _problem(self, template: str, error: Exception) -> Problem:
        frames = traceback.extract_tb(error.__traceback__)
        lines = [frame.lineno for frame in frames if frame.filename == "<template>"]
        if isinstance(error, jinja2.TemplateSyntaxError):
            template, lines = error.name or template, [error.lineno]
        place = ":".join(map(str, [self._overrides / template, *lines[-1:]]))
        cause = f"the template failed: {getattr(error, 'message', None) or error}"
        return Problem(place, cause, "docs/templates.md lists what a template gets.")


def _read_folder(folder: Path, warn: Warn) -> dict[str, str]:
    return {
        path.relative_to(folder).as_posix(): decode_text(
            read_bytes(path, str(path)), str(path), warn
        )
        for path in sorted(folder.rglob("*.jinja"))
    }


def _read_overrides(folder: Path, own: Mapping[str, str], warn: Warn) -> dict[str, str]:
    custom = _read_folder(folder, warn)
    if own.keys().isdisjoint(custom):
        cause = "holds no template to override" if folder.is_dir() else "no such folder"
        raise ToolError(Problem(str(folder), cause, f"The names are {', '.join(own)}."))
    for name in sorted(custom.keys() - own.keys()):
        if not any(name in text for text in custom.values()):
            cause = "overrides no template, and none includes it"
            warn(Problem(str(folder / name), cause, suggestion(name, own)))
    return custom
