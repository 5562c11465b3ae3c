"""Finds keywords on which Ajv, the reference broker's validator, is non-standard.

docs/broker.md has the table of these differences.
"""

from collections.abc import Iterator
from fractions import Fraction

import regress

from ...common.errors import Problem
from ...common.graphs import reachable
from ...runtime.values import as_fraction, is_number
from ...schema.dialects import keywords, unsupported
from ...schema.model.nodes import Node

_FORMATS = {
    "email": "refuses an address whose domain has no dot, or that has quotes",
    "hostname": "accepts a host name with a final dot, which the bindings refuse",
    "uri": "accepts some malformed URIs that the bindings refuse",
}
# Every JavaScript object inherits these, and Ajv treats them as present members.
_INHERITED = frozenset(
    {"constructor", "toString", "toLocaleString", "valueOf", "hasOwnProperty"}
    | {"isPrototypeOf", "propertyIsEnumerable", "__proto__"}
)
_LARGEST_EXACT_INTEGER = 2**53


def broker_differences(node: Node) -> Iterator[Problem]:
    for keys, cause, remedy in _differences(node):
        position = node.position_of(*keys)
        yield position.problem(f"the reference broker {cause}", remedy)
    for source, position in unsupported.patterns(node):
        try:
            regress.Regex(source, "u")
        except (regress.RegressError, UnicodeError):
            cause = f"the reference broker cannot compile the pattern {source}"
            remedy = "Escape each literal bracket or brace, and no other punctuation."
            yield position.problem(cause, remedy)


def _differences(node: Node) -> Iterator[tuple[tuple[str, ...], str, str]]:
    # Skip the bounds that were derived from `int64`, which Ajv reads as a format.
    written = {
        k: v for k, v in node.keywords.items() if node.origins.get(k) != "format"
    }
    step = written.get("multipleOf", 1)
    if Fraction(step) != as_fraction(step):
        cause = f"divides in binary, and so refuses some multiples of {step}"
        yield ("multipleOf",), cause, "Use an integer in a smaller unit."
    if written.get("format") in _FORMATS and "pattern" not in written:
        remedy = "Add a pattern that allows only what both accept."
        yield ("format",), _FORMATS[written["format"]], remedy
    for keyword in sorted(written.keys() & {*keywords.ON_NUMBERS, "const", "enum"}):
        values = written[keyword] if keyword == "enum" else [written[keyword]]
        if any(is_number(v) and abs(v) > _LARGEST_EXACT_INTEGER for v in values):
            cause = "reads numbers as doubles, which are inexact beyond 2^53"
            yield (keyword,), cause, "Send such large numbers as strings."
    for keyword in ("properties", "required"):
        for name in sorted(_INHERITED.intersection(written.get(keyword, ()))):
            cause = f"finds a field {name!r} in every object, even where it is absent"
            yield (keyword,), cause, "Rename the field."
    if written.get("nullable") is True:
        cause = "allows null for `nullable`, which JSON Schema does not know"
        yield ("nullable",), cause, 'Add "null" to the type.'
    for keyword in ("unevaluatedItems", "unevaluatedProperties"):
        if keyword in written and _is_miscounted(node, keyword):
            cause = f"disagrees on what counts as evaluated for this {keyword}"
            yield (keyword,), cause, "Declare it all beside this keyword."


def _is_miscounted(node: Node, keyword: str) -> bool:
    around = reachable([node], Node.in_place)
    if keyword == "unevaluatedItems":
        own = "contains" in node.keywords
        inner = (each.keywords for each in around[1:])
        return own or any(each.keys() & {"contains", "items"} for each in inner)
    tests = (each.child("if") for each in around if not each.child("then"))
    declared = node.mapped("properties").keys()
    return any(test and test.mapped("properties").keys() - declared for test in tests)
