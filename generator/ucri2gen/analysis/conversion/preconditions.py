"""Derives the schema of the values that a program converts into valid ones.

Each method is named like an operation of the runtime. It takes the schema that must
hold afterwards, and returns a precondition that guarantees it. Where JSON Schema cannot
express the exact precondition, it returns a stricter one, so that no proof is wrong.

Under `not`, `oneOf` and the test of an `if`, a stricter one would be unsound. There
`exact` is true, and an operation that cannot be exact raises `Inexact`. The conditions
under which a step can run are left out there, since they are required outside those
branches.
"""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any, TypeVar

from ...runtime.conversion.numbers import read_exactly
from ...runtime.conversion.steps import Path, Run
from ...runtime.json_text import compact_json
from ...runtime.values import identity
from ...schema.model.fragments import Fragment
from ...schema.model.schema import Kind, Schema
from ..solver.goals import IMPOSSIBLE
from ..solver.solver import Solver
from .casts import before_cast
from .compiler import Compiler
from .restatements import (
    Before,
    Inexact,
    Member,
    all_of,
    any_of,
    at,
    besides,
    has,
    inside,
    negated,
    on_kind,
    with_items,
    with_members,
    with_one_item,
)

Demand = TypeVar("Demand")
_Key = tuple[int, str, bool]
"""A program's number, the key of the schema that must hold after it, and `exact`."""

_MAX_LISTED_WIDTH = 3
_MAX_REENTRIES = 3
_EMPTY: Fragment = any_of(
    {"type": "object", "additionalProperties": False}, {"type": "array", "maxItems": 0}
)
_ABSENT = Member(False, lambda schema, exact: True)


