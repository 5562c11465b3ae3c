"""Finds the folders that ship with the tool."""

import os
from pathlib import Path
from typing import Literal

PACKAGE = Path(__file__).resolve().parent.parent


def asset_folder(name: Literal["templates", "schemas"]) -> Path:
    """These folders are inside the package in a wheel, and at a checkout's root."""
    installed = PACKAGE / name
    return installed if installed.is_dir() else PACKAGE.parent.parent / name


def files_in(folder: Path) -> list[Path]:
    """List all files below a folder. Links are followed, as they share templates."""
    walk = os.walk(folder, followlinks=True)
    return sorted(Path(top, name) for top, _, names in walk for name in names)
