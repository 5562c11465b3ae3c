"""Loads the two sides that `diff` is given: two versions, or two sources."""

from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import permutations
from pathlib import Path

from ...common.errors import Problem, SchemaError, Warn, once_for_each_cause, refuse
from ...schema.catalog import Message, owners_of
from ...schema.dialects.drafts import is_openapi
from ...sources.access.credentials import without_credentials
from ...sources.address import (
    API_SELECTORS,
    VERSION,
    Address,
    is_selected,
    only_words,
    require_version,
    selectors,
)
from ...sources.discovery.layout import Source, only_staging_differs
from ...sources.document import Document
from .api.comparison import with_api
from .api.document import Api
from .changes import NotCompared, Report
from .comparison import compare_sets
from .loader import addresses_to_read, load_side

_Owners = dict[Address, Source]
FindSources = Callable[[Sequence[str], Warn, Sequence[str]], list[Source]]
"""Opens sources, given a function for broken files and the apps that are needed."""


class Sides:
    """The old and the new side. Call `load`, and then `compare`."""

    def __init__(
        self, old: str, new: str, only: list[str], find: FindSources, warn: Warn
    ) -> None:
        self.known: list[Address] = []
        """Every address in the sources."""
        self.roots: list[Source] = []
        """The old and the new source, if there are two."""
        self.with_transport = False
        self._arguments, self._find, self._warn = (old, new), find, warn
        self._only = self._only_messages = only
        """The second lacks the words of `--only` that select an API."""
        self._messages: list[list[Message]] = [[], []]
        self._apis: list[tuple[Api, Api]] = []
        self._unparsed: list[Problem] = []
        """The problems of the broken files that are not messages."""

    def load(
        self, sources: list[str], note: Callable[[str], None], *, with_apis: bool
    ) -> None:
        """`sources` are those of `--source`, which only two versions can have."""
        numbers = [each for each in self._arguments if VERSION.fullmatch(each)]
        if len(numbers) == 2:
            self._load_versions(self._open(sources), note)
            return
        numbers = [number for number in numbers if not Path(number).exists()]
        if sources or numbers:
            cause = "give two version numbers, or two sources without --source"
            refuse(numbers[0] if numbers else "--source", cause)
        self._load_sources([self._open([each]) for each in self._arguments], with_apis)

    def compare(self, renamed_apps: list[tuple[str, str]]) -> Report:
        """Compare the messages and the OpenAPI documents, but not the transport."""
        old, new = self._messages
        files = ({message.document for message in side} for side in (old, new))
        are_files = not self._apis and all(map(_is_one_file, self._arguments, files))
        if are_files and (problems := old[0].problems + new[0].problems):
            raise SchemaError(*problems)
        was, now = map(without_credentials, self._arguments)
        only = self._only_messages
        report = compare_sets(
            old, new, (was, now), only, as_files=are_files, renamed_apps=renamed_apps
        )
        # A message can be unreadable because a file that it refers to is broken.
        if self._unparsed and (report.not_compared or not self._only):
            others = NotCompared(None, tuple(dict.fromkeys(self._unparsed)))
            report = replace(report, not_compared=(others, *report.not_compared))
        for pair in self._apis:
            report = with_api(report, *pair)
        return report

    def _open(self, arguments: list[str]) -> _Owners:
        problems: list[Problem] = []
        # Read every version of these apps, since any can be the one to compare with.
        apps = [each.partition("@")[0] for each in self._only]
        sources = self._find(arguments, problems.append, apps)
        if not any(source.messages for source in sources):
            raise SchemaError(*problems)
        own = {p for s in sources for each in s.unreadable.values() for p in each}
        self._unparsed += (problem for problem in problems if problem not in own)
        owners = owners_of(sources, self._warn)
        self.known += owners
        return owners

    def _load_versions(self, owners: _Owners, note: Callable[[str], None]) -> None:
        (old, new), only = self._arguments, self._only
        for number in (old, new):
            require_version(number, owners, number)
        sides = [{a for a in owners if a.version == number} for number in (old, new)]
        # Apps get minor versions independently, so an app without 1.1 was not removed.
        if old.partition(".")[0] == new.partition(".")[0]:
            one_sided = {a.app for a in sides[0]} ^ {a.app for a in sides[1]}
            sides = [{a for a in side if a.app not in one_sided} for side in sides]
            apps = {word.partition("@")[0] for word in only_words(only)}
            if names := ", ".join(sorted(one_sided & apps if only else one_sided)):
                note(f"Not compared, since they lack one of the versions: {names}.")
            if not sides[0]:
                refuse("", f"no app has both {old} and {new}")
        pairs = permutations(sides)
        chosen = {
            a for own, other in pairs for a in addresses_to_read(own, other, only)
        }
        wanted = [address for address in owners if address in chosen or not only]
        read = load_side(owners, wanted, self._warn)
        self._messages = [[m for m in read if m.address in side] for side in sides]

    def _load_sources(self, both: list[_Owners], with_apis: bool) -> None:
        self.roots = was, now = [next(iter(owners.values())) for owners in both]
        unread = self._take_apis(both) if with_apis else both
        if (only := self._only_messages) or not self._only:
            self._messages = [
                load_side(owners, addresses_to_read(own, other, only), self._warn)
                for owners, (own, other) in zip(both, permutations(unread), strict=True)
            ]
        if only_staging_differs(was, now):
            cause = (
                "staging/apps/ has changed, but only apps/ is compared, which has not"
            )
            remedy = "Run `ucri2gen bundle`, or name staging/apps as the source."
            self._warn(Problem(now.files.label, cause, remedy))

    def _take_apis(self, both: list[_Owners]) -> list[_Owners]:
        """Load the OpenAPI documents that both sides have, and return the rest."""
        old, new = (root.messages for root in self.roots)
        pairs = [(address, address) for address in old if address in new]
        if all(map(_is_one_file, self._arguments, (old.values(), new.values()))):
            pairs = list(zip(old, new, strict=True))
        rest = [dict(owners) for owners in both]
        for was, now in pairs:
            is_chosen = is_selected(was, self._only) or is_selected(now, self._only)
            if is_chosen and is_openapi(old[was].value) and is_openapi(new[now].value):
                address = Address("", "", "_".join(filter(None, now)))
                # A document that cannot be loaded is reported as any other message is.
                with suppress(SchemaError), once_for_each_cause(self._warn) as warn:
                    before = Api(self.roots[0], old[was], address, warn)
                    after = Api(self.roots[1], new[now], address, warn)
                    self._apis.append((before, after))
                    del rest[0][was], rest[1][now]
        only = only_words(self._only)
        known = {word for address in self.known for word in selectors(address)}
        left = {
            word for side in rest for address in side for word in selectors(address)
        }
        self.with_transport = not only or bool(only.keys() & API_SELECTORS - known)
        for_apis = (known | API_SELECTORS) - left
        self._only_messages = [only[word] for word in only if word not in for_apis]
        return rest


def _is_one_file(argument: str, documents: Collection[Document]) -> bool:
    """Whether a source is a single schema or a single OpenAPI document."""
    if len(documents) != 1:
        return False
    name = Path(next(iter(documents)).shown).name
    return Path(argument).is_file() or argument.endswith((name, ".json"))
