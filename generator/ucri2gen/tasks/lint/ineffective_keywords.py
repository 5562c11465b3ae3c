"""Finds keywords that restrict nothing. Fixing one later is a breaking change."""

import re
from collections.abc import Iterator

from ...analysis.solver.goals import IMPOSSIBLE
from ...analysis.solver.solver import Solver
from ...common.errors import Problem
from ...schema.dialects import keywords
from ...schema.model.nodes import Node
from ...schema.model.schema import Kind

_APPLY_TO = {
    Kind.NUMBER: keywords.ON_NUMBERS,
    Kind.STRING: keywords.ON_STRINGS,
    Kind.ARRAY: keywords.ON_ARRAYS,
    Kind.OBJECT: keywords.ON_OBJECTS | {"dependentSchemas"},
}
_BOUND_SUFFIXES = {
    Kind.NUMBER: "imum",
    Kind.STRING: "Length",
    Kind.ARRAY: "Items",
    Kind.OBJECT: "Properties",
}
_STRING_FORMATS = keywords.CHECKED_FORMATS | keywords.OTHER_FORMATS


def vacuous_patterns(node: Node, solver: Solver) -> Iterator[Problem]:
    """Keys of `patternProperties` are skipped, since they often mean any name."""
    source = node.keywords.get("pattern")
    if source and solver.find({"type": "string"}, [{"pattern": source}]) is IMPOSSIBLE:
        remedy = "Remove it, or say which strings are meant."
        if not (source.startswith("^") and source.endswith("$")):
            remedy = "A pattern may match anywhere, so put it between ^ and $."
        if found := re.search(r"\((\w-\w)\)", source):
            remedy += f" For a range, write [{found[1]}] and not {found[0]}."
        cause = f"the pattern {source} matches every string"
        yield node.position_of("pattern").problem(cause, remedy)


def inapplicable_keywords(node: Node, kinds: Kind) -> Iterator[Problem]:
    """`kinds` are the value's possible types. Another rule reports having none."""
    if not kinds:
        return
    for kind in (kind for kind in _APPLY_TO if not kind & kinds):
        for keyword in (k for k in node.keywords if k in _APPLY_TO[kind]):
            # OpenAPI has formats for numbers, such as int32.
            if keyword == "format" and node.keywords[keyword] not in _STRING_FORMATS:
                continue
            cause = (
                f"{node.origins.get(keyword, keyword)} has no effect: it applies to "
                f"{kind.names[0]}s, and the type here is {' or '.join(kinds.names)}"
            )
            yield node.position_of(keyword).problem(cause, _remedy(keyword, kinds))


def _remedy(keyword: str, kinds: Kind) -> str:
    fitting = [ending for kind, ending in _BOUND_SUFFIXES.items() if kind & kinds]
    if keyword.startswith(("min", "max")) and len(fitting) == 1:
        return f"Did you mean '{keyword[:3]}{fitting[0]}'?"
    return "Remove it, or correct the type."
