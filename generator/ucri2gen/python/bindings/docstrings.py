"""What editors show for a class or a field."""

from functools import lru_cache

from ...common.locales import Locale
from ...schema.model.fingerprints import dereferenced
from ...schema.model.schema import Kind, Schema
from ...schema.phrases import annotations, constraints, in_words
from ..source.literals import docstring
from ..types.graph import Enumeration, Field, ListOf, Named, Record

_LOCALE = Locale()
_LONGEST_FACT = 400
"""A longer list of values or pattern is cut short, since each use would repeat it."""


def for_class(named: Named) -> str:
    schema = named.schema
    facts = _facts(schema) if isinstance(named, Record) else []
    if isinstance(named, Record) and named.base:
        added = set(schema.required) - set(named.base.schema.required)
        if named.is_child:
            added &= {field.key for field in named.base.fields}
        names = _LOCALE.listed(map(_LOCALE.code, sorted(added)), "and")
        if added:
            facts.append(f"here also required: {names}")
    if isinstance(named, Enumeration):  # The fields that use it lack these titles.
        titled = (
            in_words(each, _LOCALE)
            for each in schema.applicators
            if any(b.notes.title or b.notes.description for b in each.branches)
        )
        facts = [fact for fact in titled if len(fact) > _LONGEST_FACT]
    texts = _texts(schema) or ["The schema has no title for this type."]
    return docstring([*texts, _sentence(facts)], indent=4)


def for_field(field: Field) -> str:
    facts = _facts(field.schema)
    if isinstance(field.type, Record):  # Its class says the rest.
        facts = annotations(field.schema, _LOCALE)
    if isinstance(field.type, ListOf):
        item = field.type.item.schema
        if Kind.OBJECT not in item.kinds:
            facts += (f"each item's {fact}" for fact in _facts(item))
    return docstring([": ".join(_texts(field.schema)), _sentence(facts)], indent=4)


def _texts(schema: Schema) -> list[str]:
    title, description = schema.notes.title, schema.notes.description
    if description.rstrip(".") in title:
        return [title] if title else []
    return [text for text in (title, description) if text]


def _facts(schema: Schema) -> list[str]:
    return [*_constraints(dereferenced(schema)), *annotations(schema, _LOCALE)]


@lru_cache(maxsize=4096)
def _constraints(schema: Schema) -> list[str]:
    return [_shortened(fact) for fact in constraints(schema, _LOCALE)]


def _shortened(fact: str) -> str:
    """Cut a long list between two values, and anything else within its backticks."""
    if len(fact) <= _LONGEST_FACT:
        return fact
    start = fact[: _LONGEST_FACT // 2]
    start = "".join(start.rpartition("`, ")[:2]) or start
    return f"{start}...{'`' * (start.count('`') % 2)} (cut short)"


def _sentence(facts: list[str]) -> str:
    text = "; ".join(facts)
    return text and f"{text[0].upper()}{text[1:]}."
