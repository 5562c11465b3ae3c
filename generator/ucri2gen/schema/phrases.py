"""Describes a schema's constraints in English or German."""

import json
from typing import Any

from ..common.locales import Locale
from .model.choices import is_presence, listed_values, tests_presence
from .model.constraints import (
    Applicator,
    Bound,
    Choice,
    Constraint,
    Contains,
    DependentRequired,
    Format,
    IfThenElse,
    Matches,
    MultipleOf,
    Not,
    PropertyNames,
    Size,
    Unevaluated,
    UniqueItems,
    unknown,
)
from .model.fingerprints import referred_to
from .model.schema import Kind, Others, Schema

_DEPTH = 3  # How many levels of subschemas a phrase describes.


def as_json(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False)


def kind_names(kinds: Kind, locale: Locale) -> str:
    return locale.listed((locale.say(f"kind.{name}") for name in kinds.names), "or")


def constraints(schema: Schema, locale: Locale, depth: int = _DEPTH) -> list[str]:
    """Describe each constraint, other than the type and the declared members."""
    if schema.is_false:
        return [locale.say("constraint.false")]
    phrases = []
    if schema.values is not None:
        values = ", ".join(_value(value, locale) for value in schema.values)
        key = "constraint.const" if len(schema.values) == 1 else "constraint.enum"
        phrases.append(locale.say(key, value=values or locale.say("word.none")))
    others = () if schema.closure else schema.others
    parts = sorted([*others, *schema.constraints], key=_reading_order)
    return phrases + [in_words(part, locale, depth) for part in parts]


def _reading_order(part: Constraint | Others) -> int:
    """Sort format and pattern first, as the most informative, and branches last."""
    if isinstance(part, Others):
        return 3
    if isinstance(part, Applicator) or part.keyword == "unevaluatedProperties":
        return 4
    return {"format": 0, "pattern": 1}.get(part.keyword, 2)


def annotations(schema: Schema, locale: Locale) -> list[str]:
    """Describe each annotation, such as a default, which is not enforced."""
    notes, say = schema.notes, locale.say
    phrases = [say("note.deprecated")] if notes.deprecated else []
    phrases += (say("note.default", value=_value(v, locale)) for v in notes.default)
    for keyword, value in notes.unchecked:
        phrases.append(
            say("note.unchecked", keyword=keyword, value=_value(value, locale))
        )
    return phrases


def in_words(part: Constraint | Others, locale: Locale, depth: int = _DEPTH) -> str:
    def say(key: str, **values: object) -> str:
        return locale.say(f"constraint.{key}", **values)

    def words(schema: Schema | None) -> str:
        return summary(schema, locale, depth - 1) if schema else ""

    code = locale.code
    match part:
        case Bound(_, value) | Size(_, value) | MultipleOf(value):
            return say(part.keyword, value=value)
        case Matches(pattern):
            return say(part.keyword, value=code(pattern.source))
        case Format(name):
            key = "constraint.format" if part.is_checked else "note.unchecked"
            return locale.say(key, keyword=part.keyword, value=code(name))
        case UniqueItems():
            return say(part.keyword)
        case Contains(schema, count):
            key = "contains" if count.most is None else "contains_between"
            return say(key, least=count.least, most=count.most, demand=words(schema))
        case DependentRequired(name, needed):
            return say(part.keyword, name=code(name), needed=code(needed))
        case PropertyNames(schema) | Unevaluated(schema):
            return say(part.keyword, demand=words(schema))
        case Others(schema, matching):
            if matching is None:
                return say("others", demand=words(schema))
            return say("matching", pattern=code(matching.source), demand=words(schema))
        case Choice(branches):
            return _choice(part, [words(branch) for branch in branches], locale)
        case Not(schema):
            if is_presence(schema) and _requires_one_name(schema):
                return locale.say("rule.absent", name=code(schema.required[0]))
            return locale.say("rule.not", condition=words(schema))
        case IfThenElse(test, then, otherwise):
            key = "if_else" if then and otherwise else "if" if then else "else"
            outcomes = {"then": words(then), "otherwise": words(otherwise)}
            return locale.say(f"rule.{key}", test=words(test), **outcomes)
        case _:
            return code(unknown(part).keyword)


def _choice(choice: Choice, options: list[str], locale: Locale) -> str:
    if listed_values(choice):
        titled: list[str] = []
        for branch in choice.branches:
            title = branch.notes.title or branch.notes.description
            remark = f" ({locale.text(title)})" if title else ""
            titled += (_value(value, locale) + remark for value in branch.values or ())
        return locale.say("constraint.enum", value=", ".join(titled))
    if len(options) == 1:
        return options[0]
    if tests_presence(choice) and all(map(_requires_one_name, choice.branches)):
        names = (locale.code(branch.required[0]) for branch in choice.branches)
        key = f"rule.{choice.keyword}_names"
        return locale.say(key, names=locale.listed(names, "or"))
    listed = locale.listed((f"({option})" for option in options), "or")
    return locale.say(f"rule.{choice.keyword}", options=listed)


def summary(schema: Schema, locale: Locale, depth: int = _DEPTH) -> str:
    """A whole schema in a few words. A definition with fields is only named."""
    if schema.properties and (definition := referred_to(schema)):
        return locale.code(definition.heads[0].label)
    if depth <= 0:
        return locale.say("rule.see_schema")
    typed = schema.types not in (Kind.ANY, Kind.NONE)
    parts = [kind_names(schema.types, locale)] if typed else []
    if names := [locale.code(name) for name in schema.required]:
        parts.append(locale.say("rule.present", names=locale.listed(names, "and")))
    inner = [(locale.code(n), s) for n, s in schema.properties.items()]
    for index, item in enumerate(schema.prefix):
        inner.append((locale.say("rule.item", number=index + 1), item))
    if schema.items:
        inner.append((locale.say("rule.items"), schema.items))
    parts += (f"{label} [{summary(s, locale, depth - 1)}]" for label, s in inner)
    parts += constraints(schema, locale, depth)
    return ", ".join(parts) or locale.say("kind.any")


def _requires_one_name(schema: Schema) -> bool:
    return len(schema.required) == 1 and not schema.applicators


def _value(value: Any, locale: Locale) -> str:
    return locale.code(as_json(value))
