"""The rules that look at whole files, and at how they fit together."""

from collections.abc import Collection, Iterator, Mapping
from urllib.parse import unquote

from ..diff.judging import compare
from ..diff.wording import describe, some
from ..docs.handbook import survey
from ..errors import Problem, Spot, ToolError
from ..graphs import reachable
from ..model import keywords
from ..model.catalog import Message, by_version
from ..model.nodes import Node
from ..phrases import Voice
from ..publishing.page_setup import page_setup
from ..solver.solver import Solver
from ..sources.address import Address
from ..sources.document import Document, Position
from ..sources.layout import BUILDING_BLOCKS, VERSION, Source
from .findings import Finding, LintRule, at, of_problem

Roots = Mapping[Document, Node]


def identifiers(source: Source, roots: Roots) -> Iterator[Finding]:
    owners: dict[str, list[Node]] = {}
    for path, document in source.schemas.items():
        if (root := roots.get(document)) is None:
            continue
        parts = (*source.files.above, *path.parts)
        in_app = len(parts) > 2 and VERSION.fullmatch(parts[-2])
        tail, written = "/".join(parts[-3:]), root.keywords.get("$id", "")
        if in_app and not f"/{unquote(written).rstrip('#')}".endswith(f"/{tail}"):
            message = (
                f"the $id {written} does not match the path"
                if written
                else "there is no $id"
            )
            position = root.position.below(*["$id"] * bool(written))
            yield at(
                LintRule.ID_MISMATCH, position, root, message, f"End it in /{tail}."
            )
        if written:
            owners.setdefault(root.base, []).append(root)
    for first, *others in owners.values():
        for root in others:
            message = f"the $id is also that of {first.position.document.shown}"
            yield at(
                LintRule.ID_DUPLICATE,
                root.position.below("$id"),
                root,
                message,
                "Give each file its own.",
            )


def examples(messages: list[Message]) -> Iterator[Finding]:
    for root in (
        message.schema.heads[0] for message in messages if not message.schema.is_true
    ):
        if not root.keywords.get("examples"):
            yield at(
                LintRule.MISSING_EXAMPLE,
                root.position,
                root,
                "the message has no example",
                "Add one under examples.",
            )


def unused(source: Source, roots: Roots, messages: list[Message]) -> Iterator[Finding]:
    def needs(node: Node) -> list[Node]:
        held = node.children.values()
        inner = (
            child for child in held if child.keyword not in keywords.HOLD_DEFINITIONS
        )
        return [*inner, *filter(None, [node.target])]

    # A file with nothing but definitions is a library, whose users are elsewhere.
    tops = [m.schema for m in messages] + [
        d for m in messages if m.schema.is_true for d in m.definitions
    ]
    used = set(reachable((schema.heads[0] for schema in tops), needs))
    blocks = {d for path, d in source.schemas.items() if BUILDING_BLOCKS in path.parts}
    for document, root in roots.items():
        for node in reachable(
            [root], lambda node: node.children.values() if node in used else ()
        ):
            is_definition = node.name is not None and (
                node is not root or document in blocks
            )
            if is_definition and used.isdisjoint(
                reachable([node], lambda n: n.children.values())
            ):
                message = f"no message uses {node.name}"
                yield at(
                    LintRule.UNUSED_DEFINITION,
                    node.position,
                    node,
                    message,
                    "Use it, or remove it.",
                )


def manuals(source: Source, messages: list[Message]) -> Iterator[Finding]:
    for group in by_version(messages):
        problems: list[Problem] = []
        try:
            if handbook := survey(group, problems.append):
                page_setup(
                    handbook.front_matter, source.files.show(handbook.sources[0])
                )
        except ToolError as error:
            handbook, problems = None, [*problems, *error.problems]
        for name in handbook.forgotten if handbook else ():
            assert handbook is not None
            spot = Spot(source.files.show(handbook.sources[0]))
            message, remedy = (
                f"the manual does not include {name}",
                f"Add <!-- include {name} -->.",
            )
            yield Finding(LintRule.MANUAL_OMITS_MESSAGE, spot, message, remedy)
        # Chapters can be missed only in a source that could hold them.
        yield from (of_problem(LintRule.BROKEN_MANUAL, p) for p in problems if p.spot)


def out_of_step(
    published: list[Message], staged: list[Message], solver: Solver
) -> Iterator[Finding]:
    remedy = "Run `ucri2gen bundle`."
    by_address = {message.address: message for message in published}
    for source in staged:
        root = source.schema.heads[0]
        bundled = by_address.get(source.address)
        if source.address not in _addresses(published):
            yield at(
                LintRule.OUT_OF_STEP,
                root.position,
                root,
                "the message is not in apps/",
                remedy,
            )
        elif bundled and (changes := compare(bundled, source, solver).changes):
            told = some(
                (f"{c.path or '(message)'}: {describe(c, Voice())}" for c in changes),
                3,
                Voice(),
            )
            position = changes[0].old_position or Position(bundled.document)
            message = f"{source.address} differs from staging/apps/, which has: {told}"
            yield at(
                LintRule.OUT_OF_STEP, position, bundled.schema.heads[0], message, remedy
            )
    for bundled in published:
        if bundled.address not in _addresses(staged):
            root = bundled.schema.heads[0]
            yield at(
                LintRule.OUT_OF_STEP,
                root.position,
                root,
                "the message is not in staging/apps/",
                "Add its source, or remove it.",
            )


def _addresses(messages: list[Message]) -> Collection[Address]:
    """Also of the messages that are too broken to compare."""
    return messages[0].source.messages if messages else ()
