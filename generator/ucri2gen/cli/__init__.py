"""Runs the command line, and maps each way in which it can end to an exit status.

This module imports very little, so that the Ctrl-C handler is installed early.
"""

import atexit
import gc
import os
import signal
import sys
from contextlib import suppress

_FAILED, _INTERRUPTED, _PIPE_CLOSED = 2, 130, 141


class Stopped(Exception):
    """Replaces the interrupt in a command that has no other end, so it is no error."""


def main() -> None:
    signals, is_stopped = [], False

    def interrupt(number: int, _: object) -> None:
        signals.append(number)
        raise KeyboardInterrupt

    # Both signals raise an exception, so that a write in progress is undone.
    for number in (signal.SIGINT, signal.SIGTERM):
        if signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, interrupt)
    # The graphs live until the run ends, so most garbage collections find nothing.
    gc.set_threshold(100_000)
    try:
        status = _run()
        if signals:  # Python swallows an exception that is raised in a finalizer.
            status = _INTERRUPTED
    except BaseException as error:  # noqa: BLE001
        # Within an import, an interrupt can turn into another exception.
        status = _INTERRUPTED if signals else _report(error)
        is_stopped = isinstance(error, Stopped)
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_IGN)
    if status == _INTERRUPTED and not is_stopped:
        print("error: interrupted; no file is left half-written", file=sys.stderr)
    _discard_unwritable_output()
    atexit.register(gc.freeze)  # Freeing the schemas at exit would only take time.
    sys.exit(status)


def _run() -> int | str | None:
    from .app import app_for

    try:
        app_for(sys.argv[1:])(prog_name="ucri2gen")
    except SystemExit as stop:
        if isinstance(stop.__context__, BrokenPipeError):  # typer would exit with 1.
            return _PIPE_CLOSED
        if sys.stdout:
            sys.stdout.flush()
        return stop.code
    return 0


def _report(error: BaseException) -> int:
    if isinstance(error, BrokenPipeError):
        return _PIPE_CLOSED
    if isinstance(error, KeyboardInterrupt | Stopped):
        return _INTERRUPTED
    from . import console

    with suppress(OSError):  # Standard error may be unwritable too.
        console.failure(error)
    return _FAILED


def _discard_unwritable_output() -> None:
    """Discard unwritable output, or Python would print a traceback and exit 120."""
    for stream in filter(None, (sys.stdout, sys.stderr)):
        try:
            stream.flush()
        except OSError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
