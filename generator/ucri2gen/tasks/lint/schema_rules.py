"""The rules that look at one subschema."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

from ...analysis.solver.goals import IMPOSSIBLE
from ...analysis.solver.solver import Solver
from ...analysis.validation.lenient_forms import rejection_risk
from ...common.errors import suggestion
from ...common.graphs import reachable
from ...runtime.formats.strict_forms import strict_forms
from ...runtime.issues import tokens, value_at
from ...schema.dialects import keywords, unsupported
from ...schema.model.constraints import Choice, Unevaluated, of_type
from ...schema.model.fingerprints import dereferenced
from ...schema.model.nodes import Node
from ...schema.model.schema import Kind, Schema
from ...schema.patterns import read_pattern
from ...schema.patterns.ambiguity import backtracks_exponentially
from ...sources.document import Position
from .broker import broker_differences
from .findings import LintFinding, LintRule, at, from_problem
from .ineffective_keywords import inapplicable_keywords, vacuous_patterns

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
    """The schema that declares the value. It differs from `node` in a branch."""
    in_branch: bool = False
    around: tuple[Node, ...] = ()
    """The enclosing schemas that apply to the same value."""

    def below(self, solver: Solver) -> Iterator["Place"]:
        for keys, child in self.node.children.items():
            if child.name is not None:
                yield Place(child, child, child)
            elif child.keyword in keywords.IN_PLACE:
                around = (*self.around, self.node)
                yield Place(child, self.owner, self.subject, True, around)
            else:
                inner = _inner(solver.merged(*self.around, self.node), keys)
                yield Place(child, self.owner, child, self.in_branch, inner)


def _inner(schema: Schema, keys: keywords.Keys) -> tuple[Node, ...]:
    """Return the schemas that are declared for a member or for the items."""
    match keys:
        case ("properties", str(name)):
            return schema.member(name).heads
        case ("items",) if schema.items and not schema.prefix:
            return schema.items.heads
    return ()


def check_file(root: Node, solver: Solver) -> Iterator[LintFinding]:
    for place in reachable([Place(root, root, root)], lambda p: p.below(solver)):
        if isinstance(place.node.value, dict):
            check = _Check(place, solver)
            for rule in (
                *(check.texts, check.examples, check.openness, check.required),
                *(check.unknown_keywords, check.bounds, check.patterns, check.broker),
                *(check.default, check.ineffective),
            ):
                yield from rule()


def check_example(
    example: object,
    start: Position,
    schema: Schema,
    solver: Solver,
    owner: Node | None = None,
) -> Iterator[LintFinding]:
    validator = solver.validator(schema)
    for issue in validator.iter_errors(example):
        message = f"the example is invalid: {issue}"
        remedy = "Correct the example, or the schema."
        spot = start.below(*tokens(issue.pointer)).spot
        yield LintFinding(LintRule.INVALID_EXAMPLE, spot, message, remedy, owner)
    for pointer, right in strict_forms(validator, example).items():
        written = value_at(example, pointer)
        message = f"{written}: {rejection_risk(written)}"
        remedy, spot = f"Write {right}.", start.below(*tokens(pointer)).spot
        yield LintFinding(LintRule.LENIENT_DATE, spot, message, remedy, owner)


class _Check:
    def __init__(self, place: Place, solver: Solver) -> None:
        self.place, self.node, self.solver = place, place.node, solver
        self.schema = solver.merged(place.node)

    def found(
        self,
        rule: LintRule,
        message: str,
        remedy: str,
        position: Position | None = None,
    ) -> LintFinding:
        position = position or self.node.position
        return at(rule, self.place.owner, message, remedy, position)

    def texts(self) -> Iterator[LintFinding]:
        """A field may take its texts from its definition, but a file needs its own."""
        node, notes = self.node, self.schema.notes
        only_narrows = self.place.in_branch and "type" not in node.keywords
        if node.name is None and (only_narrows or node.keyword not in _DESCRIBING):
            return
        texts = vars(notes) if node.name is None else node.keywords
        lacking = [k for k in ("title", "description") if not texts.get(k, "").strip()]
        if lacking:
            message = f"there is no {' and no '.join(lacking)}"
            yield self.found(LintRule.MISSING_TEXT, message, "Say what it means.")

    def examples(self) -> Iterator[LintFinding]:
        node, owner = self.node, self.place.owner
        examples = node.keywords.get("examples", ())
        for index, example in enumerate(examples):
            start = node.position.below("examples", index)
            if "examples" in node.origins and index == len(examples) - 1:
                start = node.position_of("examples")  # OpenAPI's single `example`.
            yield from check_example(example, start, self.schema, self.solver, owner)

    def default(self) -> Iterator[LintFinding]:
        """An inherited default is reported at the schema that makes it invalid."""
        node, is_own = self.node, "default" in self.node.keywords
        for default in self.schema.notes.default if is_own or node.constrains else ():
            parents = () if is_own else map(self.solver.merged, node.parents())
            if not all(self.solver.validator(p).is_valid(default) for p in parents):
                continue
            position = node.position_of("default") if is_own else node.position
            for issue in islice(
                self.solver.validator(self.schema).iter_errors(default), 1
            ):
                message = (
                    f"the {'' if is_own else 'inherited '}default is invalid: {issue}"
                )
                remedy = "Correct the default, or the schema."
                yield self.found(LintRule.INVALID_DEFAULT, message, remedy, position)

    def ineffective(self) -> Iterator[LintFinding]:
        node, owner = self.node, self.place.owner
        kinds = self.solver.merged(*self.place.around, node).kinds
        for problem in inapplicable_keywords(node, kinds):
            yield from_problem(LintRule.INAPPLICABLE_KEYWORD, problem, owner)
        for problem in vacuous_patterns(node, self.solver):
            yield from_problem(LintRule.VACUOUS_PATTERN, problem, owner)

    def openness(self) -> Iterator[LintFinding]:
        schema, node = self.schema, self.node
        is_own = dereferenced(schema) is schema or node.name is not None
        is_typed = schema.kinds & ~Kind.NULL == Kind.OBJECT
        is_object = is_typed or bool(schema.properties)
        if self.place.in_branch or not is_object or not is_own:
            return
        if _is_base_block(node):
            if schema.closure and not node.position.pointer:
                message = "a Base block is closed, so nothing can add fields to it"
                remedy = "Close what inherits from it."
                yield self.found(LintRule.CLOSED_BASE, message, remedy)
        elif not _limits_members(schema):
            message = "the object is open, so a misspelt field passes unnoticed"
            remedy = 'Add "unevaluatedProperties": false.'
            yield self.found(LintRule.OPEN_OBJECT, message, remedy)

    def required(self) -> Iterator[LintFinding]:
        needed = dict(_required_names(self.node))
        if not needed:
            return
        around = reachable([self.place.subject], Node.in_place)
        declared = {name for node in around for name in node.mapped("properties")}
        sources = [s for node in around for s in node.mapped("patternProperties")]
        # A branch's own field only adds to what is declared for it elsewhere.
        if not declared and (self.place.in_branch or not self.schema.closure):
            return
        for position, name in needed.items():
            if name in declared or any(read_pattern(s).matches(name) for s in sources):
                continue
            message = f"{name!r} is required, but is not a property"
            remedy = suggestion(name, declared) or "Declare it, or do not require it."
            yield self.found(LintRule.UNKNOWN_REQUIRED, message, remedy, position)

    def unknown_keywords(self) -> Iterator[LintFinding]:
        for problem, is_near in unsupported.unknown_keywords(self.node):
            rule = LintRule.MISSPELT_KEYWORD if is_near else LintRule.UNKNOWN_KEYWORD
            yield from_problem(rule, problem, self.place.owner)
        for problem in self.node.ignored:
            yield from_problem(LintRule.IGNORED_KEYWORD, problem, self.place.owner)
        for problem in unsupported.unchecked_formats(self.node):
            yield from_problem(LintRule.UNCHECKED_FORMAT, problem, self.place.owner)

    def bounds(self) -> Iterator[LintFinding]:
        """Reports an unsatisfiable schema, but not those that hold or use it."""
        held = (n for n in self.node.children.values() if n.name is None)
        causes = [n for n in (*held, *self.node.parents()) if n.value is not False]
        is_unsatisfiable = self.node.constrains and self._is_unsatisfiable(self.node)
        if is_unsatisfiable and not any(map(self._is_unsatisfiable, causes)):
            message = "no value can meet all of these constraints"
            yield self.found(LintRule.UNSATISFIABLE, message, "Check the bounds.")

    def _is_unsatisfiable(self, node: Node) -> bool:
        schema = self.solver.merged(node)
        bounded = [
            schema.only(kind)
            for kind, own in _BOUNDED.items()
            if kind & schema.kinds and own & node.keywords.keys()
        ]
        return any(self.solver.find(each) is IMPOSSIBLE for each in (schema, *bounded))

    def patterns(self) -> Iterator[LintFinding]:
        for source, position in unsupported.patterns(self.node):
            if backtracks_exponentially(source):
                message = f"{source} can take most validators exponential time"
                remedy = r"Give each text one way to match: ^\d+(\.\d+)*$, say."
                yield self.found(LintRule.SLOW_PATTERN, message, remedy, position)

    def broker(self) -> Iterator[LintFinding]:
        for problem in broker_differences(self.node):
            yield from_problem(LintRule.BROKER_DIFFERS, problem, self.place.owner)


def _required_names(node: Node) -> Iterator[tuple[Position, str]]:
    for index, name in enumerate(node.keywords.get("required", ())):
        yield node.position.below("required", index), name
    for given, names in node.keywords.get("dependentRequired", {}).items():
        for index, name in enumerate(names):
            yield node.position_of("dependentRequired", given, index), name


def _is_base_block(node: Node) -> bool:
    """The standard's name for a block that is there to be inherited from."""
    return (node.name or "").endswith("Base")


def _limits_members(schema: Schema) -> bool:
    """Whether the schema, or each of its branches, constrains undeclared members."""
    if of_type(Unevaluated, schema.objects) or any(
        not o.matching for o in schema.others
    ):
        return True
    return any(
        all(_limits_members(b) for b in choice.branches if Kind.OBJECT in b.kinds)
        for choice in of_type(Choice, schema.applicators)
    )
