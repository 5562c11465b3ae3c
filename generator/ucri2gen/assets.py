"""Finds the folders that ship with the tool."""

from pathlib import Path
from typing import Literal

PACKAGE = Path(__file__).resolve().parent


def asset_folder(name: Literal["templates", "schemas"]) -> Path:
    """They are inside the package in a wheel, and at the root of a checkout."""
    installed = PACKAGE / name
    return installed if installed.is_dir() else PACKAGE.parent.parent / name
