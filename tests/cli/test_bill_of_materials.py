"""The bill of materials in `list`, `lint` and `diff`."""

import json
import shutil

import pytest

from tests.support.data import STRING, record, write_files
from tests.support.pages import Rendered
from tests.support.repositories import commit

BILL = "staging/spec/ucri2-bom.json"
FILES = {
    "apps/alarm/1.0/job.schema.json": record(a=STRING),
    "apps/crew/1.0/job.schema.json": record(b=STRING),
    "api/crm/2.0.0/codes.json": {},
}


def bill(version="1.0.0", transport="2.0.0", label="Spring", **apps):
    return {
        "bomVersion": version,
        "calendarLabel": label,
        "transportLayerVersion": transport,
        "apps": [
            {"appId": name, "appVersion": own, "sourceRef": "v1", "mandatory": False}
            for name, own in ({"alarm": "1.1.1"} | apps).items()
            if own
        ],
    }


def repository(folder, content):
    write_files(folder, FILES)
    if content is not None:
        (folder / BILL).parent.mkdir(parents=True)
        text = content if isinstance(content, str) else json.dumps(content, indent=1)
        (folder / BILL).write_text(text)


@pytest.fixture
def diff(cli, tmp_path):
    def run(old, new, *options):
        for name, content in (("old", old), ("new", new)):
            shutil.rmtree(tmp_path / name, ignore_errors=True)
            repository(tmp_path / name, content)
        return cli("diff", "old", "new", *options)

    return run


@pytest.mark.slow
@pytest.mark.parametrize(
    ("old", "new", "passes"),
    [
        (bill(), bill(), True),
        (bill(), bill(label="Autumn"), True),
        (bill(), bill("0.9.0"), False),
        (bill(), bill("1.0.0-rc.1"), False),
        (bill(), bill(alarm="1.1.2"), False),
        (bill(), bill("1.0.1", alarm="1.1.2"), True),
        (bill(), bill("1.0.1", alarm="1.1.0"), True),
        (bill(), bill("1.0.1", alarm="1.2.0"), False),
        (bill(), bill("1.1.0", alarm="1.0.0"), False),
        (bill(), bill("1.0.1", crew="1.0.0"), False),
        (bill(), bill("1.1.0", crew="1.0.0"), True),
        (bill(), bill("1.1.0", alarm=None), False),
        (bill(), bill("2.0.0-rc.1", alarm=None), True),
        (bill(), bill("1.1.0", "3.0.0"), False),
        (bill(), bill("1.1.0", "2.1.0"), True),
        (bill("2.0.0-rc.9"), bill("2.0.0-rc.10", alarm=None), True),
        (bill("2.0.0-rc.1"), bill("2.0.0-rc.1", alarm=None), False),
        (bill("2.1.0-rc.1"), bill("2.1.0", crew="1.0.0"), True),
        (bill("2.1.0-rc.1"), bill("2.1.0", alarm=None), False),
        (None, bill(), True),
        (bill(), None, False),
        ("{", "{", True),
        ("{", "[", False),
        ("{", bill(), False),
        (None, "{", False),
    ],
)
def test_the_version_gate(diff, old, new, passes):
    run = diff(old, new, "--fail-on=version", "--format=json")
    found = json.loads(run.out)
    assert run.status == (0 if passes else 1)
    assert (found["passed"], found["release"]["fails"]) == (passes, not passes)
    annotations = diff(old, new, "--fail-on=version", "--format=github").out
    assert ("::error" in annotations) != passes
    assert ("  ! " in diff(old, new, "--fail-on=version").out) != passes
    assert diff(old, new).status == 0


@pytest.mark.slow
@pytest.mark.parametrize("language", ["en", "de"])
@pytest.mark.parametrize("format_", ["text", "markdown", "json", "github"])
def test_every_format_has_the_changes(diff, format_, language):
    new = bill("2.0.0", "2.1.0", "Autumn", alarm=None, crew="1.0.7")
    out = diff(bill(), new, f"--format={format_}", f"--lang={language}").out
    for word in ("1.1.1", "1.0.7", "2.1.0", "Autumn", "major"):
        assert word in out


