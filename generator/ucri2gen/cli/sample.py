"""The `sample` command."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import cycle, islice
from typing import Annotated, Any

import typer

from ..common.errors import Problem, refuse
from ..common.terminal import visible_json
from ..runtime.errors import Issue
from . import console
from .inputs import SourceOption, find_sources

_Sample = tuple[Any, Issue | None]


def sample(
    name: Annotated[
        str, typer.Argument(metavar="APP/VERSION/MESSAGE", show_default=False)
    ],
    source: SourceOption = None,
    count: Annotated[
        int, typer.Option(min=0, metavar="N", help="How many messages.")
    ] = 1,
    seed: Annotated[
        int, typer.Option(metavar="N", help="The same seed gives the same messages.")
    ] = 0,
    invalid: Annotated[
        bool,
        typer.Option(
            "--invalid", help="Break one rule in each, and name it on standard error."
        ),
    ] = False,
) -> None:
    """Print test messages as JSON Lines.

    Example: ucri2gen sample patient_transport/1.0/incident --count 100 --invalid
    """
    from ..analysis.sampling.invalid import broken_messages
    from ..analysis.sampling.valid import Sampler
    from ..schema.catalog import load_messages, named

    def warn_skipped(constraint: str) -> None:
        cause = f"no message was found that breaks only {constraint}"
        console.warn(Problem(name, cause))

    messages = load_messages(find_sources(source), console.warn)
    sampler = Sampler(named(name, messages).schema, seed)
    fresh: Iterator[_Sample] = ((message, None) for message in sampler.messages())
    if invalid:
        fresh = broken_messages(sampler, warn_skipped)
    samples = islice(_cycled(fresh, name), count)
    for number, (message, issue) in enumerate(samples, 1):
        console.write_report(visible_json(message) + "\n")
        if issue:
            console.note(f"line {number} breaks {issue.keyword} at {issue}")


def _cycled(fresh: Iterator[_Sample], name: str) -> Iterator[_Sample]:
    seen = []
    for each in fresh:
        seen.append(each)
        yield each
    if not seen:
        cause = "no such message could be found for this schema"
        remedy = "If there is one, add it to the schema's examples."
        refuse(name, cause, remedy)
    cause = f"only {len(seen)} different messages were found, so they repeat"
    console.warn(Problem(name, cause))
    yield from cycle(seen)
