"""Translates one level of a schema from its own dialect into draft 2020-12.

A value of the wrong type passes through unchanged, for the meta-schema to refuse.
"""

from dataclasses import dataclass, field
from typing import Any

from ...runtime.values import is_number
from . import keywords
from .drafts import LATEST, UNVERSIONED, Dialect

RECURSIVE_ANCHOR = "-recursive"
"""Stands for `$recursiveAnchor`. No anchor that a user writes can begin like this."""

_INTEGER_BITS = {"int32": 32, "int64": 64}
_LIMIT_NULL = frozenset({"$ref", "allOf", "anyOf", "oneOf", "not", "enum", "const"})
_OPENAPI_NOTES = ("externalDocs", "xml")
_OPENAPI_FORMATS = ("float", "double", "binary", "password")


@dataclass
class Translation:
    value: Any
    origins: dict[str, str] = field(default_factory=dict)
    """Maps each renamed or added keyword to the one that the user wrote."""
    warnings: list[tuple[str, str, str]] = field(default_factory=list)
    """Each warning is the keyword that the user wrote, a cause and a remedy."""
    anchor: str | None = None
    """An anchor from an older draft, which `$anchor` may not be able to express."""

    def rename(self, old: str, new: str) -> None:
        self.value = {new if key == old else key: v for key, v in self.value.items()}
        self.origins[new] = self.origins.pop(old, old)

    def add(self, keyword: str, value: Any, origin: str) -> None:
        self.value[keyword], self.origins[keyword] = value, origin

    def drop(self, keyword: str, cause: str, remedy: str) -> None:
        del self.value[keyword]
        self.warnings.append((keyword, cause, remedy))

    def also(self, schema: dict[str, Any]) -> None:
        """Add a subschema that must hold too."""
        if isinstance(earlier := self.value.get("allOf", []), list):
            self.value["allOf"] = [*earlier, schema]


def translate(written: Any, dialect: Dialect, *, is_root: bool) -> Translation:
    if not isinstance(written, dict) or (
        dialect is LATEST and "$dynamicRef" not in written
    ):
        return Translation(written)
    out = Translation(dict(written))
    if dialect is UNVERSIONED and "$schema" in written:
        cause = "$schema names no draft, so draft 7 is assumed"
        out.warnings.append(("$schema", cause, "Name the draft."))
    for keyword in [keyword for keyword in written if keyword in dialect.lacks]:
        remedy = "Name a newer draft in $schema, or remove it."
        out.drop(keyword, f"{keyword} has no effect in {dialect.title}", remedy)
    if dialect.draft <= 7:
        _beside_reference(out, dialect, is_root)
        _identifier(out, dialect)
        _dependencies(out)
    if dialect.draft == 4:
        _exclusive_bounds(out)
    if dialect.draft <= 2019:
        _items(out)
    if dialect.draft == 2019:
        _recursion(out)
    if dialect.is_openapi:
        _openapi(out, dialect)
    _dynamic_reference(out)
    return out


def _beside_reference(out: Translation, dialect: Dialect, is_root: bool) -> None:
    """Drop what old drafts ignore beside `$ref`. Annotations and a file's id stay."""
    if not isinstance(out.value.get("$ref"), str):
        return
    ignored = keywords.CONSTRAINTS | {"additionalItems", "nullable"}
    for keyword in [keyword for keyword in out.value if keyword in ignored]:
        cause = f"{keyword} has no effect beside $ref in {dialect.title}"
        remedy = "To apply both, put the $ref into an allOf."
        if keyword == "nullable" and dialect.is_openapi:
            remedy = null_remedy(dialect)
        out.drop(keyword, cause, remedy)
    if not is_root:
        out.value.pop(dialect.id_keyword, None)


def _identifier(out: Translation, dialect: Dialect) -> None:
    if isinstance(out.value.get(dialect.id_keyword), str):
        out.rename(dialect.id_keyword, "$id")
        out.value["$id"], _, fragment = out.value["$id"].partition("#")
        out.anchor = fragment or None
        if not out.value["$id"]:
            del out.value["$id"]


