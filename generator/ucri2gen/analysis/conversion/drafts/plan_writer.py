"""Writes proposals as a plan file, and detects whether such a file was edited."""

import re
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from hashlib import sha256
from pathlib import Path
from typing import Any

from ....common.errors import ToolError, refuse
from ....common.terminal import plain
from ....common.unicode import is_printable
from ....sources.parsers.encodings import read_bytes
from ..plan import ARGUMENT_KEYS, FORMAT, Action, Step, Versions, format_path
from ..plan_reader import parse_plan
from .proposals import Proposal

_HEAD = (
    "A plan for converting messages, proposed by `ucri2gen diff`. Review each step. "
    "A decision is a step in comments: to make it, remove the # from the step's lines. "
    "Check the result with `ucri2gen diff OLD NEW --plan FILE`."
)
_CHECKSUM_PREFIX = "# As proposed: "
_EXTENSION_HEAD = "# Added by `ucri2gen diff`. Review each step below this line."


def plan_text(sections: Mapping[Versions, Sequence[Proposal]]) -> str:
    blocks = [[*_comment(_HEAD), f"format = {FORMAT}"], *_blocks(sections)]
    body = "".join("\n".join(block) + "\n\n" for block in blocks)
    return f"{body}{_CHECKSUM_PREFIX}{_digest(body)}\n"


def extended_text(
    text: str, file: str, sections: Mapping[Versions, Sequence[Proposal]]
) -> str:
    """Append the proposals to a plan, except the remarks that it has already."""
    written = "\n".join(text.splitlines())
    blocks = [block for block in _blocks(sections) if "\n".join(block) not in written]
    if not blocks:
        return text
    end = "\r\n" if "\r\n" in text else "\n"
    text += end * (not text.endswith("\n"))
    text += "".join(end + end.join(b) + end for b in ([_EXTENSION_HEAD], *blocks))
    try:
        parse_plan(text.removeprefix("\ufeff"), file)
    except ToolError:
        remedy = 'Write each step as a table of its own, such as [["0.1 to 1.0"]].'
        refuse(file, "cannot be extended, since it lists its steps in an array", remedy)
    return text


def _blocks(sections: Mapping[Versions, Sequence[Proposal]]) -> Iterator[list[str]]:
    for (old, new), proposals in sections.items():
        for each in proposals:
            remark = f"To decide: {each.remark}" if each.is_decision else each.remark
            lines = [line for step in each.steps for line in _table(step, old, new)]
            if each.is_decision:
                lines = [f"# {line}" for line in lines]
            yield [*_comment(remark if lines else f"{old} to {new}. {remark}"), *lines]


def reads_back(step: Step) -> bool:
    """Whether a file can hold the step. TOML has no null, for example."""
    lines = [f"format = {FORMAT}", *_table(step, "old", "new")]
    try:
        return parse_plan("\n".join(lines), "").steps["old", "new"] == [step]
    except ToolError:
        return False


def reviewed_text(plan: Path) -> str:
    """Read a plan so that writing it gives the same bytes."""
    raw = read_bytes(plan, str(plan))
    with suppress(UnicodeDecodeError):
        if b"\0" not in raw:
            return raw.decode()
    refuse(plan, "is not UTF-8, so it cannot be extended", "Save it as UTF-8.")


def refuse_edited_plan(output: Path | None, is_proposing: bool) -> None:
    """Only a plan that is still as it was proposed may be overwritten."""
    if not (output and output.is_file()):
        return
    text = output.read_bytes().decode("utf-8-sig", "replace")
    has_format = re.search(r"(?m)^format *= *[0-9]", text.replace("\0", ""))
    is_plan = has_format or (is_proposing and text.strip())
    body, _, checksum = text.replace("\r\n", "\n").rpartition(_CHECKSUM_PREFIX)
    if is_plan and checksum.strip() != _digest(body):
        cause = "is not an unedited proposed plan, so it is not overwritten"
        remedy = "To extend it, add --format plan and name it with --plan too."
        refuse(output, cause, remedy)


def _digest(body: str) -> str:
    return sha256(body.encode()).hexdigest()[:16]


def _comment(text: str) -> list[str]:
    lines = textwrap.wrap(
        plain(text), 86, break_long_words=False, break_on_hyphens=False
    )
    return [f"# {line}" for line in lines]


def _table(step: Step, old: str, new: str) -> list[str]:
    return [f'[["{old} to {new}"]]', *_lines(step)]


def _lines(step: Step) -> Iterator[str]:
    subject, argument = format_path(step.path), step.argument
    other = "$." * step.is_other_at_top + format_path(step.other)
    match step.action:
        case Action.RENAME_APP:
            subject, argument = str(step.source[0]), step.target[0]
        case Action.RENAME:
            argument = format_path(step.target[-1:])
        case Action.MOVE:
            argument = format_path(step.target)
        case Action.COPY:
            subject, argument = other, subject
        case Action.DROP:
            argument = other or None
    values: dict[str, Any] = {step.action: subject}
    if argument is not None:
        values[ARGUMENT_KEYS[step.action]] = argument
    if step.when:
        values["when"] = dict(step.when)
    for key, words in (("in", step.definitions), ("only", step.only)):
        if words:
            values[key] = words if words[1:] else words[0]
    return (f"{key} = {_toml(value)}" for key, value in values.items())


def _toml(value: Any) -> str:
    match value:
        case bool():
            return str(value).lower()
        case int() | float():
            return repr(value)
        case list() | tuple():
            return f"[{', '.join(map(_toml, value))}]"
        case dict():
            pairs = (f"{_toml(key)} = {_toml(each)}" for key, each in value.items())
            return f"{{{', '.join(pairs)}}}"
    return f'"{"".join(map(_escaped, str(value)))}"'


def _escaped(char: str) -> str:
    if char in '"\\':
        return f"\\{char}"
    return char if is_printable(char) else f"\\U{ord(char):08X}"
