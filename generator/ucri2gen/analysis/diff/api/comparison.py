"""Compares two OpenAPI documents: pairs their operations, and then their components."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from ....common.errors import SchemaError
from ....schema.api.operations import Operation
from ....schema.catalog import Message
from ....schema.model.nodes import Node
from ....sources.address import Address
from ..changes import Change, Comparison, Impact, NotCompared, Report, RuleId, SetChange
from .document import Api
from .messages import MessageJudge
from .operations import OperationPair, as_messages
from .parameters import PLACEHOLDER
from .remainder import outside_operations


def with_api(report: Report, old: Api, new: Api) -> Report:
    """Add the comparison of two documents to a report."""
    judge = MessageJudge(old, new)
    set_changes: list[SetChange] = []
    comparisons: list[Comparison] = []
    failed: list[NotCompared] = []
    versions = old.address.version, new.address.version
    for was, now in _paired_operations(old.operations, new.operations):
        if was and now:
            try:
                comparisons += OperationPair(was, now, judge).compare()
            except SchemaError as error:
                failed.append(NotCompared(_address(new, now), error.problems))
        elif only := was or now:
            found = _operation_change(only, new if now else old, is_new=bool(now))
            set_changes.append(replace(found, versions=versions))
    for name in sorted({**old.components, **new.components}):
        before, after = old.components.get(name), new.components.get(name)
        if before and after:
            try:
                comparisons.append(judge.component(before, after))
            except SchemaError as error:
                failed.append(NotCompared(after.address, error.problems))
        elif message := before or after:
            found = _component_change(message, judge, is_new=bool(after))
            set_changes.append(replace(found, versions=versions))
    if texts := tuple(outside_operations(old, new)):
        first, second = (
            api.message("document", Node(True, api.root.position)) for api in (old, new)
        )
        comparisons.append(
            Comparison(first, second, True, True, texts, has_class=False)
        )
    comparisons = sorted(
        [*comparisons, *judge.subtypes], key=lambda c: c.new.address.order
    )
    if new.address.app:  # The transport's classes have other names and modules.
        comparisons = [replace(each, has_class=False) for each in comparisons]
    return replace(
        report,
        set_changes=(*report.set_changes, *set_changes),
        comparisons=(*report.comparisons, *comparisons),
        not_compared=(*report.not_compared, *failed),
    )


def _paired_operations(
    old: Sequence[Operation], new: Sequence[Operation]
) -> Iterator[tuple[Operation | None, Operation | None]]:
    """Equal paths are paired first, since two can differ only in their placeholders."""
    before, after = list(old), list(new)
    for is_exact in (True, False):
        waiting: dict[object, list[Operation]] = {}
        for operation in after:
            waiting.setdefault(_key(operation, is_exact), []).append(operation)
        unpaired = []
        for operation in before:
            if partners := waiting.get(_key(operation, is_exact)):
                yield operation, partners.pop(0)
            else:
                unpaired.append(operation)
        before, after = unpaired, [each for own in waiting.values() for each in own]
    yield from ((operation, None) for operation in before)
    yield from ((None, operation) for operation in after)


def _key(operation: Operation, is_exact: bool) -> tuple[object, ...]:
    path = operation.path
    if operation.kind == "path" and not is_exact:
        path = PLACEHOLDER.sub("{}", path)
    parent = operation.parent and _key(operation.parent, is_exact)
    return operation.kind, operation.method, path, parent


def _address(api: Api, operation: Operation) -> Address:
    return api.address._replace(name=f"{api.address.name}/{operation.label}")


def _operation_change(operation: Operation, api: Api, *, is_new: bool) -> SetChange:
    """A client also relies on a webhook that goes, and is not sent one that is new."""
    address, bodies = _address(api, operation), api.bodies_below(operation.position)
    change = Change(
        RuleId.OPERATION_ADDED if is_new else RuleId.OPERATION_REMOVED,
        operation.label,
        None if is_new else operation.position,
        operation.position if is_new else None,
        formerly=as_messages(bodies, is_new=is_new),
        backward=is_new,
        forward=not is_new,
        impact=Impact(is_new, not is_new),
    )
    old, new = (None, address) if is_new else (address, None)
    return SetChange(change, old, new, aliases=tuple(body.address for body in bodies))


def _component_change(
    message: Message, judge: MessageJudge, *, is_new: bool
) -> SetChange:
    (change,) = as_messages([message], is_new=is_new)
    if judge.is_used(message, is_new=is_new):
        change = replace(change, impact=Impact(is_internal=True))
    position = message.schema.position
    if is_new:
        return SetChange(replace(change, new_position=position), None, message.address)
    return SetChange(replace(change, old_position=position), message.address, None)