def _dependencies(out: Translation) -> None:
    if isinstance(out.value.get("dependencies"), dict):
        entries = out.value.pop("dependencies")
        lists = {name: v for name, v in entries.items() if isinstance(v, list)}
        schemas = {name: v for name, v in entries.items() if name not in lists}
        if lists:
            out.add("dependentRequired", lists, "dependencies")
        if schemas:
            out.add("dependentSchemas", schemas, "dependencies")


def _exclusive_bounds(out: Translation) -> None:
    for bound in ("minimum", "maximum"):
        flag = f"exclusive{bound.title()}"
        is_flag = isinstance(out.value.get(flag), bool)
        if is_flag and out.value.pop(flag) and bound in out.value:
            out.rename(bound, flag)


def _items(out: Translation) -> None:
    if isinstance(out.value.get("items"), list):
        out.rename("items", "prefixItems")
        if not out.value["prefixItems"]:
            del out.value["prefixItems"]
        if "additionalItems" in out.value:
            out.rename("additionalItems", "items")
    elif out.value.get("additionalItems", True) in (True, {}):
        out.value.pop("additionalItems", None)
    else:
        cause = "additionalItems has no effect unless items is an array"
        out.drop("additionalItems", cause, "Remove it.")


def _recursion(out: Translation) -> None:
    if out.value.pop("$recursiveAnchor", False) is True:
        out.anchor = RECURSIVE_ANCHOR
    if out.value.get("$recursiveRef") == "#":
        out.rename("$recursiveRef", "$dynamicRef")


def _dynamic_reference(out: Translation) -> None:
    """Turn `$dynamicRef` into `$ref`. Its entry in `origins` marks it as dynamic."""
    if "$dynamicRef" in out.value and "$ref" in out.value:
        written = out.origins.get("$dynamicRef", "$dynamicRef")
        out.also({written: out.value.pop("$dynamicRef")})
    elif "$dynamicRef" in out.value:
        out.rename("$dynamicRef", "$ref")


def _openapi(out: Translation, dialect: Dialect) -> None:
    if "discriminator" in out.value:  # It selects a class, and does not validate.
        out.rename("discriminator", keywords.DISCRIMINATOR)
    value = out.value
    for keyword in _OPENAPI_NOTES:
        value.pop(keyword, None)
    if "example" in value and isinstance(examples := value.get("examples", []), list):
        out.add("examples", [*examples, value.pop("example")], "example")
    if value.get("format") in _OPENAPI_FORMATS:
        del value["format"]
    if bits := _INTEGER_BITS.get(str(value.get("format"))):
        del value["format"]
        half = 2 ** (bits - 1)
        for keyword, limit in (("minimum", -half), ("maximum", half - 1)):
            own = value.get(keyword)
            if own is None or (is_number(own) and own * limit > limit * limit):
                out.add(keyword, limit, "format")
    if "nullable" in value:
        _nullable(out, dialect)


def null_remedy(dialect: Dialect) -> str:
    """Advice that lets null through, whatever else the schema says."""
    in_3_0 = "{type: object, nullable: true, enum: [null]}"
    null = in_3_0 if dialect.draft == 4 else '{type: "null"}'
    return f"Instead, wrap the whole schema: anyOf: [SCHEMA, {null}]."


def _nullable(out: Translation, dialect: Dialect) -> None:
    kind = out.value.get("type")
    if out.value["nullable"] is not True:
        del out.value["nullable"]
    elif dialect.draft != 4:
        cause = f"nullable has no effect in {dialect.title}"
        is_plain = kind and _LIMIT_NULL.isdisjoint(out.value)
        remedy = 'Remove it, and add "null" to the type.'
        out.drop("nullable", cause, remedy if is_plain else null_remedy(dialect))
    elif not isinstance(kind, str):
        cause = "nullable has no effect without a type beside it"
        out.drop("nullable", cause, null_remedy(dialect))
    elif isinstance(values := out.value.get("enum"), list) and None not in values:
        cause = "nullable has no effect beside an enum that lacks null"
        is_plain = _LIMIT_NULL.intersection(out.value) == {"enum"}
        remedy = "Add null to the enum." if is_plain else null_remedy(dialect)
        out.drop("nullable", cause, remedy)
    else:
        del out.value["nullable"]
        out.value["type"] = [kind, "null"]
