"""Compares a service with what the registry tells its partners about it."""

from collections.abc import Collection, Iterator

from ...conversion.converter import Address
from ...errors import printable
from ..bindings import converter
from ..operations import STATUS_APP
from ..registry import Entry, listed_apps, supports
from ..signatures import Signer
from .versions import versions_of


def mismatches(
    entry: Entry | None, signer: Signer | None, handled: Collection[Address]
) -> Iterator[str]:
    if entry is None:
        yield "it does not exist"
        return
    is_unsigned = entry.get("transmitsUnsignedMessages") is True
    if signer is None and not is_unsigned:
        yield "it promises signatures, but the client has no key"
    if (
        signer
        and not signer.has_public_key(entry.get("key"))
        and (entry.get("key") or not is_unsigned)
    ):
        yield "its key is not the client's, so partners will refuse its messages"
    for address in handled:
        if not any(supports(entry, each) for each in versions_of(address)):
            yield f"it lacks {'/'.join(address)}, so that handler will get nothing"
    known = converter().hops
    offered = [a for a in known if supports(entry, a) and a[0] != STATUS_APP]
    missing = ["/".join(a) for a in offered if set(handled).isdisjoint(versions_of(a))]
    for app in listed_apps(entry):
        unit = app.get("appId"), app.get("appVersion")
        if unit[0] != STATUS_APP and not any(unit == each[:2] for each in known):
            missing.append(printable(f"{unit[0]}/{unit[1]}", 80))
    if missing:
        yield f"it offers messages that no handler takes: {', '.join(missing)}"
