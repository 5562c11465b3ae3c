"""Makes random valid messages, and asks the solver when random values keep failing."""

import re
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from random import Random
from string import ascii_lowercase, ascii_uppercase, digits
from typing import Any
from uuid import UUID

from ...runtime.values import identity
from ...schema.model.choices import tests_presence
from ...schema.model.constraints import (
    Bound,
    Choice,
    Contains,
    MultipleOf,
    UniqueItems,
    of_type,
    size_of,
)
from ...schema.model.schema import Kind, Schema
from ..solver.goals import Found, Outcome
from ..solver.solver import Solver

_ATTEMPTS = 12
_MAX_DEPTH = 6
_MAX_EXTRA_ITEMS = 3
_MAX_ITEMS = 10_000
_ALPHABETS = (digits, ascii_lowercase, ascii_uppercase, "-_.!")
_EARLIEST = datetime(2025, 1, 1, tzinfo=UTC)


class Sampler:
    def __init__(self, root: Schema, seed: int) -> None:
        self.solver = Solver()
        self.solver.examples.learn(self.solver.schema(root))
        self.root = self.solver.schema(root)
        self.random = Random(seed)
        self._now = _EARLIEST

    def messages(self) -> Iterator[Any]:
        """Yield distinct valid messages until no more can be found."""
        seen: dict[object, Any] = {}
        while True:
            for _ in range(2 * _ATTEMPTS):
                found = self.message(self.root)
                if not isinstance(found, Found) or identity(found.value) not in seen:
                    break
            else:
                found = self.solver.find(self.root, [{"enum": list(seen.values())}])
            if not isinstance(found, Found):
                return
            seen[identity(found.value)] = found.value
            yield found.value

    def message(self, schema: Schema) -> Outcome:
        """A message whose times lie close together, and rise from field to field."""
        self._now = _EARLIEST + timedelta(seconds=self.random.randrange(3 * 10**7))
        return self.value(schema)

    def value(self, schema: Schema, depth: int = 0) -> Outcome:
        # Make fewer attempts at depth, because the attempts of all levels multiply.
        tries_random = schema.kinds and depth <= _MAX_DEPTH
        for _ in range(max(_ATTEMPTS >> depth, 2) if tries_random else 0):
            proposal = self._propose(schema, depth)
            if self.solver.accepts(schema, proposal):
                return Found(proposal)
        return self.solver.find(schema)

    def _propose(self, schema: Schema, depth: int) -> Any:
        random = self.random
        for choice in of_type(Choice, schema.applicators):
            if not tests_presence(choice):
                schema &= random.choice(choice.branches)
        if schema.values:
            return random.choice(schema.values)
        kinds = [kind for kind in Kind.ANY if kind in schema.kinds]
        if schema.kinds == Kind.ANY:  # Guess the type from its keywords.
            kinds = [Kind.OBJECT if schema.properties else Kind.STRING]
        match random.choice(kinds or [Kind.NULL]):
            case Kind.OBJECT:
                return self._object(schema, depth)
            case Kind.ARRAY:
                return self._array(schema, depth)
            case Kind.STRING:
                return self._string(schema)
            case Kind.INTEGER | Kind.FRACTION:
                return self._number(schema)
            case Kind.BOOLEAN:
                return random.random() < 0.5
        return None

    def _object(self, schema: Schema, depth: int) -> dict[str, Any]:
        random = self.random
        fullness = random.uniform(0.2, 1) / (1 + depth / 4)
        names = [
            name
            for name in schema.properties
            if name in schema.required or random.random() < fullness
        ]
        if not schema.properties and not schema.closure:
            names = [f"key{n}" for n in range(random.randint(0, _MAX_EXTRA_ITEMS))]
        members = {}
        for name in dict.fromkeys([*names, *schema.required]):
            if isinstance(found := self.value(schema.member(name), depth + 1), Found):
                members[name] = found.value
        return members

    def _array(self, schema: Schema, depth: int) -> list[Any]:
        length, random = size_of(schema.arrays), self.random
        needed: list[Schema] = []
        for each in of_type(Contains, schema.arrays):
            needed += [each.schema] * min(each.count.least, _MAX_ITEMS)
        least = max(length.least, len(needed))
        most = least + max(_MAX_EXTRA_ITEMS - depth, 1, len(schema.prefix))
        if length.most is not None:
            most = max(least, min(most, length.most))
        count = min(random.randint(least, most), _MAX_ITEMS)
        indices = random.sample(range(count), min(count, len(needed)))
        places = dict(zip(indices, needed, strict=False))
        items: list[Any] = []
        for index in range(count):
            item = schema.item(index)
            item = item & places[index] if index in places else item
            for _ in range(_ATTEMPTS):
                found = self.value(item, depth + 1)
                if not isinstance(found, Found):
                    break
                if not (UniqueItems() in schema.arrays and found.value in items):
                    items.append(found.value)
                    break
        return items

    def _string(self, schema: Schema) -> str:
        random, formats = self.random, schema.formats
        if "uuid" in formats:
            return str(UUID(int=random.getrandbits(128), version=4))
        if "date" in formats:
            day = self._now - timedelta(days=random.randrange(90 * 365))
            return day.date().isoformat()
        if "date-time" in formats or "time" in formats:
            self._now += timedelta(seconds=random.randrange(30, 1800))
            day_part = "" if "time" in formats else "%Y-%m-%dT"
            return self._now.strftime(f"{day_part}%H:%M:%SZ")
        known = [text for text in self._known(schema) if isinstance(text, str)]
        if not known:
            return self._guess(schema)
        text = random.choice(known)
        if text == "text":
            return f"{schema.notes.title or text} {random.randrange(1000)}"
        # Numbers and codes vary most naturally in their last digits.
        last = "[0-9](?=[0-9]{0,2}[^0-9]*$)"
        return re.sub(last, lambda _: str(random.randint(1, 9)), text)

    def _guess(self, schema: Schema) -> str:
        """Tries random text, for patterns beyond the solver, such as lookarounds."""
        random, least = self.random, min(size_of(schema.strings).least, _MAX_ITEMS)
        for _ in range(_ATTEMPTS**2):
            alphabet = "".join(random.sample(_ALPHABETS, random.randint(1, 4)))
            text = "".join(random.choices(alphabet, k=least + random.randrange(10)))
            if self.solver.accepts(schema, text):
                break
        return text

    def _number(self, schema: Schema) -> float:
        random = self.random
        bounds = {b.operator[0]: b.value for b in of_type(Bound, schema.numbers)}
        known = [each for each in self._known(schema) if Kind.of(each) in Kind.NUMBER]
        near: float = random.choice(known or [0])
        reach = 50 if isinstance(near, int) else 1  # A coordinate stays in its region.
        low, high = near - reach, near + reach
        low = max(low, bounds.get(">", min(near, 0)))
        high = min(high, bounds.get("<", high))
        if max(abs(low), abs(high)) > 2**53:
            return near
        number: float = random.uniform(low, high)
        for multiple in of_type(MultipleOf, schema.numbers)[-1:]:
            return round(round(number / multiple.step) * multiple.step, 10)
        looks_whole = isinstance(near, int) and high - low > 9
        is_whole = looks_whole or Kind.FRACTION not in schema.kinds
        return round(number) if is_whole else round(number, 5)

    def _known(self, schema: Schema) -> list[Any]:
        """The examples that fit, or else the solver's own value."""
        examples = self.solver.examples.of(schema)
        fitting = [value for value in examples if self.solver.accepts(schema, value)]
        found = self.solver.find(schema)
        return fitting or ([found.value] if isinstance(found, Found) else [])
