"""`diff`: inputs, reports and the gate."""

import json

import pytest

from tests.support.data import INTEGER, ROOT, STRING, record, write_files
from tests.support.pages import Rendered
from tests.support.repositories import commit
from ucri2gen.analysis.diff.changes import RuleId

BASE = record(a=STRING)
WIDER = record(a=STRING, b=STRING)
NARROWER = record("a", a=STRING)
GATES = ["breaking", "version", "wire", "any", "never"]


def sets(folder, old, new):
    for side, schemas in (("old", old), ("new", new)):
        write_files(folder / side, {f"{k}.schema.json": v for k, v in schemas.items()})


def report(cli, *arguments):
    return json.loads(cli("diff", *arguments, "--format=json").out)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("new", "failing"),
    [
        ({"app/1.0/job": BASE}, ""),
        ({"app/1.0/job": BASE | {"title": "x"}}, "any"),
        ({"app/1.0/job": WIDER}, "version wire any"),
        ({"app/1.1/job": WIDER}, "wire any"),
        ({"app/1.1/job": NARROWER}, "breaking version wire any"),
        ({"app/2.0/job": NARROWER}, "breaking wire any"),
        ({"app/0.9/job": WIDER}, "version wire any"),
        ({"app/1.0/job": BASE, "app/1.0/more": BASE}, "version wire any"),
        ({"app/1.1/job": BASE, "app/1.1/more": BASE}, "wire any"),
        ({"app/1.1/other": BASE}, "breaking version wire any"),
        ({"app/2.0/other": BASE}, "breaking wire any"),
        ({"app/1.0/job": BASE, "more/1.0/job": BASE}, "wire any"),
        ({"other/1.0/x": BASE}, "breaking version wire any"),
        ({"apps2/2.0/job": BASE}, "breaking wire any"),
    ],
)
def test_the_gates(cli, tmp_path, new, failing):
    sets(tmp_path, {"app/1.0/job": BASE}, new)
    statuses = {
        gate: cli("diff", "old", "new", "--fail-on", gate).status for gate in GATES
    }
    assert statuses == {gate: gate in failing.split() for gate in GATES}
    assert cli("diff", "old", "new").status == statuses["breaking"]


def test_which_versions_are_compared(cli, tmp_path):
    old, new = (
        [f"app/{v}/job" for v in vs.split()] for vs in ("0.1 1.9 1.10", "1.9 1.11 2.0")
    )
    sets(tmp_path, dict.fromkeys(old, BASE), dict.fromkeys(new, BASE))
    found = report(cli, "old", "new")
    pairs = [(m["old_version"], m["new_version"]) for m in found["messages"]]
    assert pairs == [("1.9", "1.9"), ("1.10", "1.11"), ("1.10", "2.0")]
    assert [(c["rule"], c["path"]) for c in found["changes"]] == [
        ("version-removed", "app/0.1")
    ]


def test_two_numbers_of_the_starter_set(cli):
    found = report(cli, "0.1", "1.0", "--only", "transport_layer_messages")
    assert [(m["message"], m["bump"]) for m in found["messages"]] == [
        ("message_delivery_status", "none"),
        ("participant_availability_update", "major"),
    ]


def test_two_files_whatever_their_names(cli, tmp_path):
    write_files(tmp_path, {"before.json": BASE, "after.json": WIDER})
    (message,) = report(cli, "before.json", "after.json")["messages"]
    assert (message["backward"], message["forward"], message["bump"]) == (
        True,
        False,
        "minor",
    )
    out = cli("diff", "before.json", "after.json").out
    assert "Upgrade receivers first" in out and '{"b": "text"}' in out
    assert "Before: b is new" in out and "import from" not in out
    assert "Upgrade senders first" in cli("diff", "after.json", "before.json").out


def test_a_pull_request(cli, tmp_path):
    commit(tmp_path, {"apps/app/1.0/job.schema.json": BASE})
    write_files(tmp_path, {"apps/app/1.0/job.schema.json": NARROWER})
    run = cli("diff", "git+.@main", ".", "--format=github")
    assert run.status == 1
    assert run.out == (
        "::error file=apps/app/1.0/job.schema.json,line=8,title=required-added::"
        "apps/app/1.0/job.schema.json:8: "
        "`a` is now required (breaks old senders; major)\n"
        "1 error, 0 warnings, 0 notices.\n"
    )


def test_a_change_to_a_definition_is_reported_once_with_all_that_it_reaches(cli):
    page = Rendered(cli("diff", "0.1", "1.0", "--format=markdown").out)
    assert page.text.count("additionalInformation is new and optional") == 1
    assert "informers[].address.additionalInformation, patient.address.add" in page.text
    assert "additional_info is now additional_information" in page.text


def test_a_report_in_german_goes_to_a_file(cli, tmp_path):
    run = cli("diff", "0.1", "1.0", "--format=markdown", "--lang=de", "--output=a/b.md")
    assert (run.status, run.out) == (1, "")
    assert "`participantOid` heißt jetzt `id`" in (tmp_path / "a/b.md").read_text(
        "utf-8"
    )


def test_an_accepted_change_passes_and_stays_visible(cli, tmp_path):
    sets(tmp_path, {"app/1.0/job": BASE}, {"app/1.0/job": NARROWER})
    accept = (
        '[[tool.ucri2gen.accept]]\nrule = "required-added"\nreason = "Agreed in May"\n'
    )
    for more, status in (
        ('path = "b"', 1),
        ('path = "a"\napp = "x"', 1),
        ('path = "*"', 0),
    ):
        write_files(tmp_path, {"pyproject.toml": accept + more})
        assert cli("diff", "old", "new", "--fail-on=any").status == status
    for format_ in ("text", "markdown", "json", "github"):
        assert "Agreed in May" in cli("diff", "old", "new", "--format", format_).out


