"""Finds the folders that ship with the tool."""

import os
from pathlib import Path
from typing import Literal

PACKAGE = Path(__file__).resolve().parent.parent


def asset_folder(name: Literal["templates", "schemas"]) -> Path:
    """Find a folder: inside the package in a wheel, or else at the checkout's root."""
    installed = PACKAGE / name
    return installed if installed.is_dir() else PACKAGE.parent.parent / name


def files_in(folder: Path) -> list[Path]:
    """List all files below a folder. Links are followed, for linked templates."""
    walk = os.walk(folder, followlinks=True)
    return sorted(Path(top, name) for top, _, names in walk for name in names)
