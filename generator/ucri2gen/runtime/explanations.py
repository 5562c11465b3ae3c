"""The parts of `explain` functions that most schemas have in common."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

from .errors import Issue
from .formats.dates import is_date, is_date_time, is_time
from .formats.identifiers import (
    is_email,
    is_hostname,
    is_ipv4,
    is_ipv6,
    is_uri,
    is_uuid,
)
from .issues import below, missing_fields, not_json, unknown_field, wrong_type
from .mode import Accept, Explain, Mode, is_data
from .values import is_integer, is_number

_YEARS = "(RFC 3339, years 1 to 9999)"
_FORMATS: dict[str, tuple[Accept, str]] = {
    "date": (is_date, f"a date such as YYYY-MM-DD {_YEARS}"),
    "date-time": (is_date_time, f"a date-time such as YYYY-MM-DDThh:mm:ssZ {_YEARS}"),
    "time": (is_time, "a time such as hh:mm:ssZ (RFC 3339)"),
    "uuid": (is_uuid, "a UUID with hyphens"),
    "email": (is_email, "an email address"),
    "hostname": (is_hostname, "a host name"),
    "ipv4": (is_ipv4, "an IPv4 address"),
    "ipv6": (is_ipv6, "an IPv6 address"),
    "uri": (is_uri, "a URI with a scheme"),
}


def object_issues(
    data: Any,
    mode: Mode,
    at: str,
    fields: Mapping[str, Explain],
    required: Sequence[str],
    closed_by: str = "",
) -> Iterator[Issue]:
    """`closed_by` is the keyword that forbids other fields, if there is one."""
    if not isinstance(data, dict):
        yield wrong_type(at, "an object", data)
        return
    yield from missing_fields(at, data, *required)
    others = {key: value for key, value in data.items() if key not in fields}
    if closed_by:
        yield from (unknown_field(at, closed_by, key, fields) for key in others)
    elif not is_data(others, mode):
        yield from not_json(at, others)
    yield from field_issues(data, mode, at, fields)


def field_issues(
    data: Any, mode: Mode, at: str, fields: Mapping[str, Explain]
) -> Iterator[Issue]:
    for key, value in data.items():
        if key in fields:
            yield from fields[key](value, mode, below(at, key))


def wrong_format(at: str, name: str) -> Issue:
    return Issue(at, "format", f"must be {_FORMATS[name][1]}")


def format_issues(name: str) -> Explain:
    """Explain a string of which a schema demands only a format."""

    def explain(data: Any, mode: Mode, at: str) -> Iterator[Issue]:
        if not isinstance(data, str):
            yield wrong_type(at, "a string", data)
        elif not _FORMATS[name][0](data, mode):
            yield wrong_format(at, name)

    return explain


def _type_issues(expected: str, has_type: Callable[[Any], bool]) -> Explain:
    def explain(data: Any, mode: Mode, at: str) -> Iterator[Issue]:
        if not has_type(data):
            yield wrong_type(at, expected, data)

    return explain


string_issues = _type_issues("a string", lambda data: isinstance(data, str))
boolean_issues = _type_issues("a boolean", lambda data: isinstance(data, bool))
integer_issues = _type_issues("an integer", is_integer)
number_issues = _type_issues("a number", is_number)
