"""An app's history, the marks on fields, and the release in the index."""

import json
import re

import jsonschema_rs
import pytest
from pypdf import PdfReader

from tests.support.data import INTEGER, STRING, record, write_files
from tests.support.pages import MARKUP, Rendered, assert_links_resolve
from ucri2gen.analysis.diff.candidates.locations import Candidate
from ucri2gen.analysis.diff.candidates.walker import MAX_PATHS

BILL = "staging/spec/ucri2-bom.json"
PLACE = {"$ref": "#/$defs/place"}


def described(text):
    return {"type": "string", "title": text, "description": f"The {text} of the job."}


def job(place, **fields):
    """Both `home` and the items of `stops` are a place."""
    stops = {"type": "array", "items": PLACE}
    schema = record(home=PLACE, stops=stops, **fields)
    return schema | {"$defs": {"place": record(street=STRING, **place)}}


NOTE, PHONE, URGENT = described("note"), described("phone"), {"type": "boolean"}
JOBS = {
    "1.0": job({}, urgent=URGENT, phone=PHONE, caller=record()),
    "1.1": job({"floor": INTEGER}, extraInfo=NOTE, phone=PHONE, caller=record()),
    "2.0": job(
        {"floor": INTEGER},
        extraInformation=NOTE,
        urgent=URGENT,
        caller=record(phone=PHONE),
        target=PLACE,
    ),
}
APP = {f"apps/a/{v}/job.schema.json": schema for v, schema in JOBS.items()} | {
    "apps/a/1.0/ping.schema.json": record(),
    "apps/a/1.1/done.schema.json": record(),
    "apps/a/2.0/done.schema.json": record(),
    "apps/b/1.0/job.schema.json": record(),
}


def versions(*schemas):
    return {f"apps/a/1.{n}/job.schema.json": each for n, each in enumerate(schemas)}


def bill(version):
    apps = [
        {"appId": app, "appVersion": number, "sourceRef": "v1", "mandatory": app == "a"}
        for app, number in (("a", "1.1.3"), ("<b>", "1.0.0"))
    ]
    names = {"bomVersion": version, "calendarLabel": "*Spring*"}
    return {BILL: names | {"transportLayerVersion": "2.0.0", "apps": apps}}


@pytest.fixture
def publish(cli, tmp_path):
    def published(files, *flags, command="docs"):
        write_files(tmp_path / "in", files)
        run = cli(command, "in", "--out=out", *flags)
        assert run.status == 0, run.err
        return run.err

    return published


@pytest.fixture
def text(tmp_path):
    return lambda name: (tmp_path / "out" / name).read_text("utf-8")


def marks(page):
    """The marks in the types' tables, by the field's anchor."""
    found = re.findall(r'<a id="field-([^"]+)">.*<i>(.*)</i>', page)
    return {anchor: mark.replace("`", "") for anchor, mark in found}


def test_fields_say_when_they_came_and_went(publish, text):
    publish(APP)
    moved = "moved to caller.phone in 2.0"
    assert [marks(text(f"a/{version}/job.schema.md")) for version in JOBS] == [
        {"job-urgent": "removed in 1.1", "job-phone": moved},
        {
            "job-extra-info": "since 1.1, renamed to extraInformation in 2.0",
            "job-phone": moved,
            "place-floor": "since 1.1",
        },
        {
            "job-extra-information": "since 1.1, renamed from extraInfo in 2.0",
            "job-urgent": "since 2.0",
            "job-target": "since 2.0",
            "job-caller-phone": "moved from phone in 2.0",
            "place-floor": "since 1.1",
        },
    ]
    assert re.search(r"`stops\[\].floor`\].*since 1.1", text("a/2.0/job.schema.md"))


def test_a_field_is_followed_through_a_renamed_holder(publish, text):
    def holder(**fields):
        return record(name=STRING, **fields) | {"description": "Who has called us."}

    publish(
        versions(
            record(callerInfo=holder()),
            record(callerInfo=holder(age=INTEGER)),
            record(callerInformation=holder(age=INTEGER, deaf=URGENT)),
        )
    )
    assert marks(text("a/1.2/job.schema.md")) == {
        "job-caller-information": "renamed from callerInfo in 1.2",
        "job-caller-information-age": "since 1.1",
        "job-caller-information-deaf": "since 1.2",
    }


