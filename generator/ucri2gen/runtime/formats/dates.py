"""The formats `date`, `date-time` and `time` of RFC 3339.

Lenient mode adds the two forms that the standard's own text uses: a date without
hyphens, and a date-time without an offset, which means UTC. It also adds all that the
reference broker accepts: the offsets `+0100` and `+01`, white space in place of `T`,
and an hour or a minute out of range where the time in UTC is 23:59.
"""

import re
from datetime import UTC, date, datetime, time, timedelta, timezone

from ..errors import Invalid
from ..mode import Mode

# The two `_common_*` patterns match nearly all values. The rest (29 February, leap
# seconds, lower case, lenient forms) go to the `_read_*` functions.
MONTH_AND_DAY = (
    r"(?:(?:0[1-9]|1[0-2])-(?:0[1-9]|1\d|2[0-8])"
    r"|(?:0[13-9]|1[0-2])-(?:29|30)|(?:0[13578]|1[02])-31)"
)
HOUR = r"(?:[01]\d|2[0-3]):[0-5]\d"
_DAY = rf"(?!0000)\d\d\d\d-{MONTH_AND_DAY}"
_common_date = re.compile(_DAY, re.ASCII).fullmatch
_common_date_time = re.compile(
    rf"{_DAY}T{HOUR}:[0-5]\d(?:\.\d+)?(?:Z|[+-]{HOUR})", re.ASCII
).fullmatch

_from_iso = datetime.fromisoformat
_date = re.compile(r"(\d{4})(-?)(\d\d)\2(\d\d)", re.ASCII).fullmatch
_time = re.compile(
    r"(\d\d):(\d\d):([0-5]\d|60)(\.\d+)?"
    r"(?:[Zz]|([+-])([01]\d|2[0-3])(?::?([0-5]\d))?)",
    re.ASCII,
).fullmatch
_strict_time = re.compile(
    rf"{HOUR}:\d\d(?:\.\d+)?(?:[Zz]|[+-]{HOUR})", re.ASCII
).fullmatch
# These are the characters that `\s` matches in JavaScript.
_SPACES = (
    "\t\n\v\f\r \xa0\u1680\u2000\u2001\u2002\u2003\u2004\u2005\u2006\u2007\u2008"
    "\u2009\u200a\u2028\u2029\u202f\u205f\u3000\ufeff"
)
_MINUTES_OF_A_DAY = 24 * 60


def is_date(text: str, mode: Mode) -> bool:
    if _common_date(text) or mode.formats == "ignore":
        return True
    return _read_date(text, mode.formats == "lenient") is not None


def is_date_time(text: str, mode: Mode) -> bool:
    try:
        to_date_time(text, mode)
    except Invalid:
        return mode.formats == "ignore"
    return True


def is_time(text: str, mode: Mode) -> bool:
    if mode.formats == "ignore":
        return True
    return _read_time(text, mode.formats == "lenient") is not None


def to_date(text: str, mode: Mode) -> date:
    if _common_date(text):
        return date.fromisoformat(text)
    if day := _read_date(text, mode.formats == "lenient"):
        return day
    raise Invalid


def to_date_time(text: str, mode: Mode) -> datetime:
    # With the punctuation of 2024-01-01T10:00:00Z in place, `fromisoformat` is exact,
    # except that it stops at a NUL, and that Python 3.14 takes the hour 24.
    if (
        text[4::3] == "--T::Z"
        and len(text) == 20
        and "T24" not in text
        and "\0" not in text
    ):
        try:
            return _from_iso(text)
        except ValueError:
            pass
    if _common_date_time(text):
        return _from_iso(text)
    if moment := _read_date_time(text, mode.formats == "lenient"):
        return moment
    raise Invalid


def to_time(text: str, mode: Mode) -> time:
    if clock := _read_time(text, mode.formats == "lenient"):
        return clock
    raise Invalid


def normalised_date(text: str) -> str | None:
    """The RFC 3339 form of a lenient date or time; `None` for any other text."""
    if any(read(text, False) for read in (_read_date, _read_date_time, _read_time)):
        return None
    if day := _read_date(text, lenient=True):
        return day.isoformat()
    moment = _read_date_time(text, lenient=True) or _read_time(text, lenient=True)
    return format_rfc3339(moment) if moment else None


def format_rfc3339(moment: datetime | time) -> str:
    """Write RFC 3339. Raises `Invalid` for a value without a usable offset."""
    offset = moment.utcoffset()
    if offset is None:
        raise Invalid
    if not offset:
        return moment.isoformat()[:-6] + "Z"
    if not offset.seconds % 60 and not offset.microseconds:
        return moment.isoformat()
    # Historical zones have offsets with seconds, which RFC 3339 cannot express.
    if isinstance(moment, time) or not date.min < moment.date() < date.max:
        raise Invalid
    return format_rfc3339(moment.astimezone(UTC))


def _read_date(text: str, lenient: bool) -> date | None:
    found = _date(text)
    if not found or not (found[2] or lenient):
        return None
    try:
        return date(int(found[1]), int(found[3]), int(found[4]))
    except ValueError:
        return None


def _read_date_time(text: str, lenient: bool) -> datetime | None:
    day = _read_date(text[:10], lenient=False)
    separator, rest = text[10:11], text[11:]
    clock = None
    if separator in ("T", "t"):
        clock = _read_time(rest, lenient)
        if clock is None and lenient:
            clock = _read_time(rest + "Z", lenient=False)
    elif lenient and separator in _SPACES:
        clock = _read_time(rest, lenient)
    return datetime.combine(day, clock) if day and clock else None


def _read_time(text: str, lenient: bool) -> time | None:
    found = _time(text)
    if not found or not (lenient or _strict_time(text)):
        return None
    hour, minute, second = int(found[1]), int(found[2]), int(found[3])
    microsecond = int((found[4] or "")[1:7].ljust(6, "0"))
    offset_minutes = int(found[6] or 0) * 60 + int(found[7] or 0)
    if found[5] == "-":
        offset_minutes = -offset_minutes
    minutes = hour * 60 + minute
    if second == 60 or hour > 23 or minute > 59:
        # Only the last minute of a day in UTC can have a leap second.
        if minutes - offset_minutes not in (-1, _MINUTES_OF_A_DAY - 1):
            return None
        if minutes >= _MINUTES_OF_A_DAY:  # In UTC, it is still the same day.
            minutes, offset_minutes = minutes - offset_minutes, 0
    if second == 60:  # Python has no leap second, so use the instant before it.
        second, microsecond = 59, 999_999
    offset = timezone(timedelta(minutes=offset_minutes))
    return time(minutes // 60, minutes % 60, second, microsecond, offset)
