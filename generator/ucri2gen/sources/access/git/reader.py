"""Reads the files of a git source into memory, with those of its submodules."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from io import BytesIO
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory

from ....common import progress
from ...parsers.encodings import MAX_FILE_SIZE
from ...parsers.formats import OTHER_SUFFIXES
from ..files import MAX_TOTAL_SIZE, OVER_BUDGET, READ_SUFFIXES, TOO_LARGE, Snapshot
from ..links import Links
from ..missing_folders import GITMODULES, MissingFolder, half_changed, submodules
from .program import Git, GitError
from .remote import download
from .url import GitSource, parse_git

_LINK_MODE, _SUBMODULE_MODE = "120000", "160000"
_OVER_THE_LIMIT = f"is over {MAX_TOTAL_SIZE // 2**20} MiB"
_USE_SUBDIRECTORY = "Name the folder of the schemas with #subdirectory=PATH."

_Hashes = dict[PurePosixPath, str]


def read_git(spec: str) -> Snapshot:
    source = parse_git(spec)
    if Path(source.url).is_dir():
        git = Git(source, ("-C", source.url))
        try:
            prefix = git.text("rev-parse", "--show-prefix")
        except GitError as error:
            # Under safe.bareRepository=explicit, git still serves it as a remote.
            if "cannot use bare repository" not in str(error):
                raise
        else:
            return _snapshot(source, git, git.commit(source.ref), prefix)
    with TemporaryDirectory(prefix="ucri2gen-", ignore_cleanup_errors=True) as folder:
        with progress.bar(source.label, None):
            git, commit = download(source, Path(folder))
        return _snapshot(source, git, commit, "")


def _snapshot(source: GitSource, git: Git, commit: str | None, prefix: str) -> Snapshot:
    if commit is None:
        remedy = "Check its spelling. A shallow clone may have to fetch it first."
        source.refuse(f"there is no tag, branch or commit {source.ref}", remedy)
    top = PurePosixPath(prefix, source.subdirectory)
    reader = _Reader(top)
    if not reader.add(git, commit, PurePosixPath()):
        source.refuse(_OVER_THE_LIMIT, _USE_SUBDIRECTORY)
    reader.follow_links()
    for store, blobs in reader.deferred:
        if not reader.add_files(store, blobs):
            reader.contents |= dict.fromkeys(blobs, OVER_BUDGET)
    contents = {str(p.relative_to(top)): raw for p, raw in reader.contents.items()}
    missing = (seen for absent in reader.missing for seen in absent.seen_from(top))
    indirect = (path.relative_to(top) for path in reader.contents.keys() - reader.own)
    snapshot = Snapshot(source.label, contents, top.parts, missing, indirect=indirect)
    snapshot.commit = commit
    return snapshot


class _Reader:
    """Collects what lies below `top`, which is a path in the outermost repository."""

    def __init__(self, top: PurePosixPath) -> None:
        self.top = top
        self.contents: dict[PurePosixPath, bytes | str] = {}
        self.files: dict[PurePosixPath, tuple[Git, str]] = {}
        """The repository and the hash of each file, since a link may lead to any."""
        self.own: set[PurePosixPath] = set()
        """The files of the outermost repository."""
        self.links: dict[PurePosixPath, bytes] = {}
        self.missing: list[MissingFolder] = []
        self.budget = MAX_TOTAL_SIZE
        self.deferred: list[tuple[Git, _Hashes]] = []
        """YAML and linked files, which may be unrelated and so are read last."""

    def add(self, git: Git, commit: str, mount: PurePosixPath) -> bool:
        """Add a repository that lies at `mount`. Returns false if it is too large."""
        files, links, modules = _tree(git, commit, mount)
        useful = self.useful(files)
        later = {p: useful[p] for p in useful if p.suffix.lower() in OTHER_SUFFIXES}
        if not self.add_files(git, {p: useful[p] for p in useful if p not in later}):
            return False
        if later:
            self.deferred.append((git, later))
        self.files |= {path: (git, blob) for path, blob in files.items()}
        self.own.update(() if mount.parts else files)
        self.links |= _read_blobs(git, links)
        self.missing += half_changed(files)
        for path, pinned in modules.items():
            if path.is_relative_to(self.top) or self.top.is_relative_to(path):
                stores = _local_repositories(git, commit, path.relative_to(mount))
                self.add_submodule(stores, pinned, path)
        return True

    def follow_links(self) -> None:
        links = Links(self.top, self.files, self.links, self.missing)
        self.contents |= links.unreadable
        self.missing += links.missing
        linked: dict[Git, _Hashes] = {}
        for path, original in links.originals.items():
            store, blob = self.files[original]
            linked.setdefault(store, {})[path] = blob
        self.deferred += linked.items()

    def add_files(self, git: Git, blobs: _Hashes) -> bool:
        wanted: _Hashes = {}
        refused: dict[PurePosixPath, str] = {}
        total = 0
        headers = _cat_file(git, "--batch-check", blobs).splitlines()
        for path, header in zip(blobs, headers, strict=True):
            size = header.split()[-1]
            if not size.isdigit():
                refused[path] = "is missing from the repository's objects"
            elif int(size) > MAX_FILE_SIZE:
                refused[path] = TOO_LARGE
            else:
                wanted[path] = blobs[path]
                total += int(size)
        if total > self.budget:
            return False
        self.budget -= total
        self.contents |= _read_blobs(git, wanted) | refused
        return True

    def add_submodule(
        self, stores: Iterable[Git], commit: str, path: PurePosixPath
    ) -> None:
        store = next((git for git in stores if git.commit(commit)), None)
        if store is None:
            cause = f"is a git submodule, and its commit {commit[:12]} is not available"
            remedy = (
                "Give a local clone, after `git submodule update --init --recursive` "
                "at this ref."
            )
            self.missing.append(MissingFolder(path, cause, remedy))
        elif not self.add(store, commit, path):
            cause = f"is a git submodule with which the source {_OVER_THE_LIMIT}"
            self.missing.append(MissingFolder(path, cause, _USE_SUBDIRECTORY))

    def useful(self, blobs: _Hashes) -> _Hashes:
        paths = (path for path in blobs if self.top in path.parents)
        return {
            path: blobs[path] for path in paths if path.suffix.lower() in READ_SUFFIXES
        }


def _tree(git: Git, commit: str, mount: PurePosixPath) -> list[_Hashes]:
    """List the hashes of a commit's files, symbolic links and submodules."""
    kinds: dict[str, _Hashes] = {"file": {}, _LINK_MODE: {}, _SUBMODULE_MODE: {}}
    for entry in git.text("ls-tree", "-rz", "--full-tree", commit).split("\0")[:-1]:
        about, _, name = entry.partition("\t")
        mode, _, value = about.split()
        kinds.get(mode, kinds["file"])[mount / name] = value
    return list(kinds.values())


