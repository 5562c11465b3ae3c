"""The `generate` and `check` commands."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path, PurePosixPath
from typing import Annotated

import typer

from ..common.errors import Problem, Warn, silence
from ..common.options import Options, TargetName
from ..common.terminal import counted
from ..output import manifest
from ..output.cache import Cache, Run
from ..output.comparison import Difference, State, compare
from ..output.transaction import recover, refuse_half_changed
from ..sources.discovery.layout import Source, shipped_plan
from ..sources.discovery.transport import ClientApi
from ..sources.parsers.encodings import read_bytes
from . import console, guard
from .configuration import load_configuration
from .inputs import (
    Edition,
    Lang,
    Only,
    Package,
    PlanOption,
    Sources,
    Templates,
    Transport,
    find_sources,
    find_transport,
    with_flags,
)


@dataclass(frozen=True)
class _Job:
    arguments: list[str] | None
    only: list[str]
    options: Options
    out: Path

    @cached_property
    def sources(self) -> list[Source]:
        return find_sources(self.arguments, only=self.only)

    @cached_property
    def plan(self) -> Path | None:
        file = self.options.plan or shipped_plan(self.sources)
        guard.reads(file, "the plan")
        return file

    @cached_property
    def api(self) -> ClientApi | None:
        return find_transport(self.sources) if self.options.transport else None

    def build(self, warn: Warn) -> tuple[dict[PurePosixPath, bytes], str]:
        """Return every file, and a phrase such as "3 messages of 2 apps"."""
        from ..schema.catalog import load_messages
        from ..tasks.generate import generate_files

        messages = load_messages(self.sources, warn, self.only)
        apps = {message.address.app for message in messages} - {""}
        about = counted(len(messages), "message")
        if apps:
            about += f" of {counted(len(apps), 'app')}"
        if self.api:
            about += " and the transport"
        routes = None
        if self.plan:
            from ..tasks.plans import find_plan

            # The plan is checked against all apps, even those that --only omits.
            every = load_messages(self.sources, silence) if self.only else messages
            routes = find_plan(self.options.plan, self.sources, every, warn)
        return generate_files(messages, self.options, warn, routes, self.api), about


def _with_job(run: Callable[[_Job], None]) -> Callable[..., None]:
    """Give a command the arguments that `generate` and `check` share."""

    def command(
        sources: Sources = None,
        out: Annotated[
            Path | None,
            typer.Option(metavar="DIR", help="The output folder. Default: generated."),
        ] = None,
        package: Package = None,
        only: Only = None,
        target: Annotated[
            TargetName | None,
            typer.Option(help="The kind of classes. Default: dataclasses."),
        ] = None,
        edition: Edition = None,
        plan: PlanOption = None,
        language: Lang = None,
        templates: Templates = None,
        docs: Annotated[
            bool | None,
            typer.Option(
                "--docs/--no-docs", help="Also write Markdown.", show_default=False
            ),
        ] = None,
        installable: Annotated[
            bool | None,
            typer.Option(
                "--installable/--no-installable",
                help="Also write a pyproject.toml.",
                show_default=False,
            ),
        ] = None,
        transport: Transport = None,
    ) -> None:
        configuration = load_configuration()
        options = with_flags(
            configuration.options,
            package=package,
            target=target,
            edition=edition,
            plan=plan,
            language=language,
            templates=templates,
            docs=docs,
            installable=installable,
            transport=transport,
        )
        chosen = only or list(configuration.only)
        run(_Job(sources, chosen, options, out or configuration.out))

    command.__name__, command.__doc__ = run.__name__, run.__doc__
    return command


@_with_job
def generate(job: _Job) -> None:
    """Write a Python package and Markdown pages.

    Example: ucri2gen generate path/to/ucri2 --only patient_transport@1.0
    """
    from ..output.folder import write

    warnings: list[Problem] = []

    def warn(problem: Problem) -> None:
        warnings.append(problem)
        console.warn(problem)

    recover(job.out, console.warn)
    choices = repr(
        (job.only, job.options, job.plan and read_bytes(job.plan, str(job.plan)))
    )
    inputs = [*job.sources, job.api.source] if job.api else job.sources
    cache = Cache(job.out, inputs, choices, job.options.templates)
    differences = []
    if run := cache.unchanged_run():
        for problem in run.warnings:
            console.warn(problem)
    else:
        files, about = job.build(warn)
        differences = write(job.out, files, console.warn, guard.replaces)
        run = Run(about, len(files), warnings)
        cache.remember(run, files)
    _summarise(run, differences, job.out)


def _summarise(run: Run, differences: list[Difference], out: Path) -> None:
    obsolete = [d.path for d in differences if d.state == State.OBSOLETE]
    for package in (path.parent for path in obsolete if path.name == "py.typed"):
        cause = "was removed, since an output folder holds one package"
        remedy = "To have both, give each its own --out."
        console.warn(Problem(str(out / package), cause, remedy))
    written = {d.path for d in differences if d.content is not None} - {manifest.NAME}
    counts = {
        "written": len(written),
        "unchanged": run.file_count - len(written),
        "removed": len(obsolete),
    }
    phrases = (f"{counted(n, 'file')} {what}" for what, n in counts.items() if n)
    console.result(f"Generated {run.about} in {out}: {', '.join(phrases)}.")


@_with_job
def check(job: _Job) -> None:
    """Fail if the output is stale, or a schema differs from the lock file.

    Example: ucri2gen check schemas --out src/generated
    """
    from ..tasks.fetch.lock import find_drift
    from ..tasks.fetch.update import unpinned

    refuse_half_changed(job.out)
    configuration = load_configuration()
    for name in unpinned(configuration.fetch, configuration.into):
        cause = f"the lock does not pin {name}"
        console.warn(Problem(str(configuration.file), cause, "Run `ucri2gen fetch`."))
    drift = dict(pair for source in job.sources for pair in find_drift(source))
    for path, how in drift.items():
        console.result(f"{path}: {how}")
    if drift:
        console.note("`ucri2gen fetch --locked` restores the files that it pins.")
        raise typer.Exit(1)
    files, about = job.build(console.warn)
    differences = compare(job.out, files)
    for difference in differences:
        console.result(f"{job.out / difference.path}: {difference.state}")
    if differences:
        console.note("Run `ucri2gen generate` with the same arguments to update them.")
        raise typer.Exit(1)
    console.result(f"{job.out} is up to date: {about}, {counted(len(files), 'file')}.")