def test_a_mark_that_holds_for_some_uses_of_a_type_names_them(publish, text):
    new = job({"floor": INTEGER})
    old = new | {
        "properties": new["properties"] | {"home": {"$ref": "#/$defs/road"}},
        "$defs": new["$defs"] | {"road": record(street=STRING)},
    }
    publish(versions(old, new))
    found = marks(text("a/1.1/job.schema.md"))
    assert found == {"place-floor": "since 1.1 (at home.floor)"}


def test_a_type_that_a_variant_uses_too_has_one_mark(publish, text):
    unit = {"oneOf": [record("at", at=PLACE), record("name", name=STRING)]}
    publish(versions(job({}, unit=unit), job({"floor": INTEGER}, unit=unit)))
    assert marks(text("a/1.1/job.schema.md")) == {"place-floor": "since 1.1"}


def test_a_forbidden_field_counts_as_removed(publish, text):
    publish(versions(*(record(closed=False, x=x) for x in (STRING, False, STRING))))
    assert marks(text("a/1.0/job.schema.md")) == {"job-x": "removed in 1.1"}
    assert marks(text("a/1.2/job.schema.md")) == {"job-x": "since 1.2"}


def test_a_type_with_more_uses_than_the_diff_lists(publish, text):
    uses = {f"use{n}": {"type": "array", "items": PLACE} for n in range(MAX_PATHS)}
    places = {}, {"floor": INTEGER}, {"floor": INTEGER}
    publish(versions(*(job(place, **uses) for place in places)))
    page = text("a/1.2/job.schema.md")
    assert marks(page) == {"place-floor": "since 1.1"}
    assert page.count("since 1.1</i>") == 1 + len(uses) + len(["home", "stops"])


def test_a_field_beyond_the_listed_paths_is_marked(publish, text, monkeypatch):
    monkeypatch.setattr("ucri2gen.docs.pages.tables.MAX_PATHS", 2)
    publish(versions(job({}, unit=record()), job({}, unit=record(seats=INTEGER))))
    page = text("a/1.1/job.schema.md")
    assert "Only the first 2 paths" in page
    assert marks(page) == {"job-unit-seats": "since 1.1"}


def test_a_mark_names_the_variant_that_it_holds_for(publish, text):
    def union(**more):
        car = record("kind", kind={"const": "car"}, seats=INTEGER)
        boat = record("kind", kind={"const": "boat"}, **more)
        return record(unit={"oneOf": [car, boat]})

    publish(versions(union(), union(seats=INTEGER)))
    found = set(marks(text("a/1.1/job.schema.md")).values())
    assert found == {'since 1.1 (variant kind = "boat")'}


def test_the_history_is_newest_first_and_its_witnesses_hold(publish, text, tmp_path):
    publish(APP)
    _, newer, older = text("a/history.md").split("\n## ")
    assert not (tmp_path / "out/b/history.md").exists()
    assert "### `extraInfo` is now `extraInformation`\n\n**Breaks both ways" in newer
    assert "- `job`: `home.floor`, `stops[].floor`" in older
    assert "(1.0/ping.schema.md) | the message `ping` is gone (breaks old sen" in older
    assert "(1.1/done.schema.md) | the message `done` is new (breaks old rec" in older
    for section, pair in ((older, ("1.0", "1.1")), (newer, ("1.1", "2.0"))):
        found = re.findall(r"(?s)Valid (before|now),.*?```json\n(.*?)```", section)
        breaks = re.findall(r"\*\*Breaks (\w+)", section)
        assert len(found) == len(breaks) + breaks.count("both") >= 3
        for when, witness in found:
            valid = [jsonschema_rs.is_valid(JOBS[v], json.loads(witness)) for v in pair]
            assert valid == [when == "before", when == "now"]


def test_an_older_page_leads_to_the_newest(publish, text):
    publish(APP)
    assert "version:** [2.0](../2.0/job.schema.md)" in text("a/1.0/job.schema.md")
    assert "Newest" not in text("a/2.0/job.schema.md")
    assert "`done` (since 1.1)" in text("a/2.0/done.schema.md")
    gone = text("a/1.0/ping.schema.md")
    assert "`ping` (removed in 1.1)" in gone and "2.0, from which this" in gone


