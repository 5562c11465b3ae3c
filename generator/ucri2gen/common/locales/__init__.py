"""The words of docs, docstrings and reports, in each language."""

import tomllib
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from ..options import Language


@cache
def catalogue(language: Language) -> dict[str, str]:
    """Load the phrases of a language, under keys such as `constraint.minimum`."""
    text = Path(__file__).with_name(f"{language}.toml").read_text("utf-8")
    return {
        f"{section}.{key}": phrase
        for section, phrases in tomllib.loads(text).items()
        for key, phrase in phrases.items()
    }


@dataclass(frozen=True)
class Locale:
    """A language, with the functions that format a schema's names and texts."""

    language: Language = Language.EN
    code: Callable[[str], str] = "`{}`".format
    text: Callable[[str], str] = str

    def say(self, key: str, /, **parts: object) -> str:
        return catalogue(self.language)[key].format(**parts)

    def count(self, count: int, noun: str) -> str:
        return self.say(f"count.{noun}_{'one' if count == 1 else 'many'}", count=count)

    def listed(self, items: Iterable[str], conjunction: str) -> str:
        """Join items as in `a, b and c`."""
        *first, last = list(items) or [""]
        word = self.say(f"word.{conjunction}")
        return f"{', '.join(first)} {word} {last}" if first else last
