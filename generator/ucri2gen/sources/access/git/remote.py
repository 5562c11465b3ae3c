"""Downloads one commit of a remote repository into a temporary one."""

import os
import re
from contextlib import suppress
from pathlib import Path

from .program import Git, GitError
from .url import GitSource

# These are the refs that a short name can mean, in git's order of preference.
_REF_FORMS = (
    *("{}", "refs/{}", "refs/tags/{}", "refs/heads/{}"),
    *("refs/remotes/{}", "refs/remotes/{}/HEAD"),
)
_NAME_AND_STEPS = re.compile(r"([^~^]*)(.*)")  # `main~2` is `main` and `~2`.
_COMMIT = re.compile(r"(.+-g)?[0-9a-fA-F]{4,}")  # `git describe` adds a prefix.
_SHA256_DIGITS = 64


def download(source: GitSource, folder: Path) -> tuple[Git, str | None]:
    """Return the new repository, and the commit that the ref names, if any."""
    git = _new_repository(source, folder, "sha1")
    listing = git.text("ls-remote", "--", source.url)
    refs = set(re.findall(r"\t(.+)", listing))  # Each line is a hash, a tab and a name.
    digits = len(listing.partition("\t")[0])
    if digits == _SHA256_DIGITS:  # git cannot fetch across hash algorithms.
        git = _new_repository(source, folder, "sha256")
    name, steps = _NAME_AND_STEPS.findall(source.ref)[0]
    name = "HEAD" if name == "@" else name
    candidates = (candidate.format(name) for candidate in _REF_FORMS)
    ref = next((candidate for candidate in candidates if candidate in refs), None)
    is_hash = bool(re.fullmatch(f"[0-9a-fA-F]{{{digits}}}", name))
    wanted = name if is_hash else ref  # A hash wins over a branch of that name.
    if wanted and not steps:
        with suppress(GitError):  # Not every server allows a shallow fetch.
            _fetch(git, "--depth=1", wanted)
            return git, git.commit("FETCH_HEAD")
    if ref and not is_hash:
        _fetch(git, "--update-shallow", ref)
        return git, git.commit(f"FETCH_HEAD{steps}")
    if not _COMMIT.fullmatch(name):
        return git, None
    head = ["HEAD"] if "HEAD" in refs else []  # HEAD may be detached.
    _fetch(git, "--update-shallow", "+refs/*:refs/fetched/*", *head)
    return git, git.commit(source.ref)


def _fetch(git: Git, option: str, *refspecs: str) -> None:
    git.run("fetch", "--quiet", "--no-tags", option, "--", git.source.url, *refspecs)


def _new_repository(source: GitSource, folder: Path, algorithm: str) -> Git:
    """Create a repository. safe.bareRepository=explicit requires `--git-dir`."""
    git = Git(source, (f"--git-dir={folder / algorithm}",))
    git.run("init", "--bare", "--quiet", "--template=", GIT_DEFAULT_HASH=algorithm)
    # The user's settings, git's variables and `http.<url>.*` override these defaults.
    defaults = {"http.lowspeedlimit": "1", "http.lowspeedtime": "30"}
    if authorities := os.environ.get("SSL_CERT_FILE"):
        defaults["http.sslcainfo"] = authorities
    # The setting would override GIT_SSH, and batch mode would turn SSH_ASKPASS off.
    if "GIT_SSH" not in os.environ and not os.environ.get("SSH_ASKPASS"):
        defaults["core.sshcommand"] = "ssh -o BatchMode=yes"
    options, configured = git.options, git.text("config", "--list", "--name-only")
    for key in sorted(defaults.keys() - configured.split("\n")):
        options += ("-c", f"{key}={defaults[key]}")
    return Git(source, options, "Check the URL, the network and your access.")
