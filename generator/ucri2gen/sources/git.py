"""Reads `git+URL@REF[#subdirectory=PATH]` through the `git` program."""

import os
import re
import subprocess
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from io import BytesIO
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory
from typing import NoReturn
from urllib.parse import quote, unquote

from .. import progress
from ..errors import Problem, ToolError
from .credentials import without_credentials
from .decoding import MAX_FILE_SIZE
from .files import IS_LINK, MAX_TOTAL_SIZE, TOO_LARGE, USEFUL, Snapshot

_SECONDS = 300
_PATIENCE = {"GIT_HTTP_LOW_SPEED_LIMIT": "1", "GIT_HTTP_LOW_SPEED_TIME": "30"}
_LINK_MODE = "120000"
_REF = re.compile(r"[^-+\s:*?#@\[\\][^\s:*?#@\[\\]*")
# Set by git for its hooks. They would turn our commands on the user's own repository.
_INHERITED = re.compile(
    "GIT_(DIR|WORK_TREE|INDEX_FILE|OBJECT_DIRECTORY|COMMON_DIR|PREFIX)"
)


@dataclass(frozen=True)
class GitSource:
    url: str
    ref: str
    subdirectory: str

    def at(self, ref: str) -> "GitSource":
        source = replace(self, ref=ref)
        if not _REF.fullmatch(ref) or not ref.isprintable():
            _refuse(source, "this is not the name of a tag, a branch or a commit")
        return source

    @property
    def word(self) -> str:
        inner = f"#subdirectory={quote(self.subdirectory)}" * bool(self.subdirectory)
        return f"git+{self.url}@{self.ref}{inner}"

    @property
    def label(self) -> str:
        return without_credentials(self.word)


def parse_git(word: str) -> GitSource:
    rest, _, fragment = word.removeprefix("git+").partition("#")
    # An `@` before the path belongs to the user's name.
    host = re.match(r"[a-z][a-z+]*://[^/]*|[^/@:]+@[^/:]+:|", rest)
    assert host is not None
    path, at, ref = rest[host.end() :].rpartition("@")
    url, ref = (host[0] + path, ref) if at else (rest, "HEAD")
    inner = PurePosixPath(unquote(fragment.removeprefix("subdirectory=")))
    source = GitSource(url, ref, "/".join(inner.parts))
    if fragment and not fragment.startswith("subdirectory="):
        _refuse(source, "only subdirectory=PATH can follow the #")
    if inner.is_absolute() or ".." in inner.parts:
        _refuse(source, "the subdirectory must lie inside the repository")
    if not url or re.match(r"-|\w+::|\w+://([^/]*@)?-", url) or not url.isprintable():
        _refuse(source, "this is not the URL or path of a repository")
    return source.at(ref)


def read_git(word: str) -> Snapshot:
    source = parse_git(word)
    if Path(source.url).is_dir():
        repository = _Repository(source, Path(source.url))
        return repository.read(repository.commit(source.ref))
    with TemporaryDirectory(prefix="ucri2gen-", ignore_cleanup_errors=True) as folder:
        repository = _Repository(source, Path(folder))
        with progress.bar(source.label, None):
            commit = repository.download()
        return repository.read(commit)


class _GitFailed(ToolError):
    pass


