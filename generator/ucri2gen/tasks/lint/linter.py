"""Runs every rule, and reports each finding once."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

from ...analysis.solver.solver import Solver
from ...common.errors import Problem, SchemaError, Spot, Warn, silence
from ...schema.catalog import Message, link_messages
from ...schema.dialects.drafts import is_openapi
from ...schema.model.merger import Merger
from ...schema.model.nodes import Node
from ...schema.pitfalls import excluded_values
from ...schema.resolver.linker import Linker
from ...sources.discovery.layout import Source, staging_of
from ...sources.document import Document, Position
from ..overlaps import overlapping_variants
from . import api_rules, set_rules
from .bill_rules import check_bill
from .copies import without_copies
from .findings import LintFinding, LintRule, from_problem
from .schema_rules import check_file


def lint(
    sources: Sequence[Source],
    unreadable: list[Problem],
    warn: Warn,
    reads: api_rules.Reads,
) -> list[LintFinding]:
    """`unreadable` holds the problems of the files that are not even JSON.

    `reads` is called with the files of each OpenAPI document.
    """
    solver = Solver()
    findings: list[LintFinding] = []
    for source in sources:
        own, messages = _lint_source(source, solver)
        findings += set_rules.manuals(source, messages)
        if staging := staging_of(source, warn, unreadable.append):
            more, staged = _lint_source(staging, solver)
            own = more + without_copies(own, more, source, staged)
            findings += set_rules.manuals(staging, staged)
            findings += set_rules.out_of_step(messages, staged, solver)
        findings += own
        findings += check_bill(source, staging, warn)
        findings += api_rules.check_apis(source, own, solver, reads)
    findings += (from_problem(LintRule.INVALID_JSON, problem) for problem in unreadable)
    return sorted(_merged(findings), key=lambda f: (f.spot.file, f.spot.line))


def _lint_source(
    source: Source, solver: Solver
) -> tuple[list[LintFinding], list[Message]]:
    api_messages, used, problems = _link_apis(source)
    roots, more = _link(source, [d for d in source.schemas.values() if d not in used])
    problems += more
    messages = [
        Message(address, source, document, solver.merged(roots[document]))
        for address, document in source.messages.items()
        if document in roots
    ]
    messages.sort(key=lambda message: message.address.order)
    tops = [*roots.values(), *(message.root for message in api_messages)]
    excluded = excluded_values(tops, lambda nodes: solver.merged(*nodes))
    overlaps = overlapping_variants(api_messages)
    findings = [
        *(from_problem(LintRule.EXCLUDED_VALUE, problem) for problem in excluded),
        *(from_problem(LintRule.OVERLAPPING_VARIANTS, problem) for problem in overlaps),
        *(from_problem(LintRule.INVALID_SCHEMA, problem) for problem in problems),
        *(finding for root in roots.values() for finding in check_file(root, solver)),
        *(found for each in api_messages for found in check_file(each.root, solver)),
        *set_rules.identifiers(source, roots),
        *set_rules.drafts(messages),
        *set_rules.examples(messages),
        *set_rules.block_versions(source, messages),
    ]
    if not problems:  # A broken file may use a definition that looks unused.
        findings += set_rules.unused(source, roots, messages)
    return findings, messages


def _link_apis(source: Source) -> tuple[list[Message], set[Document], list[Problem]]:
    """The messages of the OpenAPI documents, the files that they use, and problems."""
    messages: list[Message] = []
    used: set[Document] = set()
    problems: list[Problem] = []
    for address in (a for a, d in source.messages.items() if is_openapi(d.value)):
        linker = Linker(source.documents.values(), silence)
        try:
            messages += link_messages(source, [address], linker, Merger(), silence)
        except SchemaError as error:
            problems += error.problems
        used |= linker.used
    used.update(d for d in source.schemas.values() if is_openapi(d.value))
    own = {d for d in source.messages.values() if not is_openapi(d.value)}
    return [m for m in messages if not m.is_shared_body], used - own, problems


def _link(
    source: Source, files: list[Document]
) -> tuple[dict[Document, Node], list[Problem]]:
    """Link the valid files. Returns their roots, and the problems of the others."""

    def link(documents: list[Document]) -> dict[Document, Node]:
        linker = Linker(source.documents.values(), silence)
        return dict(zip(documents, linker.link(map(Position, documents)), strict=True))

    try:
        return link(files), []
    except SchemaError as error:
        problems = list(error.problems)
    valid: list[Document] = []
    for document in files:
        with suppress(SchemaError):
            valid += link([document])
    return link(valid), problems


def _merged(findings: list[LintFinding]) -> Iterator[LintFinding]:
    """Merge the findings on a definition, of which each bundled file has a copy."""
    copies: dict[object, dict[Spot, LintFinding]] = {}
    for finding in findings:
        owner, place = finding.owner, repr(finding.spot)
        if owner and owner.position.pointer:
            place = repr((owner.name, owner.value, finding.relative_pointer))
        alike = copies.setdefault((place, finding.rule, finding.message), {})
        alike[finding.spot] = finding
    for first, *others in map(dict.values, copies.values()):
        also = f" (in {len(others) + 1} copies of this definition)"
        yield replace(first, message=first.message + also) if others else first
