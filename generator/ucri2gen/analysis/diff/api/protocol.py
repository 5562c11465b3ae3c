"""Finds differences that the solver cannot judge, in security, servers and texts."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from ....schema.api.comparison import ValueComparison
from ....schema.api.operations import Operation
from ....schema.api.parts import Part
from ...solver.goals import Cause, Undecided
from ..candidates.locations import Location
from ..changes import Change, Direction, RuleId

_TEXTS = {
    **{key: key for key in ("title", "description", "examples", "deprecated")},
    "summary": "title",
    "example": "examples",
    **dict.fromkeys(["operationId", "tags", "externalDocs"], "unchecked"),
    **dict.fromkeys(["scopes", "bearerFormat", "links"], "unchecked"),
}
"""The keys that have no effect on the wire, each with its name in a report."""


def protocol_change(
    subject: str, old: Part, new: Part, covers: Callable[[Part, Part], bool]
) -> Iterator[Change]:
    """`covers(a, b)` says whether all that works with `a` plainly works with `b`."""
    positions = old.position, new.position
    change = Change(RuleId.PROTOCOL_CHANGED, subject, *positions, subject=subject)
    for direction, pair in zip(Direction, [(old, new), (new, old)], strict=True):
        if not covers(*pair):
            change = change.judged(direction, Undecided(Cause.PROTOCOL))
    if change.on_wire:
        yield change


def in_contents(location: Location, roots: tuple[Part, Part]) -> Iterator[Change]:
    """How a string is encoded. To say so for the first time is a change of text."""
    for key in ("contentEncoding", "contentMediaType", "contentSchema"):
        found = [
            Part(node.position_of(key), node.keywords[key], root.linker, "schemas")
            for side, root in zip((location.old, location.new), roots, strict=True)
            for node in [n for n in side.schema.parts if key in n.keywords][-1:]
        ]
        if len(found) == 2:
            for change in protocol_change(key, found[0], found[1], is_same):
                yield replace(change, path=location.path, branches=location.branches)


def in_texts(path: str, old: Part, new: Part) -> Iterator[Change]:
    extensions = (k for k in {**old.members(), **new.members()} if k[:2] == "x-")
    keys = [*_TEXTS, *extensions]
    if keys := [k for k in keys if old.member(k).value != new.member(k).value]:
        texts = tuple(dict.fromkeys(_TEXTS.get(key, "unchecked") for key in keys))
        was, now = (part.position.below(keys[0]) for part in (old, new))
        yield Change(RuleId.TEXT_CHANGED, path, was, now, texts=texts)


def is_same(old: Part, new: Part) -> bool:
    """Whether two parts are equal, after following `$ref` and leaving out texts."""
    return not ValueComparison(_is_text).differs(old, new)


def _is_text(holder: Part, key: str) -> bool:
    """Where the keys are the author's own names, `title` is not a text."""
    kind, pointer = holder.kind, holder.position.pointer
    is_variables = kind == "data" and pointer.endswith("/variables")  # Of a server.
    has_names = kind[0] == "*" or kind == "literal" or is_variables
    return not has_names and (key in _TEXTS or key[:2] == "x-")


def in_access(old: Operation, new: Operation) -> Iterator[Change]:
    """How a caller authenticates, and at which addresses."""
    yield from _in_security(old, new)
    was, now = old.inherited("servers"), new.inherited("servers")
    yield from protocol_change("servers", was, now, _keeps_servers)


def _in_security(old: Operation, new: Operation) -> Iterator[Change]:
    was, now = old.inherited("security"), new.inherited("security")

    def options(security: Part) -> list[list[tuple[Part, set[str]]]]:
        root = new.root if security is now else old.root
        schemes = root.member("components").member("securitySchemes")
        return [
            [
                (schemes.member(name), {str(each.value) for each in scopes.elements()})
                for name, scopes in option.members().items()
            ]
            for option in security.elements()
        ] or [[]]

    def is_scheme(a: Part, b: Part) -> bool:
        is_named = a.position.pointer == b.position.pointer
        return is_same(a, b) and (is_named or a.value is not None)

    def covers(own: Part, other: Part) -> bool:
        """Whether each way to authenticate satisfies some way of the other."""
        return all(
            any(
                all(
                    any(is_scheme(a, b) and has >= needs for a, has in held)
                    for b, needs in asked
                )
                for asked in options(other)
            )
            for held in options(own)
        )

    return protocol_change("security", was, now, covers)


def _keeps_servers(own: Part, other: Part) -> bool:
    """A document without servers promises no address."""
    return all(any(is_same(a, b) for b in other.elements()) for a in own.elements())
