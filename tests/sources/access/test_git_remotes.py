"""Remote git sources under the user's settings, from folders and loopback servers."""

import os
import shutil
import ssl
import sys
from functools import partial
from http.server import BaseHTTPRequestHandler, SimpleHTTPRequestHandler

import pytest
import trustme

from tests.support.data import record
from tests.support.repositories import commit, git
from tests.support.serving import serving
from ucri2gen.common.errors import ToolError
from ucri2gen.sources.access.git.reader import read_git

pytestmark = pytest.mark.slow

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs shell scripts")


@pytest.fixture(autouse=True)
def configure(tmp_path, monkeypatch):
    """Sets a key in the user's git configuration, which begins empty."""
    for name in list(os.environ):
        if name.upper().endswith("_PROXY") or name.startswith(("GIT_S", "SSL_CERT")):
            monkeypatch.delenv(name)
    for name in ("GIT_ASKPASS", "SSH_ASKPASS", "SSH_ASKPASS_REQUIRE"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("GIT_ALLOW_PROTOCOL", "file:http:https:ssh")
    monkeypatch.setenv("GIT_CONFIG_NOSYSTEM", "1")
    monkeypatch.setenv("GIT_CONFIG_GLOBAL", str(tmp_path / "gitconfig"))
    return partial(git, tmp_path, "config", "--global")


def history(folder, algorithm="sha1"):
    """Three commits on `main`, which is HEAD. `master` has stayed at the first."""
    git(
        folder.parent, "init", "-b", "main", f"--object-format={algorithm}", folder.name
    )
    commits = [commit(folder, {f"{n}.json": record()}, f"v{n}") for n in range(3)]
    git(folder, "branch", "master", commits[0])
    git(folder, "branch", "v1", commits[0])  # The tag of that name wins, as in git.
    git(folder, "update-server-info")
    return commits


def dumb_server(folder, tls=None):
    class Handler(SimpleHTTPRequestHandler):
        def log_message(self, *_):
            pass

    return serving(partial(Handler, directory=folder), tls)


def script(path, body):
    path.write_text(f"#!/bin/sh\n{body}\n")
    path.chmod(0o755)
    return str(path)


@pytest.mark.parametrize("transport", ["file", "dumb"])
@pytest.mark.parametrize(("theirs", "ours"), [("sha1", "sha256"), ("sha256", "sha1")])
def test_each_ref_means_what_it_means_at_the_remote(
    tmp_path, monkeypatch, configure, transport, theirs, ours
):
    first, second, last = history(tmp_path / "up", theirs)
    monkeypatch.setenv("GIT_DEFAULT_HASH", ours)
    configure("safe.bareRepository", "explicit")
    expected = {"HEAD": last, "HEAD^": second, "main~2": first, "master": first}
    expected |= {"v1": second, "heads/v1": first, second: second, second[:9]: second}
    with dumb_server(tmp_path) as url:
        start = f"git+{tmp_path.as_uri() if transport == 'file' else url}/up/.git@"
        assert {ref: read_git(start + ref).commit for ref in expected} == expected
        for ref in ("gone", "gone^", "FETCH_HEAD", "HEAD~9", "0" * len(last)):
            with pytest.raises(ToolError, match="there is no tag, branch or commit"):
                read_git(start + ref)


def test_a_remote_without_a_head_does_not_give_its_master(tmp_path):
    history(tmp_path / "up")
    git(tmp_path / "up", "symbolic-ref", "HEAD", "refs/heads/unborn")
    with (
        dumb_server(tmp_path) as url,
        pytest.raises(ToolError, match="there is no tag, branch or commit HEAD"),
    ):
        read_git(f"git+{url}/up/.git")


def test_a_bare_repository_a_bundle_and_a_shallow_clone(
    tmp_path, monkeypatch, configure
):
    _, second, last = history(tmp_path / "up")
    git(tmp_path, "clone", "--bare", "up", "bare.git")
    git(tmp_path, "clone", "--depth=2", (tmp_path / "up").as_uri(), "shallow")
    git(tmp_path / "up", "bundle", "create", "../up.bundle", "main")
    configure("safe.bareRepository", "explicit")
    monkeypatch.chdir(tmp_path)
    assert read_git("git+bare.git").commit == last
    assert read_git("git+up.bundle@main").commit == last
    assert read_git(f"git+{tmp_path.as_uri()}/shallow@{second[:9]}").commit == second


@pytest.mark.parametrize(
    ("key", "variable"),
    [("", "right"), ("http.sslCAInfo", "wrong"), ("http.{}.sslCAInfo", "wrong")],
)
def test_gits_own_ca_settings_come_before_ssl_cert_file(
    tmp_path, monkeypatch, configure, key, variable
):
    *_, last = history(tmp_path / "up")
    authority = trustme.CA()
    context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    authority.issue_cert("127.0.0.1").configure_cert(context)
    authority.cert_pem.write_to_path(tmp_path / "right")
    trustme.CA().cert_pem.write_to_path(tmp_path / "wrong")
    monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / variable))
    with dumb_server(tmp_path, context) as url:
        if key:
            configure(key.format(url), str(tmp_path / "right"))
        assert read_git(f"git+{url}/up/.git").commit == last