def test_a_label_stays_text(diff):
    label = "`<b>x</b> | [a](b)"
    page = Rendered(diff(bill(), bill(label=label), "--format=markdown").out)
    assert f"is now {label}" in page.text
    assert "\x1b" not in diff(bill(), bill(label="\x1b[2J")).out


def test_only_counts_the_chosen_apps(diff):
    new = bill(transport="3.0.0", crew="1.0.0")
    assert diff(bill(), new, "--fail-on=version", "--only=alarm").status == 0
    assert diff(bill(), new, "--fail-on=version", "--only=crew@1.0").status == 1


def test_any_fails_on_a_changed_bill_but_not_on_a_malformed_one(diff):
    assert diff(bill(), bill(label="Autumn"), "--fail-on=any").status == 1
    run = diff(bill(), "{", "--fail-on=any")
    assert run.status == 0 and "bill of materials cannot be used" in run.err


def test_a_folder_of_apps_has_not_lost_the_bill(cli, tmp_path):
    repository(tmp_path / "old", bill())
    run = cli("diff", "old", "old/apps", "--fail-on=version", "--format=json")
    assert run.status == 0 and json.loads(run.out)["release"] is None


def test_a_report_does_not_overwrite_the_bill(diff, tmp_path):
    assert diff(bill(), bill(), f"--output=new/{BILL}").status == 2
    assert json.loads((tmp_path / "new" / BILL).read_text()) == bill()


def test_list_names_the_release_beside_its_table(cli, tmp_path):
    for name, content in (("none", None), ("good", bill()), ("bad", "[]")):
        repository(tmp_path / name, content)
    shutil.make_archive("packed", "zip", tmp_path, "good")
    commit(tmp_path, FILES | {BILL: bill()})
    table = cli("list", "none").out
    for source in ("good", "packed.zip", "git+.@main"):
        run = cli("list", source)
        assert run.out == table and "release 1.0.0 (Spring)" in run.err
    run = cli("list", "bad")
    assert (run.status, run.out) == (0, table) and "must be an object" in run.err


def mismatches(cli, folder, content):
    repository(folder / "set", content)
    findings = json.loads(cli("lint", "set", "--format=json").out)["findings"]
    own = [f for f in findings if f["file"].endswith(BILL)]
    assert all((f["rule"], f["severity"]) == ("bom-mismatch", "error") for f in own)
    assert all(f["remedy"] for f in own)
    return [(f["line"], f["pointer"]) for f in own]


def test_lint_reports_every_mismatch_at_its_line(cli, tmp_path):
    content = bill("1.0", "2.1.0", crow="1.0.0")
    content["apps"].append(content["apps"][0])
    assert mismatches(cli, tmp_path, content) == [
        (2, "/bomVersion"),
        (4, "/transportLayerVersion"),
        (8, "/apps/0/appVersion"),
        (13, "/apps/1/appId"),
        (19, "/apps/2/appId"),
    ]


@pytest.mark.parametrize(
    ("edit", "pointers"),
    [
        ({}, []),
        ({"$schema": "x", "transportLayerVersion": "2.0.0-rc.1"}, []),
        ({"note": "x"}, ["/note"]),
        ({"calendarLabel": 2030}, ["/calendarLabel"]),
        ({"bomVersion": "^1.0.0"}, ["/bomVersion"]),
        ({"apps": {}}, ["/apps"]),
        ({"apps": [None]}, ["/apps/0"]),
        ({"apps": [{"appId": "crew"}]}, ["/apps/0"] * 3),
    ],
)
def test_lint_checks_the_form(cli, tmp_path, edit, pointers):
    found = mismatches(cli, tmp_path, bill(alarm="1.0.3") | edit)
    assert [pointer for _, pointer in found] == pointers