class Preconditions:
    def __init__(
        self, compiler: Compiler, sender: Schema, solver: Solver, trusted: str = ""
    ) -> None:
        """Operations named `trusted` count as proven, to find what hinders a proof."""
        self._trusted = trusted
        self.compiler, self.sender, self.solver = compiler, sender, solver
        self._known: dict[_Key, Fragment] = {}
        self._open: dict[_Key, Fragment] = {}
        self._reentered: set[_Key] = set()

    def before(self, number: int | None, after: Schema, exact: bool) -> Fragment:
        if number is None:
            return after
        key = (number, self.solver.key(after), exact)
        if key in self._open and not exact:
            self._reentered.add(key)
            return self._open[key]
        entries = sum(each[0] == number for each in self._open)
        if key in self._open or entries > _MAX_REENTRIES:
            raise Inexact
        if key not in self._known:
            # By induction: assume that all valid inner values convert, then prove it.
            sender = self.compiler.senders.get(number, False)
            found = self._assuming(sender, key, after)
            if key in self._reentered and not self._implies(sender, found):
                self._known.clear()
                found = self._assuming(False, key, after)
            self._known[key] = found
        return self._known[key]

    def _assuming(self, inner: Fragment, key: _Key, after: Schema) -> Fragment:
        number, _, exact = key
        self._open[key] = inner
        try:
            for name, *arguments in reversed(self.compiler.programs[number]):
                found = getattr(self, name)(after, exact, *arguments)
                if name == self._trusted == "assume_empty":  # Excuse filled lists.
                    found = any_of(found, negated(_unfilled(*arguments)))
                elif name == self._trusted:
                    found = True
                after = self.solver.schema(found)
        except Inexact:
            if exact:
                raise
            return False
        finally:
            del self._open[key]
        return after

    def members(
        self, after: Schema, exact: bool, numbers: Mapping[str, int]
    ) -> Fragment:
        changed = {k: inside(k, partial(self.before, n)) for k, n in numbers.items()}
        return _of_object(after, exact, changed)

    def others(
        self, after: Schema, exact: bool, known: Sequence[str], number: int
    ) -> Fragment:
        kept = {key: inside(key, lambda schema, _: schema) for key in known}
        rest = partial(self.before, number)
        return on_kind(Kind.OBJECT, after, with_members(after, exact, kept, rest=rest))

    def items(
        self, after: Schema, exact: bool, prefix: Sequence[int | None], rest: int | None
    ) -> Fragment:
        befores = [partial(self.before, number) for number in (*prefix, rest)]
        return on_kind(Kind.ARRAY, after, with_items(after, exact, befores))

    def choose(
        self, after: Schema, exact: bool, cases: Sequence[tuple[str, Any, int]]
    ) -> Fragment:
        found: Fragment = after
        for key, values, number in reversed(cases):
            test = all_of(has((key,)), values is None or at((key,), {"enum": values}))
            then = self.before(number, after, exact)
            found = {"if": test, "then": then, "else": found}
        return found

    def when(
        self, after: Schema, exact: bool, tests: Sequence[tuple[Path, Any]], number: int
    ) -> Fragment:
        _require_doubles([value for _, value in tests])
        holds = (all_of(has(path), at(path, {"const": v})) for path, v in tests)
        then = self.before(number, after, exact)
        return {"if": all_of(*holds), "then": then, "else": after}

    def move(self, after: Schema, exact: bool, source: Path, target: Path) -> Fragment:
        key, made, is_there = str(source[0]), str(target[0]), has(source)
        lists = [
            at(source[:n], {"maxItems": 1}) for n, k in enumerate(source) if k is None
        ]
        if key == made:
            changed = {made: self._filled(source, target, 1, is_fresh=True)}
            is_free = at((key,), _only(source[1:], True) if source[1:] else True)
        else:
            taken = _ABSENT
            if source[1:]:
                taken = inside(key, partial(_without, source[1:]))
            changed = {key: taken, made: self._filled(source, target, 1, False)}
            is_free = any_of(negated(is_there), _has_room(target))
        return _of_object(after, exact, changed, all_of(*lists, is_free))

    def move_member(
        self, after: Schema, exact: bool, path: Path, known: Sequence[str], *_: Path
    ) -> Fragment:
        """No schema can follow a key that it does not know, so there must be none."""
        return _approximately(all_of(after, at(path, besides(known, False))), exact)

    def assume_empty(
        self, after: Schema, exact: bool, path: Path, source: Path
    ) -> Fragment:
        return all_of(after, exact or _unfilled(path, source))

    def _filled(self, source: Path, target: Path, depth: int, is_fresh: bool) -> Member:
        """Describe the member `depth` levels along the target path, after the move."""
        path, is_there = target[:depth], has(source)
        was_there = not is_fresh and has(path)

        def as_it_was(demand: Fragment) -> Fragment:
            return is_fresh or at(path, demand)

        def of_container(demand: Fragment) -> Fragment:
            fits_new = self.solver.accepts(self.solver.schema(demand), {})
            return all_of(as_it_was(demand), any_of(was_there, fits_new))

        def is_valid(schema: Schema, exact: bool) -> Fragment:
            if path == target:
                return all_of(at(source, schema), as_it_was(schema))
            inner = self._filled(source, target, depth + 1, is_fresh)
            if (key := target[depth]) is None:
                filled = with_one_item(schema, exact, inner.is_valid)
            else:
                filled = with_members(schema, exact, {key: inner}, of_container)
            return all_of(
                any_of(negated(is_there), filled), any_of(is_there, as_it_was(schema))
            )

        return Member(any_of(is_there, was_there), is_valid)

    def prune(self, after: Schema, exact: bool, path: Path) -> Fragment:
        own, empty = path[:1], _only(path[1:], _EMPTY)
        member = Member(
            all_of(has(own), negated(at(own, empty))),
            lambda schema, _: at(own, any_of(empty, schema)),
        )
        return _of_object(after, exact, {str(path[0]): member})

    def set(self, after: Schema, exact: bool, key: str, value: Any) -> Fragment:
        member = _defaulted(key, True, lambda s, _: self.solver.accepts(s, value))
        return _of_object(after, exact, {key: member})

    def copy(
        self, after: Schema, exact: bool, key: str, other: Path, top: bool
    ) -> Fragment:
        if not top:
            member = _defaulted(key, has(other), lambda schema, _: at(other, schema))
            return _of_object(after, exact, {key: member})
        copied, is_certain = self.sender, True
        for name in map(str, other):
            is_certain &= copied.kinds == Kind.OBJECT and name in copied.required
            copied = copied.member(name)

        def fits(schema: Schema, exact: bool) -> bool:
            return self._implies(copied, schema) or _approximately(False, exact)

        if_copied = _of_object(after, exact, {key: _defaulted(key, True, fits)})
        return (
            if_copied if is_certain else _approximately(all_of(if_copied, after), exact)
        )

    def drop(
        self, after: Schema, exact: bool, key: str, other: Path, *_: Any
    ) -> Fragment:
        dropped = _of_object(after, exact, {key: _ABSENT})
        return _approximately(all_of(dropped, after), exact) if other else dropped

    def keep(self, after: Schema, exact: bool, key: str) -> Fragment:
        return after

    def cast(self, after: Schema, exact: bool, to: str) -> Fragment:
        return before_cast(after, exact, to, self.solver)

    def map(
        self, after: Schema, exact: bool, pairs: Sequence[tuple[Any, Any]]
    ) -> Fragment:
        _require_doubles([old for old, _ in pairs])
        good = [old for old, new in pairs if self.solver.accepts(after, new)]
        unmapped = all_of({"not": {"enum": [old for old, _ in pairs]}}, after)
        return any_of({"enum": good}, unmapped)

    def pad(self, after: Schema, exact: bool, width: int) -> Fragment:
        return self._recoded(after, exact, width, is_padding=True)

    def unpad(self, after: Schema, exact: bool, width: int) -> Fragment:
        return self._recoded(after, exact, width, is_padding=False)

    def _recoded(
        self, after: Schema, exact: bool, width: int, is_padding: bool
    ) -> Fragment:
        numbers = {"type": "integer", "minimum": 0, "maximum": 10**width - 1}
        digits = {"type": "string", "pattern": f"^[0-9]{{{width}}}$"}
        taken, made = (numbers, digits) if is_padding else (digits, numbers)
        if self._implies(made, after):
            return any_of(taken, after)
        if width > _MAX_LISTED_WIDTH:
            return _approximately(all_of(negated(taken), after), exact)
        pairs = [(n, Run.pad(n, width)) for n in range(10**width)]
        return self.map(after, exact, pairs if is_padding else [p[::-1] for p in pairs])

    def _implies(self, one: Fragment, other: Fragment) -> bool:
        return self.solver.find(one, [other]) is IMPOSSIBLE


