"""Merges `$ref` and `allOf`, so that nothing after this pass meets inheritance."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from ..common.errors import SchemaError
from ..common.graphs import components, reachable
from . import keywords, scalars
from .model import (
    Applicator,
    Arrays,
    Choice,
    Contains,
    Evaluated,
    IfThenElse,
    Not,
    Numbers,
    Objects,
    Others,
    Schema,
    Strings,
    Unevaluated,
)
from .nodes import Node, made_up
from .patterns import Pattern, read_pattern

# Recursive schemas joined by `allOf` can have exponentially many combinations.
_MAX_SCHEMAS_AT_ONCE = 100_000
_MAX_CLAIMS = 1_000


class Merger:
    """Gives one `Schema` for each list of nodes, which is why recursion ends."""

    def __init__(self) -> None:
        self._schemas: dict[tuple[Node, ...], Schema] = {}
        self._unfilled: list[tuple[Schema, tuple[Node, ...]]] = []

    def merge(self, nodes: Sequence[Node]) -> Schema:
        schema = self._schema(*nodes)
        for count, (empty, heads) in enumerate(self._unfilled):  # Grows on the way.
            if count > _MAX_SCHEMAS_AT_ONCE:
                raise _too_complex(nodes[-1])
            self._fill(empty, heads)
        self._unfilled.clear()
        return schema

    def _schema(self, *nodes: Node) -> Schema:
        """Hand out the object now and fill it later, so that it can hold itself."""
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
        said = {keyword for node in parts for keyword in node.keywords}
        Schema.__init__(
            schema,
            heads=heads,
            parts=parts,
            merge=self.merge,
            definition=self._optional(_definition(heads)),
            notes=scalars.notes(parts),
            types=scalars.types(parts),
            values=scalars.values(parts) if said & {"enum", "const"} else None,
            numbers=scalars.numbers(parts) if said & keywords.ON_NUMBERS else Numbers(),
            strings=scalars.strings(parts) if said & keywords.ON_STRINGS else Strings(),
            arrays=self._arrays(parts) if said & keywords.ON_ARRAYS else Arrays(),
            objects=self._objects(parts) if said & keywords.ON_OBJECTS else Objects(),
            rules=tuple(rule for n in parts if n.children for rule in self._rules(n)),
        )

    def _objects(self, parts: Sequence[Node]) -> Objects:
        # Each rule for other members, with the names that are exempt from it.
        others: list[tuple[Node, Pattern | None, Evaluated]] = []
        unevaluated = []
        declared: dict[str, list[Node]] = {}
        for node in parts:
            for name, member in node.mapped("properties").items():
                declared.setdefault(name, []).append(member)
            for source, member in node.mapped("patternProperties").items():
                others.append((member, read_pattern(source), Evaluated()))
            if rest := node.child("additionalProperties"):
                others.append((rest, None, _member_claim([node])))
            elif rest := node.child("unevaluatedProperties"):
                sure, *unsure = self._claims(node, "unevaluatedProperties")
                if unsure:
                    unevaluated.append(Unevaluated(self._schema(rest), (sure, *unsure)))
                elif not sure.everything:
                    others.append((rest, None, sure))
        for member, matching, exempt in others:
            rule = Others(self._schema(member), matching, exempt.patterns)
            for name in declared.keys() - exempt.names:
                if rule.covers(name):
                    declared[name].insert(0, member)
        dependent = [
            (name, needed)
            for keyword in ("dependentRequired", "dependencies")
            for entries in scalars.written(parts, keyword)
            for name, names in entries.items()
            for needed in (names if isinstance(names, list) else ())
        ]
        required = [n for names in scalars.written(parts, "required") for n in names]
        return Objects(
            properties={name: self._schema(*nodes) for name, nodes in declared.items()},
            required=tuple(dict.fromkeys(required)),
            others=tuple(
                Others(self._schema(member), matching, exempt.patterns)
                for member, matching, exempt in others
                if member.value not in (True, {})
            ),
            names=self._optional(*(node.child("propertyNames") for node in parts)),
            size=scalars.span(parts, "minProperties", "maxProperties"),
            dependent_required=tuple(sorted(set(dependent))),
            unevaluated=tuple(unevaluated),
        )

    def _arrays(self, parts: Sequence[Node]) -> Arrays:
        prefixes = [node.listed("prefixItems") for node in parts]
        tails: list[tuple[int, Node]] = []  # Each with the index it starts at.
        unevaluated = []
        for node, prefix in zip(parts, prefixes, strict=True):
            if rest := node.child("items"):
                tails.append((len(prefix), rest))
            elif rest := node.child("unevaluatedItems"):
                sure, *unsure = self._claims(node, "unevaluatedItems")
                if unsure or (sure.matching and not sure.everything):
                    unevaluated.append(Unevaluated(self._schema(rest), (sure, *unsure)))
                elif not sure.everything:
                    tails.append((sure.prefix, rest))
        return Arrays(
            prefix=tuple(
                self._schema(
                    *(rest for start, rest in tails if start <= index),
                    *(prefix[index] for prefix in prefixes if index < len(prefix)),
                )
                for index in range(max(map(len, prefixes), default=0))
            ),
            items=self._optional(*(rest for _, rest in tails)),
            length=scalars.span(parts, "minItems", "maxItems"),
            unique=any(scalars.written(parts, "uniqueItems")),
            contains=tuple(
                Contains(
                    self._schema(wanted),
                    scalars.span([node], "minContains", "maxContains", default=1),
                )
                for node in parts
                if (wanted := node.child("contains"))
            ),
            unevaluated=tuple(unevaluated),
        )

    def _rules(self, node: Node) -> Iterator[Applicator]:
        for keyword in ("anyOf", "oneOf"):
            if branches := node.listed(keyword):
                schemas = tuple(self._schema(branch) for branch in branches)
                yield Choice(schemas, exclusive=keyword == "oneOf")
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
                yield made_up({"type": "object", "required": [name]}), then

    def _claims(self, owner: Node, keyword: str) -> list[Evaluated]:
        """What `owner` always evaluates, then what its branches may add to that."""
        claims: list[Evaluated] = []
        pending = [(owner, Evaluated())]
        for node, guard in pending:
            if len(pending) > _MAX_CLAIMS:
                raise _too_complex(owner)
            parts = _lineage(node)
            if keyword == "unevaluatedItems":
                claim, total = self._item_claim(parts), "items"
            else:
                claim, total = _member_claim(parts), "additionalProperties"
            everything = any(
                part.child(total) or (part is not owner and part.child(keyword))
                for part in parts
            )
            claim = replace(claim, everything=everything)
            if not claims or _adds_to(claim, claims[0]):
                source = self._schema(node) if claims else None
                claims.append(
                    replace(claim, when=guard.when, unless=guard.unless, source=source)
                )
            for branch, holds, test in self._branches(parts):
                when = (*guard.when, *[self._schema(test)] * holds)
                unless = (*guard.unless, *[self._schema(test)] * (not holds))
                pending.append((branch, Evaluated(when, unless)))
        return claims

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

    def _item_claim(self, parts: Sequence[Node]) -> Evaluated:
        wanted = filter(None, (node.child("contains") for node in parts))
        return Evaluated(
            prefix=max(len(node.listed("prefixItems")) for node in parts),
            matching=tuple(self._schema(node) for node in wanted),
        )


def _lineage(*heads: Node) -> tuple[Node, ...]:
    """Ancestors come first, which is the order of the standard's bundled files."""
    if not any(head.parents() for head in heads):
        return heads
    return tuple(node for (node,) in components(heads, Node.parents))


def _definition(heads: Sequence[Node]) -> Node | None:
    """The one named node that the heads are, or lead to through inline nodes."""

    def unnamed_parents(node: Node) -> list[Node]:
        return node.parents() if node.name is None else []

    named = [n for n in reachable(heads, unnamed_parents) if n.name is not None]
    return named[0] if len(named) == 1 else None


def _member_claim(parts: Sequence[Node]) -> Evaluated:
    names = {name for node in parts for name in node.mapped("properties")}
    sources = {source for node in parts for source in node.mapped("patternProperties")}
    patterns = tuple(map(read_pattern, sorted(sources)))
    return Evaluated(names=tuple(sorted(names)), patterns=patterns)


def _adds_to(claim: Evaluated, sure: Evaluated) -> bool:
    return not sure.everything and (
        claim.everything
        or bool(claim.matching)
        or claim.prefix > sure.prefix
        or not set(claim.names) <= set(sure.names)
        or not set(claim.patterns) <= set(sure.patterns)
    )


def _too_complex(node: Node) -> SchemaError:
    cause = "the schema combines its parts in too many ways to be compiled"
    return SchemaError(node.position.problem(cause, "Flatten its allOf and branches."))
