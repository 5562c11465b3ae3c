"""Runs every rule, and reports each finding once."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import PurePosixPath

from ...analysis.solver.solver import Solver
from ...common.errors import Problem, SchemaError, Spot, Warn, silence
from ...schema.catalog import Message
from ...schema.linking import Linker
from ...schema.nodes import Node
from ...sources.document import Document
from ...sources.layout import BUILDING_BLOCKS, Source, staging_of
from . import set_rules
from .findings import LintFinding, LintRule, of_problem
from .schema_rules import check_file, is_base_block


def lint(
    sources: Sequence[Source], unreadable: list[Problem], warn: Warn
) -> list[LintFinding]:
    """`unreadable` holds the problems of the files that are not even JSON."""
    solver = Solver()
    findings: list[LintFinding] = []
    for source in sources:
        own, messages = _lint_source(source, solver)
        findings += set_rules.manuals(source, messages)
        if staging := staging_of(source, warn, unreadable.append):
            more, staged = _lint_source(staging, solver)
            own = _deduplicated(own, more)
            findings += set_rules.manuals(staging, staged)
            findings += set_rules.out_of_step(messages, staged, solver)
        findings += own
    findings += (of_problem(LintRule.INVALID_JSON, problem) for problem in unreadable)
    return sorted(_merged(findings), key=lambda f: (f.spot.file, f.spot.line))


def _lint_source(
    source: Source, solver: Solver
) -> tuple[list[LintFinding], list[Message]]:
    roots, problems = _link(source)
    messages = [
        Message(address, source, document, solver.merged(roots[document]))
        for address, document in source.messages.items()
        if document in roots
    ]
    messages.sort(key=lambda message: message.address.order)
    findings = [
        *(of_problem(LintRule.INVALID_SCHEMA, problem) for problem in problems),
        *(finding for root in roots.values() for finding in check_file(root, solver)),
        *set_rules.identifiers(source, roots),
        *set_rules.examples(messages),
    ]
    if len(messages) == len(source.messages):  # A broken one may use a definition.
        findings += set_rules.unused(source, roots, messages)
    return findings, messages


def _link(source: Source) -> tuple[dict[Document, Node], list[Problem]]:
    """Link the valid files. Returns their roots, and the problems of the others."""

    def link(documents: list[Document]) -> dict[Document, Node]:
        linker = Linker(source.documents.values(), silence)
        return dict(zip(documents, linker.link(documents), strict=True))

    try:
        return link(list(source.schemas.values())), []
    except SchemaError as error:
        problems = list(error.problems)
    valid: list[Document] = []
    for document in source.schemas.values():
        with suppress(SchemaError):
            valid += link([document])
    return link(valid), problems


def _deduplicated(
    published: list[LintFinding], staged: list[LintFinding]
) -> list[LintFinding]:
    """Report a finding of both sets in `apps/`, unless many inherit it from a block."""
    kept = []
    for finding in staged:
        is_base = finding.owner is not None and is_base_block(finding.owner)
        copies = [
            other
            for other in published
            if (other.rule, other.message, other.within)
            == (finding.rule, finding.message, finding.within)
            and (is_base or _origin(other) == _origin(finding))
        ]
        if is_base and copies[1:] and not finding.within.startswith("/examples"):
            published = [other for other in published if other not in copies]
        elif copies:
            continue
        kept.append(finding)
    return published + kept


def _origin(finding: LintFinding) -> tuple[str, ...]:
    """Return a key that a file in `staging/apps/` shares with its bundled copy."""
    path, owner = PurePosixPath(finding.spot.file), finding.owner
    if owner and (owner.position.pointer or BUILDING_BLOCKS in path.parts):
        return (owner.name or "",)
    return path.parts[-3:]


def _merged(findings: list[LintFinding]) -> Iterator[LintFinding]:
    """Merge the findings on a definition, of which each bundled file has a copy."""
    copies: dict[object, dict[Spot, LintFinding]] = {}
    for finding in findings:
        owner, place = finding.owner, repr(finding.spot)
        if owner and owner.position.pointer:
            place = repr((owner.name, owner.value, finding.within))
        alike = copies.setdefault((place, finding.rule, finding.message), {})
        alike[finding.spot] = finding
    for first, *others in map(dict.values, copies.values()):
        also = f" (in {len(others) + 1} copies of this definition)"
        yield replace(first, message=first.message + also) if others else first
