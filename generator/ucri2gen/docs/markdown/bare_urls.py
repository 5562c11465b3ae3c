"""Turns bare URLs into links, as GitHub does.

Unlike on GitHub, a URL ends where a footnote, a link or an image begins.
"""

import re

from .print_marks import without_code

_LINK = r"\[(?:[^\[\]]|\[[^\[\]]*\])*\]\([^()\s]*\)"
_MARKUP = re.compile(rf"\[\^|!?{_LINK}")
# Links and tags are matched first, to skip them.
_URL = re.compile(
    rf"""{_LINK} | <a\shref.*?</a> | <[^<>\s][^<>]*>
    | (?<![^\s(\[*_~:"'\u2018-\u201e«»])
      (?P<url>(?:https?://|www\.)\w(?:(?!{_MARKUP.pattern})[^\s<>|])*)""",
    re.DOTALL | re.VERBOSE,
)
_URL_BEFORE_BRACKET = re.compile(r"(?:://|www\.)[^\s\[<>]*\[")
# Code, bold text, a line break, an entity, and non-ASCII quotes and punctuation.
_END = re.compile(
    r"`|\*\*|~~|\\(?:\[|$)|&(?!amp;)#?\w+;|[\u2014\u2018-\u201e«»…\u3001\u3002\uff0c]"
)
_PUNCTUATION = "?!.,:;*_~'\"\u2013"
_OPENING = {")": "(", "]": "["}


def with_links(text: str, *, only_before_markup: bool = False) -> str:
    """`only_before_markup` links only the URLs that GitHub would end too late."""
    if only_before_markup and not _URL_BEFORE_BRACKET.search(text):
        return text
    for found in reversed(list(_URL.finditer(without_code(text)))):
        is_wanted = not only_before_markup or _MARKUP.match(text, found.end())
        if not (found["url"] and is_wanted):
            continue
        url = _trimmed(_END.split(text[found.start() : found.end()])[0])
        link = f"<{url.replace('&amp;', '&')}>"
        if "\\" in url:  # A URL with an escape stays text, and an empty tag ends it.
            link = f"{url}<span></span>"
        elif url.startswith("www."):
            link = f"[{url}](<http://{url}>)"
        text = text[: found.start()] + link + text[found.start() + len(url) :]
    return text


def _trimmed(url: str) -> str:
    url = url.rstrip(_PUNCTUATION)
    while url[-1] in _OPENING and url.count(url[-1]) > url.count(_OPENING[url[-1]]):
        url = url[:-1].rstrip(_PUNCTUATION)
    return url
