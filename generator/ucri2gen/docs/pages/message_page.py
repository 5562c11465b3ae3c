"""Collects the content of each message's page."""

from collections.abc import Sequence
from dataclasses import dataclass
from urllib.parse import quote

from ...analysis.solver.solver import Solver
from ...common import markdown
from ...common.locales import Locale
from ...common.options import Options
from ...python.types.versions import Version
from ...schema.bundles import self_contained
from ...schema.catalog import Message
from ...sources.address import version_order
from .diagram import Diagram, diagram
from .examples import ExamplePrinter
from .snippet import snippet
from .tables import Row, Table, Tables


@dataclass(frozen=True)
class History:
    since: str
    summary: str
    changes: list[str]


@dataclass(frozen=True)
class MessagePage:
    """The values for a message's template. Every string is Markdown."""

    title: str
    description: str
    """On one line, so that it fits into a table cell."""
    introduction: str
    """The description, with its lists and code as blocks."""
    facts: dict[str, str]
    python: str
    stem: str
    """The file name of its diagram and its schema, without the extension."""
    diagram: Diagram | None
    tables: list[Table]
    examples: list[str]
    snippet: str
    history: History | None
    paths: list[Row]
    path_notes: list[str]
    schema: str


class MessagePages:
    def __init__(
        self, messages: Sequence[Message], options: Options, locale: Locale
    ) -> None:
        self.messages = messages
        self.options = options
        self.locale = locale
        self.solver = Solver()

    def of_version(self, version: Version) -> dict[Message, MessagePage]:
        """Use only this version's examples, so that no other app changes a page."""
        solver = self.solver.with_own_examples()
        for message in version.messages:
            solver.examples.learn(message.schema)
        return {m: self._page(m, version, solver) for m in version.messages}

    def _page(self, message: Message, version: Version, solver: Solver) -> MessagePage:
        locale, record = self.locale, version.messages[message]
        examples = ExamplePrinter(solver, locale)
        is_markdown = self.options.markdown or message.is_openapi
        tables = Tables(record, version, examples, is_markdown)
        app, number, name = message.address
        notes, root = message.schema.notes, message.root
        parts = [self.options.package, *version.module, version.names[record]]
        python = locale.code(".".join(parts))
        facts = {
            locale.say("docs.app"): app,
            locale.say("docs.version"): number,
            locale.say("docs.message"): name,
            locale.code("$id"): root.keywords.get("$id"),
            locale.code("$schema"): root.keywords.get("$schema"),
        }
        shown = {label: locale.code(value) for label, value in facts.items() if value}
        example = ""
        if self.options.python:
            shown[locale.say("docs.python")] = python
            code = snippet(record, version, self.options, solver)
            example = markdown.block(code, "python")
        paths = list(tables.paths())
        path_notes = [locale.say("docs.required_note")]
        if tables.recursive:
            path_notes.append(locale.say("docs.recursive_note"))
        if tables.is_truncated:
            path_notes.append(locale.say("docs.cut_note", count=len(paths)))
        return MessagePage(
            title=markdown.heading(notes.title or message.address.short_name),
            description=tables.as_line(notes.description),
            introduction=tables.as_blocks(notes.description),
            facts=shown,
            python=python if self.options.python else "",
            stem=quote(f"{message.address.short_name}.schema"),
            diagram=diagram(tables),
            tables=tables.tables(),
            examples=[examples.block(each, message.schema) for each in notes.examples],
            snippet=example,
            history=_history(message, self.messages, solver, locale),
            paths=paths,
            path_notes=path_notes,
            schema=markdown.json_block(self_contained(root)),
        )


def _history(
    message: Message, messages: Sequence[Message], solver: Solver, locale: Locale
) -> History | None:
    """Describe what changed in a message since the previous version of its app."""
    app, version, name = message.address
    earlier = [
        other
        for other in messages
        if other.address.app == app
        and version_order(other.address.version) < version_order(version)
    ]
    if not earlier:
        return None
    since = max((other.address.version for other in earlier), key=version_order)
    old = next((m for m in earlier if m.address == (app, since, name)), None)
    if old is None:
        return History(since, locale.say("docs.new_message"), [])
    from ...analysis.diff.reports.phrases import effect, headline, path_in_words
    from ...analysis.diff.verdicts.judge import compare

    found = compare(old, message, solver)
    paths: dict[str, list[str]] = {}
    for change in (change for change in found.changes if change.on_wire):
        breaks = effect(change.backward, change.forward, locale)
        text = f"{headline(change, locale)} ({breaks})"
        paths.setdefault(text, []).append(path_in_words(change, locale))
    summary = effect(found.backward, found.forward, locale)
    changes = [f"{text}: {', '.join(where)}" for text, where in paths.items()]
    return History(since, f"{summary[0].upper()}{summary[1:]}.", changes)
