"""Runs `fetch`: reads all sources, then changes the folder and its lock at once."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from ...common.errors import Problem, ToolError, Warn, refuse, silence
from ...output import manifest
from ...output.comparison import State, compare_files
from ...output.folder import foreign_paths, refuse_foreign, warn_of_windows
from ...output.transaction import (
    exclusive,
    refuse_half_changed,
    replace_files,
    spare_name,
)
from ...schema.catalog import Message, load_messages
from ...sources.access.credentials import without_credentials
from ...sources.access.files import FILE, MANUAL_SUFFIXES, READ_SUFFIXES, Snapshot
from ...sources.access.git.url import parse_git
from ...sources.arguments import is_remote, open_files, rebased
from ...sources.discovery.layout import Source, read_source
from . import lock
from .lock import Lock, Pin, load_lock
from .locked import explain_missing, restore
from .selection import collect, collect_api

OFFICIAL = "git+https://github.com/PMeV-EFUL/ucri2"
OFFICIAL_REF = "v2.0.0"

Files = dict[PurePosixPath, bytes]


@dataclass(frozen=True)
class Fetched:
    lock: Lock
    messages: list[Message]
    earlier: list[Message]
    """The messages before this fetch. New files replace edited or deleted ones."""
    changed: int
    sides: tuple[Source, ...]
    """The files before and after this fetch, if both have the transport's API."""


def at_refs(specs: Sequence[str], refs: Sequence[str]) -> list[str]:
    """Combine each git source with each ref. The default is the UCRI2 repository."""
    if not specs:
        specs, refs = [OFFICIAL], refs or [OFFICIAL_REF]
    if not refs:
        return list(specs)
    sources = (parse_git(spec) for spec in specs)
    return list(dict.fromkeys(s.at(ref).spec for s in sources for ref in refs))


def fetch(
    specs: Sequence[str],
    folder: Path,
    warn: Warn,
    *,
    transport: bool,
    guard: Callable[[Source], None],
) -> Fetched:
    """Fetch and pin. `guard` may reject a source before anything is written."""
    for spec in (spec for spec in specs if not is_remote(spec)):
        refuse_half_changed(Path(spec.partition(FILE)[0]), READ_SUFFIXES)
    opened = open_files(specs)
    pins = [Pin(_recorded(w, folder), each.commit) for own, each in opened for w in own]
    sources = [read_source(each, warn) for _, each in opened]
    for source in sources:
        guard(source)
    files = collect(sources, warn)
    if transport:
        files |= collect_api(sources, warn)
    earlier = load_lock(folder)
    dropped = earlier.files.keys() - files if earlier else set()
    missing = [p for s in sources for p in explain_missing(dropped, s.files, [s.top])]
    if missing:
        raise ToolError(*missing)  # A missing submodule must not delete pinned files.
    for spec in (spec for spec in specs if without_credentials(spec) != spec):
        cause = "is pinned without its user, password or query parameters"
        remedy = "If it needs them, name it again in full on each fetch."
        warn(Problem(without_credentials(spec), cause, remedy))
    digests = {path: lock.digest(content) for path, content in files.items()}
    fetched = _source(files, str(folder))
    messages = load_messages([fetched], silence)
    _refuse_lost_messages(sources, fetched)
    return _install(files, messages, Lock(tuple(pins), digests), folder, warn)


def fetch_locked(specs: Sequence[str], folder: Path, warn: Warn) -> Fetched:
    """Fetch what the lock pins. `specs` can supply the credentials that it lacks."""
    pinned, shown = load_lock(folder), str(folder / lock.NAME)
    if pinned is None:
        refuse(shown, "there is no lock", "Fetch once without --locked.")
    given = {_recorded(spec, folder): spec for spec in specs}
    for name in sorted(given.keys() - {pin.source for pin in pinned.sources}):
        refuse(shown, f"does not pin {name}", "Fetch without --locked.")
    exact = []
    for pin in pinned.sources:
        spec = given.get(pin.source) or rebased(pin.source, folder, Path())
        exact.append(parse_git(spec).at(pin.commit).spec if pin.commit else spec)
    files = restore(pinned, [each for _, each in open_files(exact)], folder, warn)
    try:
        messages = _messages(files, str(folder))
    except ToolError as error:  # The release that pinned them may have accepted them.
        messages = []
        for problem in error.problems:
            warn(problem)
    return _install(files, messages, pinned, folder, warn)


