"""Writes annotations, which GitHub Actions shows beside the lines that they name."""

import os
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from .errors import Spot
from .terminal import counted, plain

_LEVELS = ("error", "warning", "notice")
_MAX_SHOWN = 10
"""How many annotations of one level the runner keeps for a step."""


@dataclass(frozen=True)
class Annotation:
    level: str
    """`error`, `warning` or `notice`."""
    spot: Spot | None
    title: str
    text: str

    def __str__(self) -> str:
        properties, text = {}, self.text
        file = self.spot.file if self.spot else ""
        # An annotation can point at a file of the checkout, but not of another commit.
        if self.spot and Path(file).is_file():
            checkout = os.environ.get("GITHUB_WORKSPACE", ".")
            with suppress(ValueError):  # On Windows, it may be on another drive.
                file = os.path.relpath(file, checkout)
            file = Path(file).as_posix()
            properties = {"file": file, "line": str(self.spot.line)}
        if self.spot:  # The log shows only the text, so that repeats the place.
            text = f"{file}:{self.spot.line}: {text}"
        listed = ",".join(
            f"{key}={_escaped(value).replace(':', '%3A').replace(',', '%2C')}"
            for key, value in (properties | {"title": self.title}).items()
        )
        return f"::{self.level} {listed}::{_escaped(text)}"


def total(annotations: Iterable[Annotation]) -> str:
    """Count the annotations in a plain line, since GitHub may drop one more of them."""
    counts = Counter(annotation.level for annotation in annotations)
    line = ", ".join(counted(counts[level], level) for level in _LEVELS) + "."
    if max(counts.values(), default=0) > _MAX_SHOWN:
        line += (
            f" GitHub shows only the first {_MAX_SHOWN} of each; this log has them all."
        )
    return line


def _escaped(text: str) -> str:
    return plain(text).replace("%", "%25")
