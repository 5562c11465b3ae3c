"""`diff --format plan --plan FILE`."""

import os

import pytest

from tests.support.converting import converted, decided, plan_of, proof, write_versions
from tests.support.data import INTEGER, STRING, record

FAMILY, SCREEN = (
    STRING | {"description": f"The {w} name."} for w in ("family", "shown")
)
EXTEND = "diff", "1.0", "2.0", "--format=plan", "--plan=plan.toml"


@pytest.fixture
def extend(cli, tmp_path):
    """Extend a plan in place. Returns the run, and the text that it has added."""

    def run(old, new, plan):
        write_versions(tmp_path, old, new)
        (file := tmp_path / "plan.toml").write_bytes(before := plan.encode())
        done = cli(*EXTEND, "--output=plan.toml")
        after = file.read_bytes()
        assert done.status == 0 and after.startswith(before), done.err
        assert cli(*EXTEND, "--output=plan.toml").status == 0
        assert file.read_bytes() == after
        return done, after[len(before) :].decode()

    return run


def test_it_keeps_every_byte_and_adds_what_is_new(cli, extend):
    plan = "\ufeff# Geprüft\r\n" + plan_of("rename='a'  # Yes; to='b'").replace(
        "\n", "\r\n"
    )
    old, new = record(a=STRING, zipcode=STRING), record(b=STRING, zipCode=STRING)
    _, added = extend(old, new, plan.rstrip())
    assert 'rename = "zipcode"\r\n' in added and 'drop = "a"' not in added
    assert "\n" not in added.replace("\r\n", "") and proof(cli)["backward"] is True


def test_a_new_step_follows_a_field_that_the_plan_renames(cli, tmp_path, extend):
    old = record(crewInfo=record(maxAge=INTEGER, state={"enum": ["on_scene", "x"]}))
    new = record(
        crewInformation=record(maximumAge=INTEGER, state={"enum": ["onScene", "y"]})
    )
    plan = plan_of(
        'map="crewInfo.state"; values={x="y"}',
        'rename="crewInfo"; to="crewInformation"',
    )
    _, added = extend(old, new, plan)
    (tmp_path / "plan.toml").write_text(plan + decided(added, "map"), "utf-8")
    assert '["x", "x"]' not in added
    message = {"crewInfo": {"maxAge": 1, "state": "on_scene"}}
    expected = {"crewInformation": {"maximumAge": 1, "state": "onScene"}}
    assert converted(cli, tmp_path, message)[1] == [expected]
    assert extend(old, new, plan + decided(added, "map"))[1] == ""


def test_a_stale_step_is_named_and_stays(extend):
    plan = plan_of('rename="zipcode"; to="zip"')
    run, added = extend(record(zipcode=STRING), record(zipCode=STRING), plan)
    assert "plan.toml:2" in run.err and "fits nothing" in run.err
    assert '\nrename = "zipcode"\nto = "zipCode"' in added


def test_a_dropped_field_that_has_a_place_now_is_a_decision(extend):
    _, added = extend(record(a=FAMILY), record(b=FAMILY), plan_of('drop="a"'))
    assert '# rename = "a"' in added and "line 2" in added


def test_a_step_that_was_commented_out_does_not_return(extend):
    plan = 'format = 1\n# [["1.0 to 2.0"]]\n# rename = "a"\n# to = "b"\n'
    assert "1.0 to 2.0" not in extend(record(a=FAMILY), record(b=FAMILY), plan)[1]


@pytest.mark.parametrize(
    "raw",
    [
        "format = 1\n".encode("utf-16"),
        "# Geprüft\nformat = 1\n".encode("cp1252"),
        b'format = 1\n"1.0 to 2.0" = [{drop = "c"}]\n',
        b"format = 2\n",
    ],
)
def test_a_plan_that_cannot_be_extended_stays(cli, tmp_path, raw):
    write_versions(tmp_path, record(a=FAMILY, c=INTEGER), record(b=FAMILY))
    (tmp_path / "plan.toml").write_bytes(raw)
    assert cli(*EXTEND, "--output=plan.toml").status == 2
    assert (tmp_path / "plan.toml").read_bytes() == raw


def test_only_its_extension_may_replace_a_plan(cli, tmp_path):
    write_versions(tmp_path, record(a=STRING), record(), plan="format = 1\n")
    (tmp_path / "other.toml").write_text("format = 1\n# Mine\n", "utf-8")
    os.link(tmp_path / "plan.toml", tmp_path / "link")
    assert cli(*EXTEND, "--output=other.toml").status == 2
    assert cli(*EXTEND, "--format=json", "--output=link").status == 2
    assert cli(*EXTEND).out.startswith("format = 1\n\n# Added")
    assert (tmp_path / "plan.toml").read_text("utf-8") == "format = 1\n"


@pytest.mark.parametrize(("step", "verdict"), [("", None), ('keep="name"', True)])
def test_a_plan_must_decide_on_a_name_that_is_passed_on(cli, tmp_path, step, verdict):
    old, new = record(name=FAMILY, label=SCREEN), record(surname=FAMILY, name=SCREEN)
    write_versions(
        tmp_path, old, new, plan=plan_of('drop="label"', *[step] * bool(step))
    )
    assert proof(cli)["backward"] is verdict
    run, _ = converted(cli, tmp_path, {"name": "Meier"})
    assert ("no step decides on 'name'" in run.err) == (verdict is None)


@pytest.mark.parametrize("limit", ['when = {k = "x"}', 'if-equal = "k"'])
def test_a_gone_field_that_is_decided_in_part_is_asked_about(cli, tmp_path, limit):
    kind = {"enum": ["x", "y"]}
    old, new = record("k", k=kind, a=STRING), record("k", k=kind, closed=False)
    write_versions(tmp_path, old, new, plan=plan_of(f'drop = "a"; {limit}'))
    file, texts = tmp_path / "plan.toml", []
    for _ in range(2):
        cli("diff", "1.0", "2.0", "--format=plan", f"--plan={file}", f"--output={file}")
        texts.append(file.read_text("utf-8"))
    assert texts[0] == texts[1]
    file.write_text(decided(texts[0], 'keep = "a"'), "utf-8")
    run, results = converted(cli, tmp_path, {"k": "x", "a": "x"}, {"k": "y", "a": "z"})
    assert results == [{"k": "x"}, {"k": "y", "a": "z"}] and "warning" not in run.err
