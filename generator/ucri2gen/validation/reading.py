"""Splits a file into messages: one JSON text, or one on each line."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from io import BufferedReader
from itertools import chain, islice
from pathlib import Path, PurePosixPath

from ..errors import Problem, ToolError, Warn
from ..runtime.limits import MAX_SIZE
from ..sources.decoding import decode_lines
from ..sources.files import Folder

_LINES = (".jsonl", ".ndjson")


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
    """Holds at most as much text as one message may have."""
    decoded = enumerate(decode_lines(stream, file, MAX_SIZE, warn), 1)
    lines = (_entry(file, number, line) for number, line in decoded)
    filled = (line for line in lines if line.text.strip(" \t") or line.undecodable)
    head = list(islice(filled, 2))
    if not file.lower().endswith(_LINES) and not (head[1:] and _is_json(head[0].text)):
        size = sum(len(line.text) for line in head)
        for line in filled:
            head.append(line)
            if (size := size + len(line.text) + 1) > MAX_SIZE:
                break
        whole = _joined(file, head)
        # A log may begin with a banner or a cut-off line.
        records = (
            line.text.startswith("{") and _is_json(line.text) for line in head[1:]
        )
        if _is_json(whole.text) or not any(records):
            yield whole
            return
    yield from chain(head, filled)


def _entry(file: str, number: int, line: str | Problem) -> Entry:
    if isinstance(line, Problem):
        return Entry(file, number, "", line.cause)
    return Entry(file, number, line)


def _joined(file: str, lines: list[Entry]) -> Entry:
    for line in (line for line in lines if line.undecodable):
        return line
    ends = [1, *(line.line for line in lines)]
    parts = (
        "\n" * (line.line - end) + line.text
        for line, end in zip(lines, ends, strict=False)
    )
    return Entry(file, 1, "".join(parts))


def _is_json(text: str) -> bool:
    try:
        json.loads(text)
    except (ValueError, RecursionError):
        return False
    return True