def _local_repositories(git: Git, commit: str, path: PurePosixPath) -> Iterator[Git]:
    """Yield the local repositories that may hold a submodule's commits."""
    yield git
    with suppress(GitError):  # A bare repository has no working tree.
        checkout = Path(git.text("rev-parse", "--show-toplevel"), path)
        if (checkout / ".git").exists():
            yield Git(git.source, ("-C", str(checkout)))
    # git keeps a submodule under its name, also after it was moved or removed.
    with suppress(GitError):
        names = submodules(git.run("cat-file", "blob", f"{commit}:{GITMODULES}"))
        own = Path(git.text("rev-parse", "--absolute-git-dir"))
        shared = own.parents[1] if (own / "commondir").is_file() else own
        for home in dict.fromkeys([own, shared]):
            if path in names and (folder := home / "modules" / names[path]).is_dir():
                options = ("-C", str(folder), "--git-dir=.", "--work-tree=.")
                yield Git(git.source, options)


def _read_blobs(git: Git, blobs: _Hashes) -> dict[PurePosixPath, bytes]:
    stream, contents = BytesIO(_cat_file(git, "--batch", blobs)), {}
    for path in blobs:
        header = stream.readline()  # It holds the hash, the type and the size.
        if header.endswith(b" missing\n"):
            git.source.refuse("the repository lacks an object", "Run `git fsck`.")
        contents[path] = stream.read(int(header.split()[2]))
        stream.readline()
    return contents


def _cat_file(git: Git, option: str, blobs: _Hashes) -> bytes:
    lines = "".join(f"{blob}\n" for blob in blobs.values())
    return git.run("cat-file", option, stdin=lines.encode())
