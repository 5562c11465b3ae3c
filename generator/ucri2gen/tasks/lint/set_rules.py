"""The rules that look at whole files, and at how they fit together."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from pathlib import Path
from urllib.parse import unquote

from ...analysis.diff.reports.phrases import describe, some
from ...analysis.diff.verdicts.judge import compare
from ...analysis.solver.solver import Solver
from ...common.errors import Problem, Spot, ToolError
from ...common.graphs import reachable
from ...common.locales import Locale
from ...docs.handbooks.app_handbook import survey
from ...docs.handbooks.documents import load_document, refuse_same_names
from ...docs.markdown.header import stated_versions
from ...docs.pdf.page_setup import page_setup
from ...schema.catalog import Message, by_version
from ...schema.dialects import keywords
from ...schema.model.nodes import Node
from ...sources.address import VERSION, Address, version_order
from ...sources.discovery.layout import BUILDING_BLOCKS, Block, Source, block_of
from ...sources.discovery.manuals import Text
from ...sources.document import Document
from .findings import LintFinding, LintRule, at, from_problem

Roots = Mapping[Document, Node]


def identifiers(source: Source, roots: Roots) -> Iterator[LintFinding]:
    owners: dict[str, list[Node]] = {}
    for path, document in source.schemas.items():
        if (root := roots.get(document)) is None:
            continue
        parts = (*source.files.above, *path.parts)
        in_app = len(parts) > 2 and VERSION.fullmatch(parts[-2])
        tail, written = "/".join(parts[-3:]), root.keywords.get("$id", "")
        if in_app and not f"/{unquote(written).rstrip('#')}".endswith(f"/{tail}"):
            message = f"the $id {written} does not match the path"
            message = message if written else "there is no $id"
            position = root.position_of("$id") if written else root.position
            remedy = f"End it in /{tail}."
            yield at(LintRule.ID_MISMATCH, root, message, remedy, position)
        if written:
            owners.setdefault(root.base, []).append(root)
    for first, *others in owners.values():
        for root in others:
            message = f"the $id is also that of {first.position.document.shown}"
            remedy, position = "Give each file its own.", root.position_of("$id")
            yield at(LintRule.ID_DUPLICATE, root, message, remedy, position)


def drafts(messages: list[Message]) -> Iterator[LintFinding]:
    for root in (message.root for message in messages if message.address.app):
        if root.dialect.draft < 2020:
            message = (
                f"the message is in {root.dialect.title}, but UCRI2 asks for 2020-12"
            )
            remedy = "`ucri2gen bundle` writes it in 2020-12."
            yield at(
                LintRule.OLD_DRAFT, root, message, remedy, root.position_of("$schema")
            )


def examples(messages: list[Message]) -> Iterator[LintFinding]:
    for each in messages:
        if not each.schema.is_true and not each.root.keywords.get("examples"):
            message, remedy = "the message has no example", "Add one under examples."
            yield at(LintRule.MISSING_EXAMPLE, each.root, message, remedy)


def _needs(node: Node) -> list[Node]:
    """What the node refers to and holds, apart from its definitions."""
    held = node.children.values()
    inner = (each for each in held if each.keyword not in keywords.HOLD_DEFINITIONS)
    return [*inner, *filter(None, [node.target])]


def block_versions(source: Source, messages: list[Message]) -> Iterator[LintFinding]:
    """Point to the first reference to each older version of a block."""
    blocks = {d: block for p, d in source.documents.items() if (block := block_of(p))}
    for each in messages:
        users: dict[Block, Node] = {}
        for node in reachable([each.root], _needs):
            if node.target and (block := blocks.get(node.target.position.document)):
                users.setdefault(block, node)
        for block, node in users.items():
            versions = (other.version for other in users if other.file == block.file)
            if (newest := max(versions, key=version_order)) != block.version:
                message = f"{each.address} reaches both {block.version} and {newest} "
                message += f"of the building block {block.file}"
                remedy = f"This leads to {block.version}. Use one version throughout."
                rule, position = LintRule.MIXED_BLOCK_VERSIONS, node.position_of("$ref")
                yield at(rule, each.root, message, remedy, position)


def unused(
    source: Source, roots: Roots, messages: list[Message]
) -> Iterator[LintFinding]:
    def held(node: Node) -> list[Node]:
        return list(node.children.values())

    # A file with nothing but definitions is a library, whose users are elsewhere.
    offered = [d.heads[0] for m in messages if m.schema.is_true for d in m.definitions]
    used = set(reachable([*(message.root for message in messages), *offered], _needs))
    blocks = {d for path, d in source.schemas.items() if BUILDING_BLOCKS in path.parts}
    for document, root in roots.items():
        for node in reachable([root], lambda node: held(node) if node in used else ()):
            if node.name is None or (node is root and document not in blocks):
                continue
            if used.isdisjoint(reachable([node], held)):
                message, remedy = f"no message uses {node.name}", "Use or remove it."
                yield at(LintRule.UNUSED_DEFINITION, node, message, remedy)


def manuals(source: Source, messages: list[Message]) -> Iterator[LintFinding]:
    for group in by_version(messages):
        problems: list[Problem] = []
        try:
            if handbook := survey(group, problems.append):
                shown = source.files.show(handbook.sources[0])
                page_setup(handbook.front_matter, shown)
                yield from (_omitted(name, shown) for name in handbook.omitted)
                yield from _other_version(handbook.texts[0], group[0].address)
        except ToolError as error:
            problems += error.problems
        # A problem has no `Spot` if this kind of source cannot hold the chapter.
        yield from (from_problem(LintRule.BROKEN_MANUAL, p) for p in problems if p.spot)


def documents(files: Sequence[Path]) -> Iterator[LintFinding]:
    problems: list[Problem] = []
    try:
        refuse_same_names(files)
    except ToolError as error:
        problems += error.problems
    for file in files:
        warnings: list[Problem] = []
        try:
            document = load_document(file, Locale(), warnings.append)
            page_setup(document.handbook.front_matter, document.shown)
        except ToolError as error:
            problems += error.problems
        problems += (problem for problem in warnings if problem.spot)
    return (from_problem(LintRule.BROKEN_MANUAL, p) for p in dict.fromkeys(problems))


def _omitted(page: str, manual: str) -> LintFinding:
    message = f"the manual does not include {page}"
    remedy = f"Add <!-- include {page} -->."
    return LintFinding(LintRule.MANUAL_OMITS_MESSAGE, Spot(manual), message, remedy)


def _other_version(manual: Text, address: Address) -> Iterator[LintFinding]:
    """A header that has the right version may name others, such as the transport's."""
    stated = stated_versions(manual.text, address.app)
    if stated and all(found["version"] != address.version for found in stated):
        line = manual.text.count("\n", 0, stated[-1].start("number")) + 1
        cause = f"the header names {stated[-1]['number']}, but this is {address.unit}"
        problem = manual.problem(line, cause, f"Write {address.version}.")
        yield from_problem(LintRule.MANUAL_VERSION, problem)


def out_of_step(
    published: list[Message], staged: list[Message], solver: Solver
) -> Iterator[LintFinding]:
    rule, remedy, locale = LintRule.OUT_OF_STEP, "Run `ucri2gen bundle`.", Locale()
    by_address = {message.address: message for message in published}
    for source in staged:
        bundled = by_address.get(source.address)
        if source.address not in _addresses(published):
            yield at(rule, source.root, "the message is not in apps/", remedy)
        elif bundled and (changes := compare(bundled, source, solver).changes):
            each = (f"{c.path or '(message)'}: {describe(c, locale)}" for c in changes)
            few = some(each, 3, locale)
            message = f"{source.address} differs from staging/apps/, which has: {few}"
            yield at(rule, bundled.root, message, remedy, changes[0].old_position)
    for bundled in published:
        if bundled.address not in _addresses(staged):
            message = "the message is not in staging/apps/"
            yield at(rule, bundled.root, message, "Add its source, or remove it.")


def _addresses(messages: list[Message]) -> Collection[Address]:
    """List a source's addresses, including those of messages too broken to compare."""
    return messages[0].source.messages if messages else ()
