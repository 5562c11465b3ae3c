"""Makes links of the addresses in running text, as GitHub does."""

import re

from .print_marks import without_code

# Links and tags are matched first, to skip them.
_ADDRESS = re.compile(
    r"\[(?:[^\[\]]|\[[^\[\]]*\])*\]\([^()\s]*\) | <a\shref.*?</a> | <[^<>\s][^<>]*>"
    r"| (?<![^\s(*_~])(?P<url>https?://\w[^\s<>|]*)",
    re.DOTALL | re.VERBOSE,
)
_PUNCTUATION = "?!.,:;*_~'\""


def with_links(text: str) -> str:
    for found in reversed(list(_ADDRESS.finditer(without_code(text)))):
        # Escapes and code are masked, and an address with either stays text.
        if found["url"] != text[found.start() : found.end()]:
            continue
        url = found["url"].rstrip(_PUNCTUATION)
        while url.endswith(")") and url.count(")") > url.count("("):
            url = url[:-1].rstrip(_PUNCTUATION)
        rest = text[found.start() + len(url) :]
        text = f"{text[: found.start()]}<{url.replace('&amp;', '&')}>{rest}"
    return text
