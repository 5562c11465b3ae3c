"""Compares one operation: its parameters, its request body and its responses."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace

from ....common.errors import SchemaError
from ....schema.api.operations import Body, Operation, is_json_type
from ....schema.api.parts import Part
from ....schema.catalog import Message
from ....sources.address import Address
from ....sources.document import Position
from ...solver.goals import Found
from ..changes import Change, Comparison, Direction, Party, RuleId, Use
from .impact import with_impact
from .messages import MessageJudge, extended, hidden_in
from .parameters import Fields, compare_fields, headers_of, parameters_of
from .protocol import in_access, in_texts, is_same, protocol_change

_FORMS = ("application/x-www-form-urlencoded", "multipart/form-data")


def caller_of(operation: Operation) -> Party:
    if operation.parent:
        return _other(caller_of(operation.parent))
    return Party.CLIENT if operation.kind == "path" else Party.SERVER


def as_messages(messages: Iterable[Message], *, is_new: bool) -> tuple[Change, ...]:
    """Bodies as added or removed messages, as older `accept` entries name them."""
    rule = RuleId.MESSAGE_ADDED if is_new else RuleId.MESSAGE_REMOVED
    return tuple(
        Change(rule, str(each.address), backward=is_new, forward=not is_new)
        for each in messages
    )


class OperationPair:
    def __init__(self, old: Operation, new: Operation, judge: MessageJudge) -> None:
        self._old, self._new, self._judge = old, new, judge
        self._request = Use(new.label, caller_of(new))
        self._messages: list[Comparison] = []
        self._changes: list[Change] = []
        self._aliases: list[Address] = []

    def compare(self) -> list[Comparison]:
        """The operation itself, with its parameters, and then each body."""
        old, new, use = self._old, self._new, self._request
        self._add(use, in_access(old, new))
        self._add(use, in_texts("", old.part, new.part))
        self._add(use, in_texts("path", old.path_item, new.path_item))
        self._request_body()
        self._responses()
        was, now = old.written_parameters, new.written_parameters
        own = self._fields(
            lambda: (parameters_of(old, new), parameters_of(new, new)),
            (old.part, new.part),
            use,
            lambda: len(was) == len(now) and all(map(is_same, was, now)),
        )
        own = replace(extended(own, self._changes), aliases=tuple(self._aliases))
        return [own, *self._messages]

    def _add(self, use: Use, changes: Iterable[Change]) -> None:
        self._changes += (with_impact(change, use) for change in changes)

    def _fields(
        self,
        read: Callable[[], tuple[Fields, Fields]],
        owners: tuple[Part, Part],
        use: Use,
        is_unchanged: Callable[[], bool],
    ) -> Comparison:
        """Invalid parameters and headers matter only if they have changed."""
        try:
            return compare_fields(read(), owners, use, self._judge)
        except SchemaError:
            if not is_unchanged():
                raise
            return compare_fields(({}, {}), owners, use, self._judge)

    def _request_body(self) -> None:
        written = [each.part.member("requestBody") for each in (self._old, self._new)]
        old = self._old.request_body or Body({}, written[0])
        new = self._new.request_body or Body({}, written[1])
        was, now = old.part.is_required, new.part.is_required
        if was != now and (new if now else old).media_types:
            rule = RuleId.REQUIRED_ADDED if now else RuleId.REQUIRED_REMOVED
            positions = old.part.position, new.part.position
            change = Change(rule, "requestBody", *positions, subject="requestBody")
            self._add(self._request, [replace(change, backward=was, forward=now)])
        self._content(
            (old, new), (written[0].position, written[1].position), self._request
        )

    def _responses(self) -> None:
        sides = self._old.responses, self._new.responses
        places = [each.position.below("responses") for each in (self._old, self._new)]
        for code in {**sides[0], **sides[1]}:
            use = Use(self._request.operation, _other(self._request.sender), code)
            was, now = (_answer(code, side) for side in sides)
            if was and now:
                old, new = sides[0][was], sides[1][now]
                self._content(
                    (old, new), (places[0].below(was), places[1].below(now)), use
                )
                self._headers(old, new, use)
                continue
            is_new, own = was is None, sides[was is None]
            place = places[is_new].below(code)
            # A range that is replaced by some of its codes only narrows the answers.
            narrows = not is_new and any(_answer(c, own) == code for c in sides[1])
            self._one_sided(
                RuleId.RESPONSE_ADDED if is_new else RuleId.RESPONSE_REMOVED,
                code,
                (places[0], place) if is_new else (place, places[1]),
                self._judge.apis[is_new].bodies_below(place),
                use,
                matters=_is_success(code, own) and not narrows,
            )

    def _headers(self, old: Body, new: Body, use: Use) -> None:
        was, now = old.part.member("headers"), new.part.member("headers")
        if was.value or now.value:
            self._messages.append(
                self._fields(
                    lambda: (headers_of(old), headers_of(new)),
                    (old.part, new.part),
                    use,
                    lambda: is_same(was, now),
                )
            )

    def _content(
        self,
        bodies: tuple[Body, Body],
        places: tuple[Position, Position],
        body_use: Use,
    ) -> None:
        subject = body_use.status or "requestBody"
        if all(body.part.value for body in bodies):
            self._add(body_use, in_texts(subject, bodies[0].part, bodies[1].part))
        sides = [_by_normal_name(body.media_types) for body in bodies]
        for kind in {**sides[0], **sides[1]}:
            use = replace(body_use, media_type=kind)
            names = [_media_type(kind, side) for side in sides]
            media = [
                body.part.member("content").member(name) if name else body.part
                for body, name in zip(bodies, names, strict=True)
            ]
            messages = [
                api.bodies.get((place, each.member("schema").position))
                for api, place, each in zip(
                    self._judge.apis, places, media, strict=True
                )
            ]
            if all(names):
                self._body(media, messages, use)
                continue
            is_new = not names[0]
            # A client gets a new media type only if it asks for that.
            narrows = any(_media_type(k, sides[0]) == names[0] for k in sides[1])
            self._one_sided(
                RuleId.MEDIA_TYPE_ADDED if is_new else RuleId.MEDIA_TYPE_REMOVED,
                f"{subject} {kind}",
                (media[0].position, media[1].position),
                list(filter(None, messages)),
                use,
                matters=not (is_new or narrows),
            )

    def _body(
        self, media: list[Part], messages: list[Message | None], use: Use
    ) -> None:
        kind = use.media_type
        subject = f"{use.status or 'requestBody'} {kind}"
        self._add(use, in_texts(subject, media[0], media[1]))
        if not is_json_type(kind):
            if is_same(*media):
                return
            encodings = (each.member("encoding") for each in media)
            if not (kind.startswith(_FORMS) and is_same(*encodings)):
                self._add(use, protocol_change(subject, media[0], media[1], is_same))
                return
        name = f"{use.operation} {subject}"
        old, new = (
            message or api.message(name, api.link(each.member("schema")))
            for api, each, message in zip(
                self._judge.apis, media, messages, strict=True
            )
        )
        found = self._judge.sent(old, new, use)
        if not is_json_type(kind) and found.backward and found.forward:
            self._add(use, protocol_change(subject, media[0], media[1], is_same))
            return
        is_first = all(each.old is not old for each in self._messages)
        self._messages.append(replace(found, has_class=all(messages) and is_first))

    def _one_sided(
        self,
        rule: RuleId,
        subject: str,
        positions: tuple[Position, Position],
        bodies: list[Message],
        use: Use,
        *,
        matters: bool,
    ) -> None:
        """Add a response or a media type that came or went.

        `matters` says whether that can break a client that receives it.
        """
        is_new = rule in (RuleId.RESPONSE_ADDED, RuleId.MEDIA_TYPE_ADDED)
        change = Change(rule, subject, *positions, subject=subject)
        change = replace(change, backward=is_new, forward=not is_new)
        as_body = replace(use, media_type="*/*")  # A whole response names none.
        view = self._judge.apis[is_new].views[hidden_in(as_body)]
        for body in bodies[:1]:
            if isinstance(value := self._judge.solver.find(view.of(body.root)), Found):
                change = change.judged(
                    Direction.FORWARD if is_new else Direction.BACKWARD, value
                )
        change = with_impact(change, use)
        if change.impact and use.sender == Party.SERVER:
            change = replace(change, impact=replace(change.impact, clients=not matters))
        if not (is_new and change.is_breaking):
            change = replace(change, formerly=as_messages(bodies, is_new=is_new))
            self._aliases += (body.address for body in bodies)
        self._changes.append(change)


def _other(party: Party) -> Party:
    return Party.SERVER if party == Party.CLIENT else Party.CLIENT


def _is_success(code: str, responses: Mapping[str, Body]) -> bool:
    """Where no 2XX is listed, an upgrade, a redirect or `default` is the success."""
    has_success = any(each.startswith("2") for each in responses)
    return code.startswith("2" if has_success else ("1", "2", "3", "default"))


def _answer(code: str, responses: Mapping[str, Body]) -> str | None:
    """The key of the response that describes a status code."""
    keys = [code, f"{code[:1]}XX", f"{code[:1]}xx"]
    if not code.startswith("2") or _is_success("default", responses):
        keys.append("default")
    return next((key for key in keys if key in responses), None)


def _by_normal_name(media_types: Iterable[str]) -> dict[str, str]:
    """Of two spellings of one media type, the longer keeps its own name."""
    names: dict[str, str] = {}
    for name in sorted(media_types, key=lambda name: (len(name), name)):
        normal = re.sub(r'\s|;\s*charset="?utf-8"?', "", name.lower())
        names[name if normal in names else normal] = name
    return names


def _media_type(kind: str, written: Mapping[str, str]) -> str | None:
    """The key of the content that describes a media type."""
    keys = [kind, kind.partition(";")[0], f"{kind.partition('/')[0]}/*", "*/*"]
    return next((written[key] for key in keys if key in written), None)
