"""The command line. Each command imports what it needs only when it runs."""

import gc
import signal
import sys
from typing import Annotated

import typer

from ..errors import Problem, ToolError
from . import console, diff, fetch, generate, lint, listing, publish, sample, validate

_INTERRUPTED = 130

app = typer.Typer(
    help="Typed, validating Python bindings and documentation from UCRI2 schemas.",
    epilog="Exit status: 0 fine, 1 findings, 2 the tool could not do its job.",
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
app.command()(generate.generate)
app.command()(generate.check)
app.command("list")(listing.list_messages)
app.command()(diff.diff)
app.command()(validate.validate)
app.command()(publish.docs)
app.command()(lint.lint)
app.command()(publish.bundle)
app.command()(fetch.fetch)
app.command()(sample.sample)


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        console.result(f"ucri2gen {version('ucri2gen')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option(
            "--version", help="Show the version.", callback=_show_version, is_eager=True
        ),
    ] = False,
) -> None:
    console.prepare()


def main() -> None:
    # A run builds graphs that live to its end, so most collections would find nothing.
    gc.set_threshold(100_000)
    # Ends a run as Ctrl-C does, so that a write in progress is undone.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        app(prog_name="ucri2gen")
    except SystemExit as stop:
        if stop.code == _INTERRUPTED:
            console.errors([Problem("", "interrupted; no file is left half-written")])
        raise
    except ToolError as error:
        console.errors(error.problems)
        sys.exit(2)
    except OSError as error:
        cause = error.strerror or str(error)
        console.errors([Problem(str(error.filename or ""), cause)])
        sys.exit(2)
    except RecursionError:
        cause = "the schemas nest or chain their parts too deeply"
        console.errors([Problem("", cause, "Name the inner parts under $defs.")])
        sys.exit(2)
