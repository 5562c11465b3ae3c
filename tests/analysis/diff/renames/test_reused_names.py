"""A name that passes to another field."""

import pytest

from tests.support.data import STRING, record
from tests.support.diffing import compare, flattened

FAMILY, GIVEN, SCREEN, OLD = (
    STRING | {"description": text}
    for text in (
        "Family name of the caller",
        "Given name of the caller",
        "Text for the dispatch screen",
        "Deprecated: use surname",
    )
)


def reported(folder, old, new):
    """Each rename, and each hint with a question mark."""
    changes = [c for _, c in flattened(compare(folder, old, new).changes)]
    sure = {f"{c.path} {c.new_path}" for c in changes if c.new_path}
    return sure | {f"{c.path} {h.new_path}?" for c in changes for h in c.hints}


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        (
            {"name": FAMILY, "label": SCREEN},
            {"surname": FAMILY, "name": SCREEN},
            "name surname, label name",
        ),
        ({"a": FAMILY, "b": GIVEN}, {"a": GIVEN, "b": FAMILY}, "a b, b a"),
        (
            {"a": FAMILY, "b": GIVEN, "c": SCREEN},
            {"b": FAMILY, "c": GIVEN, "a": SCREEN},
            "a b, b c, c a",
        ),
        (
            {"info": record(a=FAMILY, b=GIVEN)},
            {"information": record(a=GIVEN, b=FAMILY)},
            "info information, a b, b a",
        ),
        # Half a chain is only a hint.
        ({"name": FAMILY}, {"name": OLD, "surname": FAMILY}, "name surname?"),
        ({"name": FAMILY, "label": SCREEN}, {"name": SCREEN}, "label name?"),
        # Texts that were reworded, copied or put right.
        ({"item": FAMILY, "items": GIVEN}, {"item": SCREEN, "items": OLD}, ""),
        ({"a": FAMILY, "b": GIVEN}, {"a": GIVEN, "b": GIVEN}, ""),
        ({"a": GIVEN, "b": GIVEN}, {"a": FAMILY, "b": GIVEN}, ""),
        ({"start": FAMILY, "end": GIVEN}, {"start": GIVEN, "end": FAMILY}, ""),
    ],
)
def test_it_needs_a_text_that_has_moved(tmp_path, old, new, expected):
    found = reported(tmp_path, record(**old), record(**new))
    assert found == set(filter(None, expected.split(", ")))


def test_a_swap_is_not_proven_compatible(tmp_path):
    found = compare(tmp_path, record(a=FAMILY, b=GIVEN), record(a=GIVEN, b=FAMILY))
    assert (found.backward, found.forward, str(found.bump)) == (None, None, "major")
    assert {why.cause for c in found.changes for why in c.undecided.values()} == {
        "meaning"
    }


def test_a_hint_breaks_nothing(tmp_path):
    old, new = record(name=FAMILY), record(name=OLD, surname=FAMILY)
    assert compare(tmp_path, old, new).backward is True


@pytest.mark.parametrize(
    ("values", "expected"),
    [(["key", "wind"], "event events?"), (["OPEN", "SHUT"], "event events")],
)
def test_names_alone_do_not_pair_enums_with_other_values(tmp_path, values, expected):
    old, new = record(event={"enum": ["open", "shut"]}), record(events={"enum": values})
    assert reported(tmp_path, old, new) == {expected}
