"""Describes a change in words."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from ....common.graphs import reachable
from ....common.locales import Locale
from ....python.types.names import class_name
from ....runtime.values import identity
from ....schema.model.choices import is_enum, tests_presence
from ....schema.model.constraints import Constraint
from ....schema.model.fingerprints import outline, subschemas_of
from ....schema.model.schema import Kind, Others, Schema
from ....schema.phrases import as_json, constraints, in_words, kind_names, summary
from ....sources.document import Position
from ..candidates.branches import narrowed
from ..changes import (
    VARIANTS,
    Change,
    Condition,
    Detail,
    Evidence,
    Refusal,
    RuleId,
    Variant,
    Verdict,
    combined,
    joint_impact,
)

_KINDS = (Kind.OBJECT, Kind.ARRAY, Kind.STRING, Kind.NUMBER, Kind.BOOLEAN, Kind.NULL)
_WITHOUT_SIDES = (RuleId.OBJECT_CLOSED, RuleId.OBJECT_OPENED, RuleId.SCHEMA_CHANGED)


def describe(change: Change, locale: Locale) -> str:
    """Describe a change without its path, so that equal changes can be grouped."""
    return "; ".join([sentence(change, locale), *_additions(change, locale)])


def headline(change: Change, locale: Locale) -> str:
    """The description, with the field's name in front if it lacks that."""
    return "; ".join([title(change, locale), *_additions(change, locale)])


def title(change: Change, locale: Locale) -> str:
    """The headline without the details."""
    wording, name = sentence(change, locale), field_name(change)
    return f"{locale.code(name)}: {wording}" if name else wording


def field_name(change: Change) -> str:
    """The name of the field that changed, unless the sentence has it already."""
    if not (change.detail and change.subject):
        return ""
    return f"{change.subject}[]" if change.path.endswith("[]") else change.subject


def details(change: Change, locale: Locale) -> list[str]:
    """The lines below a title: the evidence, and what else there is to say."""
    lines = _remarks(change, locale)
    if change.evidence:
        reasons = evidence_in_words(change.evidence, locale)
        lines.append(locale.say("detail.evidence", evidence=reasons))
    for inner in change.inner:
        text = title(inner, locale)
        if more := details(inner, locale):
            text += f" ({'; '.join(more)})"
        lines.append(_with_location(inner, text, locale))
    return lines


def _additions(change: Change, locale: Locale) -> list[str]:
    inner = (
        _with_location(each, headline(each, locale), locale) for each in change.inner
    )
    return [*_remarks(change, locale), *inner]


def _with_location(inner: Change, text: str, locale: Locale) -> str:
    """Add the enclosing object to an inner change, which has no line for its path."""
    holder = inner.path.removesuffix("[]").removesuffix(inner.subject).removesuffix(".")
    holder = holder.removeprefix("[]").removeprefix(".")
    text = in_branches(text, inner, locale)
    if inner.accepted:
        text += f" ({locale.say('diff.accepted')}: {locale.text(inner.accepted)})"
    if not holder or inner.rule == RuleId.PROPERTY_MOVED:
        return text
    return locale.say("detail.within", path=locale.code(holder), change=text)


def _remarks(change: Change, locale: Locale) -> list[str]:
    remarks = [describe(limit, locale) for limit in change.limits]
    if change.in_open_object:
        is_optional = not (change.old_value and change.old_value.required)
        if change.rule == RuleId.PROPERTY_ADDED and not change.backward:
            remarks.append(locale.say("detail.open_before"))
        elif (
            change.rule == RuleId.PROPERTY_REMOVED
            and is_optional
            and not change.forward
        ):
            remarks.append(locale.say("detail.open_now"))
    for hint in change.hints[:3]:
        is_rename = hint.rule == RuleId.PROPERTY_RENAMED
        new = locale.code(hint.new_subject if is_rename else hint.new_path)
        remark = locale.say(f"possibly.{hint.rule}", new=new)
        reasons = evidence_in_words(hint.evidence, locale)
        remarks.append(f"{remark} ({reasons})" if reasons else remark)
    return remarks


def evidence_in_words(evidence: Iterable[Evidence], locale: Locale) -> str:
    return ", ".join(locale.say(f"evidence.{each}") for each in evidence)


