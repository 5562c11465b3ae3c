"""Finds the files that a document's references name. The linker resolves them."""

import posixpath
from collections.abc import Iterator
from contextlib import suppress
from pathlib import PurePosixPath
from unicodedata import normalize
from urllib.parse import SplitResult, unquote, urlsplit


def referenced_paths(path: PurePosixPath, value: object) -> list[PurePosixPath]:
    """The targets of the relative references in a file, if within the source."""
    relative = (url for url in _references(value) if not url.scheme and not url.netloc)
    targets = {
        PurePosixPath(posixpath.normpath(path.parent / _path(u))) for u in relative
    }
    return sorted(p for p in targets if not p.is_absolute() and ".." not in p.parts)


def referenced_names(value: object) -> set[str]:
    """The file name in each reference, whatever address comes before it."""
    return {posixpath.basename(_path(url)) for url in _references(value)}


def _references(value: object) -> Iterator[SplitResult]:
    """Look below every key, since OpenAPI and each draft hold schemas elsewhere."""
    pending = [value]
    while pending:
        item = pending.pop()
        if isinstance(item, list):
            pending += item
        elif isinstance(item, dict):
            pending += item.values()
            targets = [item.get(key) for key in ("$ref", "$dynamicRef", "operationRef")]
            if "propertyName" in item and isinstance(item.get("mapping"), dict):
                targets += item["mapping"].values()  # Those of a discriminator.
            for target in targets:
                with suppress(ValueError):
                    if isinstance(target, str) and (url := urlsplit(target)).path:
                        yield url


def _path(url: SplitResult) -> str:
    return normalize("NFC", unquote(url.path))
