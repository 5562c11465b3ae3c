"""A bar chart as SVG, for the README."""

from collections.abc import Mapping, Sequence
from html import escape
from typing import NamedTuple

_WIDTH, _MARGIN, _ROW = 720, 20, 24
_BAR_START, _LONGEST_BAR = 235, 400
# The chart has its own background, so it stays readable where the page's theme
# differs from the browser's.
_STYLE = """
text { font: 14px Helvetica, Arial, sans-serif; fill: #1f2328 }
.heading { font-weight: bold }
.background { fill: #ffffff }
.ours { fill: #0969da }
.peer { fill: #8c959f }
@media (prefers-color-scheme: dark) {
  text { fill: #e6edf3 }
  .background { fill: #0d1117 }
  .ours { fill: #4493f8 }
}
"""


class Bar(NamedTuple):
    label: str
    microseconds: float
    is_ours: bool


def draw(caption: str, groups: Mapping[str, Sequence[Bar]]) -> str:
    """Draw each group under its heading. All bars have one scale, which starts at 0."""
    slowest = max(bar.microseconds for bars in groups.values() for bar in bars)
    y = _MARGIN + _ROW // 2
    elements = [_text(_MARGIN, y, caption)]
    for heading, bars in groups.items():
        y += _ROW * 3 // 2
        elements.append(_text(_MARGIN, y, heading, ' class="heading"'))
        for bar in sorted(bars, key=lambda bar: bar.microseconds):
            y += _ROW
            elements += _row(bar, y, round(_LONGEST_BAR * bar.microseconds / slowest))
    size = f'width="{_WIDTH}" height="{y + _MARGIN}"'
    lines = [
        (
            f'<svg xmlns="http://www.w3.org/2000/svg" role="img" {size}'
            f' viewBox="0 0 {_WIDTH} {y + _MARGIN}">'
        ),
        "<!-- Written by `python -m benchmarks messages`. -->",
        f"<title>{escape(caption)}</title>",
        f"<style>{_STYLE}</style>",
        f'<rect class="background" {size} rx="6"/>',
        *elements,
        "</svg>\n",
    ]
    return "\n".join(lines)


def _row(bar: Bar, baseline: int, length: int) -> list[str]:
    kind = "ours" if bar.is_ours else "peer"
    position = f'x="{_BAR_START}" y="{baseline - 13}"'
    return [
        _text(_BAR_START - 10, baseline, bar.label, ' text-anchor="end"'),
        f'<rect class="{kind}" {position} width="{length}" height="16" rx="2"/>',
        _text(_BAR_START + length + 8, baseline, f"{bar.microseconds:.1f} µs"),
    ]


def _text(x: int, y: int, content: str, attributes: str = "") -> str:
    return f'<text x="{x}" y="{y}"{attributes}>{escape(content)}</text>'
