"""Keeps secrets in addresses out of messages, reports and the lock file."""

import re
from urllib.parse import unquote

_HARMLESS = frozenset(
    {"at", "download", "format", "inline", "path", "raw", "ref", "sha", "version"}
)


def without_credentials(text: str) -> str:
    """Drop users and passwords, and each query parameter not known to be harmless."""
    text = re.sub(r"(?i)(https?://)[^/\s]*@", r"\1", text)
    text = re.sub(r"(://[^/\s:@]*):[^/\s]*@", r"\1@", text)

    def query(found: re.Match[str]) -> str:
        kept = [p for p in found[2].split("&") if p.partition("=")[0] in _HARMLESS]
        return f"{found[1]}?{'&'.join(kept)}" if kept else found[1]

    return re.sub(r"(?i)(https?://[^\s?]*)\?([^\s#@']*)", query, text)


def without_secrets_of(url: str, text: str) -> str:
    """Mask a URL's secrets in a server's answer, which may repeat the request."""
    secrets = re.findall(r"://[^/:@]*:([^/]+)@", url)
    secrets += re.findall(r"(?i)https?://([^/:]+)@", url)  # The user may be a token.
    parameters = re.findall(r"[?&]([^=&]*)=([^&]+)", url)
    secrets += (value for name, value in parameters if name not in _HARMLESS)
    for secret in (*secrets, *map(unquote, secrets)):
        text = re.sub(rf"(?<!\w){re.escape(secret)}(?!\w)", "***", text)
    return text
