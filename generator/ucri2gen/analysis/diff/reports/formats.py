"""Chooses the template and its values for each report format."""

import json
from pathlib import PurePosixPath

from ....common import markdown
from ....common.errors import silence
from ....common.github import total
from ....common.locales import Locale
from ....common.options import DiffFormat, FailOn, Options
from ....common.terminal import Terminal, plain
from ....output.templates import Renderer, TemplateFile
from ..changes import Report
from .human import HumanReport, human_report
from .machine import as_annotations, as_record
from .size_limit import shortened


def report_file(
    report: Report,
    format_: DiffFormat,
    gate: FailOn | None,
    options: Options,
    terminal: Terminal,
    max_size: int | None = None,
) -> TemplateFile:
    """`max_size` limits the bytes of a Markdown report."""
    template, language = f"diff/{format_}.jinja", options.language
    values: dict[str, object]
    if format_ == DiffFormat.JSON:
        record = as_record(report, gate or FailOn.NEVER, Locale(language))
        values = {"json": json.dumps(record, indent=2)}
    elif format_ == DiffFormat.GITHUB:
        annotations = as_annotations(report, gate or FailOn.NEVER, Locale(language))
        values = {"annotations": annotations, "total": total(annotations)}
    elif format_ == DiffFormat.MARKDOWN:
        locale = Locale(language, markdown.code, markdown.heading)
        readable = human_report(report, gate, locale, options)
        values = {"report": readable, "locale": locale, "markdown": markdown}
        if max_size:
            renderer = Renderer(silence)

            def fits(shorter: HumanReport) -> bool:
                text = renderer.text(template, values | {"report": shorter})
                return len(text.encode("utf-8", "backslashreplace")) <= max_size

            values["report"] = shortened(readable, fits, locale)
    else:
        locale = Locale(language, plain)
        readable = human_report(report, gate, locale, options, limit=3)
        values = {"report": readable, "locale": locale, "terminal": terminal}
    return TemplateFile(PurePosixPath(), template, values)