def sentence(change: Change, locale: Locale) -> str:
    if change.rule == RuleId.TEXT_CHANGED:
        texts = (locale.say(f"text.{name}") for name in change.texts)
        return locale.say("detail.texts", texts=", ".join(texts))
    if change.rule == RuleId.SCHEMA_CHANGED and change.refusals:
        return refusal_in_words(next(iter(change.refusals.values())), locale)
    if change.obstacle:
        return locale.say(f"unproven.{change.obstacle}")
    if change.rule in _WITHOUT_SIDES:
        return locale.say(f"detail.{change.rule}")
    if change.rule == RuleId.TYPE_CHANGED and change.old_value and change.new_value:
        return _types(change.old_value.schema, change.new_value.schema, locale)
    if change.detail:
        return _detail(change.rule, change.detail, locale)
    by_name = change.subject and change.rule != RuleId.PROPERTY_MOVED
    old = change.subject if by_name else change.path
    new = change.new_subject if by_name else change.new_path or ""
    names = {"old": locale.code(old), "new": locale.code(new)}
    return locale.say(f"change.{change.rule}", **names)


def path_in_words(change: Change, locale: Locale) -> str:
    path = locale.code(change.path) if change.path else locale.say("diff.root")
    return in_branches(path, change, locale)


def in_branches(text: str, change: Change, locale: Locale) -> str:
    labels = "; ".join(_branch(branch, locale) for branch in change.branches)
    return f"{text} ({labels})" if labels else text


def _branch(branch: Variant | Condition, locale: Locale) -> str:
    if isinstance(branch, Condition):
        key = "branch.then" if branch.holds else "branch.else"
        return locale.say(key, test=summary(branch.test, locale))
    label = locale.code(branch.name) if branch.name else str(branch.number)
    if branch.tag is not None:
        values = some((locale.code(as_json(v)) for v in branch.values), 2, locale)
        label = f"{locale.code(branch.tag)} = {values}"
    return locale.say("branch.variant", variant=label)


def effect(backward: Verdict, forward: Verdict, locale: Locale) -> str:
    return locale.say(f"effect.{_verdict(backward)}_{_verdict(forward)}")


def effect_of(changes: Sequence[Change], locale: Locale) -> str:
    """Whom the changes break: clients and servers, or else senders and receivers."""
    if not any(change.on_wire for change in changes):
        return effect(True, True, locale)
    table = "impact" if is_of_api(changes) else "effect"
    return locale.say(f"{table}.{'_'.join(map(_verdict, verdicts_of(changes)))}")


def verdicts_of(changes: Sequence[Change]) -> tuple[Verdict, Verdict]:
    """The verdicts on an API's clients and servers, or else backward and forward."""
    if is_of_api(changes):
        impact = joint_impact(changes)
        return impact.clients, impact.servers
    return combined(c.backward for c in changes), combined(c.forward for c in changes)


def is_of_api(changes: Iterable[Change]) -> bool:
    return any(change.impact for change in changes)


def why_undecided(changes: Iterable[Change], locale: Locale) -> list[str]:
    """One sentence for each cause, with the first position that has it."""
    places: dict[str, str] = {}
    for why in (why for change in changes for why in change.undecided.values()):
        place = file_and_line(why.position, locale) or locale.code("?")
        places.setdefault(locale.say(f"undecided.{why.cause}"), place)
    return [locale.say("undecided.at", place=p, cause=c) for c, p in places.items()]


def refusal_in_words(refusal: Refusal, locale: Locale) -> str:
    text = locale.text(refusal.message)
    return f"{locale.code(refusal.path)}: {text}" if refusal.path else text


def file_and_line(at: Position | None, locale: Locale) -> str:
    return locale.code(f"{at.document.shown}:{at.line}") if at else ""


def upgrade_order(changes: Sequence[Change], locale: Locale) -> str:
    """Advises who should upgrade first. An undecided verdict counts as a break."""
    table = "api_upgrade" if is_of_api(changes) else "upgrade"
    backward, forward = verdicts_of(changes)
    key = "any" if forward else "receivers"
    if not backward:
        key = "senders" if forward else "together"
    return locale.say(f"{table}.{key}")


def changed_values(
    old: Sequence[Any], new: Sequence[Any], locale: Locale, phrases: str = "values"
) -> str:
    """Describe the added and removed values."""
    parts = []
    for key, own, other in (("added", new, old), ("removed", old, new)):
        known = set(map(identity, other))
        if values := [as_json(value) for value in own if identity(value) not in known]:
            listed = some(map(locale.code, values), 10, locale)
            parts.append(locale.say(f"detail.{phrases}_{key}", values=listed))
    return "; ".join(parts)


