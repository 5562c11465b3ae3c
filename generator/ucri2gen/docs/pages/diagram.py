"""Lays out the tree of a message's types, which a template draws as SVG."""

from dataclasses import dataclass, field
from html import escape

from ...common.terminal import plain
from .tables import Tables, TableType

# The font is monospaced, so that widths are known without measuring.
_NAME_WIDTH, _LABEL_WIDTH = 7.9, 6.7
_LINE, _PADDING, _GAP, _COLUMN_GAP = 15, 8, 8, 28
_MAX_TEXT_LENGTH, _MAX_BOXES, _MAX_LABELS = 48, 60, 4


@dataclass
class Box:
    name: str
    labels: list[str]
    """The fields that hold the type."""
    required: bool = True
    repeated: bool = False
    """Whether the type's children are drawn at another box."""
    depth: int = 0
    children: list["Box"] = field(default_factory=list)
    x: int = 0
    y: int = 0
    width: int = 0

    @property
    def height(self) -> int:
        return _LINE * (len(self.labels) + 1) + _PADDING

    @property
    def middle(self) -> int:
        return self.y + self.height // 2


@dataclass(frozen=True)
class Diagram:
    width: int
    height: int
    boxes: list[Box]

    @property
    def has_short_names(self) -> bool:
        texts = (text for box in self.boxes for text in (box.name, *box.labels))
        return any("~" in text for text in texts)


def diagram(tables: Tables) -> Diagram | None:
    """Lay out the boxes. Returns `None` if the message has no nested type."""
    boxes = _boxes(tables)
    if len(boxes) == 1:
        return None
    x = _GAP
    for depth in range(boxes[-1].depth + 1):
        column = [box for box in boxes if box.depth == depth]
        width = max(map(_width, column))
        for box in column:
            box.x, box.width = x, width
        x += width + _COLUMN_GAP
    height = _stack(boxes[0], _GAP)
    for box in boxes:
        box.name, box.labels = escape(box.name), [escape(text) for text in box.labels]
    return Diagram(x - _COLUMN_GAP + _GAP, height, boxes)


def _boxes(tables: Tables) -> list[Box]:
    """List the boxes breadth first, so that a type is expanded nearest to the root."""
    top = Box(_short(tables.names[tables.root]), [])
    pending: list[tuple[Box, TableType]] = [(top, tables.root)]
    opened = set()
    for box, owner in pending:
        uses = tables.uses_in(owner)
        box.repeated = bool(uses) and (owner in opened or len(pending) > _MAX_BOXES)
        opened.add(owner)
        for inner in () if box.repeated else dict.fromkeys(use.inner for use in uses):
            own = [use for use in uses if use.inner is inner]
            labels = [_short(use.path) for use in own[:_MAX_LABELS]]
            labels += [f"+{len(own) - _MAX_LABELS}"] if own[_MAX_LABELS:] else []
            name, required = tables.names[inner], any(use.required for use in own)
            child = Box(_short(name), labels, required, depth=box.depth + 1)
            box.children.append(child)
            pending.append((child, inner))
    return [box for box, _ in pending]


def _short(text: str) -> str:
    """Cut the middle, since long names often differ only at one end."""
    half = _MAX_TEXT_LENGTH // 2
    return plain(f"{text[:half]}~{text[-half:]}" if text[2 * half + 1 :] else text)


def _width(box: Box) -> int:
    name = (len(box.name) + (2 if box.repeated else 0)) * _NAME_WIDTH
    labels = (len(text) * _LABEL_WIDTH for text in box.labels)
    return int(max([name, *labels])) + 2 * _PADDING


def _stack(box: Box, top: int) -> int:
    """Place a box and all below it from `top` down. Returns where they end."""
    bottom = top
    for child in box.children:
        bottom = _stack(child, bottom)
    bottom = max(bottom, top + box.height + _GAP)
    box.y = (top + bottom - _GAP - box.height) // 2
    return bottom
