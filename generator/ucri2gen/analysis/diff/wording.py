"""One change in words."""

from collections.abc import Iterable

from ...common.locales import Locale
from ...runtime.values import identity
from ...schema.model import Kind, Schema
from ...schema.wording import as_json, constraints, kind_names, summary
from .changes import Change, Detail, Evidence, RuleId, Verdict

_WITHOUT_SIDES = (RuleId.OBJECT_CLOSED, RuleId.OBJECT_OPENED, RuleId.SCHEMA_CHANGED)


def describe(change: Change, locale: Locale) -> str:
    """A change in words. It leaves out the path, so a definition's changes merge."""
    return "; ".join([_sentence(change, locale), *_additions(change, locale)])


def headline(change: Change, locale: Locale) -> str:
    """The description, with the field's name in front if it lacks that."""
    return "; ".join([title(change, locale), *_additions(change, locale)])


def title(change: Change, locale: Locale) -> str:
    """The headline without the details."""
    said = _sentence(change, locale)
    name = f"{change.subject}[]" if change.path.endswith("[]") else change.subject
    return f"{locale.code(name)}: {said}" if change.detail and change.subject else said


def details(change: Change, locale: Locale) -> list[str]:
    """The lines below a title: the evidence, and what else there is to say."""
    lines = _remarks(change, locale)
    if change.evidence:
        reasons = _reasons(change.evidence, locale)
        lines.append(locale.say("detail.evidence", evidence=reasons))
    for inner in change.inner:
        told = title(inner, locale)
        if more := details(inner, locale):
            told += f" ({'; '.join(more)})"
        lines.append(_placed(inner, told, locale))
    return lines


def _additions(change: Change, locale: Locale) -> list[str]:
    inner = (_placed(each, headline(each, locale), locale) for each in change.inner)
    return [*_remarks(change, locale), *inner]


def _placed(inner: Change, told: str, locale: Locale) -> str:
    """An inner change has no line for its path, so it says in which object it is."""
    holder = inner.path.removesuffix("[]").removesuffix(inner.subject).removesuffix(".")
    holder = holder.removeprefix("[]").removeprefix(".")
    if not holder or inner.rule == RuleId.PROPERTY_MOVED:
        return told
    return locale.say("detail.within", path=locale.code(holder), change=told)


def _remarks(change: Change, locale: Locale) -> list[str]:
    remarks = []
    for hint in change.hints[:3]:
        is_rename = hint.rule == RuleId.PROPERTY_RENAMED
        new = locale.code(hint.new_subject if is_rename else hint.new_path)
        remark = locale.say(f"possibly.{hint.rule}", new=new)
        reasons = _reasons(hint.evidence, locale)
        remarks.append(f"{remark} ({reasons})" if reasons else remark)
    return remarks


def _reasons(evidence: Iterable[Evidence], locale: Locale) -> str:
    return ", ".join(locale.say(f"evidence.{each}") for each in evidence)


def _sentence(change: Change, locale: Locale) -> str:
    if change.rule == RuleId.TEXT_CHANGED:
        texts = (locale.say(f"text.{name}") for name in change.texts)
        return locale.say("detail.texts", texts=", ".join(texts))
    if change.rule in _WITHOUT_SIDES:
        return locale.say(f"detail.{change.rule}")
    if change.detail:
        return _detail(change.rule, change.detail, locale)
    by_name = change.subject and change.rule != RuleId.PROPERTY_MOVED
    old = change.subject if by_name else change.path
    new = change.new_subject if by_name else change.new_path or ""
    names = {"old": locale.code(old), "new": locale.code(new)}
    return locale.say(f"change.{change.rule}", **names)


def path_in_words(change: Change, locale: Locale) -> str:
    return locale.code(change.path) if change.path else locale.say("diff.root")


def effect(backward: Verdict, forward: Verdict, locale: Locale) -> str:
    return locale.say(f"effect.{_verdict(backward)}_{_verdict(forward)}")


def upgrade_order(backward: Verdict, forward: Verdict, locale: Locale) -> str:
    """Advises who should upgrade first. An undecided verdict counts as a break."""
    key = "any" if forward else "receivers"
    if not backward:
        key = "senders" if forward else "together"
    return locale.say(f"upgrade.{key}")


def some(items: Iterable[str], most: int, locale: Locale) -> str:
    unique = list(dict.fromkeys(items))
    if len(unique) <= most + 1:
        return ", ".join(unique)
    named = ", ".join(unique[:most])
    return locale.say("diff.and_more", some=named, count=len(unique) - most)


def _verdict(verdict: Verdict) -> str:
    return "undecided" if verdict is None else "fine" if verdict else "breaks"


def _detail(rule: RuleId, detail: Detail, locale: Locale) -> str:
    old, new = detail.old, detail.new
    if rule in (RuleId.VARIANT_ADDED, RuleId.VARIANT_REMOVED):
        return locale.say(f"detail.{rule}", variant=summary(new, locale))
    if old.values is not None and new.values is not None:
        changed = {
            "values_added": _only(new, old, locale),
            "values_removed": _only(old, new, locale),
        }
        told = (locale.say(f"detail.{k}", values=v) for k, v in changed.items() if v)
        return "; ".join(told)
    before, after = _aspect(old, rule, locale), _aspect(new, rule, locale)
    was = ", ".join(phrase for phrase in before if phrase not in after)
    now = ", ".join(phrase for phrase in after if phrase not in before)
    if not was and not now:
        return locale.say(f"detail.{RuleId.SCHEMA_CHANGED}")
    key = "replaced" if was and now else "added" if now else "removed"
    return locale.say(f"detail.{key}", old=was, new=now)


def _only(one: Schema, other: Schema, locale: Locale) -> str:
    known = set(map(identity, other.values or ()))
    own = [value for value in one.values or () if identity(value) not in known]
    return some((locale.code(as_json(value)) for value in own), 10, locale)


def _aspect(schema: Schema, rule: RuleId, locale: Locale) -> list[str]:
    if rule != RuleId.TYPE_CHANGED:
        return constraints(schema, locale)
    if schema.types in (Kind.ANY, Kind.NONE):
        return [locale.say("kind.any" if schema.types else "constraint.false")]
    return [kind_names(schema.types, locale)]
