"""Collects what the index says of a release, from its bill of materials."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

from ...common import markdown
from ...common.errors import Warn
from ...sources.discovery.bill import Bill, read_bill, usable
from ...sources.discovery.layout import Source


@dataclass(frozen=True)
class Release:
    """Every string is Markdown."""

    name: str
    transport: str
    apps: list[tuple[str, str, bool]]
    """Each app with its exact version, and whether it is mandatory."""


def bills_of(sources: Iterable[Source], warn: Warn) -> Iterator[Bill]:
    for source in dict.fromkeys(sources):
        if bill := usable(read_bill(source.files, warn), warn):
            yield bill


def release(bill: Bill, handbooks: Mapping[tuple[str, str], str]) -> Release:
    """`handbooks` has the link for each published app and version."""
    apps = []
    for name, app in bill.apps.items():
        link = handbooks.get((name, "{}.{}".format(*app.version.numbers)))
        version = f"[{app.version.text}]({link})" if link else app.version.text
        apps.append((markdown.heading(name), version, app.mandatory))
    return Release(markdown.heading(bill.name), bill.transport.text, apps)
