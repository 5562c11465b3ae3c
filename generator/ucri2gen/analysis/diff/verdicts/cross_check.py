"""Confirms a witness with the jsonschema library, on the schemas as they were written.

Its `pattern`, `multipleOf` and formats deviate from the specification, so we supply
those.
"""

import re
from collections.abc import Callable, Iterator
from functools import cache
from typing import Any

from jsonschema import Draft202012Validator, ValidationError, validators

from ....runtime.formats import dates, identifiers
from ....runtime.mode import MODES
from ....runtime.values import is_multiple, is_number
from ....schema.bundles import bundle
from ....schema.dialects.keywords import CHECKED_FORMATS
from ....schema.model.schema import Schema
from ....schema.patterns import read_pattern

_Check = Callable[[Any, Any, Any, Any], Iterator[ValidationError]]


def _check(holds: Callable[[Any, Any], bool]) -> _Check:
    def check(_: Any, wanted: Any, value: Any, __: Any) -> Iterator[ValidationError]:
        if not holds(wanted, value):
            yield ValidationError("does not hold")

    return check


def _matches(source: str, value: Any) -> bool:
    return not isinstance(value, str) or read_pattern(source).matches(value)


def _divides(step: float, value: Any) -> bool:
    return not is_number(value) or is_multiple(value, step)


def _has_format(name: str, value: Any) -> bool:
    if name not in CHECKED_FORMATS or not isinstance(value, str):
        return True
    test = {**vars(dates), **vars(identifiers)}["is_" + name.replace("-", "_")]
    return bool(test(value, MODES["strict"]))


def _dependencies(validator: Any, entries: Any, value: Any, schema: Any) -> Any:
    for name, entry in entries.items():
        keyword = "dependentRequired" if isinstance(entry, list) else "dependentSchemas"
        yield from validator.descend(value, {keyword: {name: entry}})


@cache
def _validator_class() -> Any:
    extend: Any = validators.extend
    return extend(
        Draft202012Validator,
        {
            "pattern": _check(_matches),
            "format": _check(_has_format),
            "multipleOf": _check(_divides),
            "dependencies": _dependencies,
        },
    )


class CrossCheck:
    def __init__(self, root: Schema) -> None:
        schema = bundle(root.heads[0], flatten=False)
        if isinstance(schema, dict):  # jsonschema would switch classes for it.
            schema.pop("$schema", None)
        self._validator = _validator_class()(schema)

    def accepts(self, message: Any) -> bool | None:
        """`None` if `re` cannot read a key of `patternProperties`."""
        try:
            return bool(self._validator.is_valid(message))
        except re.error:
            return None
