"""Downloads the public test data at its pinned commits. It needs only git.

Run it with `nox -s data`, or with `python -m tests.support.public_data [FOLDER]`.
"""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase
from pathlib import Path

DEFAULT_FOLDER = Path(__file__).resolve().parents[2] / ".test-data"
GIT_TIMEOUT_SECONDS = 900


@dataclass(frozen=True)
class Pin:
    """One commit of a repository."""

    url: str
    commit: str


@dataclass(frozen=True)
class Copy:
    """Files to take from a commit.

    Each path that begins with `source` and goes on with one of `patterns` is copied,
    with `target` in place of `source`, unless it matches `exclude`. In a pattern, `*`
    also matches `/`. With no patterns given, `source` and `target` name one file.
    """

    pin: Pin
    source: str = ""
    target: str = ""
    patterns: Sequence[str] = ("",)
    exclude: str = ""


class DownloadError(Exception):
    """A folder could not be downloaded."""


def _github(repository: str, commit: str) -> Pin:
    return Pin(f"https://github.com/{repository}", commit)


_UCRI2 = "PMeV-EFUL/ucri2"
_UCRI2_2_0_0 = _github(_UCRI2, "a6bfa2c92702110c1c3eec8f62d9d9d2322bda61")
_UCRI2_0_0_7 = _github(_UCRI2, "49f0ea4049efed83475f540d36b208b39e5ea94b")
_UCRI2_LAST_0_1 = _github(_UCRI2, "1ca86381457a9a42933245944bf1b267219012bf")
_UCRI2_PR_75 = _github(_UCRI2, "10bb8c65fe1de4966f033a70b6c239458598013f")
_SUITE = _github(
    "json-schema-org/JSON-Schema-Test-Suite", "44401e0c046704b476ec9d2e2fccdaee618f259d"
)
_GBFS = _github(
    "MobilityData/gbfs-json-schema", "2e974fd51ae1db9c8006c97375d53e0b882cfedf"
)
_VDA_2_1_0 = _github("VDA5050/VDA5050", "511d01d71587e8a3dc5e71d4f41dc52466f4284c")
_VDA_3_0_0 = _github("VDA5050/VDA5050", "e9ba560b0e2d3f66526550ad5d61b8a2ad936172")
_SAMU = "ansforge/SAMU-Hub-Modeles"
_SAMU_2_4_0 = _github(_SAMU, "3217bac24b17342cf8a1e0d4ab2309b0a1107a5d")
_SAMU_3_3_0 = _github(_SAMU, "3b9c151b0619e422a2320833021bcdc6a34d6007")
_OPENAPI = _github(
    "OAI/OpenAPI-Specification", "76fa096c152fc4cbde540c5342a70333a05d6be1"
)
_OMC = _github("MovieLabs/OMC", "dd047298c7aaebf42b71f78f5208a8d872c182ca")
_CYCLONEDX = _github(
    "CycloneDX/specification", "e02a34ae42a48239f54e04f75280b9000b29f1fb"
)
_DRAFTS = ["draft4/*", "draft6/*", "draft7/*", "draft2019-09/*", "draft2020-12/*"]

FOLDERS: Mapping[str, Sequence[Copy]] = {
    "ucri2/v2.0.0": [
        Copy(_UCRI2_2_0_0, patterns=["apps/*.json", "old-apps/*.json"]),
        Copy(_UCRI2_2_0_0, patterns=["staging/apps/*", "staging/apps_overview/*"]),
        Copy(_UCRI2_2_0_0, patterns=["staging/spec/*"], exclude="*/complete_spec.md"),
        Copy(_UCRI2_2_0_0, patterns=["api/crm/2.0.0/[a-z]*", "docs/apps/general_*"]),
    ],
    "ucri2/v0.0.7": [Copy(_UCRI2_0_0_7, patterns=["apps/*.schema.json"])],
    "ucri2/v0.0.7-whole": [
        Copy(_UCRI2_0_0_7, patterns=["apps/*.schema.json", "api/*"])
    ],
    "ucri2/last-0.1": [Copy(_UCRI2_LAST_0_1, patterns=["apps/*.schema.json"])],
    "ucri2/pr-75": [Copy(_UCRI2_PR_75, patterns=["staging/apps/*.json"])],
    "ucri2/official-docs": [
        Copy(_UCRI2_2_0_0, "docs/apps/patient_transport/1.0/", patterns=["*"])
    ],
    "json-schema-test-suite": [
        Copy(_SUITE, patterns=["LICENSE"]),
        Copy(_SUITE, "tests/", "tests/", _DRAFTS, exclude="*/optional/*"),
        Copy(_SUITE, patterns=["tests/draft2020-12/optional/*"]),
        Copy(_SUITE, "remotes/", "remotes/", _DRAFTS),
        Copy(_SUITE, "remotes/", "remotes/", ["base*", "nested/*", "integer.json"]),
    ],
    "real-schemas/gbfs": [
        Copy(_GBFS, patterns=["LICENSE", "v2.3/*", "v3.0/*"]),
        Copy(_GBFS, "testFixtures/", "examples/", ["v2.3/*", "v3.0/*"]),
    ],
    "real-schemas/vda5050": [
        Copy(_VDA_2_1_0, "json_schemas/", "2.1.0/", ["*"]),
        Copy(_VDA_3_0_0, "json_schemas/", "3.0.0/", ["*"]),
        Copy(_VDA_3_0_0, "LICENSE.txt", "LICENSE"),
    ],
    "real-schemas/samu-hub": [
        Copy(_SAMU_2_4_0, "src/main/resources/json-schema/", "2.4.0/", ["*"]),
        Copy(_SAMU_3_3_0, "src/main/resources/json-schema/", "3.3.0/", ["*"]),
        Copy(_SAMU_3_3_0, "LICENSE_HEADER.txt", "LICENSE"),
    ],
    "real-schemas/openapi-3.1": [
        Copy(_OPENAPI, patterns=["LICENSE"]),
        Copy(_OPENAPI, "src/schemas/validation/", patterns=["schema.yaml"]),
        Copy(_OPENAPI, "tests/schema/", patterns=["pass/*", "fail/*"]),
    ],
    "real-schemas/omc": [
        Copy(_OMC, "LICENSE.txt", "LICENSE"),
        Copy(_OMC, "OMC-JSON/", patterns=["OMC-JSON-v2.8.schema.json"]),
    ],
    "real-schemas/cyclonedx": [
        Copy(_CYCLONEDX, patterns=["LICENSE"]),
        Copy(_CYCLONEDX, "schema/", patterns=["bom-1.[56].schema.json"]),
        Copy(_CYCLONEDX, "schema/", patterns=["jsf-0.82.*json", "spdx.schema.json"]),
    ],
}


