"""The formats `date`, `date-time` and `time` of RFC 3339.

Lenient mode adds the two spellings that the standard's own text uses: a date without
hyphens, and a date-time without an offset, which means UTC.
"""

import re
from datetime import UTC, date, datetime, time, timedelta, timezone

from .errors import Invalid
from .mode import Mode

# Nearly all values are settled by one match. What these two leave out (29 February,
# leap seconds, lower case, the lenient spellings) takes the longer way.
_DAY = (
    r"(?!0000)\d\d\d\d-(?:(?:0[1-9]|1[0-2])-(?:0[1-9]|1\d|2[0-8])"
    r"|(?:0[13-9]|1[0-2])-(?:29|30)|(?:0[13578]|1[02])-31)"
)
_HOUR = r"(?:[01]\d|2[0-3]):[0-5]\d"
_common_date = re.compile(_DAY, re.ASCII).fullmatch
_common_date_time = re.compile(
    rf"{_DAY}T{_HOUR}:[0-5]\d(?:\.\d+)?(?:Z|[+-]{_HOUR})", re.ASCII
).fullmatch

_from_iso = datetime.fromisoformat
_date = re.compile(r"(\d{4})(-?)(\d\d)\2(\d\d)", re.ASCII).fullmatch
_time = re.compile(
    rf"({_HOUR}):([0-5]\d|60)(?:\.(\d+))?([Zz]|[+-]{_HOUR})?", re.ASCII
).fullmatch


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
    return mode.formats == "ignore" or _read_time(text, lenient=False) is not None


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
    if clock := _read_time(text, lenient=False):
        return clock
    raise Invalid


def respelt(text: str) -> str | None:
    """The RFC 3339 spelling of a lenient date or date-time; `None` for other text."""
    if not _read_date(text, lenient=False) and (day := _read_date(text, lenient=True)):
        return day.isoformat()
    if not _read_date_time(text, lenient=False) and _read_date_time(text, lenient=True):
        return text + "Z"
    return None


def spell_moment(moment: datetime | time) -> str:
    """Write RFC 3339. Raises `Invalid` for a value without a usable offset."""
    offset = moment.utcoffset()
    if offset is None:
        raise Invalid
    if not offset:
        return moment.isoformat()[:-6] + "Z"
    if not offset.seconds % 60 and not offset.microseconds:
        return moment.isoformat()
    # Historical zones have offsets with seconds, which RFC 3339 cannot spell.
    if isinstance(moment, time) or not date.min < moment.date() < date.max:
        raise Invalid
    return spell_moment(moment.astimezone(UTC))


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
    clock = _read_time(text[11:], lenient)
    if day is None or clock is None or text[10] not in "Tt":
        return None
    return datetime.combine(day, clock)


def _read_time(text: str, lenient: bool) -> time | None:
    found = _time(text)
    if not found or not (found[4] or lenient):
        return None
    zone = found[4] or "Z"
    east = 0 if zone in "Zz" else _minutes(zone[1:]) * (-1 if zone[0] == "-" else 1)
    minutes, second = _minutes(found[1]), int(found[2])
    microsecond = int((found[3] or "")[:6].ljust(6, "0"))
    if second == 60:
        # A leap second ends a day in UTC. Python has none, so it becomes the last
        # instant before it.
        if (minutes - east + 1) % (24 * 60):
            return None
        second, microsecond = 59, 999_999
    offset = timezone(timedelta(minutes=east))
    return time(minutes // 60, minutes % 60, second, microsecond, offset)


def _minutes(clock: str) -> int:
    return int(clock[:2]) * 60 + int(clock[3:])
