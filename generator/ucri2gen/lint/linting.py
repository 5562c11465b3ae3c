"""Runs every rule, and tells each fault once."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

from ..errors import Problem, SchemaError, Warn
from ..model.catalog import Message
from ..model.linking import Linker
from ..model.nodes import Node
from ..solver.solver import Solver
from ..sources.document import Document
from ..sources.layout import Source, staging_of
from . import set_rules
from .findings import Finding, LintRule, of_problem
from .schema_rules import check_file


def lint(
    sources: Sequence[Source], unreadable: list[Problem], warn: Warn
) -> list[Finding]:
    """`unreadable` holds the problems of the files that are not even JSON."""
    solver = Solver()
    findings: list[Finding] = []
    for source in sources:
        own, messages = _lint_source(source, solver)
        findings += (*own, *set_rules.manuals(source, messages))
        if staging := staging_of(source, warn, unreadable.append):
            more, staged = _lint_source(staging, solver)
            # What the sources and their bundles have in common is told for the bundles.
            told = {(f.rule, f.message, f.within) for f in own}
            findings += (f for f in more if (f.rule, f.message, f.within) not in told)
            findings += set_rules.out_of_step(messages, staged, solver)
    findings += (of_problem(LintRule.INVALID_JSON, problem) for problem in unreadable)
    return sorted(_merged(findings), key=lambda f: (f.spot.file, f.spot.line))


def _lint_source(source: Source, solver: Solver) -> tuple[list[Finding], list[Message]]:
    roots, problems = _link(source)
    messages = [
        Message(address, source, document, solver.merged(roots[document]))
        for address, document in sorted(
            source.messages.items(), key=lambda m: m[0].order
        )
        if document in roots
    ]
    findings = [
        *(of_problem(LintRule.INVALID_SCHEMA, problem) for problem in problems),
        *(finding for root in roots.values() for finding in check_file(root, solver)),
        *set_rules.identifiers(source, roots),
        *set_rules.examples(messages),
    ]
    if len(messages) == len(source.messages):  # A broken one may be the only user.
        findings += set_rules.unused(source, roots, messages)
    return findings, messages


def _link(source: Source) -> tuple[dict[Document, Node], list[Problem]]:
    """The files that are sound, with all that they refer to, and the others' faults."""

    def link(documents: list[Document]) -> dict[Document, Node]:
        linker = Linker(source.documents.values(), warn=lambda _: None)
        return dict(zip(documents, linker.link(documents), strict=True))

    try:
        return link(list(source.schemas.values())), []
    except SchemaError as error:
        problems = list(error.problems)
    sound: list[Document] = []
    for document in source.schemas.values():
        with suppress(SchemaError):
            sound += link([document])
    return link(sound), problems


def _merged(findings: list[Finding]) -> Iterator[Finding]:
    copies: dict[object, list[Finding]] = {}
    for finding in dict.fromkeys(findings):
        key = (
            finding.definition or finding.spot,
            finding.rule,
            finding.within,
            finding.message,
        )
        copies.setdefault(key, []).append(finding)
    for first, *others in copies.values():
        also = f" (in {len(others) + 1} copies of the definition {first.definition})"
        yield replace(first, message=first.message + also * bool(others))
