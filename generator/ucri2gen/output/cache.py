"""Remembers the last run into a folder, so that an unchanged one can be skipped.

An entry records which inputs gave which files. It is used only if every input has
the same bytes, the tool included, and every file on disk still has its digest.
"""

import json
import os
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from hashlib import sha256
from importlib.util import find_spec
from pathlib import Path, PurePosixPath

from platformdirs import user_cache_path

from ..common.assets import PACKAGE, asset_folder, files_in
from ..common.errors import Problem, ToolError
from ..sources.access.missing_folders import WORK_FOLDER
from ..sources.discovery.bill import BILL, has_bill
from ..sources.discovery.layout import Source
from . import manifest
from .single_file import write_file

FORMAT = 1
_LIBRARIES = (
    "black",
    "datamodel_code_generator",
    "jinja2",
    "jsonschema",
    "jsonschema_specifications",
    "markdown_it",
    "regress",
    "ruamel.yaml",
)


@dataclass(frozen=True)
class Run:
    about: str
    file_count: int
    warnings: Sequence[Problem]


class Cache:
    def __init__(
        self,
        folder: Path,
        sources: Sequence[Source],
        options: str,
        templates: Path | None,
    ) -> None:
        home = os.environ.get("UCRI2GEN_CACHE") or user_cache_path("ucri2gen")
        self._folder = folder
        self._file = Path(home, f"{_digest([str(folder.resolve())])}.json")
        self._inputs = _digest(
            [options, *_tool_inputs(templates), *_source_inputs(sources)]
        )

    def unchanged_run(self) -> Run | None:
        with suppress(
            OSError, ValueError, KeyError, TypeError, RecursionError, ToolError
        ):
            entry = json.loads(self._file.read_bytes())
            recorded = manifest.load(self._folder)
            if (
                (entry["format"], entry["inputs"]) == (FORMAT, self._inputs)
                and entry["output"] == manifest.digest(manifest.dump(recorded))
                and not (self._folder / WORK_FOLDER).exists()
                and all(
                    manifest.digest((self._folder / path).read_bytes()) == digest
                    for path, digest in recorded.items()
                )
            ):
                texts = [entry["about"], *(t for w in entry["warnings"] for t in w)]
                if all(isinstance(text, str) for text in texts):
                    warnings = [Problem(a, b, c) for a, b, c in entry["warnings"]]
                    return Run(entry["about"], len(recorded), warnings)
        return None

    def remember(self, run: Run, files: Mapping[PurePosixPath, bytes]) -> None:
        written = {path: manifest.digest(content) for path, content in files.items()}
        entry = {
            "format": FORMAT,
            "inputs": self._inputs,
            "output": manifest.digest(manifest.dump(written)),
            "about": run.about,
            "warnings": [[p.place, p.cause, p.remedy] for p in run.warnings],
        }
        with suppress(ToolError):  # Without a cache, a run is only slower.
            write_file(self._file, json.dumps(entry).encode())


def _tool_inputs(templates: Path | None) -> Iterator[str | bytes]:
    yield sys.version
    for name in _LIBRARIES:  # Installing another version rewrites this file.
        spec = find_spec(name)
        status = Path(spec.origin).stat() if spec and spec.origin else None
        yield f"{spec and spec.origin} {status and status.st_ctime_ns}"
    for folder in filter(None, [PACKAGE, asset_folder("templates"), templates]):
        for file in files_in(folder):
            if file.suffix in (".py", ".jinja", ".toml", ".txt") and file.is_file():
                yield from (str(file), file.read_bytes())


def _source_inputs(sources: Sequence[Source]) -> Iterator[str | bytes]:
    for source in sources:
        yield repr([(address, file.uri) for address, file in source.messages.items()])
        yield repr(sorted(source.optional))
        for document in source.documents.values():
            yield from (document.shown, document.source_text.text)
        bill = [BILL] if has_bill(source.files) else []
        for path in [*sorted(source.other_files), *bill]:
            yield str(path)
            with suppress(ToolError):  # The error recurs if the file is needed.
                yield source.files.read(path)


def _digest(parts: Iterable[str | bytes]) -> str:
    whole = sha256()
    for part in parts:
        raw = part if isinstance(part, bytes) else part.encode("utf-8", "surrogatepass")
        whole.update(sha256(raw).digest())
    return whole.hexdigest()
