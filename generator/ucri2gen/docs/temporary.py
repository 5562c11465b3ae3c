"""Provides the temporary folder in which typst or zensical works."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory

from ..common.errors import refuse


@contextmanager
def temporary_folder(files: Mapping[PurePosixPath, bytes]) -> Iterator[Path]:
    with TemporaryDirectory(prefix="ucri2gen-") as name:
        folder = Path(name)
        try:
            for path, content in files.items():
                (folder / path).parent.mkdir(parents=True, exist_ok=True)
                (folder / path).write_bytes(content)
        except OSError as error:
            cause = f"cannot hold the temporary files: {error.strerror}"
            remedy = "Free some space, or set TMPDIR. Nothing was changed."
            refuse(folder.parent, cause, remedy)
        yield folder
