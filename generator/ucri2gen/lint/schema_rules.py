"""The rules that look at one subschema."""

from collections.abc import Iterator
from dataclasses import dataclass

from ..errors import suggestion
from ..graphs import reachable
from ..model import keywords, support
from ..model.nodes import Node
from ..model.schema import Choice, Kind, Schema
from ..model.structure import dereferenced
from ..patterns import read_pattern
from ..patterns.ambiguity import backtracks_exponentially
from ..runtime.codec import lenient_spellings
from ..runtime.faults import value_at
from ..solver.goals import IMPOSSIBLE
from ..solver.solver import Solver
from ..sources.document import Position
from .findings import Finding, LintRule, at

_BOUNDED = {
    Kind.NUMBER: keywords.ON_NUMBERS,
    Kind.STRING: keywords.ON_STRINGS,
    Kind.ARRAY: {"minItems", "maxItems"},
    Kind.OBJECT: {"minProperties", "maxProperties"},
}
_DESCRIBING = ("properties", "items", "prefixItems")


@dataclass(frozen=True)
class Place:
    node: Node
    owner: Node
    """The file or the definition that holds it."""
    subject: Node
    """The node that introduces the value, which a branch only says more about."""
    in_branch: bool = False

    def below(self) -> Iterator["Place"]:
        for child in self.node.children.values():
            if child.name is not None:
                yield Place(child, child, child)
            elif child.keyword in keywords.IN_PLACE:
                yield Place(child, self.owner, self.subject, in_branch=True)
            else:
                yield Place(child, self.owner, child, self.in_branch)


def check_file(root: Node, solver: Solver) -> Iterator[Finding]:
    for place in reachable([Place(root, root, root)], Place.below):
        if isinstance(place.node.value, dict):
            check = _Check(place, solver)
            for rule in (
                *(check.texts, check.examples, check.openness, check.required),
                *(check.spelling, check.bounds, check.patterns),
            ):
                yield from rule()


