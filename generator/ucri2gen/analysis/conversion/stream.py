"""Converts the messages of files one by one, each in the form that it came in."""

import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cache
from typing import Any, NamedTuple

import msgspec

from ...common.errors import Warn
from ...common.paths import dotted
from ...python.bindings.plan import Routes
from ...runtime import payload
from ...runtime.conversion.converter import Address, Converter, Hop
from ...runtime.conversion.numbers import (
    OUT_OF_RANGE,
    read_exactly,
    read_number,
    write_exactly,
)
from ...runtime.errors import Issue, ValidationError
from ...runtime.formats.strict_forms import normalise_formats
from ...runtime.issues import too_deep
from ...runtime.native.libraries import REFUSALS
from ...runtime.validator import Validator
from ...schema.catalog import Message
from ...sources.parsers.json_text import holds_every_key, parse_natively, parse_strictly
from ..validation.checker import Checker
from ..validation.findings import DUPLICATE_KEY, Excerpt, MessageFinding, steps_to_field
from ..validation.splitter import Entry

_MAX_CAUSES = 200
_UNREADABLE = f"{OUT_OF_RANGE}, or begins with a byte-order mark"
_NEGATIVE_ZERO = re.compile(r"-0(?![^\s,\]}])")
"""msgspec reads `-0` as 0, and has no hook for integers."""
_decode = msgspec.json.Decoder(float_hook=read_number).decode


class Refusal(NamedTuple):
    finding: MessageFinding
    cause: str
    """The heading under which the summary counts it."""


class _InvalidInput(Exception):
    """The input is invalid before any conversion. The checker gives the details."""


class ExactChecker(Checker):
    """Judges numbers by their true value, where `validate` reads them as doubles."""

    def check(self, entry: Entry) -> Iterator[MessageFinding]:
        return super().check(entry._replace(data=None))

    def _message(
        self, message: Message, data: Any, text: Excerpt
    ) -> Iterator[MessageFinding]:
        with suppress(ValidationError, RecursionError):
            data = read_exactly(text.json.text)
        return super()._message(message, data, text)


class Stream:
    def __init__(
        self, checker: ExactChecker, routes: Routes, version: str, warn: Warn
    ) -> None:
        """`warn` gets the doubts about each route, before its first message."""
        self.converted = self.refused = self.unsigned = 0
        self.causes: Counter[str] = Counter()
        self.dropped: Counter[int] = Counter()
        """The values that converted messages have lost, by the line of the step."""
        self._checker = checker
        validator_of = cache(self._validator_of)
        self._converter = Converter(routes.hops, routes.programs, validator_of)

        def route(address: Address) -> list[Hop]:
            found = self._converter.route(address, version)
            for problem in (each for hop in found for each in routes.doubts(hop)):
                warn(problem)
            return found

        self._route = cache(route)

    def convert(self, entry: Entry) -> str | list[MessageFinding]:
        """Return the converted message as a line of JSON, or why it is refused."""
        try:
            line = self._converted(entry)
        except _InvalidInput as error:
            refusals = self._input_refusals(entry, *error.args)
        except ValidationError as error:
            refusals = [self._refusal(entry, issue) for issue in error.issues]
        else:
            self.converted += 1
            return line
        self.refused += 1
        for cause in dict.fromkeys(each.cause for each in refusals):
            is_counted = cause in self.causes or len(self.causes) < _MAX_CAUSES
            self.causes[cause if is_counted else "other causes"] += 1
        return [each.finding for each in refusals]

    def _converted(self, entry: Entry) -> str:
        try:
            whole = _parse(entry.text, entry.data)
            at, wrapper = self._checker.payload_in(whole)
            message, data = self._checker.default, whole
            if wrapper is not None:
                address, text = payload.unpack(wrapper)
                message, data = payload.find(self._checker.apps, *address), _parse(text)
        except RecursionError:
            raise _InvalidInput(too_deep("").message) from None
        except ValueError:
            raise _InvalidInput from None
        if message is None:
            raise _InvalidInput
        route = self._route(message.address)
        normalised = self._valid(message, data)
        if not route and normalised is data:
            return write_exactly(whole)
        route = route or [Hop(message.address)]
        data, drops = self._converter.convert(normalised, route)
        is_signed = bool(at) and "signature" in whole
        if wrapper is not None:
            wrapper.update(payload.pack(route[-1].target, write_exactly(data)))
        if is_signed:
            del whole["signature"]
        line = write_exactly(data if wrapper is None else whole)
        self.unsigned += is_signed
        for each in drops:
            self.dropped[each.line] += 1
        return line

    def _valid(self, message: Message, data: Any) -> Any:
        """Check the data, and return it with its dates in their strict form."""
        validator = self._converter.validator_of(message.address)
        normalised, issues = normalise_formats(validator, data)
        if issues and not validator.is_valid(data):
            raise _InvalidInput
        return normalised

    def _validator_of(self, address: Address) -> Validator:
        return self._checker.validator(self._checker.messages[address].schema)

    def _input_refusals(self, entry: Entry, cause: str = _UNREADABLE) -> list[Refusal]:
        """`cause` is given if the checker finds nothing."""
        findings = list(self._checker.check(entry))
        errors = [each for each in findings if each.severity == "error"]
        if errors:
            return [Refusal(each, "not valid before the conversion") for each in errors]
        duplicates = [each for each in findings if each.message == DUPLICATE_KEY]
        if duplicates:
            cause = "a key occurs twice, so one of its values would be lost"
        return [
            Refusal(replace(f, severity="error", message=cause), cause)
            for f in duplicates or [Excerpt.of(entry).note("", cause)]
        ]

    def _refusal(self, entry: Entry, issue: Issue) -> Refusal:
        steps = steps_to_field(issue)
        column = entry.column if entry.shares_line else None
        finding = MessageFinding(
            "error",
            entry.file,
            entry.line,
            issue.message,
            path=dotted(steps),
            message_column=column,
        )
        path = dotted(steps, indices=False)
        return Refusal(finding, f"{path}: {issue.message}" if path else issue.message)


def _parse(text: str, parsed: dict[str, Any] | None = None) -> Any:
    """As `parse_strictly`, but each number keeps its digits.

    `parsed` is the reader's result. Searching it for numbers pays only for an envelope
    or a payload, most of which is one string.
    """
    try:
        if parsed and ("payload" in parsed or "appId" in parsed) and _is_exact(parsed):
            data, is_exact = parsed, True
        else:
            data = parse_natively(text, _decode)
            is_exact = not _NEGATIVE_ZERO.search(text)
        if is_exact and holds_every_key(data, text):
            return data
    except REFUSALS:
        pass
    parse_strictly(text)
    return read_exactly(text)


def _is_exact(value: Any) -> bool:
    """Whether parsed data has no float, and no 0 that may have been `-0`."""
    if isinstance(value, dict | list):
        inner = value.values() if isinstance(value, dict) else value
        return all(_is_exact(each) for each in inner if type(each) is not str)
    return type(value) is not float and (value != 0 or value is False)
