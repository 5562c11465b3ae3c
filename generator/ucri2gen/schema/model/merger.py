"""Merges `$ref` and `allOf`, so that later passes need not handle inheritance."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache
from types import MappingProxyType
from typing import NamedTuple

from ...common.errors import SchemaError
from ...common.graphs import components, reachable
from ..dialects import keywords
from ..patterns import Pattern, read_pattern
from . import scalars
from .constraints import (
    Applicator,
    Choice,
    Contains,
    DependentRequired,
    Evaluated,
    IfThenElse,
    Not,
    OnArray,
    OnObject,
    PropertyNames,
    Unevaluated,
    UniqueItems,
)
from .nodes import Node, synthetic
from .schema import Others, Schema

# Recursive schemas joined by `allOf` can have exponentially many combinations.
_MAX_SCHEMAS_AT_ONCE = 100_000
_MAX_BRANCHES = 1_000


class _Members(NamedTuple):
    properties: Mapping[str, Schema] = MappingProxyType({})
    required: tuple[str, ...] = ()
    others: tuple[Others, ...] = ()
    objects: tuple[OnObject, ...] = ()


class _Items(NamedTuple):
    prefix: tuple[Schema, ...] = ()
    items: Schema | None = None
    arrays: tuple[OnArray, ...] = ()


class Merger:
    """Caches one `Schema` for each list of nodes, so that recursive schemas end."""

    def __init__(self) -> None:
        self._schemas: dict[tuple[Node, ...], Schema] = {}
        self._unfilled: list[tuple[Schema, tuple[Node, ...]]] = []
        # A union is merged with each of its branches, so it must be read only once.
        self._applicators = cache(lambda node: tuple(self._applied(node)))
        self._evaluated = cache(self._find_evaluated)

    def merge(self, nodes: Sequence[Node]) -> Schema:
        schema = self._schema(*nodes)
        for count, (empty, heads) in enumerate(self._unfilled):  # The loop adds to it.
            if count > _MAX_SCHEMAS_AT_ONCE:
                raise _too_complex(nodes[-1])
            self._fill(empty, heads)
        self._unfilled.clear()
        return schema

    def _schema(self, *nodes: Node) -> Schema:
        """Return the object now and fill it later, so that it can contain itself."""
        heads = tuple(dict.fromkeys(nodes))
        if heads not in self._schemas:
            self._schemas[heads] = schema = Schema.__new__(Schema)
            self._unfilled.append((schema, heads))
        return self._schemas[heads]

    def _optional(self, *nodes: Node | None) -> Schema | None:
        present = [node for node in nodes if node]
        return self._schema(*present) if present else None

    def _fill(self, schema: Schema, heads: tuple[Node, ...]) -> None:
        parts = _lineage(*heads)
        used = {keyword for node in parts for keyword in node.keywords}
        members = self._members(parts) if used & keywords.ON_OBJECTS else _Members()
        items = self._items(parts) if used & keywords.ON_ARRAYS else _Items()
        Schema.__init__(
            schema,
            heads=heads,
            parts=parts,
            merge=self.merge,
            definition=self._optional(_definition(heads)),
            notes=scalars.notes(parts),
            types=scalars.types(parts),
            values=scalars.values(parts) if used & {"enum", "const"} else None,
            strings=tuple(scalars.strings(parts) if used & keywords.ON_STRINGS else ()),
            numbers=tuple(scalars.numbers(parts) if used & keywords.ON_NUMBERS else ()),
            applicators=tuple(
                a for n in parts if n.children for a in self._applicators(n)
            ),
            **members._asdict(),
            **items._asdict(),
        )

    def _members(self, parts: Sequence[Node]) -> _Members:
        # Each schema for other members, with its pattern and the names exempt from it.
        others: list[tuple[Node, Pattern | None, Evaluated]] = []
        unevaluated = []
        declared: dict[str, list[Node]] = {}
        for node in parts:
            for name, member in node.mapped("properties").items():
                declared.setdefault(name, []).append(member)
            for source, member in node.mapped("patternProperties").items():
                others.append((member, read_pattern(source), Evaluated()))
            if rest := node.child("additionalProperties"):
                others.append((rest, None, _evaluated_members([node])))
            elif rest := node.child("unevaluatedProperties"):
                always, *in_branches = evaluated = self._evaluated(node, rest.keyword)
                if in_branches:
                    unevaluated.append(self._unevaluated(rest, evaluated))
                elif not always.everything:
                    others.append((rest, None, always))
        for member, matching, exempt in others:
            covers = Others(self._schema(member), matching, exempt.patterns).covers
            for name in filter(covers, declared.keys() - exempt.names):
                declared[name].insert(0, member)
        required = [n for names in scalars.written(parts, "required") for n in names]
        return _Members(
            properties={name: self._schema(*nodes) for name, nodes in declared.items()},
            required=tuple(dict.fromkeys(required)),
            others=tuple(
                Others(self._schema(member), matching, exempt.patterns)
                for member, matching, exempt in others
                if member.value not in (True, {})
            ),
            objects=(*self._on_objects(parts), *unevaluated),
        )

    def _on_objects(self, parts: Sequence[Node]) -> Iterator[OnObject]:
        yield from scalars.size(parts, "Properties")
        pairs = {
            (name, needed)
            for keyword in ("dependentRequired", "dependencies")
            for entries in scalars.written(parts, keyword)
            for name, names in entries.items()
            for needed in (names if isinstance(names, list) else ())
        }
        yield from (DependentRequired(*pair) for pair in sorted(pairs))
        if names := self._optional(*(node.child("propertyNames") for node in parts)):
            yield PropertyNames(names)

    def _items(self, parts: Sequence[Node]) -> _Items:
        prefixes = [node.listed("prefixItems") for node in parts]
        tails: list[tuple[int, Node]] = []  # Each with the index it starts at.
        unevaluated = []
        for node, prefix in zip(parts, prefixes, strict=True):
            if rest := node.child("items"):
                tails.append((len(prefix), rest))
            elif rest := node.child("unevaluatedItems"):
                always, *in_branches = evaluated = self._evaluated(node, rest.keyword)
                if in_branches or (always.matching and not always.everything):
                    unevaluated.append(self._unevaluated(rest, evaluated))
                elif not always.everything:
                    tails.append((always.prefix, rest))
        return _Items(
            prefix=tuple(
                self._schema(
                    *(rest for start, rest in tails if start <= index),
                    *(prefix[index] for prefix in prefixes if index < len(prefix)),
                )
                for index in range(max(map(len, prefixes), default=0))
            ),
            items=self._optional(*(rest for _, rest in tails)),
            arrays=(*self._on_arrays(parts), *unevaluated),
        )

    def _on_arrays(self, parts: Sequence[Node]) -> Iterator[OnArray]:
        yield from scalars.size(parts, "Items")
        if any(scalars.written(parts, "uniqueItems")):
            yield UniqueItems()
        for node in parts:
            if wanted := node.child("contains"):
                count = scalars.span([node], "Contains", default=1)
                yield Contains(self._schema(wanted), count)

    def _unevaluated(self, rest: Node, evaluated: list[Evaluated]) -> Unevaluated:
        return Unevaluated(self._schema(rest), tuple(evaluated), keyword=rest.keyword)

    def _applied(self, node: Node) -> Iterator[Applicator]:
        for keyword in ("anyOf", "oneOf"):
            if branches := node.listed(keyword):
                yield Choice(tuple(map(self._schema, branches)), keyword)
        if negated := node.child("not"):
            yield Not(self._schema(negated))
        test, then, otherwise = map(node.child, ("if", "then", "else"))
        if test and (then or otherwise):
            yield IfThenElse(
                self._schema(test), self._optional(then), self._optional(otherwise)
            )
        for test, then in self._dependents(node):
            yield IfThenElse(self._schema(test), self._schema(then), None, then.keyword)

    def _dependents(self, node: Node) -> Iterator[tuple[Node, Node]]:
        """`dependentSchemas` is an `if` that tests for a member."""
        for keyword in ("dependentSchemas", "dependencies"):
            for name, then in node.mapped(keyword).items():
                yield synthetic({"type": "object", "required": [name]}), then

    def _find_evaluated(self, owner: Node, keyword: str) -> list[Evaluated]:
        """What `owner` always evaluates, then what its branches may add to that."""
        found: list[Evaluated] = []
        pending = [(owner, Evaluated())]
        for node, guard in pending:
            if len(pending) > _MAX_BRANCHES:
                raise _too_complex(owner)
            parts = _lineage(node)
            if keyword == "unevaluatedItems":
                own, total = self._evaluated_items(parts), "items"
            else:
                own, total = _evaluated_members(parts), "additionalProperties"
            everything = any(
                part.child(total) or (part is not owner and part.child(keyword))
                for part in parts
            )
            own = replace(own, everything=everything)
            if not found or _adds_to(own, found[0]):
                own = replace(own, when=guard.when, unless=guard.unless)
                found.append(replace(own, source=self._schema(node) if found else None))
            for branch, holds, test in self._branches(parts):
                if holds:
                    inner = replace(guard, when=(*guard.when, self._schema(test)))
                else:
                    inner = replace(guard, unless=(*guard.unless, self._schema(test)))
                pending.append((branch, inner))
        return found

    def _branches(self, parts: Sequence[Node]) -> Iterator[tuple[Node, bool, Node]]:
        """Each branch, and the test that must hold or fail for it to count."""
        for node in parts:
            for branch in (*node.listed("anyOf"), *node.listed("oneOf")):
                yield branch, True, branch
            if test := node.child("if"):
                for keyword in ("if", "then", "else"):
                    if taken := node.child(keyword):
                        yield taken, keyword != "else", test
            for test, then in self._dependents(node):
                yield then, True, test

    def _evaluated_items(self, parts: Sequence[Node]) -> Evaluated:
        # Up to 2019-09, the items that `contains` matches do not count as evaluated.
        counting = (node for node in parts if node.dialect.draft == 2020)
        wanted = filter(None, (node.child("contains") for node in counting))
        return Evaluated(
            prefix=max(len(node.listed("prefixItems")) for node in parts),
            matching=tuple(self._schema(node) for node in wanted),
        )


def _lineage(*heads: Node) -> tuple[Node, ...]:
    """List the nodes after their ancestors, as the standard's bundled files do."""
    if not any(head.parents() for head in heads):
        return heads
    return tuple(node for (node,) in components(heads, Node.parents))


def _definition(heads: Sequence[Node]) -> Node | None:
    """The one named node that the heads are, or lead to through inline nodes."""

    def unnamed_parents(node: Node) -> list[Node]:
        return node.parents() if node.name is None else []

    named = [n for n in reachable(heads, unnamed_parents) if n.name is not None]
    return named[0] if len(named) == 1 else None


def _evaluated_members(parts: Sequence[Node]) -> Evaluated:
    names = {name for node in parts for name in node.mapped("properties")}
    sources = {source for node in parts for source in node.mapped("patternProperties")}
    patterns = tuple(map(read_pattern, sorted(sources)))
    return Evaluated(names=tuple(sorted(names)), patterns=patterns)


def _adds_to(branch: Evaluated, always: Evaluated) -> bool:
    return not always.everything and (
        branch.everything
        or bool(branch.matching)
        or branch.prefix > always.prefix
        or not set(branch.names) <= set(always.names)
        or not set(branch.patterns) <= set(always.patterns)
    )


def _too_complex(node: Node) -> SchemaError:
    cause = "the schema combines its parts in too many ways to be compiled"
    return SchemaError(node.position.problem(cause, "Flatten its allOf and branches."))
