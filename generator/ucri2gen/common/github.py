"""Workflow commands, which GitHub Actions shows beside the lines that they name."""

import os
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from .errors import Spot
from .terminal import plain


@dataclass(frozen=True)
class Annotation:
    level: str
    """`error`, `warning` or `notice`."""
    spot: Spot | None
    title: str
    text: str

    def __str__(self) -> str:
        properties, text = {}, self.text
        # An annotation can point at a file of the checkout, but not of another commit.
        if self.spot and Path(self.spot.file).is_file():
            checkout = os.environ.get("GITHUB_WORKSPACE", ".")
            file = Path(self.spot.file)
            with suppress(ValueError):  # On Windows, it may be on another drive.
                file = Path(os.path.relpath(file, checkout))
            properties = {"file": file.as_posix(), "line": str(self.spot.line)}
        elif self.spot:
            text = f"{self.spot.file}:{self.spot.line}: {text}"
        listed = ",".join(
            f"{key}={_escaped(value).replace(':', '%3A').replace(',', '%2C')}"
            for key, value in (properties | {"title": self.title}).items()
        )
        return f"::{self.level} {listed}::{_escaped(text)}"


def _escaped(text: str) -> str:
    return plain(text).replace("%", "%25")
