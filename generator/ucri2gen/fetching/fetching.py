"""Reads everything first, and then changes the folder and its lock in one step."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from ..errors import Problem, ToolError, Warn
from ..model.catalog import Message, load_messages
from ..output import manifest
from ..output.comparison import State, compare_files
from ..output.transaction import exclusive, replace_files
from ..output.writing import foreign_paths, refuse_foreign
from ..sources.credentials import without_credentials
from ..sources.files import Snapshot
from ..sources.git import parse_git
from ..sources.layout import read_source
from ..sources.opening import open_files, rebased
from . import lock
from .collecting import collect
from .lock import Lock, Pin, load_lock

OFFICIAL = "git+https://github.com/PMeV-EFUL/ucri2"
OFFICIAL_REF = "v2.0.0"

Files = dict[PurePosixPath, bytes]


@dataclass(frozen=True)
class Fetched:
    lock: Lock
    messages: list[Message]
    earlier: list[Message]
    """What the earlier lock had pinned. New files stand in for those that were lost."""
    changed: int


def at_refs(words: Sequence[str], refs: Sequence[str]) -> list[str]:
    """Each git source at each of the refs."""
    if not words:
        words, refs = [OFFICIAL], refs or [OFFICIAL_REF]
    if not refs:
        return list(words)
    sources = (parse_git(word) for word in words)
    return list(dict.fromkeys(s.at(ref).word for s in sources for ref in refs))


def fetch(words: Sequence[str], folder: Path, warn: Warn) -> Fetched:
    files, pins = _read(words, folder, warn)
    return _install(
        files, Lock(pins, {p: lock.digest(c) for p, c in files.items()}), folder, warn
    )


def fetch_locked(words: Sequence[str], folder: Path, warn: Warn) -> Fetched:
    """`words` can bring the credentials that the lock lacks."""
    pinned, shown = load_lock(folder), str(folder / lock.NAME)
    if pinned is None:
        raise ToolError(
            Problem(shown, "there is no lock", "Fetch once without --locked.")
        )
    given = {_recorded(word, folder): word for word in words}
    for name in sorted(given.keys() - {pin.source for pin in pinned.sources}):
        raise ToolError(
            Problem(shown, f"does not pin {name}", "Fetch without --locked.")
        )
    exact = []
    for pin in pinned.sources:
        word = given.get(pin.source) or rebased(pin.source, folder, Path())
        exact.append(parse_git(word).at(pin.commit).word if pin.commit else word)
    files, _ = _read(exact, folder, warn)
    remedy = (
        "Nothing was changed. To take the source as it is now, fetch without --locked."
    )
    problems = [
        Problem(
            str(folder / path), "the source no longer gives what the lock pins", remedy
        )
        for path in sorted(files.keys() | pinned.files.keys())
        if path not in files or not pinned.holds(path, files[path])
    ]
    if problems:
        raise ToolError(*problems)
    return _install(files, pinned, folder, warn)


def _read(
    words: Sequence[str], folder: Path, warn: Warn
) -> tuple[Files, tuple[Pin, ...]]:
    opened = open_files(words)
    pins = (
        Pin(_recorded(word, folder), files.commit)
        for own, files in opened
        for word in own
    )
    return collect([read_source(files, warn) for _, files in opened], warn), tuple(pins)


def _recorded(word: str, folder: Path) -> str:
    return without_credentials(rebased(word, Path(), folder))


def _install(files: Files, pinned: Lock, folder: Path, warn: Warn) -> Fetched:
    messages = _messages(files, str(folder))
    with exclusive(folder):
        old = load_lock(folder) or Lock((), {})
        found = {
            p: (folder / p).read_bytes() for p in old.files if (folder / p).is_file()
        }
        intact = {path: raw for path, raw in found.items() if old.holds(path, raw)}
        recorded = {
            **old.files,
            **{p: manifest.digest(raw) for p, raw in intact.items()},
        }
        differences = compare_files(folder, files, recorded)
        # Even a file with the right bytes: once pinned, it could later be deleted.
        taken = [p for p in sorted(files.keys() - old.files) if (folder / p).is_file()]
        foreign = dict.fromkeys(taken + foreign_paths(differences))
        refuse_foreign(folder, list(foreign), "--into")
        changes = {d.path: d.content for d in differences if d.state != State.ADOPTED}
        kept = {
            d.path: _spare_name(folder, d.path)
            for d in differences
            if d.state == State.EDITED
        }
        changes |= {spare: found[path] for path, spare in kept.items()}
        if pinned != old:
            changes[lock.NAME] = pinned.dump()
        if changes:
            replace_files(folder, changes)
    for difference in differences:
        place = str(folder / difference.path)
        if difference.state == State.EDITED:
            warn(
                Problem(
                    place,
                    f"had been edited; your copy is now {kept[difference.path].name}",
                )
            )
        elif difference.state == State.ADOPTED:
            warn(Problem(place, "is no longer fetched, but is kept for its edits"))
    earlier = _earlier(old, intact, files, folder, warn) if differences else []
    return Fetched(pinned, messages, earlier, len(differences))


def _earlier(
    old: Lock, intact: Files, new: Files, folder: Path, warn: Warn
) -> list[Message]:
    """For a pinned file that was edited or deleted, the new one has to stand in."""
    lost = {
        path: new[path] for path in sorted(old.files.keys() - intact) if path in new
    }
    for path, content in lost.items():
        if path.suffix == ".json" and not old.holds(path, content):
            cause = "HAS CHANGED AT ITS SOURCE, UNDER THE SAME VERSION NUMBER"
            remedy = "Your copy was edited or missing, so the two cannot be compared."
            warn(Problem(str(folder / path), cause, remedy))
    with suppress(ToolError):  # With files of both sets, it may not resolve.
        return _messages(intact | lost, "before") if old.files else []
    warn(
        Problem(
            str(folder), "what changed cannot be shown: the earlier set is incomplete"
        )
    )
    return []


def _messages(files: Files, label: str) -> list[Message]:
    snapshot = Snapshot(label, {str(path): content for path, content in files.items()})
    return load_messages([read_source(snapshot, lambda _: None)], lambda _: None)


def _spare_name(folder: Path, path: PurePosixPath) -> PurePosixPath:
    while (folder / path).exists():
        path = path.with_name(f"{path.name}.edited")
    return path