def refusing(status, seen):
    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            seen.append(self.headers["Authorization"])
            self.send_response(status)
            self.send_header("WWW-Authenticate", 'Basic realm="test"')
            self.send_header("Content-Type", "text/plain")
            self.end_headers()
            self.wfile.write(b"No entry with SECRET.")

        def log_message(self, *_):
            pass

    return serving(Handler)


@posix_only
@pytest.mark.parametrize("way", ["GIT_ASKPASS", "SSH_ASKPASS", "core.askPass"])
def test_the_users_askpass_program_opens_a_private_repository(
    tmp_path, monkeypatch, configure, way
):
    class Handler(SimpleHTTPRequestHandler):
        def do_GET(self):
            if self.headers["Authorization"] == "Basic bWU6d29yZA==":  # me:word
                return super().do_GET()
            self.send_response(401)
            self.send_header("WWW-Authenticate", 'Basic realm="test"')
            return self.end_headers()

        def log_message(self, *_):
            pass

    *_, last = history(tmp_path / "up")
    asker = script(tmp_path / "ask", "case $1 in User*) echo me;; *) echo word;; esac")
    (configure if "." in way else monkeypatch.setenv)(way, asker)
    with serving(partial(Handler, directory=tmp_path)) as url:
        assert read_git(f"git+{url}/up/.git").commit == last


def test_without_an_askpass_program_nobody_is_asked(monkeypatch):
    monkeypatch.setenv("GIT_TERMINAL_PROMPT", "1")
    with refusing(401, []) as url, pytest.raises(ToolError) as caught:
        read_git(f"git+{url}/a.git")
    assert "terminal prompts disabled" in str(caught.value)
    assert "credential helper" in str(caught.value)


def test_a_credential_helper_is_used(configure):
    configure("credential.helper", "!echo username=me; echo password=word; :")
    seen = []
    with refusing(401, seen) as url, pytest.raises(ToolError, match="Authentication"):
        read_git(f"git+{url}/a.git")
    assert "Basic bWU6d29yZA==" in seen


@pytest.mark.parametrize("form", ["me:SECRET@{}/a", "SECRET@{}/a", "{}/a?key=SECRET"])
def test_a_secret_that_the_server_repeats_is_not_shown(form):
    with refusing(403, []) as url, pytest.raises(ToolError) as caught:
        read_git("git+http://" + form.format(url.removeprefix("http://")))
    assert "No entry with ***" in str(caught.value)
    assert "SECRET" not in str(caught.value)


@posix_only
@pytest.mark.parametrize(
    "way", ["PATH", "GIT_SSH", "GIT_SSH_COMMAND", "core.sshCommand"]
)
def test_ssh_is_the_users_and_cannot_ask(tmp_path, monkeypatch, configure, way):
    """A script stands in for ssh, so no connection is made."""
    session = f"{sys.executable} -c 'import os; print(os.getsid(0))'"
    body = f'echo "$SSH_ASKPASS_REQUIRE session $({session}) $*" >&2; exit 255'
    ssh = script(tmp_path / "ssh", body)
    value = f"{tmp_path}:{os.environ['PATH']}" if way == "PATH" else ssh
    (configure if "." in way else monkeypatch.setenv)(way, value)
    with pytest.raises(ToolError, match=r"never session \d+") as caught:
        read_git("git+ssh://127.0.0.1/a.git")
    assert f"session {os.getsid(0)} " not in str(caught.value)
    assert ("BatchMode=yes" in str(caught.value)) == (way == "PATH")


@posix_only
@pytest.mark.parametrize("require", [None, "prefer"])
def test_ssh_may_use_the_users_askpass_program(tmp_path, monkeypatch, require):
    """A script stands in for ssh, so no connection is made."""
    script(tmp_path / "ssh", 'echo "$SSH_ASKPASS $SSH_ASKPASS_REQUIRE $*" >&2; exit 1')
    monkeypatch.setenv("PATH", f"{tmp_path}:{os.environ['PATH']}")
    monkeypatch.setenv("SSH_ASKPASS", "asker")
    if require:
        monkeypatch.setenv("SSH_ASKPASS_REQUIRE", require)
    with pytest.raises(ToolError, match=f"asker {require or 'force'} ") as caught:
        read_git("git+ssh://127.0.0.1/a.git")
    assert "BatchMode" not in str(caught.value)


@posix_only
def test_git_is_stopped_when_it_does_not_finish(tmp_path, monkeypatch):
    script(tmp_path / "git", f"{shutil.which('sleep')} 600")
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setattr("ucri2gen.sources.access.git.program.SECONDS", 0)
    with pytest.raises(ToolError, match="git did not finish"):
        read_git(f"git+{tmp_path}")
