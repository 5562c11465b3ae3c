"""Says how receivers treat a value that only lenient mode reads."""

import re

# The broker refuses a date without hyphens, and a date-time without an offset.
_REFUSED_BY_THE_BROKER = re.compile(r"[0-9]{8}|.{10}[Tt][0-9:.]+")


def rejection_risk(lenient: str) -> str:
    if _REFUSED_BY_THE_BROKER.fullmatch(lenient):
        return "the reference broker would reject this form"
    return "the reference broker accepts this form, but a strict receiver would not"
