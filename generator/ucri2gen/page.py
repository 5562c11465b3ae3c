"""What the layers that decide hand to the layer that prints."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import PurePosixPath


@dataclass(frozen=True)
class Page:
    """One file to be written."""

    path: PurePosixPath
    template: str
    values: Mapping[str, object]
