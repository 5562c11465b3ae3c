"""The SQLite file in which a service keeps its messages."""

import os
import sqlite3
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import astuple, dataclass, field
from enum import StrEnum
from pathlib import Path
from typing import Any

from ..answers import Answer
from ..mailbox import Raw

FORMAT = 1
_APPLICATION_ID = int.from_bytes(b"UCRI")
_SCHEMA = (
    f"PRAGMA application_id = {_APPLICATION_ID}",
    f"PRAGMA user_version = {FORMAT}",
    "CREATE TABLE owner (oid TEXT NOT NULL)",
    """CREATE TABLE messages (
        queue TEXT NOT NULL, key TEXT NOT NULL UNIQUE, partner TEXT NOT NULL,
        message_id TEXT, text TEXT, lifetime REAL NOT NULL, deadline REAL NOT NULL,
        due REAL, state TEXT NOT NULL, reason TEXT NOT NULL, attempts INTEGER NOT NULL,
        number INTEGER PRIMARY KEY AUTOINCREMENT
    )""",
    "CREATE INDEX unfinished ON messages (queue, number) WHERE due IS NOT NULL",
    "CREATE INDEX held ON messages (number) WHERE state = 'held'",
    "CREATE INDEX by_id ON messages (message_id)",
)
# A write-ahead log would keep the content of finished messages.
_SETTINGS = (
    "locking_mode = EXCLUSIVE",
    "journal_mode = TRUNCATE",
    "synchronous = FULL",
    "secure_delete = ON",
)


class Queue(StrEnum):
    INCOMING = "incoming"
    STATUSES = "statuses"
    """Delivery statuses have their own, so that they wait for no slow handler."""
    OUTGOING = "outgoing"


class State(StrEnum):
    """How a message stands."""

    PENDING = "pending"
    """It is stored, and waits for its turn."""
    SENT = "sent"
    """The broker has taken it, and the partner has not yet."""
    DELIVERED = "delivered"
    """The partner has committed it. An incoming one has been handled."""
    HELD = "held"
    """Its last attempt has failed."""
    DISCARDED = "discarded"


@dataclass
class Row:
    queue: str
    key: str
    """Equal for exact repeats, which are stored only once."""
    partner: str
    message_id: str | None
    text: str | None = field(repr=False)
    """The envelope as JSON, until the message is finished."""
    lifetime: float
    deadline: float
    """When automatic attempts end. Like `due`, it is in seconds since the epoch."""
    due: float | None
    """When the next attempt is, if there is one."""
    state: str = State.PENDING
    reason: str = ""
    attempts: int = 0
    number: int | None = None
    """It rises in the order of arrival."""

    @property
    def raw(self) -> Raw:
        # Read as it was at first, since it may be too deep for the caller's stack.
        return Answer(200, (self.text or "").encode()).members


class Store:
    """All threads share one connection. It locks the file until it is closed."""

    def __init__(self, path: str | os.PathLike[str], oid: str) -> None:
        file = Path(path).resolve()
        with suppress(FileExistsError):  # Opening an existing one would undo its lock.
            file.touch(0o600, exist_ok=False)
        self._lock = threading.RLock()
        self._db = sqlite3.connect(
            file, timeout=0, isolation_level=None, check_same_thread=False
        )
        try:
            self._open(file, oid)
        except BaseException as error:
            self._db.close()
            if getattr(error, "sqlite_errorcode", None) == sqlite3.SQLITE_BUSY:
                raise RuntimeError(f"another service is using {file}") from None
            raise

    def _open(self, file: Path, oid: str) -> None:
        def value(query: str) -> Any:
            return self._db.execute(query).fetchone()[0]

        is_new = not value("SELECT count(*) FROM sqlite_master")
        if not is_new and value("PRAGMA application_id") != _APPLICATION_ID:
            raise RuntimeError(f"{file} is a database, but not the store of a service")
        if not is_new and (found := value("PRAGMA user_version")) != FORMAT:
            raise RuntimeError(
                f"{file} has format {found}; regenerate with a newer ucri2gen"
            )
        file.chmod(0o600)
        for setting in _SETTINGS:
            self._db.execute(f"PRAGMA {setting}")
        with self.transaction():
            if is_new:
                for statement in _SCHEMA:
                    self._db.execute(statement)
                self._db.execute("INSERT INTO owner VALUES (?)", [oid])
            if (owner := value("SELECT oid FROM owner")) != oid:
                raise RuntimeError(f"{file} is the store of {owner}, not of {oid}")

    def close(self) -> None:
        with self._lock:
            self._db.close()

    @contextmanager
    def transaction(self) -> Iterator[None]:
        """Write all or nothing. Outside one, each change is written by itself."""
        with self._lock, self._db:
            self._db.execute("BEGIN EXCLUSIVE")
            yield

    def add(self, row: Row) -> bool:
        """Store a message, unless it is an exact repeat. Says whether it was new."""
        marks = ", ".join("?" * len(values := astuple(row)))
        return self._change(f"INSERT OR IGNORE INTO messages VALUES ({marks})", *values)

    def update(self, row: Row, **changes: object) -> bool:
        """Change an unfinished message. Says whether it was still unfinished."""
        columns = ", ".join(f"{name} = ?" for name in changes)
        statement = (
            f"UPDATE messages SET {columns} WHERE number = ? AND text IS NOT NULL"
        )
        return self._change(statement, *changes.values(), row.number)

    def finish(self, row: Row, state: State) -> bool:
        """Remove a message's content. Its ids stay, so that repeats are recognised."""
        return self.update(row, state=state, text=None, due=None, reason="")

    def confirm(self, row: Row) -> None:
        """Note a delivery, even of a message that was discarded after it went out."""
        statement = (
            "UPDATE messages SET state = ?, text = NULL, due = NULL, reason = ''"
        )
        self._change(f"{statement} WHERE number = ?", State.DELIVERED, row.number)

    def rows(self, condition: str, *values: object) -> list[Row]:
        with self._lock:
            found = self._db.execute(
                f"SELECT * FROM messages WHERE {condition}", values
            )
            return [Row(*each) for each in found]

    def due(self, queue: Queue, now: float) -> Iterator[Row]:
        """Yield each message that is due once, in order, as it is at that moment."""
        condition = "queue = ? AND due <= ? AND number > ? AND number <= ?"
        after: int | None = 0
        # What arrives meanwhile waits for the next round, or a retry might never come.
        last = max(
            (row.number or 0 for row in self.rows("1 ORDER BY number DESC LIMIT 1")),
            default=0,
        )
        while found := self.rows(
            f"{condition} ORDER BY number LIMIT 1", queue, now, after, last
        ):
            after = found[0].number
            yield found[0]

    def forget_finished(self, before: float) -> None:
        self._change("DELETE FROM messages WHERE text IS NULL AND deadline < ?", before)

    def _change(self, statement: str, *values: object) -> bool:
        with self._lock:
            return self._db.execute(statement, values).rowcount > 0
