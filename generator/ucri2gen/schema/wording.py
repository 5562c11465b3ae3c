"""Puts what a schema demands into words."""

import json
from collections.abc import Iterator
from typing import Any

from ..common.locales import Voice
from .choices import is_presence, is_presence_rule, listed_values
from .fingerprints import dereferenced
from .model import Choice, Condition, Kind, Not, Others, Rule, Schema, Span

_DEPTH = 3  # How far a rule's words follow its branches.


def as_json(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False)


def kind_names(kinds: Kind, voice: Voice) -> str:
    return voice.listed((voice.say(f"kind.{name}") for name in kinds.names), "or")


def constraints(schema: Schema, voice: Voice, depth: int = _DEPTH) -> list[str]:
    """One phrase for each demand, other than the type and the declared members."""
    if schema.is_false:
        return [voice.say("constraint.false")]
    return [
        *_on_scalars(schema, voice),
        *_on_arrays(schema, voice, depth),
        *_on_objects(schema, voice, depth),
        *(rule_in_words(rule, voice, depth) for rule in schema.rules),
    ]


def annotations(schema: Schema, voice: Voice) -> list[str]:
    """One phrase for each thing that a schema says but does not enforce."""
    notes = schema.notes
    return [
        *[voice.say("note.deprecated")] * notes.deprecated,
        *(voice.say("note.default", value=_value(v, voice)) for v in notes.default),
        *(
            voice.say("note.unchecked", keyword=keyword, value=_value(value, voice))
            for keyword, value in notes.unchecked
        ),
    ]


def rule_in_words(rule: Rule, voice: Voice, depth: int = _DEPTH) -> str:
    def words(schema: Schema) -> str:
        return summary(schema, voice, depth - 1)

    match rule:
        case Choice(branches) if listed_values(rule):
            titled = (
                _value(value, voice) + f" ({voice.text(title)})" * bool(title)
                for branch in branches
                for title in [branch.notes.title or branch.notes.description]
                for value in branch.values or ()
            )
            return voice.say("constraint.enum", value=", ".join(titled))
        case Choice(branches):
            options = [words(branch) for branch in branches]
            if len(options) == 1:
                return options[0]
            if is_presence_rule(rule) and all(map(_is_one_name, branches)):
                names = (voice.code(branch.objects.required[0]) for branch in branches)
                key = f"rule.{rule.keyword}_names"
                return voice.say(key, names=voice.listed(names, "or"))
            listed = voice.listed((f"({option})" for option in options), "or")
            return voice.say(f"rule.{rule.keyword}", options=listed)
        case Not(schema) if is_presence(schema) and _is_one_name(schema):
            return voice.say("rule.absent", name=voice.code(schema.objects.required[0]))
        case Not(schema):
            return voice.say("rule.not", condition=words(schema))
        case Condition(test, then, otherwise):
            key = "if_else" if then and otherwise else "if" if then else "else"
            return voice.say(
                f"rule.{key}",
                test=words(test),
                then=then and words(then),
                otherwise=otherwise and words(otherwise),
            )


def summary(schema: Schema, voice: Voice, depth: int = _DEPTH) -> str:
    """A whole schema in a few words. A definition is only named."""
    name = dereferenced(schema).name
    if name is not None and schema.objects.properties:
        return voice.code(name)
    if depth <= 0:
        return voice.say("rule.see_schema")
    typed = schema.types not in (Kind.ANY, Kind.NONE)
    parts = [kind_names(schema.types, voice)] if typed else []
    if names := [voice.code(name) for name in schema.objects.required]:
        parts.append(voice.say("rule.present", names=voice.listed(names, "and")))
    inner = [(voice.code(n), s) for n, s in schema.objects.properties.items()]
    for index, item in enumerate(schema.arrays.prefix):
        inner.append((voice.say("rule.item", number=index + 1), item))
    if schema.arrays.items:
        inner.append((voice.say("rule.items"), schema.arrays.items))
    parts += (f"{label} [{summary(s, voice, depth - 1)}]" for label, s in inner)
    parts += constraints(schema, voice, depth)
    return ", ".join(parts) or voice.say("kind.any")


def others_in_words(rule: Others, voice: Voice, depth: int = _DEPTH) -> str:
    demand = summary(rule.schema, voice, depth - 1)
    if rule.matching:
        pattern = voice.code(rule.matching.source)
        return voice.say("constraint.matching", pattern=pattern, demand=demand)
    return voice.say("constraint.others", demand=demand)


def _on_scalars(schema: Schema, voice: Voice) -> Iterator[str]:
    if schema.values is not None:
        values = ", ".join(_value(value, voice) for value in schema.values)
        key = "const" if len(schema.values) == 1 else "enum"
        yield voice.say(f"constraint.{key}", value=values or voice.say("word.none"))
    for name in schema.strings.formats:
        yield voice.say("constraint.format", value=voice.code(name))
    for name in schema.strings.unchecked:
        yield voice.say("note.unchecked", keyword="format", value=voice.code(name))
    for pattern in schema.strings.patterns:
        yield voice.say("constraint.pattern", value=voice.code(pattern.source))
    yield from _span(schema.strings.length, "Length", voice)
    numbers = schema.numbers
    for key, bound in (("minimum", numbers.minimum), ("maximum", numbers.maximum)):
        if bound:
            exclusive = "_exclusive" * bound.exclusive
            yield voice.say(f"constraint.{key}{exclusive}", value=bound.value)
    for step in numbers.steps:
        yield voice.say("constraint.multipleOf", value=step)


def _on_arrays(schema: Schema, voice: Voice, depth: int) -> Iterator[str]:
    arrays = schema.arrays
    yield from _span(arrays.length, "Items", voice)
    if arrays.unique:
        yield voice.say("constraint.uniqueItems")
    for rule in arrays.contains:
        least, most = rule.count.least, rule.count.most
        key = "contains" if most is None else "contains_between"
        demand = summary(rule.schema, voice, depth - 1)
        yield voice.say(f"constraint.{key}", least=least, most=most, demand=demand)
    for rest in arrays.unevaluated:
        demand = summary(rest.schema, voice, depth - 1)
        yield voice.say("constraint.unevaluatedItems", demand=demand)


def _on_objects(schema: Schema, voice: Voice, depth: int) -> Iterator[str]:
    objects = schema.objects
    yield from _span(objects.size, "Properties", voice)
    for name, needed in objects.dependent_required:
        names = {"name": voice.code(name), "needed": voice.code(needed)}
        yield voice.say("constraint.dependentRequired", **names)
    if objects.names:
        demand = summary(objects.names, voice, depth - 1)
        yield voice.say("constraint.propertyNames", demand=demand)
    if not objects.closure:
        yield from (others_in_words(rule, voice, depth) for rule in objects.others)
    for rest in objects.unevaluated:
        demand = summary(rest.schema, voice, depth - 1)
        yield voice.say("constraint.unevaluatedProperties", demand=demand)


def _span(span: Span, counted: str, voice: Voice) -> Iterator[str]:
    if span.least:
        yield voice.say(f"constraint.min{counted}", value=span.least)
    if span.most is not None:
        yield voice.say(f"constraint.max{counted}", value=span.most)


def _is_one_name(schema: Schema) -> bool:
    return len(schema.objects.required) == 1 and not schema.rules


def _value(value: Any, voice: Voice) -> str:
    return voice.code(as_json(value))
