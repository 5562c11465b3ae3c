"""Registers the commands. Each command imports what it needs only when it runs."""

from copy import copy
from typing import Annotated

import typer

from . import (
    console,
    convert,
    diff,
    fetch,
    generate,
    guard,
    lint,
    listing,
    new_version,
    publish,
    sample,
    validate,
)

app = typer.Typer(
    help="Typed, validating Python bindings and documentation from UCRI2 schemas.",
    epilog="Exit status: 0 success, 1 findings, 2 the tool could not do its job.",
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
app.command()(convert.convert)
app.command()(publish.docs)
app.command()(lint.lint)
app.command()(publish.bundle)
app.command("new-version")(new_version.new_version)
app.command()(fetch.fetch)
app.command()(sample.sample)


def app_for(arguments: list[str]) -> typer.Typer:
    """Return the app with only the named command, since each takes time to set up."""
    own = copy(app)
    own.registered_commands = [
        command
        for command in app.registered_commands
        if [command.name or getattr(command.callback, "__name__", "")] == arguments[:1]
    ] or app.registered_commands
    return own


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
    guard.start()
