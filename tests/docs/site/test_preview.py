"""`docs --serve`, as a process of its own."""

import os
import re
import signal
import socket
import subprocess
import sys
from contextlib import contextmanager
from threading import Timer
from urllib.parse import urlsplit

import pytest

from tests.support.data import STRING, record, snapshot_of, write_files

JOB = "staging/apps/app/1.0/job.schema.json"
PICTURE = '<svg xmlns="http://www.w3.org/2000/svg" width="{}" height="9"/>'
REPOSITORY = {
    "apps/app/1.0/job.schema.json": "{ not read",
    JOB: record(first=STRING),
    "staging/apps/app/1.0/manual_documentation.md": "# T\n\n![p](p.svg)\n\n"
    "<!-- include ../../notes.md -->\n<!-- include job.schema.md -->",
    "staging/apps/app/1.0/p.svg": PICTURE.format(11),
    "docs/apps/notes.md": "Shared words",
}
# A test run in the background ignores these signals, and its children inherit that.
TOOL = """
import runpy, signal
signal.signal(signal.SIGINT, signal.default_int_handler)
signal.signal(signal.SIGHUP, signal.SIG_DFL)
runpy.run_module("ucri2gen", run_name="__main__")
"""
posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")


def output_until(process, words):
    text = ""
    while words not in text:
        line = process.stderr.readline()
        assert line, text
        text += line
    return text


@contextmanager
def preview(tmp_path, files):
    """Yields the process and its URL. Afterwards, nothing of it may be left."""
    write_files(tmp_path / "work", files)
    (temporary := tmp_path / "temporary").mkdir()
    with subprocess.Popen(
        [sys.executable, "-c", TOOL, "docs", ".", "--serve", "--port=0"],
        cwd=tmp_path / "work",
        env=os.environ | {"TMPDIR": str(temporary)},
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
    ) as process:
        (watchdog := Timer(120, os.killpg, (process.pid, signal.SIGKILL))).start()
        try:
            line = output_until(process, "Serving")
            yield process, (url := re.search(r"http://127.0.0.1:\d+/", line)[0])
            assert process.wait() == 130
            assert "interrupted" not in process.stderr.read()
        finally:
            watchdog.cancel()
            process.terminate()
    assert list(temporary.iterdir()) == []
    with pytest.raises(ConnectionRefusedError):
        socket.create_connection(("127.0.0.1", urlsplit(url).port))


@posix
@pytest.mark.slow
def test_the_open_page_follows_the_sources(browser, tmp_path):
    work = tmp_path / "work"
    with (
        preview(tmp_path, REPOSITORY | {JOB: "{"}) as (process, url),
        browser.new_page() as page,
    ):
        assert f"error: {JOB}" in output_until(process, "Waiting")
        page.goto(url)
        page.get_by_role("heading", name="No site yet").wait_for()
        write_files(work, {".draft": REPOSITORY[JOB]})
        (work / ".draft").replace(work / JOB)
        page.get_by_role("link", name="Handbook 1.0").click()
        page.get_by_text("Shared words").wait_for()

        write_files(work, {"staging/apps/app/1.0/p.svg": PICTURE.format(22)})
        page.wait_for_function("document.querySelector('p img')?.naturalWidth == 22")

        added = "staging/apps/app/1.1/job.schema.json"
        write_files(work, {added: record(second=STRING)})
        page.locator("a[href*='1.1/job']").first.wait_for(state="attached")

        write_files(work, {"pyproject.toml": "["})
        assert "not valid TOML" in output_until(process, "Waiting")
        assert "second" in page.request.get(f"{url}app/1.1/job.schema.html").text()

        (work / added).unlink()
        (work / "pyproject.toml").unlink()
        page.locator("a[href*='1.1/job']").first.wait_for(state="detached")
        assert page.request.get(f"{url}app/1.1/job.schema.html").status == 404
        os.killpg(process.pid, signal.SIGINT)  # As Ctrl-C does
    assert set(map(str, snapshot_of(work))) == REPOSITORY.keys()


@posix
@pytest.mark.slow
@pytest.mark.parametrize("name", ["SIGTERM", "SIGHUP"])
def test_a_signal_during_a_build_leaves_nothing_behind(tmp_path, name):
    with preview(tmp_path, REPOSITORY) as (process, _):
        process.send_signal(getattr(signal, name))


def test_a_port_that_is_taken(cli):
    with socket.create_server(("127.0.0.1", 0)) as other:
        port = other.getsockname()[1]
        run = cli("docs", "--serve", f"--port={port}")
    assert run.status == 2
    assert f"127.0.0.1:{port}: cannot be used" in run.err and "--port" in run.err


@pytest.mark.parametrize(
    "flags", ["--serve --out=x", "--serve --format=md", "--port=1"]
)
def test_flags_that_would_have_no_effect_are_refused(cli, flags):
    run = cli("docs", *flags.split())
    assert run.status == 2 and "--serve" in run.err