@pytest.mark.parametrize(
    ("arguments", "entry", "words"),
    [
        (["0.1", "2.0"], "", "They have 0.1, 1.0"),
        (["0.1", "."], "", "give two version numbers, or two sources"),
        (["0.1", "1.0", "--only=nope"], "", "no such app"),
        (
            ["0.1", "1.0"],
            'rule = "x"\npath = "y"',
            "needs the strings rule, path and reason",
        ),
        (
            ["0.1", "1.0"],
            'rule = "app-add"\npath = ""\nreason = "z"',
            "mean 'app-added'",
        ),
    ],
)
def test_bad_input(cli, tmp_path, arguments, entry, words):
    write_files(
        tmp_path, {"pyproject.toml": entry and f"[[tool.ucri2gen.accept]]\n{entry}"}
    )
    run = cli("diff", *arguments)
    assert (run.status, run.out, words in run.err) == (2, "", True)


def test_a_schemas_text_stays_text(cli, tmp_path):
    name = "a|`b`\n::error::<script>\x1b[2J%0A"
    sets(
        tmp_path, {"job": record(**{name: STRING})}, {"job": record(**{name: INTEGER})}
    )
    for format_ in ("text", "markdown", "github"):
        out = cli("diff", "old", "new", "--format", format_).out
        assert "\x1b" not in out and "\n::error::" not in out
    assert "%250A" in out
    assert (
        "script"
        not in Rendered(cli("diff", "old", "new", "--format=markdown").out).tags
    )


def test_every_rule_is_documented():
    manual = (ROOT / "docs/diff.md").read_text("utf-8")
    assert [rule for rule in RuleId if f"`{rule}`" not in manual] == []


def test_only_the_new_version_still_shows_what_it_lost(cli, tmp_path):
    sets(tmp_path, {"app/1.0/job": BASE, "app/1.0/more": BASE}, {"app/1.1/job": BASE})
    assert cli("diff", "old", "new", "--only=app@1.1").status == 1


def test_an_app_that_lacks_a_minor_version_is_not_removed(cli, tmp_path):
    sets(tmp_path, {}, dict.fromkeys(["a/1.0/job", "a/1.1/job", "b/1.0/job"], BASE))
    run = cli("diff", "1.0", "1.1", "--source=new")
    note = "Not compared, since they lack one of the versions: b.\n"
    assert (run.status, run.err) == (0, note)
    assert cli("diff", "1.0", "1.1", "--source=new", "--only=a").err == ""
    assert note in cli("diff", "1.0", "1.1", "--source=new", "--only=a", "--only=b").err


def test_a_renamed_app_with_several_versions(cli, tmp_path):
    old, new = ({f"{app}/1.0/job": BASE, f"{app}/2.0/job": NARROWER} for app in "xz")
    sets(tmp_path, old, new)
    assert [c["rule"] for c in report(cli, "old", "new")["changes"]] == ["app-renamed"]


def test_an_accepted_rename_hides_nothing_else(cli, tmp_path):
    old, new = record(info=STRING), record(infos=STRING | {"maxLength": 3})
    sets(tmp_path, {"app/1.0/job": old}, {"app/2.0/job": new})

    def accepting(*rules, version="2.0"):
        entry = '[[tool.ucri2gen.accept]]\nrule = "{}"\npath = "info"\nreason = "r"\n'
        text = "".join(f'{entry.format(rule)}version = "{version}"\n' for rule in rules)
        write_files(tmp_path, {"pyproject.toml": text})
        return cli("diff", "old", "new")

    run = accepting("property-renamed")
    assert (run.status, "also has length-changed at 'infos'" in run.err) == (1, True)
    run = accepting("property-renamed", "length-changed")
    assert (run.status, run.err) == (0, "")
    run = accepting("property-renamed", "length-changed", version="1.0")
    assert (run.status, "no change fits" in run.err) == (1, True)


def test_the_gate_can_be_configured(cli, tmp_path):
    sets(tmp_path, {"job": BASE}, {"job": WIDER})
    write_files(tmp_path, {"pyproject.toml": '[tool.ucri2gen]\nfail-on = "wire"'})
    assert cli("diff", "old", "new").status == 1
    assert cli("diff", "old", "new", "--fail-on=breaking").status == 0


@pytest.mark.parametrize(("added", "status"), [(WIDER, 0), (NARROWER, 1)])
def test_a_minor_version_follows_its_own_major(cli, tmp_path, added, status):
    old = {"app/1.0/job": BASE, "app/2.0/job": NARROWER}
    sets(tmp_path, old, old | {"app/1.1/job": added})
    assert cli("diff", "old", "new", "--fail-on=version").status == status


def test_two_numbers_that_no_app_has_both_of(cli, tmp_path):
    sets(tmp_path, {"one/1.0/job": BASE, "two/1.1/job": BASE}, {})
    run = cli("diff", "1.0", "1.1", "--source=old")
    assert (run.status, "no app has both" in run.err) == (2, True)


def test_a_change_only_in_staging_gets_a_warning(cli, tmp_path):
    old = {"apps/app/1.0/job": BASE, "staging/apps/app/1.0/job": BASE}
    sets(tmp_path, old, old | {"staging/apps/app/1.0/job": NARROWER})
    assert "staging/apps/ has changed" in cli("diff", "old", "new").err
    assert cli("diff", "old", "old").err == ""