class _Check:
    def __init__(self, place: Place, solver: Solver) -> None:
        self.place, self.node, self.solver = place, place.node, solver
        self.schema = solver.merged(place.node)

    def found(
        self, rule: LintRule, message: str, remedy: str, *keys: str | int
    ) -> Finding:
        return at(
            rule, self.node.position.below(*keys), self.place.owner, message, remedy
        )

    def texts(self) -> Iterator[Finding]:
        """A field may take its texts from its definition, but a file needs its own."""
        node, notes = self.node, self.schema.notes
        only_narrows = self.place.in_branch and "type" not in node.keywords
        if node.name is None and (only_narrows or node.keyword not in _DESCRIBING):
            return
        said = vars(notes) if node.name is None else node.keywords
        if lacking := [
            key for key in ("title", "description") if not said.get(key, "").strip()
        ]:
            message = f"there is no {' and no '.join(lacking)}"
            yield self.found(
                LintRule.MISSING_TEXT, message, "Say what the value means."
            )

    def examples(self) -> Iterator[Finding]:
        for index, example in enumerate(self.node.keywords.get("examples", ())):
            validator = self.solver.validator(self.schema)
            start = self.node.position.below("examples", index)
            strict = list(validator.iter_errors(example, formats="strict"))
            told = [
                (
                    LintRule.INVALID_EXAMPLE,
                    issue.pointer,
                    f"the example is invalid: {issue}",
                    "Correct the example, or the schema.",
                )
                for issue in validator.iter_errors(example)
            ] + [
                (
                    LintRule.LENIENT_DATE,
                    pointer,
                    f"the reference broker rejects {value_at(example, pointer)}",
                    f"Write {right}.",
                )
                for pointer, right in lenient_spellings(example, strict)
            ]
            for rule, pointer, message, remedy in told:
                position = Position(start.document, start.pointer + pointer)
                yield at(rule, position, self.place.owner, message, remedy)

    def openness(self) -> Iterator[Finding]:
        schema, node = self.schema, self.node
        is_own = dereferenced(schema) is schema or node.name is not None
        is_object = (
            schema.kinds & ~Kind.NULL == Kind.OBJECT or schema.objects.properties
        )
        if self.place.in_branch or not is_object or not is_own:
            return
        if (node.name or "").endswith("Base"):
            if schema.objects.closure and not node.position.pointer:
                message = "a Base block is closed, so nothing can add fields to it"
                yield self.found(
                    LintRule.CLOSED_BASE, message, "Close what inherits from it."
                )
        elif not _is_limited(schema):
            message = "the object is open, so a misspelt field passes unnoticed"
            yield self.found(
                LintRule.OPEN_OBJECT, message, 'Add "unevaluatedProperties": false.'
            )

    def required(self) -> Iterator[Finding]:
        if "required" not in self.node.keywords:
            return
        around = reachable([self.place.subject], Node.in_place)
        declared = {name for node in around for name in node.mapped("properties")}
        sources = [
            source for node in around for source in node.mapped("patternProperties")
        ]
        # A branch's own field only adds to what is declared for it elsewhere.
        if not declared and (self.place.in_branch or not self.schema.objects.closure):
            return
        for index, name in enumerate(self.node.keywords["required"]):
            if name not in declared and not any(
                read_pattern(s).matches(name) for s in sources
            ):
                message = f"{name!r} is required, but is not a property"
                remedy = (
                    suggestion(name, declared) or "Declare it, or do not require it."
                )
                yield self.found(
                    LintRule.UNKNOWN_REQUIRED, message, remedy, "required", index
                )

    def spelling(self) -> Iterator[Finding]:
        for keyword in support.unknown_keywords(self.node):
            nearest = suggestion(keyword, keywords.KNOWN, cutoff=0.75)
            rule = LintRule.MISSPELT_KEYWORD if nearest else LintRule.UNKNOWN_KEYWORD
            remedy = nearest or "Remove it, or begin its name with x-."
            yield self.found(
                rule, f"{keyword!r} is no keyword, and has no effect", remedy, keyword
            )
        name = self.node.keywords.get("format")
        if name is not None and name not in keywords.CHECKED_FORMATS:
            remedy = (
                suggestion(name, keywords.CHECKED_FORMATS, cutoff=0.8)
                or "Add a pattern."
            )
            message = f"the format {name!r} is not checked"
            yield self.found(LintRule.UNCHECKED_FORMAT, message, remedy, "format")

    def bounds(self) -> Iterator[Finding]:
        """Told where it begins, and not again at all that holds or uses it."""
        held = (n for n in self.node.children.values() if n.name is None)
        causes = [n for n in (*held, *self.node.parents()) if n.value is not False]
        is_dead = self.node.constrains and self._is_dead(self.node)
        if is_dead and not any(map(self._is_dead, causes)):
            message = "no value can meet all of these constraints"
            yield self.found(LintRule.UNSATISFIABLE, message, "Check the bounds.")

    def _is_dead(self, node: Node) -> bool:
        schema = self.solver.merged(node)
        bounded = [
            schema.only(kind)
            for kind, own in _BOUNDED.items()
            if kind & schema.kinds and own & node.keywords.keys()
        ]
        return any(self.solver.find(each) is IMPOSSIBLE for each in (schema, *bounded))

    def patterns(self) -> Iterator[Finding]:
        for source, position in support.patterns(self.node):
            if backtracks_exponentially(source):
                message = (
                    f"{source} takes most validators exponential time on some texts"
                )
                remedy = r"Give each text one way to match: ^\d+(\.\d+)*$, say."
                yield at(
                    LintRule.SLOW_PATTERN, position, self.place.owner, message, remedy
                )


def _is_limited(schema: Schema) -> bool:
    """Whether something decides on undeclared members, in itself or in each branch."""
    objects = schema.objects
    if objects.unevaluated or any(rule.matching is None for rule in objects.others):
        return True
    choices = (rule.branches for rule in schema.rules if isinstance(rule, Choice))
    return any(
        all(_is_limited(b) for b in branches if Kind.OBJECT in b.kinds)
        for branches in choices
    )
