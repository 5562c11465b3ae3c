"""Splits a file into messages: one JSON text, or one on each line."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from io import BufferedReader
from itertools import chain
from pathlib import Path, PurePosixPath

from ..errors import Problem, ToolError, Warn
from ..runtime.limits import MAX_SIZE
from ..sources.decoding import decode_lines
from ..sources.files import Folder

_LINES = (".jsonl", ".ndjson")
_LINES_TO_LOOK_AT = 5


@dataclass(frozen=True)
class Entry:
    file: str
    line: int
    """Where its text begins."""
    text: str
    undecodable: str = ""
    """Why there is no text, if there is none."""


def files_below(folder: Path) -> list[Path]:
    files = Folder(folder)
    found = [
        Path(files.show(path))
        for path in files.walk(PurePosixPath())
        if path.suffix.lower() in (".json", *_LINES)
        and not path.name.endswith(".schema.json")
    ]
    if not found:
        raise ToolError(Problem(str(folder), "holds no .json, .jsonl or .ndjson file"))
    return found


def entries(stream: BufferedReader, file: str, warn: Warn) -> Iterator[Entry]:
    """Holds one message at a time."""
    lines = (
        Entry(
            file, number, *((line, "") if isinstance(line, str) else ("", line.cause))
        )
        for number, line in enumerate(decode_lines(stream, file, MAX_SIZE, warn), 1)
    )
    filled = (line for line in lines if line.text.strip() or line.undecodable)
    head = [line for _, line in zip(range(_LINES_TO_LOOK_AT), filled, strict=False)]
    if file.lower().endswith(_LINES) or _are_json_lines([line.text for line in head]):
        yield from chain(head, filled)
        return
    parts, size, end = [], 0, 1
    for line in chain(head, filled):
        if line.undecodable:
            yield line
            return
        parts += ["\n" * (line.line - end), line.text]
        size, end = size + len(line.text) + line.line - end, line.line
        if size > MAX_SIZE:
            break
    yield Entry(file, 1, "".join(parts))


def _are_json_lines(texts: list[str]) -> bool:
    """Also if the first line is bad, as long as it does not open a laid-out text."""
    if len(texts) < 2 or texts[0].strip() in ("{", "["):
        return False
    return _is_json(texts[0]) or any(
        t.startswith("{") and _is_json(t) for t in texts[1:]
    )


def _is_json(text: str) -> bool:
    try:
        json.loads(text)
    except (ValueError, RecursionError):
        return False
    return True