def unpinned(specs: Sequence[str], folder: Path) -> list[str]:
    """List the sources that the lock lacks. A source without a ref matches any ref."""
    pinned = load_lock(folder) if specs else None
    if pinned is None:
        return []
    known = {pin.source for pin in pinned.sources}
    known |= {parse_git(s).at("HEAD").spec for s in known if s.startswith("git+")}
    names = {_recorded(spec, folder): spec for spec in specs}
    whole = {n: parse_git(n).spec if n.startswith("git+") else n for n in names}
    lacking = [name for name in names if known.isdisjoint((name, whole[name]))]
    return [without_credentials(names[name]) for name in lacking]


def _recorded(spec: str, folder: Path) -> str:
    return without_credentials(rebased(spec, Path(), folder))


def _install(
    files: Files, messages: list[Message], pinned: Lock, folder: Path, warn: Warn
) -> Fetched:
    with exclusive(folder, warn):
        old = load_lock(folder) or Lock((), {})
        present = (path for path in old.files if (folder / path).is_file())
        found = {path: (folder / path).read_bytes() for path in present}
        intact = {path: raw for path, raw in found.items() if old.holds(path, raw)}
        as_found = {path: manifest.digest(raw) for path, raw in intact.items()}
        differences = compare_files(folder, files, {**old.files, **as_found})
        # Refuse even a file with the right bytes, since a later fetch could delete it.
        taken = [p for p in sorted(files.keys() - old.files) if (folder / p).is_file()]
        foreign = dict.fromkeys(taken + foreign_paths(differences))
        refuse_foreign(folder, list(foreign), "--into")
        changes = {d.path: d.content for d in differences if d.state != State.ADOPTED}
        edited = (d.path for d in differences if d.state == State.EDITED)
        kept = {path: spare_name(folder, path) for path in edited}
        changes |= {spare: found[path] for path, spare in kept.items()}
        if pinned != old:
            changes[lock.NAME] = pinned.dump()
        if changes:
            replace_files(folder, changes, warn)
    warn_of_windows(folder, files, warn)
    for difference in differences:
        place = str(folder / difference.path)
        if difference.state == State.EDITED:
            copy = kept[difference.path].name
            warn(Problem(place, f"had been edited; your copy is now {copy}"))
        elif difference.state == State.ADOPTED:
            warn(Problem(place, "is no longer fetched, but is kept for its edits"))
    is_comparable = differences and messages
    earlier = _earlier(old, intact, files, folder, warn) if is_comparable else []
    sides: tuple[Source, ...] = ()
    if earlier and old.has_transport and pinned.has_transport:
        before = {p: files[p] for p in old.files if p in files} | intact
        sides = _source(before, "before"), _source(files, str(folder))
    return Fetched(pinned, messages, earlier, len(differences), sides)


def _earlier(
    old: Lock, intact: Files, new: Files, folder: Path, warn: Warn
) -> list[Message]:
    """Load the earlier messages. New files replace edited or deleted ones."""
    lost = {p: new[p] for p in sorted(old.files.keys() - intact) if p in new}
    for path, content in lost.items():
        if path.suffix.lower() not in MANUAL_SUFFIXES and not old.holds(path, content):
            cause = "HAS CHANGED AT ITS SOURCE, UNDER THE SAME VERSION NUMBER"
            remedy = "Your copy was edited or missing, so the two cannot be compared."
            warn(Problem(str(folder / path), cause, remedy))
    with suppress(ToolError):  # A mix of old and new files may not resolve.
        return _messages(intact | lost, "before") if old.files else []
    cause = "what changed cannot be shown: the earlier set is incomplete"
    warn(Problem(str(folder), cause))
    return []


def _refuse_lost_messages(sources: Sequence[Source], fetched: Source) -> None:
    """A file in a subfolder is a message only if nothing lies at a message's path."""
    for source in sources:
        for address in (a for a in source.messages if a not in fetched.messages):
            if not address.app and source.path_of(address).parent.parts:
                cause = "lies in a subfolder, so it would be no message once fetched"
                remedy = "Fetch the whole folder on its own, or read it where it is."
                refuse(source.messages[address].shown, cause, remedy)


def _messages(files: Files, label: str) -> list[Message]:
    return load_messages([_source(files, label)], silence)


def _source(files: Files, label: str) -> Source:
    snapshot = Snapshot(label, {str(path): content for path, content in files.items()})
    return read_source(snapshot, silence)
