"""The rules for OpenAPI documents: their references, their examples, their bundles."""

import json
import re
import shlex
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import PurePosixPath

from ...analysis.solver.solver import Solver
from ...common.errors import Problem, SchemaError, Spot, ToolError, silence
from ...runtime.issues import tokens
from ...schema.api.comparison import first_difference
from ...schema.api.graph import ApiGraph
from ...schema.api.parts import Part
from ...schema.dialects.drafts import is_openapi
from ...schema.model.nodes import Node
from ...schema.model.schema import Kind, Schema
from ...schema.resolver.linker import Linker
from ...sources.discovery.layout import Source
from ...sources.discovery.transport import ApiFiles, api_paths, read_api
from .findings import LintFinding, LintRule, from_problem
from .schema_rules import check_example

Reads = Callable[[ApiFiles], None]
_is_json = re.compile(r"(?i)[^;]*[/+]json\s*(;.*)?").fullmatch


def check_apis(
    source: Source, known: list[LintFinding], solver: Solver, reads: Reads
) -> Iterator[LintFinding]:
    """`known` has the findings of the other rules, which are not repeated."""

    def read(path: PurePosixPath) -> ApiFiles:
        reads(api := read_api(source.files, path))
        return api

    given = (a for a, d in source.messages.items() if is_openapi(d.value))
    paths = dict.fromkeys(map(source.path_of, given))
    try:
        paths |= api_paths(source)
    except ToolError as error:
        yield from _each(LintRule.UNCHECKED_API, error.problems)
    said = {(f.spot, f.message) for f in known}
    refused = {f.spot for f in known if f.rule == LintRule.INVALID_SCHEMA}
    for path, bundle in paths.items():
        if path == bundle:
            message = "the bundle has no source beside it"
            spot, remedy = Spot(source.files.show(path)), "Add that, or remove it."
            yield LintFinding(LintRule.UNCHECKED_API, spot, message, remedy)
            continue
        for found in _check(read(path), read(bundle) if bundle else None, solver):
            if found.spot not in refused and (found.spot, found.message) not in said:
                yield found


def _check(
    api: ApiFiles, bundle: ApiFiles | None, solver: Solver
) -> Iterator[LintFinding]:
    if api.document is None:
        yield from _each(LintRule.INVALID_API, api.unreadable)
        return
    try:
        graph = ApiGraph(api.document, api.documents)
    except SchemaError as error:
        yield from _each(LintRule.UNCHECKED_API, error.problems)
        return
    yield from _each(LintRule.UNCHECKED_API, graph.outside)
    yield from _examples(graph, solver)
    if graph.broken:  # An unreadable file matters only if a reference needs it.
        yield from _each(LintRule.INVALID_API, api.unreadable + graph.broken)
    elif bundle and not graph.outside:
        yield from _out_of_step(graph, bundle)


def _out_of_step(graph: ApiGraph, bundle: ApiFiles) -> Iterator[LintFinding]:
    words = ["ucri2gen", "bundle", graph.document.shown, "--output", bundle.shown[0]]
    rule, remedy = LintRule.API_OUT_OF_STEP, f"Run `{shlex.join(words)}`."
    if bundle.document is None:
        yield from _each(rule, (replace(p, remedy=remedy) for p in bundle.unreadable))
    elif found := first_difference(graph, bundle.document):
        message = f"the bundle is out of step with {found.source}: {found.cause}"
        yield LintFinding(rule, found.bundle.spot, message, remedy)


def _each(rule: LintRule, problems: Iterable[Problem]) -> list[LintFinding]:
    return [from_problem(rule, problem) for problem in problems]


def _examples(graph: ApiGraph, solver: Solver) -> Iterator[LintFinding]:
    nodes, problems = _link(graph)
    reported = {problem.spot for problem in graph.broken + graph.outside}
    rest = [problem for problem in problems if problem.spot not in reported]
    yield from _each(LintRule.INVALID_API, rest)
    for part in graph.parts:
        for holder, example in _examples_of(graph, part):
            if node := nodes.get(holder):
                schema, value = solver.merged(node), example.value
                if not _is_serialised(part, value, schema, solver):
                    for found in check_example(value, example.position, schema, solver):
                        yield replace(found, rule=LintRule.INVALID_API_EXAMPLE)


def _link(graph: ApiGraph) -> tuple[dict[Part, Node], list[Problem]]:
    """Link the valid schemas. Returns their nodes, and the problems of the others."""

    def link(parts: list[Part]) -> dict[Part, Node]:
        places = (part.position for part in parts)
        nodes = Linker(graph.documents, silence).link(places, graph.dialect)
        return dict(zip(parts, nodes, strict=True))

    schemas = [part for part in graph.parts if part.kind == "schemas"]
    schemas = [part for part in schemas if isinstance(part.value, dict | bool)]
    try:
        return link(schemas), []
    except SchemaError as error:
        problems = list(error.problems)
    valid: dict[Part, Node] = {}
    for schema in {s for part in graph.parts for s, _ in _examples_of(graph, part)}:
        with suppress(SchemaError):
            valid |= link([schema] if schema in schemas else [])
    return valid, problems


def _examples_of(graph: ApiGraph, part: Part) -> Iterator[tuple[Part, Part]]:
    """Yield each example of an object, after the schema that it must meet."""
    if part.kind not in ("schemas", "parameters", "headers", "media"):
        return
    members = part.children()
    examples = [members["example"]] if "example" in members else []
    listed = part.member("examples")
    if part.kind == "schemas":
        examples += listed.elements()
        yield from ((part, example) for example in examples)
        return
    named = map(graph.resolved, listed.children().values())
    examples += (each["value"] for each in named if "value" in each)
    for holder in (part, *part.member("content").children().values()):
        yield from ((holder.member("schema"), example) for example in examples)


def _is_serialised(owner: Part, value: object, schema: Schema, solver: Solver) -> bool:
    """Whether an example shows a value as it is sent in a URL, a header or XML."""
    if owner.kind == "schemas" or not isinstance(value, str):
        return False
    if owner.kind == "media" and _is_json(tokens(owner.position.pointer)[-1]):
        return False
    if Kind.STRING in schema.kinds:
        return False
    with suppress(ValueError, RecursionError):
        if solver.validator(schema).is_valid(json.loads(value)):
            return True
    return owner.kind == "media" or bool(schema.kinds & (Kind.ARRAY | Kind.OBJECT))
