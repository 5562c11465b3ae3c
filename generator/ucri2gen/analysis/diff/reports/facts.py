"""What one side of a change demands of a value, as data for programs."""

from typing import Any

from ....schema.model.choices import listed_values
from ....schema.model.constraints import Constraint, Unevaluated
from ....schema.model.schema import Kind, Schema
from ..candidates.branches import finite_values, narrowed
from ..changes import Change, RuleId, Value

_DEPTH = 3  # How many levels of subschemas are written out.
_ABOUT_APPLICATORS = (RuleId.PRESENCE_RULE_CHANGED, RuleId.RULE_CHANGED)


def facts(change: Change, value: Value | None) -> dict[str, Any] | None:
    """Unions can be large, so they are written only for a change that is about them."""
    if value is None or change.rule == RuleId.TEXT_CHANGED:
        return None
    found = keywords(value.schema, _DEPTH, change.rule in _ABOUT_APPLICATORS)
    return found | {"required": value.required}


def keywords(
    schema: Schema, depth: int = _DEPTH, is_whole: bool = True
) -> dict[str, Any]:
    """With `is_whole`, applicators and the schemas of fields are written too."""
    found: dict[str, Any] = {"type": schema.kinds.names}
    if (values := finite_values(schema)) is not None and schema.kinds != Kind.NULL:
        found["enum"] = values
    if not depth:
        return found
    constraints: list[Constraint] = []
    for kind in (kind for kind in schema.by_kind() if kind & schema.kinds):
        own = narrowed(schema, kind)
        constraints += own.by_kind()[kind]
        if kind == Kind.OBJECT and own.describes_objects:
            found["fields"] = list(own.properties)
            if is_whole:
                found["properties"] = _plain(dict(own.properties), depth - 1)
            found["required_fields"] = list(own.required)
        if kind == Kind.ARRAY and own.items:
            found["items"] = keywords(own.items, depth - 1, is_whole=False)
    if is_whole:
        constraints += (each for each in schema.applicators if not listed_values(each))
    for constraint in (c for c in constraints if not isinstance(c, Unevaluated)):
        written = _plain(constraint.as_json(), depth - 1)
        if found.keys().isdisjoint(written):
            found |= written
        else:
            found.setdefault("allOf", []).append(written)
    return found


def _plain(part: Any, depth: int) -> Any:
    match part:
        case Schema():
            return keywords(part, depth, True)
        case dict():
            return {keyword: _plain(inner, depth) for keyword, inner in part.items()}
        case list():
            return [_plain(inner, depth) for inner in part]
    return part