def data_folder() -> Path:
    """The folder in which the tests look for the data."""
    return Path(os.environ.get("UCRI2GEN_TEST_DATA") or DEFAULT_FOLDER).resolve()


def select(copy: Copy, paths: Iterable[str]) -> dict[str, str]:
    """Map each path that `copy` takes to the path of its copy."""
    rests = [
        path.removeprefix(copy.source)
        for path in paths
        if path.startswith(copy.source) and not fnmatchcase(path, copy.exclude)
    ]
    selected: dict[str, str] = {}
    for pattern in copy.patterns:
        matches = [rest for rest in rests if fnmatchcase(rest, pattern)]
        if not matches:
            where = f"{copy.pin.url} at {copy.pin.commit}"
            raise DownloadError(f"{where} has no file {copy.source}{pattern}")
        selected |= {copy.source + rest: copy.target + rest for rest in matches}
    return selected


def _git(repository: Path, *arguments: str) -> bytes:
    try:
        run = subprocess.run(
            ["git", f"--git-dir={repository}", *arguments],
            env=os.environ | {"GIT_TERMINAL_PROMPT": "0"},
            capture_output=True,
            check=False,
            timeout=GIT_TIMEOUT_SECONDS,
        )
    except subprocess.TimeoutExpired as error:
        raise DownloadError(str(error)) from error
    if run.returncode:
        raise DownloadError(run.stderr.decode(errors="replace").strip())
    return run.stdout


def _write_copy(copy: Copy, repositories: Path, folder: Path) -> None:
    commit = copy.pin.commit
    repository = repositories / commit
    if not (repository / "shallow").exists():  # git writes it when a fetch succeeds.
        _git(repository, "init", "--bare", "--quiet")
        _git(repository, "fetch", "--depth=1", "--quiet", copy.pin.url, commit)
    listing = _git(repository, "ls-tree", "-r", "-z", "--name-only", commit)
    for source, target in select(copy, listing.decode().split("\0")[:-1]).items():
        # A checkout could change the line ends, so read the stored bytes.
        content = _git(repository, "cat-file", "blob", f"{commit}:{source}")
        (folder / target).parent.mkdir(parents=True, exist_ok=True)
        (folder / target).write_bytes(content)


def _write_folder(copies: Sequence[Copy], repositories: Path, folder: Path) -> None:
    """The folder appears whole or not at all, so one that exists is complete."""
    folder.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=folder.parent, prefix=".") as scratch:
        draft = Path(scratch, folder.name)
        for copy in copies:
            _write_copy(copy, repositories, draft)
        draft.rename(folder)


def download(folders: Mapping[str, Sequence[Copy]], root: Path) -> int:
    """Download each folder that `root` lacks, and return the exit status."""
    status = 0
    with tempfile.TemporaryDirectory() as repositories:
        for name, copies in folders.items():
            if (root / name).exists():
                print(f"{root / name}: already there")
                continue
            try:
                _write_folder(copies, Path(repositories), root / name)
            except (DownloadError, OSError) as error:
                print(f"{root / name}: {error}", file=sys.stderr)
                status = 1
            else:
                print(f"{root / name}: downloaded", flush=True)
    return status


if __name__ == "__main__":
    sys.exit(download(FOLDERS, Path(sys.argv[1]) if sys.argv[1:] else data_folder()))
