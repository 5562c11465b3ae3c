"""Runs `git` without prompts, and turns its errors into problems."""

import os
import re
import signal
import subprocess
import sys
from contextlib import suppress
from dataclasses import dataclass

from ....common.errors import Problem, ToolError
from ..credentials import without_credentials, without_secrets_of
from .url import GitSource

SECONDS = 300

# git sets these for its hooks. They would point our commands at the user's repository.
_INHERITED = re.compile(
    "GIT_(DIR|WORK_TREE|INDEX_FILE|OBJECT_DIRECTORY|COMMON_DIR|PREFIX"
    "|SHALLOW_FILE|GRAFT_FILE|QUARANTINE_PATH)"
)
_NOISE = re.compile(r"(?i)warning:|\d\d:\d\d:\d\d\.")  # Traces begin with the time.
_LONGEST_QUOTE = 1000


class GitError(ToolError):
    """git exited with an error."""


@dataclass(frozen=True)
class Git:
    source: GitSource
    options: tuple[str, ...]
    """These options come before each command, and name the repository."""
    remedy: str = ""
    """The remedy to show when git gives no advice of its own."""

    def run(self, *arguments: str, stdin: bytes = b"", **variables: str) -> bytes:
        try:
            process = subprocess.Popen(
                ["git", *self.options, *arguments],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.PIPE,
                env=_environment() | variables,
                start_new_session=True,  # ssh then has no terminal to ask on.
            )
        except FileNotFoundError:
            self.source.refuse("the program git is not installed", "Install it.")
        try:
            output, errors = process.communicate(stdin, SECONDS)
        except subprocess.TimeoutExpired:
            self.source.refuse(f"git did not finish in {SECONDS} seconds", self.remedy)
        finally:
            # Ctrl-C does not reach another session, so git may still be running.
            if process.poll() is None:
                if sys.platform == "win32":
                    process.kill()
                else:  # This also ends ssh and the HTTP helper.
                    os.killpg(process.pid, signal.SIGKILL)
                process.wait()
        if process.returncode:
            raise GitError(self._problem(errors.decode("utf-8", "replace")))
        return output

    def text(self, *arguments: str) -> str:
        return self.run(*arguments).decode("utf-8", "replace").removesuffix("\n")

    def commit(self, revision: str) -> str | None:
        with suppress(GitError):
            return self.text("rev-parse", "--verify", f"{revision}^{{commit}}")
        return None

    def _problem(self, errors: str) -> Problem:
        """Split git's output after its first fatal line, into a cause and a remedy."""
        errors = without_secrets_of(self.source.url, without_credentials(errors))
        lines = [line for line in errors.splitlines() if not _NOISE.match(line)]
        before, *fatal = re.split(r"(?m)^fatal: ", "\n".join(lines))
        reason, _, advice = "".join(fatal[:1]).partition("\n")
        cause = _one_line(f"{before[-_LONGEST_QUOTE // 2 :]} {reason}")
        remedy = _one_line(advice) or self.remedy
        if "terminal prompts disabled" in reason:
            remedy = (
                "No password is asked for. Store it in a git credential helper, or "
                "name a program that gives it in GIT_ASKPASS."
            )
        cause = f"git says: {cause}" if cause else "git failed, and gave no reason"
        return Problem(self.source.label, cause, remedy)


def _environment() -> dict[str, str]:
    """Build an environment without prompts, except the user's askpass program."""
    own = {k: v for k, v in os.environ.items() if not _INHERITED.fullmatch(k)}
    defaults = {
        # ssh would otherwise use the terminal, or a built-in default program.
        "SSH_ASKPASS_REQUIRE": "force" if own.get("SSH_ASKPASS") else "never",
        "GCM_INTERACTIVE": "never",  # Git Credential Manager would open a window.
    }
    forced = {"GIT_TERMINAL_PROMPT": "0", "LC_ALL": "C"}
    return defaults | own | forced


def _one_line(text: str) -> str:
    return " ".join(text.split())[:_LONGEST_QUOTE]
