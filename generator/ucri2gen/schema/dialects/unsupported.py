"""Reports the keywords, formats and patterns that cannot be enforced as written."""

from collections.abc import Iterator

from ...common.errors import Problem, suggestion
from ...sources.document import Position
from ..model.nodes import Node
from ..patterns import PatternError, read_pattern
from . import keywords


def refusals(node: Node) -> Iterator[Problem]:
    for keyword, remedy in keywords.REFUSED.items():
        if keyword in node.keywords:
            cause = f"the keyword {keyword} is not supported"
            yield node.position.below(keyword).problem(cause, remedy)
    for source, position in patterns(node):
        try:
            read_pattern(source)
        except PatternError as error:
            cause = f"the pattern {source!r} cannot be used: {error}"
            yield position.problem(cause, "Patterns follow ECMA-262, as in JavaScript.")


def warnings(node: Node) -> Iterator[Problem]:
    yield from node.ignored
    yield from (problem for problem, _ in unknown_keywords(node))
    yield from unchecked_formats(node)
    for source, position in patterns(node):
        try:
            risk = read_pattern(source).risk
        except PatternError:
            continue
        if risk:
            yield position.problem(
                f"the pattern {source!r} may take very long on hostile input: {risk}",
                "Simplify it, or set a small maxLength, which is checked first.",
            )


def unknown_keywords(node: Node) -> Iterator[tuple[Problem, bool]]:
    """A problem for each unknown key, and whether the key is a misspelt keyword."""
    for keyword in node.keywords:
        if keyword not in keywords.KNOWN and not keyword.startswith("x-"):
            cause = f"{keyword!r} is not a keyword of JSON Schema, and has no effect"
            nearest = suggestion(keyword, keywords.KNOWN, cutoff=0.75)
            remedy = nearest or "Remove it, or mark it as your own with x- in front."
            yield node.position.below(keyword).problem(cause, remedy), bool(nearest)


def unchecked_formats(node: Node) -> Iterator[Problem]:
    name = node.keywords.get("format")
    if name is not None and name not in keywords.CHECKED_FORMATS:
        nearest = suggestion(name, keywords.CHECKED_FORMATS, cutoff=0.8)
        yield node.position.below("format").problem(
            f"the format {name!r} is not checked",
            nearest or "Add a pattern if values must be checked.",
        )


def patterns(node: Node) -> Iterator[tuple[str, Position]]:
    if "pattern" in node.keywords:
        yield node.keywords["pattern"], node.position.below("pattern")
    for source in node.keywords.get("patternProperties", ()):
        yield source, node.position.below("patternProperties", source)
