"""Turns a plan's steps into the programs that the runtime applies.

A schema's program first converts its members and items, then its variant, and then
applies its own steps in their order.
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NoReturn

from ...common.errors import Problem, ToolError, refuse
from ...common.graphs import reachable
from ...runtime import conversion_steps as runtime
from ...runtime.conversion import Hop
from ...schema.catalog import Message
from ...schema.choices import tag_of
from ...schema.constraints import Choice, IfThenElse, of_type
from ...schema.model import Kind, Schema
from .places import Places, branches, inner_schemas
from .plan import Action, Each, Path, Plan, Step, Versions, shared_length

Operation = tuple[Any, ...]


class Compiler:
    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.programs: list[list[Operation]] = []
        self.senders: dict[int, Schema] = {}
        """The schema of the values that a program is for, if it can recur."""
        self._used: set[tuple[int, str]] = set()

    def hop(self, sender: Message, receiver: Message, versions: Versions) -> Hop:
        steps = self.plan.steps.get(versions, ())
        own: dict[Schema, list[Step]] = {}
        places = Places(sender, receiver) if steps else None
        for step in steps:
            if step.action == Action.RENAME_APP and (*step.source, *step.target) == (
                sender.address.app,
                receiver.address.app,
            ):
                self._used.add((id(step), ""))
            for name, schemas in places.of(step, steps).items() if places else ():
                self._used.add((id(step), name))
                for schema in schemas:
                    if not any(each is step for each in own.setdefault(schema, [])):
                        own[schema].append(step)
        if not places or not own:
            return Hop(receiver.address)
        program = _MessageCompiler(self, places, own).number(sender.schema, ())
        reads = [s.other for each in own.values() for s in each if s.is_other_at_top]
        return Hop(receiver.address, program, [*map(_local, dict.fromkeys(reads))])

    def refuse_unused(self, titles: Iterable[Versions]) -> None:
        """Call this after all hops between those versions are compiled."""
        problems = [
            Problem(
                f"{self.plan.file}:{step.line}",
                f"the step fits nothing {f'in {name} ' if name else ''}"
                f"from {versions[0]} to {versions[1]}",
                "Check its names against both versions, which must follow each other.",
            )
            for versions in titles
            for step in self.plan.steps.get(versions, ())
            for name in step.definitions or [""]
            if (id(step), name) not in self._used
        ]
        if problems:
            raise ToolError(*problems)

    def add(self, operations: list[Operation]) -> int:
        self.programs.append(operations)
        return len(self.programs) - 1


class _MessageCompiler:
    def __init__(
        self, compiler: Compiler, places: Places, own: dict[Schema, list[Step]]
    ) -> None:
        self.compiler, self.own = compiler, own
        holders: dict[Schema, list[Schema]] = {}
        for schema in places.schemas:
            for inner in inner_schemas(schema):
                holders.setdefault(inner, []).append(schema)
        self.affected = set(reachable(own, lambda schema: holders.get(schema, [])))
        self._numbers: dict[tuple[Schema, tuple[Schema, ...]], int] = {}

    def number(self, schema: Schema, around: tuple[Schema, ...] = ()) -> int | None:
        """`around` has the schemas that this one is a branch of."""
        if schema not in self.affected:
            return None
        if (schema, around) not in self._numbers:
            operations: list[Operation] = []
            number = self._numbers[schema, around] = self.compiler.add(operations)
            self.compiler.senders[number] = schema
            operations += self._inner(schema, around)
            operations += self._variants(schema, around)
            done = [id(step) for outer in around for step in self.own.get(outer, ())]
            steps = [s for s in self.own.get(schema, ()) if id(s) not in done]
            operations += self._steps(schema, steps)
        return self._numbers[schema, around]

    def _inner(self, schema: Schema, around: Sequence[Schema]) -> Iterator[Operation]:
        members = {
            key: self.number(member)
            for key, member in schema.properties.items()
            if member in self.affected
            and not any(outer.member(key) in self.affected for outer in around)
        }
        if members:
            yield "members", members
        others = [each for each in schema.others if not each.schema.is_false]
        for each in (each for each in others if each.schema in self.affected):
            if others[1:] or not (each.is_total or schema.others[1:]):
                self._refuse(each.schema, "the members that match a pattern")
            yield "others", list(schema.properties), self.number(each.schema)
        items = [*schema.prefix, schema.item(len(schema.prefix))]
        if not self.affected.isdisjoint(items):
            *prefix, rest = map(self.number, items)
            yield "items", prefix, rest

    def _variants(
        self, schema: Schema, around: tuple[Schema, ...]
    ) -> Iterator[Operation]:
        around = (*around, schema)

        def program(branch: Schema) -> int | None:
            number = self.number(branch, around)
            return (
                number
                if number is not None and self.compiler.programs[number]
                else None
            )

        for condition in of_type(IfThenElse, schema.applicators):
            for branch in filter(None, (condition.then, condition.otherwise)):
                if (number := program(branch)) is not None:
                    case = _test(condition.test) if branch is condition.then else None
                    yield "choose", [(*(case or self._refuse(branch)), number)]
        for choice in of_type(Choice, schema.applicators):
            cases, tag = [], tag_of(choice.branches)
            for branch in choice.branches:
                if (number := program(branch)) is None:
                    continue
                kinds = branch.kinds & (Kind.OBJECT | Kind.ARRAY)
                rivals = [
                    b for b in choice.branches if b is not branch and b.kinds & kinds
                ]
                if not rivals:  # Its operations leave other kinds of value alone.
                    yield from self.compiler.programs[number]
                else:
                    cases.append(
                        (*(_mark(branch, rivals, tag) or self._refuse(branch)), number)
                    )
            if cases:
                yield "choose", cases

    def _steps(self, schema: Schema, steps: list[Step]) -> Iterator[Operation]:
        for index, step in enumerate(steps):
            at, operation = operation_of(step)
            operations = [operation]
            if operation[0] == "move":
                _, source, target = operation
                container = (*at, source[0])
                later = (each.source[: len(container)] for each in steps[index + 1 :])
                if source[1:] and source[0] != target[0] and container not in later:
                    operations.append(("prune", source[:-1]))
            yield from self._at(schema, at, operations)

    def _at(
        self, schema: Schema, path: Path, operations: list[Operation]
    ) -> list[Operation]:
        if not path:
            return operations
        token, add = path[0], self.compiler.add
        if isinstance(token, str):
            inner = self._at(schema.member(token), path[1:], operations)
            return [("members", {token: add(inner)})]
        if token == Each.ITEM:
            inner = self._at(schema.item(len(schema.prefix)), path[1:], operations)
            return [("items", [None] * len(schema.prefix), add(inner))]
        known = [k for each in reachable([schema], branches) for k in each.properties]
        member = next((each.schema for each in schema.others), schema.merge(()))
        return [("others", known, add(self._at(member, path[1:], operations)))]

    def _refuse(self, schema: Schema, what: str = "the variant") -> NoReturn:
        inside = (s for s in reachable([schema], inner_schemas) if s in self.own)
        line = self.own[next(inside)][0].line
        cause = f"the step cannot tell {what} at {schema.position} from the others"
        remedy = "Give it a path from the enclosing object, in place of this `in`."
        refuse(f"{self.compiler.plan.file}:{line}", cause, remedy)


def operation_of(step: Step) -> tuple[Path, Operation]:
    """The path to the value that a step works on, and what it does there."""
    other = (_local(step.other), step.is_other_at_top)
    match step.action:
        case Action.RENAME | Action.MOVE:
            n = shared_length(step.source, step.target)
            paths = _local(step.source[n:]), _local(step.target[n:])
            return step.source[:n], ("move", *paths)
        case Action.SET:
            return step.target[:-1], ("set", step.target[-1], step.argument)
        case Action.COPY:
            return step.target[:-1], ("copy", step.target[-1], *other)
        case Action.DROP:
            return step.source[:-1], ("drop", step.source[-1], *other, step.line)
    return step.source, (step.action.value, step.argument)


def _local(path: Path) -> runtime.Path:
    return tuple(token if isinstance(token, str) else None for token in path)


def _mark(
    branch: Schema, rivals: list[Schema], tag: str | None
) -> tuple[str, Any] | None:
    """A tag with its values, or else a required field that no rival allows."""
    if any(Kind.OBJECT not in each.kinds for each in (branch, *rivals)):
        return None
    if tag is not None:
        return tag, list(branch.member(tag).values or ())
    own = (k for k in branch.required if not any(r.member(k).kinds for r in rivals))
    return next(((key, None) for key in own), None)


def _test(test: Schema) -> tuple[str, Any] | None:
    """The field and the values for which an `if` holds, if it asks nothing else."""
    keys = {*test.properties, *test.required}
    if len(keys) != 1 or test.constraints or test.others or test.values is not None:
        return None
    member = test.member(key := keys.pop())
    if member.is_true or (member.values is not None and not member.constraints):
        return key, member.values and list(member.values)
    return None
