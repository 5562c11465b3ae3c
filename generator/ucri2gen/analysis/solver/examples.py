"""Realistic values for a schema, taken from the examples of whole messages."""

import re
from collections.abc import Iterator
from typing import Any

from ...common.graphs import reachable
from ...schema.model.constraints import size_of
from ...schema.model.fingerprints import subschemas_of
from ...schema.model.schema import Schema

_BY_FORMAT = {
    "date": "1980-12-30",
    "date-time": "2024-01-01T10:00:00Z",
    "time": "10:00:00Z",
    "uuid": "0b9f3c1e-7a44-4c0d-8e15-6f2d9a7b5c30",
    "email": "name@example.org",
    "hostname": "example.org",
    "ipv4": "192.0.2.1",
    "ipv6": "2001:db8::1",
    **dict.fromkeys(["uri", "url", "iri"], "https://example.org/"),
    "duration": "PT15M",
    "idn-email": "name@example.org",
    "json-pointer": "/a",
    "relative-json-pointer": "0",
    "json-pointer-uri-fragment": "#/a",
    "idn-hostname": "example.org",
    **dict.fromkeys(["uri-reference", "iri-reference", "uri-template"], "/a"),
    "regex": "^a+$",
    "byte": "dGV4dA==",
    "iso-time": "10:00:00Z",
    "iso-date-time": "2024-01-01T10:00:00Z",
}
_MAX_EACH = 4
_MAX_STRETCH = 10_000


class Examples:
    def __init__(self) -> None:
        self._seen: dict[object, list[Any]] = {}

    def learn(self, root: Schema) -> None:
        """Record each value of each example, by its schema and by its field's name."""
        pending = [
            (s, e) for s in reachable([root], subschemas_of) for e in s.notes.examples
        ]
        for schema, value in pending:  # The loop adds to it.
            if isinstance(value, dict | list):
                pending += _parts(schema, value)
                continue
            for key in (*schema.heads, *_names(schema)):
                known = self._seen.setdefault(key, [])
                if value not in known and len(known) < _MAX_EACH:
                    known.append(value)

    def of(self, schema: Schema) -> list[Any]:
        """The scalars that are known for a schema. None of them need be valid."""
        own = [*schema.notes.examples, *schema.notes.default]
        own += (value for head in schema.heads for value in self._seen.get(head, ()))
        if not own and not schema.unchecked_formats:
            own += (v for name in _names(schema) for v in self._seen.get(name, ()))
        formats = (*schema.formats, *schema.unchecked_formats)
        own += (_BY_FORMAT[name] for name in formats if name in _BY_FORMAT)
        return [value for value in own if not isinstance(value, dict | list)]

    def candidates(self, wanted: Schema, unwanted: tuple[Schema, ...]) -> Iterator[Any]:
        # We cannot verify a generated string against a format that we do not check.
        if any(s.unchecked_formats for s in reachable([wanted], Schema.branches)):
            yield from self.of(wanted)
            return
        own = [*self.of(wanted), "text"]
        yield from own
        # Cut or repeated, an example is still easier to read than a made-up string.
        spans = [s for schema in unwanted for s in size_of(schema.strings).outside()]
        lengths = [span.least or span.most or 0 for span in spans]
        allowed = size_of(wanted.strings)
        lengths += filter(None, [allowed.least, allowed.most])
        for text in (value for value in own if isinstance(value, str) and value):
            longest = _MAX_STRETCH // len(text)
            yield from ((text * n)[:n] for n in lengths if n <= longest)


def _parts(
    schema: Schema, value: dict[str, Any] | list[Any]
) -> Iterator[tuple[Schema, Any]]:
    for holder in reachable([schema], Schema.branches):
        if isinstance(value, dict):
            declared = holder.properties
            yield from ((declared[k], v) for k, v in value.items() if k in declared)
        elif holder.items or holder.prefix:
            yield from ((holder.item(index), item) for index, item in enumerate(value))


def _names(schema: Schema) -> list[str]:
    """The names of the fields that have this schema."""
    pointers = (head.position.pointer for head in schema.heads)
    return [name for at in pointers for name in re.findall("/properties/([^/]+)$", at)]
