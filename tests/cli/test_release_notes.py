"""`diff`: a report says each thing once, and what matters first."""

import pytest

from tests.support.data import INTEGER, STRING, record, write_files

SHORT = STRING | {"maxLength": 3}


@pytest.fixture
def notes(cli, tmp_path):
    def run(old, new, configuration=""):
        for side, schemas in (("old", old), ("new", new)):
            files = {f"app/1.0/{k}.schema.json": v for k, v in schemas.items()}
            write_files(tmp_path / side, files)
        (tmp_path / "pyproject.toml").write_text(f"[tool.ucri2gen]\n{configuration}")
        return cli("diff", "old", "new", "--format=markdown").out

    return run


def headings(text):
    return [line[4:] for line in text.splitlines() if line.startswith("### ")]


def test_one_change_in_several_fields_is_one_entry(notes):
    same = {"untouched": record(c=INTEGER)}
    text = notes(
        same | {"job": record(a=STRING), "task": record(b=STRING)},
        same | {"job": record(a=SHORT), "task": record(b=SHORT)},
    )
    assert headings(text) == ["❌ `a`, `b`: new rule: maximum length: 3"]
    assert "`app/1.0/job`: `a`" in text and "`app/1.0/task`: `b`" in text
    assert text.count("Valid before, refused now") == 1
    assert "untouched" not in text and "ame on the wire: 1" in text


def test_an_accepted_change_stays_apart_and_comes_later(notes):
    text = notes(
        {"job": record(a=STRING, b=STRING)},
        {"job": record(a=SHORT, b=SHORT)},
        'accept = [{rule = "length-changed", path = "a", reason = "Agreed."}]',
    )
    assert [each.partition(":")[0] for each in headings(text)] == ["❌ `b`", "`a`"]


def test_a_detail_names_the_places_for_which_it_holds(notes):
    old = record(speedMax=STRING)
    text = notes(
        {"job": old, "task": old},
        {"job": record(maxSpeed=STRING), "task": record(maxSpeed=SHORT)},
    )
    assert headings(text) == ["❌ `speedMax` is now `maxSpeed`"]
    assert "maximum length: 3 (only for `app/1.0/task`)" in text


def test_many_enum_members_are_summed_up(notes):
    def job(count):
        colour = STRING | {"enum": [f"c{number:02}" for number in range(count)]}
        return {
            "job": record(a={"$ref": "#/$defs/colour"}) | {"$defs": {"colour": colour}}
        }

    text = notes(job(2), job(42))
    assert "`C02`, `C03`, `C04`, `C05`, `C06` and 35 more are new" in text
    assert "Python" not in notes(job(2), job(42), "python = false")


def test_the_python_section_has_each_change_once(notes):
    text = notes(
        {"job": record(a=STRING, b=STRING), "task": record(a=STRING)},
        {"job": record(), "task": record(c=INTEGER)},
    )
    assert text.partition("## Python code\n\n")[2].splitlines() == [
        "- `Job`, `Task` in `app.v1_0`: `a` is gone",
        "- `app.v1_0.Job`: `b` is gone",
        "- `app.v1_0.Task`: `c` is new",
    ]


def test_the_python_section_obeys_the_edition(notes):
    """Edition 1 copies the class that a `$ref` into `properties` leads to."""

    def job(**fields):
        return {
            "job": record(home=record(**fields), away={"$ref": "#/properties/home"})
        }

    first, second = (
        notes(job(a=STRING), job(a=STRING, b=STRING), f"edition = {edition}")
        for edition in (1, 2)
    )
    assert "- `JobAway`, `JobHome` in `app.v1_0`: `b` is new" in first
    assert "- `app.v1_0.Home`: `b` is new" in second
