"""The address that identifies a message, and the selection of messages by `--only`."""

import re
from collections.abc import Collection, Iterable, Sequence
from pathlib import PurePosixPath
from typing import NamedTuple
from unicodedata import normalize

from ..common.errors import Problem, ToolError, refuse, suggestion
from ..common.options import place_of

VERSION = re.compile(r"[0-9]{1,9}\.[0-9]{1,9}")
API_SELECTORS = frozenset({"transport", "api"})
"""The words by which `diff --only` selects the transport's API."""


class Address(NamedTuple):
    """Outside the app layout, `app` and `version` are empty.

    A message of an OpenAPI document is then named `<document>/<schema>`.
    """

    app: str
    version: str
    name: str

    def __str__(self) -> str:
        return "/".join(filter(None, self))

    @property
    def unit(self) -> str:
        """The app and version, or else the file. A unit's messages share a module."""
        return f"{self.app} {self.version}" if self.app else self.name.partition("/")[0]

    @property
    def short_name(self) -> str:
        return self.name.rpartition("/")[2]

    @property
    def folder(self) -> PurePosixPath:
        """Where its schema and its page are published."""
        return PurePosixPath(self.app, self.version, self.name.rpartition("/")[0])

    @property
    def order(self) -> tuple[str, tuple[int, ...], str, list[str]]:
        return self.app, version_order(self.version), self.version, self.name.split("/")


def version_order(version: str) -> tuple[int, ...]:
    """An API's version can have a suffix such as `-rc.1`, which does not count."""
    return tuple(int(part) for part in version.partition("-")[0].split(".") if part)


def select(addresses: Collection[Address], only: Sequence[str]) -> list[Address]:
    """Select the addresses that match `APP` or `APP@VERSION`, or all by default."""
    given = only_words(only)
    known = {word for address in addresses for word in selectors(address)}
    problems = [
        Problem(
            place_of(given[word], "--only"),
            "the schemas have no such app or version",
            f"{suggestion(word, known)} `ucri2gen list` shows what there is.".strip(),
        )
        for word in given
        if word not in known
    ]
    if problems:
        raise ToolError(*problems)
    chosen = (address for address in addresses if is_selected(address, only))
    return sorted(chosen, key=lambda address: address.order)


def require_version(number: str, addresses: Iterable[Address], place: str) -> None:
    """Refuse a version that no app has. `place` is the argument that gave it."""
    ordered = sorted(addresses, key=lambda address: address.order)
    known = dict.fromkeys(address.version for address in ordered if address.app)
    if number not in known:
        remedy = f"They have {', '.join(known) or 'none'}. Add others with --source."
        refuse(place, "the schemas have no such version", remedy)


def only_words(only: Iterable[str]) -> dict[str, str]:
    """Map each word of `--only` in NFC, as addresses are, to the word as given."""
    return {normalize("NFC", word): word for word in only}


def is_selected(address: Address, only: Sequence[str]) -> bool:
    return not only or not selectors(address).isdisjoint(only_words(only))


def selectors(address: Address) -> set[str]:
    if not address.app:
        return {address.unit}
    return {address.app, f"{address.app}@{address.version}"}
