"""Decides which files a new version needs, and checks that its meaning is the old."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import PurePosixPath

from ...analysis.diff.reports.phrases import describe
from ...analysis.diff.verdicts.judge import compare
from ...analysis.solver.solver import Solver
from ...common.errors import Problem, ToolError, Warn, refuse, silence, suggestion
from ...common.locales import Locale
from ...docs.handbooks.app_handbook import survey
from ...docs.markdown.header import stated_versions
from ...schema.catalog import load_messages
from ...sources.access.files import Snapshot
from ...sources.address import VERSION, version_order
from ...sources.discovery.layout import CHAPTERS, Source, block_of, read_source
from ...sources.discovery.manuals import MANUAL
from ...sources.document import Document
from ...sources.parsers.edits import Edit, edited
from ...sources.parsers.encodings import decode_text
from ..lint.set_rules import manuals
from .references import Copier, Graph, Move


@dataclass(frozen=True)
class NewVersion:
    old_version: str
    files: Mapping[PurePosixPath, bytes]
    reused: Sequence[PurePosixPath]
    """The building blocks that the new version had already."""
    differences: Sequence[Problem]
    """How its messages differ from the old ones, through edits to those blocks."""


def prepare(
    source: Source, app: str, version: str, blocks: Sequence[str], warn: Warn
) -> NewVersion:
    """Work out the files of the new version. Nothing is written."""
    old = _newest_version(source, app, version)
    messages = load_messages([source], silence, [f"{app}@{old}"])
    folder = source.path_of(messages[0].address).parent
    if not folder.parts:
        refuse(source.files.label, "is a version's folder", "Give the folder of apps.")
    handbook = survey(messages, silence)
    # Generated files lie among the chapters, so only what the manual uses is copied.
    used = handbook.sources if handbook else []
    paths = [
        *source.files.walk(folder),
        *(p for p in used if not p.match("*.schema.md")),
    ]
    copied = {
        path: parent.with_name(version) / path.relative_to(parent)
        for path in paths
        for parent in (folder, CHAPTERS / app / old)
        if path.is_relative_to(parent)
    }
    schemas = {*source.schemas.values(), *source.messages.values()}
    documents = {p: d for p, d in source.documents.items() if p in copied}
    graph = Graph(source, (d for d in documents.values() if d in schemas))
    moves = {d: Move(copied[p], old, version) for p, d in documents.items()}
    moves |= _moved_blocks(source, graph, blocks, version)
    copier = Copier(source, graph, moves, warn)
    files = {new: source.files.read(path) for path, new in copied.items()}
    files |= {moves[d].path: copier.content(d) for d in copier.changes}
    if (manual := folder.with_name(version) / MANUAL) in files:
        shown = source.files.show(folder / MANUAL)
        files[manual] = _new_manual(files[manual], shown, app, old, version)
    reused = [move.path for move in moves.values() if move.path not in files]
    result = read_source(_Preview(source, files), silence, tops=[source.top])
    left = [p for p, d in source.documents.items() if d in moves and block_of(p)]
    _refuse_old_blocks(result, f"{app} {version}", left)
    differences = list(_differences(result, app, old, version, warn))
    return NewVersion(old, files, sorted(reused), differences)


def _newest_version(source: Source, app: str, version: str) -> str:
    versions = {a.version for a in source.messages if a.app and a.app == app}
    if not versions:
        remedy = suggestion(app, (address.app for address in source.messages))
        remedy = remedy or "`ucri2gen list` shows what there is."
        refuse(app, f"{source.files.label} has no such app", remedy)
    newest = max(versions, key=version_order)
    major, minor = version_order(newest)
    remedy = f"After {newest} comes {major}.{minor + 1} or {major + 1}.0."
    if not VERSION.fullmatch(version) or re.search(r"\b0[0-9]", version):
        refuse(version, "is not a version of the form MAJOR.MINOR", remedy)
    if version_order(version) <= (major, minor):
        cause = "has this version already" if version in versions else "has a newer one"
        refuse(version, f"{app} {cause}", remedy)
    return newest


def _moved_blocks(
    source: Source, graph: Graph, names: Sequence[str], version: str
) -> dict[Document, Move]:
    """Choose the named blocks, and each block that leads to one of them."""
    used = {
        document: Move(block.path_in(version), block.version, version)
        for path, document in source.documents.items()
        if document in graph.nodes and (block := block_of(path))
    }
    chosen: set[Document] = set()
    for name in names:
        named = {d for d, move in used.items() if name in (d.name, move.path.name)}
        if not named:
            known = sorted({document.name for document in used})
            remedy = suggestion(name, known) or f"It uses {', '.join(known) or 'none'}."
            refuse(name, "the app uses no such building block", remedy)
        chosen |= named
    moves: dict[Document, Move] = {}
    while chosen - moves.keys():
        moves = {d: m for d, m in used.items() if chosen & set(graph.reached([d]))}
        # A block that the version has already may use others of that version.
        existing = filter(None, (source.documents.get(m.path) for m in moves.values()))
        reached = Graph(source, existing).nodes
        chosen |= {
            d for d, m in used.items() if source.documents.get(m.path) in reached
        }
    for document, move in moves.items():
        if version_order(move.old_version) >= version_order(version):
            cause = f"is in use already, and {version} would not be a newer version"
            refuse(document.shown, cause, "Choose a higher version.")
        if [other.path for other in used.values()].count(move.path) > 1:
            cause = "the app uses another version of this building block too"
            refuse(document.shown, cause, "Make it use only one.")
    return moves


def _new_manual(raw: bytes, shown: str, app: str, old: str, version: str) -> bytes:
    stated = stated_versions(decode_text(raw, shown, silence), app)
    edits = (
        Edit(*found.span("number"), f"{version}.0" if found["patch"] else version)
        for found in stated
        if found["version"] == old
    )
    return edited(raw, edits)


class _Preview(Snapshot):
    """The files of a source as they will be once the new ones are written."""

    def __init__(self, source: Source, files: Mapping[PurePosixPath, bytes]) -> None:
        contents = {str(path): raw for path, raw in files.items()}
        for path in (*source.documents, *source.other_files):
            with suppress(ToolError):  # It is reported if the manual needs it.
                contents.setdefault(str(path), source.files.read(path))
        super().__init__(source.files.label, contents, source.files.above)
        self._on_disk = source.files

    def show(self, path: PurePosixPath) -> str:
        return self._on_disk.show(path)


def _refuse_old_blocks(result: Source, unit: str, left: list[PurePosixPath]) -> None:
    """Otherwise an edit to a copied block would reach only a part of the app."""
    graph = Graph(result, (d for a, d in result.messages.items() if a.unit == unit))
    old = {result.documents[path] for path in left}
    for file, nodes in graph.nodes.items():
        for node in nodes if file not in old else ():
            if node.target and (block := node.target.position.document) in old:
                cause = f"through this reference, {unit} would still use {block.shown}"
                remedy = "new-version changes no file. Copy that block by hand first."
                raise ToolError(node.position_of("$ref").problem(cause, remedy))


def _differences(
    result: Source, app: str, old: str, version: str, warn: Warn
) -> Iterator[Problem]:
    only = [f"{app}@{old}", f"{app}@{version}"]
    messages = {m.address: m for m in load_messages([result], silence, only)}
    new = [m for m in messages.values() if m.address.version == version]
    for finding in manuals(result, new):
        place = f"{finding.spot.file}:{finding.spot.line}"
        warn(Problem(place, finding.message, finding.remedy))
    for message in new:
        before = messages[message.address._replace(version=old)]
        for change in compare(before, message, Solver()).changes:
            cause = f"{message.address} would differ from {old} at "
            cause += f"{change.path or '(message)'}: {describe(change, Locale())}"
            yield (change.new_position or message.root.position).problem(cause)
