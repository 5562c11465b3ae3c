"""Collects the content of each message's page."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING
from urllib.parse import quote

from ...analysis.solver.solver import Solver
from ...common import markdown
from ...common.locales import Locale
from ...common.options import Options
from ...python.types.versions import Version
from ...schema.bundles import self_contained
from ...schema.catalog import Message
from .diagram import Diagram, diagram
from .examples import ExamplePrinter
from .snippet import snippet
from .tables import Row, Table, Tables

if TYPE_CHECKING:
    from ..history.page import AppHistory, MessageChanges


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
    history: MessageChanges | None
    paths: list[Row]
    path_notes: list[str]
    schema: str


class MessagePages:
    def __init__(
        self, histories: Mapping[str, AppHistory], options: Options, locale: Locale
    ) -> None:
        self.histories = histories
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
        drawing, types, changes = diagram(tables), tables.tables(), None
        path_notes = [locale.say("docs.required_note")]
        if tables.recursive:
            path_notes.append(locale.say("docs.recursive_note"))
        if tables.is_truncated:
            path_notes.append(locale.say("docs.cut_note", count=len(paths)))
        if history := self.histories.get(app):
            shown |= history.facts(message.address)
            changes = history.changes_of(message.address)
            more = tables.paths(first_use_only=True) if tables.is_truncated else ()
            types, paths = history.marks(message.address).applied(types, paths, more)
        return MessagePage(
            title=markdown.heading(notes.title or message.address.short_name),
            description=tables.as_line(notes.description),
            introduction=tables.as_blocks(notes.description),
            facts=shown,
            python=python if self.options.python else "",
            stem=quote(f"{message.address.short_name}.schema"),
            diagram=drawing,
            tables=types,
            examples=[examples.block(each, message.schema) for each in notes.examples],
            snippet=example,
            history=changes,
            paths=paths,
            path_notes=path_notes,
            schema=markdown.json_block(self_contained(root)),
        )
