"""Parses and writes the `git+URL@REF` argument that names a git source."""

import re
from dataclasses import dataclass, replace
from pathlib import PurePosixPath
from typing import NoReturn
from urllib.parse import quote, unquote

from ....common.errors import refuse
from ..credentials import without_credentials

_CONTROLS = r"\x00-\x1f\x7f-\x9f"
# A ref must not look like an option, a refspec or a pattern. `HEAD^` and `v1~2` pass.
_REF = re.compile(rf"(?![-+^])[^{_CONTROLS}\ud800-\udfff :*?\[\\]+")
_BAD_URL = re.compile(rf"^(-|\w+::|\w+://([^/]*@)?-|$)|[{_CONTROLS}]")
# Any other `#` belongs to the path or the ref, as in `feature/#77-x`.
_FRAGMENT = re.compile(r"#(?=\w+=|\Z)")
_FORMS = "Write git+URL@REF or git+URL@REF#subdirectory=PATH."


@dataclass(frozen=True)
class GitSource:
    url: str
    ref: str
    subdirectory: str

    def at(self, ref: str) -> "GitSource":
        source = replace(self, ref=ref)
        if not _REF.fullmatch(ref):
            source.refuse("this is not the name of a tag, a branch or a commit", _FORMS)
        return source

    @property
    def spec(self) -> str:
        """The source as an argument, which `parse_git` reads back unchanged."""
        start, parts = f"git+{self.url}@{self.ref}", []
        if "@" in self.ref or _FRAGMENT.search(self.ref):
            start, parts = f"git+{self.url}", [f"ref={_quoted(self.ref)}"]
        if self.subdirectory:
            parts.append(f"subdirectory={_quoted(self.subdirectory)}")
        return f"{start}#{'&'.join(parts)}" if parts else start

    @property
    def label(self) -> str:
        return without_credentials(self.spec)

    def refuse(self, cause: str, remedy: str = "") -> NoReturn:
        refuse(self.label, cause, remedy)


def parse_git(spec: str) -> GitSource:
    """`git+URL[@REF][#subdirectory=PATH]` or `git+URL#ref=REF[&subdirectory=PATH]`."""
    rest, *fragments = _FRAGMENT.split(spec.removeprefix("git+"), maxsplit=1)
    fragment = "".join(fragments)
    if fragment.startswith("ref="):
        quoted, _, fragment = fragment.removeprefix("ref=").partition("&")
        url, ref = rest, unquote(quoted)
    else:
        url, ref = _url_and_ref(rest)
    inner = PurePosixPath(unquote(fragment.removeprefix("subdirectory=")))
    source = GitSource(url, ref, "/".join(inner.parts))
    if fragment and not fragment.startswith("subdirectory="):
        cause = "only ref=REF and subdirectory=PATH can follow the #"
        replace(source, subdirectory="").refuse(cause, _FORMS)
    if inner.is_absolute() or ".." in inner.parts:
        source.refuse("the subdirectory must lie inside the repository", _FORMS)
    if _BAD_URL.search(url):
        source.refuse("this is not the URL or path of a repository", _FORMS)
    return source.at(ref)


def _url_and_ref(text: str) -> tuple[str, str]:
    # An `@` before the path belongs to the user's name.
    host = re.match(r"[a-z][a-z+]*://[^/]*|[^/@:]+@[^/:]+:|", text)
    assert host is not None
    path, at, ref = text[host.end() :].rpartition("@")
    return (host[0] + path, ref) if at else (text, "HEAD")


def _quoted(text: str) -> str:
    return quote(text, errors="surrogateescape")