def _of_object(
    after: Schema, exact: bool, changed: Mapping[str, Member], is_free: Fragment = True
) -> Fragment:
    demand = all_of(with_members(after, exact, changed), exact or is_free)
    return on_kind(Kind.OBJECT, after, demand)


def _approximately(stricter: Demand, exact: bool) -> Demand:
    """Return a stricter precondition, unless an exact one is required."""
    if exact:
        raise Inexact
    return stricter


def _defaulted(key: str, has_default: Fragment, default_fits: Before) -> Member:
    def is_valid(schema: Schema, exact: bool) -> Fragment:
        if_absent = any_of(has((key,)), default_fits(schema, exact))
        return all_of(at((key,), schema), if_absent)

    return Member(any_of(has((key,)), has_default), is_valid)


def _without(path: Path, after: Schema, exact: bool) -> Fragment:
    """The values that are valid once the end of the path is taken out of them."""
    key, rest = path[0], partial(_without, path[1:])
    if key is not None:
        return _of_object(
            after, exact, {key: inside(key, rest) if path[1:] else _ABSENT}
        )
    if path[1:]:
        return on_kind(Kind.ARRAY, after, with_items(after, exact, [rest]))
    return on_kind(Kind.ARRAY, after, with_one_item(after, exact, None))


def _only(path: Path, end: Fragment) -> Fragment:
    """A container that is empty, or holds nothing but the next one along the path."""
    if not path:
        return end
    inner = _only(path[1:], end)
    if path[0] is None:
        own = {"type": "array", "maxItems": 1, "items": inner}
    else:
        own = {"type": "object", "properties": {path[0]: inner}}
        own["additionalProperties"] = False
    return any_of(own, end if end is _EMPTY else False)


def _has_room(path: Path) -> Fragment:
    if not path:
        return False
    own = {"type": "array", "maxItems": 1} if path[0] is None else {"type": "object"}
    return all_of(own, at(path[:1], _has_room(path[1:])))


def _require_doubles(values: list[Any]) -> None:
    """A step can test for a number that a schema, whose numbers are doubles, cannot."""
    if identity(read_exactly(compact_json(values))) != identity(values):
        raise Inexact


def _unfilled(path: Path, source: Path) -> Fragment:
    """The list at the path is empty, or there is no source to move into it."""
    is_empty: Fragment = {"maxItems": 0}
    for key in reversed(path):
        is_empty = {"items": is_empty} if key is None else at((key,), is_empty)
    return any_of(is_empty, bool(source) and negated(has(source)))
