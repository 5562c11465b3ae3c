"""Gives classes the names that a user's configuration asks for."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace

from ...common.errors import Problem, ToolError, Warn, suggestion
from .names import TAKEN_CLASS_NAMES
from .versions import Version

_PLACE = "tool.ucri2gen.names"


def renamed(
    versions: Sequence[Version], overrides: Mapping[str, str], warn: Warn
) -> list[Version]:
    """`overrides` is keyed by `Class`, or by `app.Class`, which takes precedence."""
    keys = {key for v in versions for name in v.exports for key in _keys(v, name)}
    known = {name for version in versions for name in version.exports}
    for key in sorted(overrides.keys() - keys):
        warn(Problem(_PLACE, f"there is no class {key}", suggestion(key, known)))
    return [_renamed(version, overrides) for version in versions]


def _keys(version: Version, name: str) -> tuple[str, str]:
    return f"{version.module[0]}.{name}", name


def _renamed(version: Version, overrides: Mapping[str, str]) -> Version:
    new = {
        name: next((overrides[k] for k in _keys(version, name) if k in overrides), name)
        for name in version.exports
    }
    counts = Counter(new.values())
    for name, wanted in new.items():
        is_free = counts[wanted] == 1 and wanted not in TAKEN_CLASS_NAMES
        is_usable = is_free and re.fullmatch("[A-Z][A-Za-z0-9_]*", wanted)
        if name != wanted and not is_usable:
            cause = f"{name} cannot be called {wanted!r} in {'.'.join(version.module)}"
            remedy = "Choose a name that is free there, and begins with a capital."
            raise ToolError(Problem(_PLACE, cause, remedy))
    exports = {new[name]: named for name, named in version.exports.items()}
    names = {named: new[name] for named, name in version.names.items()}
    return replace(version, exports=dict(sorted(exports.items())), names=names)
