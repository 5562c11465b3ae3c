"""Local git repositories for tests."""

import subprocess

from tests.support.data import write_files


def git(folder, *arguments):
    settings = [
        "user.name=Test",
        "user.email=test@example.invalid",
        "commit.gpgsign=false",
    ]
    options = [word for setting in settings for word in ("-c", setting)]
    command = ["git", "-C", str(folder), *options, *arguments]
    return subprocess.run(
        command, check=True, capture_output=True, text=True
    ).stdout.strip()


def commit(folder, files, tag=None):
    """Returns the new commit's hash."""
    write_files(folder, files)
    if not (folder / ".git").exists():
        git(folder, "init", "--initial-branch=main")
    git(folder, "add", "--all")
    git(folder, "commit", "--allow-empty", "--message=Change")
    if tag:
        git(folder, "tag", "--force", "--annotate", "--message=Release", tag)
    return git(folder, "rev-parse", "HEAD")
