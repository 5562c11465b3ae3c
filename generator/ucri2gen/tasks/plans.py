"""Finds the plan for a set of messages, and compiles it."""

from collections.abc import Sequence
from pathlib import Path

from ..analysis.conversion.plan import Plan
from ..analysis.conversion.plan_reader import read_plan
from ..analysis.conversion.routes import compile_routes
from ..common.errors import Warn
from ..python.bindings.plan import Routes
from ..schema.catalog import Message
from ..sources.discovery.layout import Source, shipped_plan


def find_plan(
    file: Path | None,
    sources: Sequence[Source],
    messages: Sequence[Message],
    warn: Warn,
) -> Routes:
    """A source's own plan is compiled leniently, since the user cannot correct it."""
    chosen = file or shipped_plan(sources)
    plan = read_plan(chosen, warn) if chosen else Plan()
    return compile_routes(plan, messages, is_lenient=not file)
