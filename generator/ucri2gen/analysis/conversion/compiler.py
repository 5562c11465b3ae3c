"""Turns a plan's steps into the programs that the runtime applies.

A schema's program first converts its members and items, then its variant, and then
applies its own steps in their order.
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple, NoReturn

from ...common.errors import Problem, ToolError, refuse
from ...common.graphs import reachable
from ...runtime.conversion.converter import Hop
from ...runtime.conversion.steps import Operation, Program
from ...schema.model.schema import Schema
from .alternatives import alternatives_of
from .list_origins import BEFORE_INNER_STEPS, empty_lists
from .operations import assumptions, local, operations_of
from .places import Places, branches, inner_schemas
from .plan import Action, Each, Plan, Step, Versions

_Claim = tuple[str | Each | None, int]
"""A member or item (`None` for the value itself), and the id of a step run on it."""
_UNDECLARED = " To drop a field that neither declares, name its message in only."
_CONDITION = " Each field in when must be declared, and allow its value."


class CompiledHop(NamedTuple):
    places: Places
    steps: dict[Schema, list[Step]]
    """The steps that apply to each of the sender's schemas, in their order."""
    hop: Hop
    programs: Sequence[Program]


class Compiler:
    def __init__(self, plan: Plan, *, is_for_proof: bool = True) -> None:
        self.plan, self.is_for_proof = plan, is_for_proof
        self.programs: list[list[Operation]] = []
        self.senders: dict[int, Schema] = {}
        """The schema of the values that a program is for, if it can recur."""
        self._used: set[tuple[int, str]] = set()

    def compile(self, places: Places) -> CompiledHop:
        """Compile the steps that convert one message to its counterpart."""
        sender, receiver = places.sender, places.receiver
        steps = self.plan.steps.get(places.versions, ())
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
        program = (
            _MessageCompiler(self, places, own).number(sender.schema) if own else None
        )
        reads = [s.other for each in own.values() for s in each if s.is_other_at_top]
        hop = Hop(receiver.address, program, tuple(map(local, dict.fromkeys(reads))))
        return CompiledHop(places, own, hop, self.programs)

    def refuse_unused(self, titles: Iterable[Versions]) -> None:
        """Raise an error for each unused step. Compile all hops before calling this."""
        problems = [
            Problem(
                f"{self.plan.file}:{step.line}",
                f"the step fits nothing {f'in {name} ' if name else ''}"
                f"from {versions[0]} to {versions[1]}",
                "Check its names against both versions, which must follow each other."
                + _UNDECLARED * (step.action == Action.DROP)
                + _CONDITION * bool(step.when),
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
            add, lists = self.compiler.add, []
            if self.compiler.is_for_proof and any(step.is_move for step in steps):
                below = reachable(inner_schemas(schema), inner_schemas)
                inner = [step for each in below for step in self.own.get(each, ())]
                lists = list(empty_lists(steps, inner))
            operations[:0] = assumptions(lists, BEFORE_INNER_STEPS, schema, add)
            operations += operations_of(steps, schema, add, lists)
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

    def _refuse(self, schema: Schema, what: str = "the variant") -> NoReturn:
        inside = (s for s in reachable([schema], inner_schemas) if s in self.own)
        line = self.own[next(inside)][0].line
        cause = (
            f"the step cannot distinguish {what} at {schema.position} from the others"
        )
        remedy = "Name the field by a path that does not rely on this branch."
        refuse(f"{self.compiler.plan.file}:{line}", cause, remedy)
