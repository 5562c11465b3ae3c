"""Keeps a command from overwriting a file that it reads, or reading one that it writes.

Files are compared by identity, so a link, another path to the file, or a
redirection of a standard stream makes no difference. A command declares all its
inputs and outputs before it writes anything.
"""

import os
import stat
import sys
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import IO, Any, NamedTuple

from ..common.errors import refuse
from ..sources.discovery.bill import BILL
from ..sources.discovery.layout import Source
from ..sources.discovery.references import referenced_names
from ..sources.discovery.transport import ApiFiles

STANDARD_OUTPUT = "standard output"

File = Path | IO[Any] | None
Identity = tuple[int, int]


class _Input(NamedTuple):
    name: str
    role: str


_inputs: dict[Identity, _Input] = {}
_outputs: dict[Identity, str] = {}


def start() -> None:
    """Begin a run. Standard output and standard error may share a file."""
    _inputs.clear()
    _outputs.clear()
    for name, stream in (("standard error", sys.stderr), (STANDARD_OUTPUT, sys.stdout)):
        if identity := _identity(stream):
            _outputs[identity] = name


def output_name(file: File) -> str | None:
    """Return the name of the output that this file is, if it is one."""
    identity = _identity(file)
    return _outputs.get(identity) if identity else None


def reads(file: File, role: str, name: str = "") -> None:
    """Declare an input. `role` is a phrase such as "the plan"."""
    if identity := _identity(file):
        found = _inputs.setdefault(identity, _Input(name or str(file), role))
        if identity in _outputs:
            _refuse(found, _outputs[identity])


def reads_schemas(source: Source) -> None:
    """Declare a source's schemas. Other JSON, such as a report, is not an input."""
    documents = {*source.schemas.values(), *source.messages.values()}
    if others := {p: d for p, d in source.documents.items() if d not in documents}:
        names = referenced_names([d.value for d in source.documents.values()])
        documents.update(d for path, d in others.items() if path.name in names)
    for document in documents:
        reads(Path(document.shown), "a schema")


def reads_bill(source: Source) -> None:
    """Declare a source's bill of materials, if it has one."""
    if not source.files.named_by_user:
        reads(Path(source.files.show(BILL)), "the bill of materials")


def reads_api(api: ApiFiles) -> None:
    for name in api.shown:
        reads(Path(name), "a schema")


def refuse_own_output(source: Source, copies: Iterable[Path], flag: str) -> None:
    """Refuse a source whose messages are the copies that an earlier run wrote."""
    written = set(map(os.path.realpath, copies))
    for document in source.messages.values():
        if os.path.realpath(document.shown) in written:
            cause = f"is read as a schema, but an earlier run wrote it to {flag}"
            remedy = f"Name the original schemas as the source, or give another {flag}."
            refuse(document.shown, cause, remedy)


def writes(file: Path | None, flag: str) -> None:
    """Declare the file that an option names as an output."""
    if identity := _identity(file):
        if identity in _outputs:
            cause = f"is both {flag} and {_outputs[identity]}"
            refuse(str(file), cause, f"Give {flag} another file.")
        _outputs[identity] = flag
        if identity in _inputs:
            _refuse(_inputs[identity], flag)


def replaces(files: Iterable[Path]) -> None:
    """Declare the files of an output folder that are about to change."""
    for identity in filter(None, map(_identity, files)):
        if identity in _inputs:
            _refuse(_inputs[identity], "a file that it writes in --out")


def _refuse(found: _Input, output: str) -> None:
    cause = f"is {found.role} of this command, and also {output}"
    refuse(found.name, cause, "Write to another place.")


def _identity(file: File) -> Identity | None:
    """Identify regular files only: a terminal or /dev/null may be used twice."""
    with suppress(OSError, ValueError):
        if file is not None:
            status = file.stat() if isinstance(file, Path) else os.fstat(file.fileno())
            if stat.S_ISREG(status.st_mode) and status.st_ino:
                return status.st_dev, status.st_ino
    return None
