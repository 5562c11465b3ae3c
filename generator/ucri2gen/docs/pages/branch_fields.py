"""Finds the fields that an object's branches declare, and when each branch applies."""

from collections.abc import Iterator
from dataclasses import dataclass

from ...common.locales import Locale
from ...python.types.conditionals import outcome
from ...python.types.variants import is_settled
from ...schema.model.constraints import Applicator, Choice, IfThenElse
from ...schema.model.fingerprints import dereferenced
from ...schema.model.schema import Schema
from ...schema.phrases import summary


@dataclass(frozen=True)
class BranchField:
    key: str
    schema: Schema
    required: bool
    conditions: tuple[str, ...]
    """In words, from the outermost branch inwards."""


def branch_fields(owner: Schema, locale: Locale) -> Iterator[BranchField]:
    """If the object declares a field itself, list only branches that add detail."""
    pending: list[tuple[Schema, tuple[str, ...]]] = [(owner, ())]
    seen = {owner}
    for outer, conditions in pending:  # The loop adds to it.
        for key, member in outer.properties.items() if conditions else ():
            adds_detail = member.properties or member.items or member.notes.description
            if member.kinds and (adds_detail or key not in owner.properties):
                yield BranchField(key, member, key in outer.required, conditions)
        for applicator in outer.applicators:
            for branch, words in _branches(applicator, owner, locale):
                if branch not in seen:
                    seen.add(branch)
                    pending.append((branch, (*conditions, words)))


def _branches(
    applicator: Applicator, owner: Schema, locale: Locale
) -> Iterator[tuple[Schema, str]]:
    if is_settled(applicator, owner):
        return
    if isinstance(applicator, IfThenElse):
        test, holds = summary(applicator.test, locale), outcome(applicator, owner)
        if applicator.then and holds is not False:
            yield applicator.then, locale.say("docs.applies_if", test=test)
        if applicator.otherwise and holds is not True:
            yield applicator.otherwise, locale.say("docs.applies_unless", test=test)
    elif isinstance(applicator, Choice):
        for number, branch in enumerate(applicator.branches, 1):
            name = dereferenced(branch).name or branch.notes.title
            option = locale.code(name) if name else number
            yield branch, locale.say("docs.applies_in", option=option)