class _Repository:
    def __init__(self, source: GitSource, folder: Path) -> None:
        self.source = source
        self.folder = folder

    def download(self) -> str:
        url, ref = self.source.url, self.source.ref
        self.git("init", "--bare", "--quiet")
        try:
            self.git("fetch", "--quiet", "--no-tags", "--depth=1", "--", url, ref)
        except _GitFailed as failure:
            is_commit = re.fullmatch("[0-9a-f]{4,}", ref)
            if "couldn't find remote ref" in str(failure) and not is_commit:
                self.no_such_ref()
            # Not every server gives out a single commit, and none an abbreviated one.
            self.git("fetch", "--quiet", "--", url, "+refs/*:refs/*")
            return self.commit(ref)
        return self.commit("FETCH_HEAD")

    def commit(self, ref: str) -> str:
        self.git("rev-parse", "--git-dir")
        try:
            found = self.git("rev-parse", "--verify", "--quiet", f"{ref}^{{commit}}")
        except _GitFailed:
            self.no_such_ref()
        return found.decode().strip()

    def no_such_ref(self) -> NoReturn:
        remedy = "Check its spelling. A shallow clone may have to fetch it first."
        cause = f"there is no tag, branch or commit {self.source.ref}"
        _refuse(self.source, cause, remedy)

    def read(self, commit: str) -> Snapshot:
        inner = PurePosixPath(self.source.subdirectory)
        blobs: dict[str, str] = {}
        contents: dict[str, bytes | str] = {}
        total = 0
        for entry in self.git("ls-tree", "-r", "-l", "-z", commit).split(b"\0")[:-1]:
            about, _, name = entry.decode("utf-8", "replace").partition("\t")
            mode, kind, blob, size = about.split()
            path = PurePosixPath(name)
            is_useful = kind == "blob" and path.suffix.lower() in USEFUL
            if not is_useful or inner not in path.parents:
                continue
            name = str(path.relative_to(inner))
            if mode == _LINK_MODE or int(size) > MAX_FILE_SIZE:
                contents[name] = IS_LINK if mode == _LINK_MODE else TOO_LARGE
            else:
                blobs[name] = blob
                total += int(size)
        if total > MAX_TOTAL_SIZE:
            remedy = "Name the folder of the schemas with #subdirectory=PATH."
            _refuse(self.source, f"is over {MAX_TOTAL_SIZE // 2**20} MiB", remedy)
        contents |= zip(blobs, self.contents(blobs.values()), strict=True)
        prefix = self.git("rev-parse", "--show-prefix").decode("utf-8", "replace")
        above = PurePosixPath(prefix.strip(), inner).parts
        snapshot = Snapshot(self.source.label, contents, above)
        snapshot.commit = commit
        return snapshot

    def contents(self, blobs: Iterable[str]) -> Iterator[bytes]:
        asked = "".join(f"{blob}\n" for blob in blobs).encode()
        stream = BytesIO(self.git("cat-file", "--batch", given=asked))
        while header := stream.readline():  # The blob, its kind and its size.
            yield stream.read(int(header.split()[2]))
            stream.readline()

    def git(self, *arguments: str, given: bytes = b"") -> bytes:
        try:
            run = subprocess.run(
                ["git", "-C", str(self.folder), *arguments],
                input=given,
                env=_environment(),
                capture_output=True,
                timeout=_SECONDS,
                check=False,
            )
        except FileNotFoundError:
            _refuse(self.source, "the program git is not installed", "Install it.")
        except subprocess.TimeoutExpired:
            _refuse(self.source, f"git did not finish in {_SECONDS} seconds")
        if run.returncode:
            said = run.stderr.decode("utf-8", "replace").strip().partition("\n")[0]
            cause = without_credentials(said.removeprefix("fatal: "))
            remedy = "Check the URL, the network and your access."
            raise _GitFailed(Problem(self.source.label, f"git says: {cause}", remedy))
        return run.stdout


def _environment() -> dict[str, str]:
    own = {k: v for k, v in os.environ.items() if not _INHERITED.fullmatch(k)}
    if authorities := own.get("SSL_CERT_FILE"):
        own.setdefault("GIT_SSL_CAINFO", authorities)
    return _PATIENCE | own | {"GIT_TERMINAL_PROMPT": "0", "LC_ALL": "C"}


def _refuse(source: GitSource, cause: str, remedy: str = "") -> NoReturn:
    remedy = remedy or "Write git+URL@REF or git+URL@REF#subdirectory=PATH."
    raise ToolError(Problem(source.label, cause, remedy)) from None