def test_only_keeps_the_earlier_versions_and_hides_the_later(publish, text, tmp_path):
    publish(APP, "--only=a@1.1")
    assert marks(text("a/1.1/job.schema.md"))["job-extra-info"] == "since 1.1"
    history = text("a/history.md")
    assert "2.0" not in history and "| ping | the message" in history
    publish(APP, "--only=a@1.0")
    assert not (tmp_path / "out/a/history.md").exists()


@pytest.mark.slow
def test_generate_reads_only_the_versions_between_the_chosen(publish, text, tmp_path):
    publish(APP, "--only=a@1.0", "--only=a@2.0", command="generate")
    assert marks(text("docs/a/2.0/job.schema.md"))["place-floor"] == "since 1.1"
    publish(APP, "--only=a@2.0", command="generate")
    assert not (tmp_path / "out/docs/a/history.md").exists()


def test_what_cannot_be_compared_is_said_and_gets_no_mark(publish, text):
    files = versions(record(), record(x={"$ref": "lost.json"}), record(y=STRING))
    warnings = publish(files, "--only=a@1.2")
    assert "the history of job is incomplete" in warnings
    assert text("a/history.md").count("could not be compared") == 2
    page = text("a/1.2/job.schema.md")
    assert "Could not be compared" in page and not marks(page)


def test_an_undecided_change_says_so_without_the_sources_place(publish, text):
    old, new = ({"type": "string", "pattern": p} for p in (r"^(a+)\1$", r"^(aa*)\1$"))
    publish(versions(record(x=old), record(x=new)))
    history = text("a/history.md")
    assert "**May break both ways (undecided).**" in history
    assert "Undecided: a pattern has" in history and "in/apps" not in history


def test_accepted_changes_stay_in_the_history(publish, text, tmp_path):
    entry = 'rule = "property-removed"\npath = "*"\nreason = "Agreed."'
    write_files(tmp_path, {"pyproject.toml": f"[[tool.ucri2gen.accept]]\n{entry}"})
    publish(APP)
    assert "### `urgent` is gone" in text("a/history.md")


def test_nothing_is_judged_that_only_accept_entries_need(publish, text, monkeypatch):
    monkeypatch.delattr(Candidate, "with_former_changes")
    publish(versions(record(x=STRING), record(x=INTEGER)))
    assert "**Breaks both ways.**" in text("a/history.md")


def test_names_stay_text(publish, text):
    fields = {name: {"const": number} for number, name in enumerate(MARKUP)}
    publish(versions(record(), record(**fields)))
    page = Rendered(text("a/history.md"))
    assert all(f"{name} is new and optional" in page.text for name in MARKUP)
    assert page.tags.isdisjoint({"script", "img", "del"})


@pytest.mark.slow
def test_the_index_follows_the_bill_despite_the_cache(publish, text):
    for number in ("1.0.0", "1.1.0"):
        publish(APP | bill(number), command="generate")
        index = Rendered(text("docs/index.md"))
        assert f"Release {number} (*Spring*)" in index.text
    cells = [[cell.strip() for cell in row["cells"]] for row in index.rows[1:3]]
    assert cells == [["a", "1.1.3", "yes"], ["<b>", "1.0.0", "no"]]
    assert [row["href"] for row in index.rows[1:3]] == [["a/1.1/a_1.1.md"], []]
    assert "a/history.md" in index.links
    warnings = publish(bill("one"), command="generate")
    assert "the bill of materials cannot be used" in warnings
    assert "Release" not in text("docs/index.md")


@pytest.mark.slow
def test_the_site_and_the_pdf_have_the_history(publish, text, tmp_path):
    publish(APP | bill("1.0.0"), "--format=html", "--format=pdf", "--lang=de")
    assert_links_resolve(tmp_path / "out/site")
    assert "a/history.html" in text("site/search.json")
    assert "../../a/history.html" in text("site/b/1.0/job.schema.html")
    pdf = PdfReader(tmp_path / "out/a/1.1/a_1.1.pdf")
    printed = " ".join(" ".join(page.extract_text() for page in pdf.pages).split())
    assert "Version 1.1 im Vergleich zu 1.0" in printed and "seit 1.1" in printed
    assert "Version 2.0 im Vergleich" not in printed
