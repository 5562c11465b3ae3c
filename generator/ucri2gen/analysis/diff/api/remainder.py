"""Finds the differences that belong to no operation, and so break nobody."""

from collections.abc import Iterator

from ....schema.api.comparison import ValueComparison
from ....schema.api.parts import Part
from ....sources.document import Position
from ..changes import Change, RuleId
from .document import Api
from .protocol import in_texts, is_same


def outside_operations(old: Api, new: Api) -> Iterator[Change]:
    """Compare the document's own texts, and the components that nothing uses."""
    yield from in_texts("document", old.root, new.root)
    yield from in_texts("info", old.root.member("info"), new.root.member("info"))
    solved = {m.root.position for api in (old, new) for m in api.components.values()}
    before, after = old.root.member("components"), new.root.member("components")
    for section, held in (before.members() | after.members()).items():
        if held.kind[0] != "*" or section == "schemas":
            continue
        sides = before.member(section), after.member(section)
        for name in sides[0].members() | sides[1].members():
            was, now = (side.member(name) for side in sides)
            if not _differs(was, now, solved):
                continue
            if _is_unused(was, old) or _is_unused(now, new):
                text = "unused"
            elif _is_text_only(was, now):
                text = "unchecked"
            else:
                continue
            path, positions = f"{section}.{name}", (was.position, now.position)
            yield Change(RuleId.TEXT_CHANGED, path, *positions, texts=(text,))


def _differs(old: Part, new: Part, solved: set[Position]) -> bool:
    """A body that comes or goes is already reported as the message that it holds."""
    if (old.value is None) != (new.value is None):
        media = (new if old.value is None else old).member("content").members().values()
        return solved.isdisjoint(each.member("schema").position for each in media)
    return bool(_WithoutMessages(solved).differs(old, new))


def _is_text_only(old: Part, new: Part) -> bool:
    """Whether a component has changed in a way that its operations do not report."""
    if old.kind in ("examples", "links"):
        return None not in (old.value, new.value)
    return old.kind == "securitySchemes" and is_same(old, new)


def _is_unused(component: Part, api: Api) -> bool:
    return component.value is not None and component.position not in api.used


class _WithoutMessages(ValueComparison):
    """Leaves out the schemas that are compared as messages, to report nothing twice."""

    def __init__(self, solved: set[Position]) -> None:
        super().__init__(lambda part, key: part.position.below(key) in solved)
        self.solved = solved

    def target(self, part: Part) -> Part | None:
        target = super().target(part)
        return None if target and target.position in self.solved else target