def some(items: Iterable[str], limit: int, locale: Locale) -> str:
    """Join the items, cutting a long list after `limit` with "and N more"."""
    unique = list(dict.fromkeys(items))
    if len(unique) <= limit + 1:
        return ", ".join(unique)
    named = ", ".join(unique[:limit])
    return locale.say("diff.and_more", some=named, count=len(unique) - limit)


def _verdict(verdict: Verdict) -> str:
    return "undecided" if verdict is None else "fine" if verdict else "breaks"


def _detail(rule: RuleId, detail: Detail, locale: Locale) -> str:
    old, new = detail.old, detail.new
    if rule in VARIANTS:
        return locale.say(f"detail.{rule}", variant=summary(new, locale))
    if rule == RuleId.DEFINITION_REPLACED:
        was, now = (locale.code(class_name(side.name or "")) for side in (old, new))
        return locale.say(f"detail.{rule}", old=was, new=now)
    if old.values is not None and new.values is not None:
        return changed_values(old.values, new.values, locale)
    lists = _edited_enum(old, new) if len(new.constraints) == 1 else None
    if lists and (values := changed_values(*lists, locale, "listed")):
        keyword = locale.code(new.constraints[0].keyword)
        return locale.say("detail.inner_enum", keyword=keyword, values=values)
    before, after = constraints(old, locale), constraints(new, locale)
    was = ", ".join(phrase for phrase in before if phrase not in after)
    now = ", ".join(phrase for phrase in after if phrase not in before)
    if not was and not now:
        return locale.say(f"detail.{RuleId.SCHEMA_CHANGED}")
    key = "replaced" if was and now else "added" if now else "removed"
    return locale.say(f"detail.{key}", old=was, new=now)


def _edited_enum(
    old: Schema, new: Schema
) -> tuple[Sequence[Any], Sequence[Any]] | None:
    """The two lists of values, if one enum is all that differs within two rules."""

    def differs(pair: tuple[Schema, Schema]) -> bool:
        return outline(pair[0])[0] != outline(pair[1])[0]

    def parts(pair: tuple[Schema, Schema]) -> Iterable[tuple[Schema, Schema]]:
        return () if differs(pair) else zip(*map(subschemas_of, pair), strict=True)

    match list(filter(differs, reachable([(old, new)], parts))):
        case [(was, now)] if is_enum(was) and is_enum(now) and was.types == now.types:
            return was.values or (), now.values or ()
    return None


def _types(old: Schema, new: Schema, locale: Locale) -> str:
    was, now = _type_text(old, new.kinds, locale), _type_text(new, old.kinds, locale)
    return locale.say("detail.replaced", old=was, new=now)


def _type_text(schema: Schema, known: Kind, locale: Locale, depth: int = 2) -> str:
    """A schema's types, with the limits on each that the other side lacks."""
    if not schema.kinds:
        return locale.say("constraint.false")
    types, has_limits = [], False
    for kind in _KINDS:
        if own := kind & schema.kinds:
            is_new = depth and not kind & known
            limits = ", ".join(_limits(schema, kind, locale, depth)) if is_new else ""
            types.append(kind_names(own, locale) + (f" ({limits})" if limits else ""))
            has_limits |= bool(limits)
    if schema.kinds == Kind.ANY and not has_limits:
        return locale.say("kind.any")
    return locale.listed(types, "or")


def _limits(schema: Schema, kind: Kind, locale: Locale, depth: int) -> Iterator[str]:
    def inner(part: Schema) -> str:
        return _type_text(part, Kind.NONE, locale, depth - 1)

    schema = narrowed(schema, kind)
    yield from (in_words(each, locale) for each in schema.by_kind().get(kind, ()))
    if kind == Kind.OBJECT:
        optional = [name for name in schema.properties if name not in schema.required]
        for key, names in (("required", schema.required), ("optional", optional)):
            if names:
                listed = some(map(locale.code, names), 10, locale)
                yield locale.say(f"detail.{key}_fields", names=listed)
        others = (each for each in schema.others if not each.schema.is_false)
        parts: list[Constraint | Others]
        parts = [*others, *filter(tests_presence, schema.applicators)]
        yield from (in_words(each, locale) for each in parts)
    if kind == Kind.ARRAY:
        for number, slot in enumerate(schema.prefix, start=1):
            yield f"{locale.say('rule.item', number=number)}: {inner(slot)}"
        if schema.items:
            yield f"{locale.say('rule.items')}: {inner(schema.items)}"
