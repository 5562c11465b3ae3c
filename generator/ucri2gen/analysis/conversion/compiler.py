"""Turns a plan's steps into the programs that the runtime applies.

A schema's program first converts its members and items, then its variant, and then
applies its own steps in their order.
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import NoReturn

from ...common.errors import Problem, ToolError, refuse
from ...common.graphs import reachable
from ...runtime.conversion import steps as runtime
from ...runtime.conversion.converter import Hop
from ...runtime.conversion.steps import Operation
from ...schema.model.schema import Schema
from .alternatives import alternatives_of
from .places import Places, branches, inner_schemas
from .plan import Action, Each, Path, Plan, Step, Versions, shared_length

_Claim = tuple[str | Each | None, int]
"""A member or item (`None` for the value itself), and the id of a step run on it."""


class Compiler:
    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.programs: list[list[Operation]] = []
        self.senders: dict[int, Schema] = {}
        """The schema of the values that a program is for, if it can recur."""
        self._used: set[tuple[int, str]] = set()

    def hop(self, places: Places, versions: Versions) -> Hop:
        """Compile the steps that convert one message to its counterpart."""
        sender, receiver = places.sender, places.receiver
        steps = self.plan.steps.get(versions, ())
        apps = sender.address.app, receiver.address.app
        own: dict[Schema, list[Step]] = {}
        for step in steps:
            if step.action == Action.RENAME_APP and step.source + step.target == apps:
                self._used.add((id(step), ""))
            for name, schemas in places.of(step, steps).items():
                self._used.add((id(step), name))
                for schema in schemas:
                    if not any(each is step for each in own.setdefault(schema, [])):
                        own[schema].append(step)
        if not own:
            return Hop(receiver.address)
        program = _MessageCompiler(self, places, own).number(sender.schema, ())
        reads = [s.other for each in own.values() for s in each if s.is_other_at_top]
        return Hop(receiver.address, program, [*map(_local, dict.fromkeys(reads))])

    def refuse_unused(self, titles: Iterable[Versions]) -> None:
        """Raise an error for each unused step. Compile all hops before calling this."""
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
        """Compile a schema's program and return its number, or `None` if it needs none.

        `around` holds the schemas that this one is a branch of.
        """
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
        taken = {claim for outer in around for claim in self._claims(outer)}

        def number(slot: str | Each, inner: Schema) -> int | None:
            """Compile a member or an item, and return its program's number.

            No step may run twice, so an enclosing schema must not cover it already.
            """
            claims = {(slot, step) for step in self._steps_below(inner)}
            if claims & taken and not claims <= taken:
                self._refuse(inner, "the branch")
            return None if claims <= taken else self.number(inner)

        members = {key: number(key, each) for key, each in schema.properties.items()}
        if members := {key: n for key, n in members.items() if n is not None}:
            yield "members", members
        others = [each for each in schema.others if not each.schema.is_false]
        for each in others:
            if (program := number(Each.MEMBER, each.schema)) is not None:
                if others[1:] or not (each.is_total or schema.others[1:]):
                    self._refuse(each.schema, "the members that match a pattern")
                yield "others", list(schema.properties), program
        items = [*schema.prefix, schema.item(len(schema.prefix))]
        *prefix, rest = numbers = [number(Each.ITEM, item) for item in items]
        if any(program is not None for program in numbers):
            yield "items", prefix, rest

    def _steps_below(self, schema: Schema) -> set[int]:
        inside = reachable([schema], inner_schemas) if schema in self.affected else ()
        return {id(step) for each in inside for step in self.own.get(each, ())}

    def _claims(self, schema: Schema) -> set[_Claim]:
        """Which steps a schema's program runs on which part of a value."""
        slots: list[tuple[str | Each, Schema]] = [
            *schema.properties.items(),
            *((Each.MEMBER, each.schema) for each in schema.others),
            *((Each.ITEM, s) for s in (*schema.prefix, schema.items) if s),
        ]
        own: set[_Claim] = {(None, id(step)) for step in self.own.get(schema, ())}
        return own | {(slot, n) for slot, s in slots for n in self._steps_below(s)}

    def _variants(
        self, schema: Schema, around: tuple[Schema, ...]
    ) -> Iterator[Operation]:
        around = (*around, schema)
        taken = {claim for outer in around for claim in self._claims(outer)}
        earlier: set[_Claim] = set()
        for alternatives in alternatives_of(schema, around):
            cases, claims = [], set[_Claim]()
            for branch, test in alternatives:
                number = self.number(branch, around)
                if number is None or not self.compiler.programs[number]:
                    continue
                nested = reachable([branch], branches)
                claims |= {claim for each in nested for claim in self._claims(each)}
                if test is None or (claims - taken) & earlier:
                    self._refuse(branch)
                elif test:
                    cases.append((*test, number))
                else:  # Its operations leave other kinds of value alone.
                    yield from self.compiler.programs[number]
            earlier |= claims
            if cases:
                yield "choose", cases

    def _steps(self, schema: Schema, steps: list[Step]) -> Iterator[Operation]:
        emptied: set[Path] = set()
        for index, step in enumerate(steps):
            at, operation = operation_of(step)
            yield from self._at(schema, at, [operation])
            if operation[0] == "move" and step.source[len(at)] != step.target[len(at)]:
                ends = range(len(at) + 1, len(step.source))
                emptied.update(step.source[:end] for end in ends)
            # A container is removed once no later step takes anything out of it.
            later = {
                s.source[:n] for s in steps[index + 1 :] for n in range(len(s.source))
            }
            for path in sorted(emptied - later, key=lambda p: (-len(p), str(p))):
                emptied.remove(path)
                start = max(n for n, token in enumerate(path) if isinstance(token, str))
                prune = ("prune", _local(path[start:]))
                yield from self._at(schema, path[:start], [prune])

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
        cause = (
            f"the step cannot distinguish {what} at {schema.position} from the others"
        )
        remedy = "Name the field by a path that does not rely on this branch."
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
