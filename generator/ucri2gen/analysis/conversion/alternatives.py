"""Finds the test by which a conversion decides which branch applies to a value."""

from collections.abc import Iterator, Sequence
from typing import Any

from ...runtime.values import is_unique
from ...schema.model.choices import tag_of
from ...schema.model.constraints import Choice, IfThenElse, of_type
from ...schema.model.schema import Kind, Schema

BranchTest = tuple[str, list[Any] | None] | tuple[()] | None
"""The field that identifies a branch, with its values if they matter.

It is `()` if the value's type is enough, and `None` if no test identifies the branch.
"""


def alternatives_of(
    schema: Schema, around: Sequence[Schema]
) -> Iterator[list[tuple[Schema, BranchTest]]]:
    """Yield groups of branches. At most one branch of a group applies to a value."""
    required = {key for outer in around for key in outer.required}
    by_tag: dict[str, list[tuple[Schema, BranchTest]]] = {}
    values: dict[str, list[Any]] = {}
    for condition in of_type(IfThenElse, schema.applicators):
        test = _condition_test(condition.test, required)
        tag, own = test or ("", None)
        if condition.then and own and is_unique([*values.get(tag, ()), *own]):
            by_tag.setdefault(tag, []).append((condition.then, test))
            values.setdefault(tag, []).extend(own)
        elif condition.then:
            yield [(condition.then, test)]
        if condition.otherwise:
            yield [(condition.otherwise, None)]
    yield from by_tag.values()
    for choice in of_type(Choice, schema.applicators):
        tag_name = tag_of(choice.branches)
        yield [
            (branch, _branch_test(branch, choice, tag_name))
            for branch in choice.branches
        ]


def _branch_test(branch: Schema, choice: Choice, tag: str | None) -> BranchTest:
    """Test the tag's values, or else a required field that no other branch allows."""
    kinds = branch.kinds & Kind.CONTAINER
    rivals = [b for b in choice.branches if b is not branch and b.kinds & kinds]
    if not rivals:
        return ()
    if any(Kind.OBJECT not in each.kinds for each in (branch, *rivals)):
        return None
    if tag is not None:
        return tag, list(branch.member(tag).values or ())
    own = (k for k in branch.required if not any(r.member(k).kinds for r in rivals))
    return next(((key, None) for key in own), None)


def _condition_test(test: Schema, required: set[str]) -> BranchTest:
    """The field and values for which an `if` holds, if it tests nothing else."""
    keys = {*test.properties, *test.required}
    if len(keys) != 1 or test.constraints or test.others or test.values is not None:
        return None
    member = test.member(key := keys.pop())
    if key not in (*required, *test.required):  # It also holds without the field.
        return None
    if member.is_true:
        return key, None
    return (
        (key, list(member.values)) if member.values and not member.constraints else None
    )
