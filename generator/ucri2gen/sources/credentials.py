"""Keeps secrets in addresses out of messages, reports and the lock file."""

import re

_HARMLESS = frozenset(
    {"at", "download", "format", "inline", "path", "raw", "ref", "sha", "version"}
)


def without_credentials(text: str) -> str:
    """Drop users and passwords, and each query parameter not known to be harmless."""
    text = re.sub(r"(?i)(https?://)[^/\s]*@", r"\1", text)
    text = re.sub(r"(://[^/\s:@]*):[^/\s]*@", r"\1@", text)

    def query(found: re.Match[str]) -> str:
        kept = [p for p in found[2].split("&") if p.partition("=")[0] in _HARMLESS]
        return found[1] + f"?{'&'.join(kept)}" * bool(kept)

    return re.sub(r"(?i)(https?://[^\s?]*)\?([^\s#@']*)", query, text)
