"""Recognises the findings in `apps/` that bundling has copied from `staging/apps/`."""

import re
from collections.abc import Iterator
from pathlib import PurePosixPath

from ...common.errors import Spot
from ...common.graphs import reachable
from ...runtime.issues import below
from ...schema.catalog import Message
from ...schema.model.nodes import Node
from ...sources.discovery.layout import BUILDING_BLOCKS, PUBLISHED, STAGING, Source
from .findings import LintFinding

_NUMBER = re.compile(r"^[0-9]+\.")
"""The bundler numbers the definitions that share a name."""


def without_copies(
    published: list[LintFinding],
    staged: list[LintFinding],
    bundles: Source,
    sources: list[Message],
) -> list[LintFinding]:
    """Return those published findings that their own source does not have."""
    roots = {message.address: message.root for message in sources}
    origins = {file.shown: roots.get(a) for a, file in bundles.messages.items()}
    known = {(f.rule, _text(f), f.spot.file, f.spot.pointer) for f in staged}

    def is_copy(finding: LintFinding) -> bool:
        if root := origins.get(finding.spot.file):
            places = _places(finding, root)
        else:  # The source is broken, so its references cannot be followed.
            places = (f.spot for f in staged if _is_named_alike(finding.spot, f.spot))
        text = _text(finding)
        return any((finding.rule, text, p.file, p.pointer) in known for p in places)

    return [finding for finding in published if not is_copy(finding)]


def _text(finding: LintFinding) -> str:
    return finding.message.replace(f"{STAGING}/", f"{PUBLISHED}/")


def _places(finding: LintFinding, root: Node) -> Iterator[Spot]:
    """Where a finding can stem from: its owner's source, or what that inherits."""
    owners = [root]
    if (owner := finding.owner) and owner.position.pointer:
        names = (owner.label, _NUMBER.sub("", owner.label))
        owners = [n for n in reachable([root], Node.links) if n.name in names]
    for position in (node.position for node in reachable(owners, Node.parents)):
        yield Spot(position.document.shown, position.pointer + finding.relative_pointer)


def _is_named_alike(copy: Spot, original: Spot) -> bool:
    path = PurePosixPath(original.file)
    if BUILDING_BLOCKS in path.parts:
        return copy.pointer == below("/$defs", path.name) + original.pointer
    is_same_file = PurePosixPath(copy.file).parts[-3:] == path.parts[-3:]
    return is_same_file and copy.pointer == original.pointer
