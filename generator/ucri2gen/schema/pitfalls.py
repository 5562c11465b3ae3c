"""Warns of schemas that are valid, but refuse a value that their author expects."""

import json
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from typing import Any

from ..common.errors import Problem
from ..common.graphs import reachable
from ..sources.document import Position
from .dialects.drafts import OPENAPI_30, OPENAPI_31
from .dialects.translator import null_remedy
from .model import scalars
from .model.constraints import Choice, Not, of_type
from .model.nodes import Node
from .model.schema import Kind, Schema
from .openapi import Entry
from .resolver.access_modes import READ_ONLY, WRITE_ONLY, required_with
from .resolver.resources import is_built_in

_COMBINING = ("allOf", "anyOf", "oneOf")
_VALUES_SHOWN = 5
_WORD = re.compile(r"[\w.+-]+")


def excluded_values(
    roots: Iterable[Node], merge: Callable[[Sequence[Node]], Schema]
) -> Iterator[Problem]:
    """Find the constants and nulls that a schema names, and then rules out."""
    enclosing: dict[Node, tuple[Node, ...]] = {}
    for node in reachable(roots, Node.links):
        if is_built_in(node.position.document):
            continue
        chain = (*enclosing.get(node, ()), node)  # All apply to the same value.
        for part in (part for keyword in _COMBINING for part in node.listed(keyword)):
            enclosing[part] = () if part.is_referenced else chain
        for keyword in (k for k in ("enum", "const") if k in node.keywords):
            kinds = scalars.types(reachable(chain, Node.parents))
            yield from _mistyped(node, keyword, kinds)
        is_nullable = "type" in node.keywords and Kind.NULL in scalars.types([node])
        if is_nullable and node.dialect.is_openapi and _refuses_null(merge(chain[:1])):
            cause = "the type is nullable, but the rest of the schema refuses null"
            yield node.position_of("type").problem(cause, null_remedy(node.dialect))


def _mistyped(node: Node, keyword: str, kinds: Kind) -> Iterator[Problem]:
    start, written = node.position_of(keyword), node.keywords[keyword]
    is_list = keyword == "enum"
    wrong = [
        (start.below(index) if is_list else start, value)
        for index, value in enumerate(written if is_list else [written])
        if Kind.of(value) not in kinds
    ]
    if not (wrong and kinds):
        return
    position, first = wrong[0]
    kind = Kind.of(first).names[0].replace("integer", "number")
    shown = ", ".join(_as_written(*each) for each in wrong[:_VALUES_SHOWN])
    shown += ", ..." if wrong[_VALUES_SHOWN:] else ""
    cause = f"the type {' or '.join(kinds.names)} rules out {shown} in the {keyword}"
    remedy = "Remove it, or correct the type."
    if first is None:
        how = "nullable: true" if node.dialect == OPENAPI_30 else "the type null"
        remedy = f"Remove it, or add {how}."
    elif Kind.STRING in kinds and not isinstance(first, list | dict):
        remedy = f"Such a value is a {kind}. Put quotes around it, or correct the type."
    elif kinds == Kind.ARRAY:
        remedy = f"If it is meant for the items, move the {keyword} into items."
    yield position.problem(cause, remedy)


def _as_written(position: Position, value: Any) -> str:
    """Keep the spelling of a number, since YAML reads `08` as 8."""
    if Kind.of(value) in Kind.NUMBER:
        text = position.document.source_text
        if word := _WORD.match(text.text, text.offset_of(position.pointer)):
            return word[0]
    return json.dumps(value, ensure_ascii=False)


def _refuses_null(schema: Schema) -> bool:
    """It takes no account of `if`, so it may miss a refusal."""

    def accepts(branch: Schema) -> bool:
        return Kind.NULL in branch.kinds and not branch.applicators

    choices = of_type(Choice, schema.applicators)
    return (
        Kind.NULL not in schema.kinds
        or any(c.exclusive and sum(map(accepts, c.branches)) > 1 for c in choices)
        or any(accepts(each.schema) for each in of_type(Not, schema.applicators))
    )


def required_both_ways(entries: Sequence[Entry]) -> Iterator[Problem]:
    """In 3.1, `readOnly` and `writeOnly` do not make a required field optional."""
    sent: list[Node] = []
    received: list[Node] = []
    for entry in entries:
        if entry.body:
            owner = entry.body[0].pointer
            # In a webhook or a callback, it is the server that sends the request.
            is_reversed = not owner.startswith("/paths/") or "/callbacks/" in owner
            is_sent = owner.endswith("/requestBody") != is_reversed
            (sent if is_sent else received).append(entry.node)
    used = set(reachable(sent + received, Node.links))
    sent += (entry.node for entry in entries if entry.node not in used)
    remedy = "Make it optional, or give requests and responses their own schemas."
    for mark, roots, where in (
        (READ_ONLY, sent, "requests"),
        (WRITE_ONLY, received, "responses"),
    ):
        cause = f"in OpenAPI 3.1, a required {mark} field must be given in {where} too"
        for node in reachable(roots, partial(_links_without, mark)):
            for part, names in required_with(node, mark).items():
                if part.dialect == OPENAPI_31:
                    index = part.keywords["required"].index(names[0])
                    yield part.position_of("required", index).problem(cause, remedy)


def _links_without(mark: str, node: Node) -> list[Node]:
    """A marked field is left out, and so is all that it holds."""
    return [each for each in node.links() if not each.keywords.get(mark)]
