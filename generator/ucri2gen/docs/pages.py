"""A page for each message, and their index."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import PurePosixPath
from urllib.parse import quote

from ..model.catalog import Message
from ..page import Page
from ..phrases import Language, Voice, markdown
from ..typegraph.versions import Version
from .tables import Row, Table, Tables


@dataclass(frozen=True)
class MessagePage:
    """Every string is Markdown."""

    title: str
    description: str
    facts: dict[str, str]
    tables: list[Table]
    examples: list[str]
    paths: list[Row]
    path_notes: list[str]
    schema: str


@dataclass(frozen=True)
class IndexEntry:
    app: str
    version: str
    name: str
    link: str
    title: str
    python: str


def docs_pages(
    versions: Sequence[Version], package: str, language: Language
) -> Iterator[Page]:
    """Paths are relative to the folder of the docs."""
    voice = Voice(language, markdown.code, markdown.heading)
    entries = []
    for version in versions:
        for message, record in version.messages.items():
            app, number, name = message.address
            path = PurePosixPath(app, number, f"{name}.schema.md")
            python = voice.code(
                ".".join([package, *version.module, version.names[record]])
            )
            page = _message_page(message, Tables(record, version, voice), python, voice)
            yield Page(path, "docs/message.md.jinja", {"page": page, "say": voice.say})
            heading = markdown.heading(app) or voice.say("docs.other_schemas")
            link, label = quote(str(path)), markdown.heading(name)
            entries.append(IndexEntry(heading, number, label, link, page.title, python))
    values = {"entries": entries, "say": voice.say}
    yield Page(PurePosixPath("index.md"), "docs/index.md.jinja", values)


def _message_page(
    message: Message, tables: Tables, python: str, voice: Voice
) -> MessagePage:
    app, version, name = message.address
    notes, written = message.schema.notes, message.schema.heads[0].keywords
    facts = {
        voice.say("docs.app"): app,
        voice.say("docs.version"): version,
        voice.say("docs.message"): name,
        voice.code("$id"): written.get("$id"),
        voice.code("$schema"): written.get("$schema"),
    }
    paths = list(tables.paths())
    path_notes = [voice.say("docs.required_note")]
    path_notes += [voice.say("docs.recursive_note")] * tables.recursive
    path_notes += [voice.say("docs.cut_note", count=len(paths))] * tables.cut
    return MessagePage(
        title=markdown.heading(notes.title or name),
        description=markdown.text(notes.description),
        facts={label: voice.code(value) for label, value in facts.items() if value}
        | {voice.say("docs.python"): python},
        tables=tables.tables(),
        examples=[markdown.json_block(example) for example in notes.examples],
        paths=paths,
        path_notes=path_notes,
        schema=markdown.json_block(message.document.value),
    )
