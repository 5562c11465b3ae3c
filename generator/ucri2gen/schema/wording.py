"""Puts what a schema demands into words."""

import json
from collections.abc import Iterator
from typing import Any

from ..common.locales import Locale
from .choices import is_presence, listed_values, tests_presence
from .fingerprints import dereferenced
from .model import Applicator, Choice, IfThenElse, Kind, Not, Others, Schema, Span

_DEPTH = 3  # How far a rule's words follow its branches.


def as_json(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False)


def kind_names(kinds: Kind, locale: Locale) -> str:
    return locale.listed((locale.say(f"kind.{name}") for name in kinds.names), "or")


def constraints(schema: Schema, locale: Locale, depth: int = _DEPTH) -> list[str]:
    """One phrase for each demand, other than the type and the declared members."""
    if schema.is_false:
        return [locale.say("constraint.false")]
    return [
        *_on_scalars(schema, locale),
        *_on_arrays(schema, locale, depth),
        *_on_objects(schema, locale, depth),
        *(applicator_in_words(rule, locale, depth) for rule in schema.rules),
    ]


def annotations(schema: Schema, locale: Locale) -> list[str]:
    """One phrase for each thing that a schema says but does not enforce."""
    notes = schema.notes
    return [
        *[locale.say("note.deprecated")] * notes.deprecated,
        *(locale.say("note.default", value=_value(v, locale)) for v in notes.default),
        *(
            locale.say("note.unchecked", keyword=keyword, value=_value(value, locale))
            for keyword, value in notes.unchecked
        ),
    ]


def applicator_in_words(rule: Applicator, locale: Locale, depth: int = _DEPTH) -> str:
    def words(schema: Schema) -> str:
        return summary(schema, locale, depth - 1)

    match rule:
        case Choice(branches) if listed_values(rule):
            titled = (
                _value(value, locale) + f" ({locale.text(title)})" * bool(title)
                for branch in branches
                for title in [branch.notes.title or branch.notes.description]
                for value in branch.values or ()
            )
            return locale.say("constraint.enum", value=", ".join(titled))
        case Choice(branches):
            options = [words(branch) for branch in branches]
            if len(options) == 1:
                return options[0]
            if tests_presence(rule) and all(map(_is_one_name, branches)):
                names = (locale.code(branch.objects.required[0]) for branch in branches)
                key = f"rule.{rule.keyword}_names"
                return locale.say(key, names=locale.listed(names, "or"))
            listed = locale.listed((f"({option})" for option in options), "or")
            return locale.say(f"rule.{rule.keyword}", options=listed)
        case Not(schema) if is_presence(schema) and _is_one_name(schema):
            return locale.say(
                "rule.absent", name=locale.code(schema.objects.required[0])
            )
        case Not(schema):
            return locale.say("rule.not", condition=words(schema))
        case IfThenElse(test, then, otherwise):
            key = "if_else" if then and otherwise else "if" if then else "else"
            return locale.say(
                f"rule.{key}",
                test=words(test),
                then=then and words(then),
                otherwise=otherwise and words(otherwise),
            )


def summary(schema: Schema, locale: Locale, depth: int = _DEPTH) -> str:
    """A whole schema in a few words. A definition is only named."""
    name = dereferenced(schema).name
    if name is not None and schema.objects.properties:
        return locale.code(name)
    if depth <= 0:
        return locale.say("rule.see_schema")
    typed = schema.types not in (Kind.ANY, Kind.NONE)
    parts = [kind_names(schema.types, locale)] if typed else []
    if names := [locale.code(name) for name in schema.objects.required]:
        parts.append(locale.say("rule.present", names=locale.listed(names, "and")))
    inner = [(locale.code(n), s) for n, s in schema.objects.properties.items()]
    for index, item in enumerate(schema.arrays.prefix):
        inner.append((locale.say("rule.item", number=index + 1), item))
    if schema.arrays.items:
        inner.append((locale.say("rule.items"), schema.arrays.items))
    parts += (f"{label} [{summary(s, locale, depth - 1)}]" for label, s in inner)
    parts += constraints(schema, locale, depth)
    return ", ".join(parts) or locale.say("kind.any")


def others_in_words(rule: Others, locale: Locale, depth: int = _DEPTH) -> str:
    demand = summary(rule.schema, locale, depth - 1)
    if rule.matching:
        pattern = locale.code(rule.matching.source)
        return locale.say("constraint.matching", pattern=pattern, demand=demand)
    return locale.say("constraint.others", demand=demand)


def _on_scalars(schema: Schema, locale: Locale) -> Iterator[str]:
    if schema.values is not None:
        values = ", ".join(_value(value, locale) for value in schema.values)
        key = "const" if len(schema.values) == 1 else "enum"
        yield locale.say(f"constraint.{key}", value=values or locale.say("word.none"))
    for name in schema.strings.formats:
        yield locale.say("constraint.format", value=locale.code(name))
    for name in schema.strings.unchecked:
        yield locale.say("note.unchecked", keyword="format", value=locale.code(name))
    for pattern in schema.strings.patterns:
        yield locale.say("constraint.pattern", value=locale.code(pattern.source))
    yield from _span(schema.strings.length, "Length", locale)
    numbers = schema.numbers
    for key, bound in (("minimum", numbers.minimum), ("maximum", numbers.maximum)):
        if bound:
            exclusive = "_exclusive" * bound.exclusive
            yield locale.say(f"constraint.{key}{exclusive}", value=bound.value)
    for step in numbers.steps:
        yield locale.say("constraint.multipleOf", value=step)


def _on_arrays(schema: Schema, locale: Locale, depth: int) -> Iterator[str]:
    arrays = schema.arrays
    yield from _span(arrays.length, "Items", locale)
    if arrays.unique:
        yield locale.say("constraint.uniqueItems")
    for rule in arrays.contains:
        least, most = rule.count.least, rule.count.most
        key = "contains" if most is None else "contains_between"
        demand = summary(rule.schema, locale, depth - 1)
        yield locale.say(f"constraint.{key}", least=least, most=most, demand=demand)
    for rest in arrays.unevaluated:
        demand = summary(rest.schema, locale, depth - 1)
        yield locale.say("constraint.unevaluatedItems", demand=demand)


def _on_objects(schema: Schema, locale: Locale, depth: int) -> Iterator[str]:
    objects = schema.objects
    yield from _span(objects.size, "Properties", locale)
    for name, needed in objects.dependent_required:
        names = {"name": locale.code(name), "needed": locale.code(needed)}
        yield locale.say("constraint.dependentRequired", **names)
    if objects.names:
        demand = summary(objects.names, locale, depth - 1)
        yield locale.say("constraint.propertyNames", demand=demand)
    if not objects.closure:
        yield from (others_in_words(rule, locale, depth) for rule in objects.others)
    for rest in objects.unevaluated:
        demand = summary(rest.schema, locale, depth - 1)
        yield locale.say("constraint.unevaluatedProperties", demand=demand)


def _span(span: Span, counted: str, locale: Locale) -> Iterator[str]:
    if span.least:
        yield locale.say(f"constraint.min{counted}", value=span.least)
    if span.most is not None:
        yield locale.say(f"constraint.max{counted}", value=span.most)


def _is_one_name(schema: Schema) -> bool:
    return len(schema.objects.required) == 1 and not schema.rules


def _value(value: Any, locale: Locale) -> str:
    return locale.code(as_json(value))
