"""The `convert` command."""

import gzip
import json
import tracemalloc

import pytest

from tests.support.converting import converted, plan_of, write_versions
from tests.support.data import INTEGER, STARTER, STRING, record, write_files

MOMENT = STRING | {"format": "date-time"}
OLD = record(a=STRING, at=MOMENT, gone=STRING, spare=STRING)
NEW = record(b=STRING, at=MOMENT)
PLAN = plan_of('rename = "a"; to = "b"', 'drop = "spare"')


def payload(data, version="1.0", app="app"):
    head = {"appId": app, "appVersion": version, "schemaId": "job"}
    text = json.dumps(data, separators=(",", ":"), ensure_ascii=False)
    return head | {"contentType": "application/json", "data": text}


def test_each_input_keeps_its_form_and_its_place(cli, tmp_path):
    write_versions(tmp_path, OLD, NEW, plan=PLAN)
    envelope = {"source": "2.999.1", "payload": payload({"a": "ü"}), "signature": "s"}
    current = {"payload": payload({"b": "z"}, "2.0"), "signature": "s"}
    run, out = converted(
        cli, tmp_path, {"a": "x"}, payload({"a": "y"}), envelope, current
    )
    assert out == [
        {"b": "x"},
        payload({"b": "y"}, "2.0"),
        {"source": "2.999.1", "payload": payload({"b": "ü"}, "2.0")},
        current,
    ]
    assert run.status == 0 and "1 signature removed" in run.err


def test_it_reads_what_validate_reads(cli, tmp_path):
    write_versions(tmp_path, OLD, NEW, plan=PLAN)
    response = {"messages": [{"payload": payload({"a": n})} for n in "xy"]}
    write_files(
        tmp_path,
        {
            "logs/a.jsonl.1.gz": gzip.compress(json.dumps(response).encode()),
            "logs/b.txt": "",
        },
    )
    run = cli("convert", "logs", "--to=2.0", "--plan=plan.toml")
    assert [json.loads(line) for line in run.out.splitlines()] == [
        {"payload": payload({"b": n}, "2.0")} for n in "xy"
    ]
    assert "b.txt: note: not read" in run.err


def test_lenient_dates_are_normalised(cli, tmp_path):
    write_versions(tmp_path, OLD, NEW)
    out = converted(cli, tmp_path, {"at": "2026-03-14 08:30:00+0100"})[1]
    assert out == [{"at": "2026-03-14T08:30:00+01:00"}]


def test_without_a_plan_only_what_needs_no_step_converts(cli, tmp_path):
    write_versions(tmp_path, OLD, NEW)
    run, out = converted(cli, tmp_path, {"a": "x"}, {})
    assert (run.status, out) == (1, [{}])


def test_a_refusal_has_its_place_and_no_value_and_is_kept(cli, tmp_path):
    write_versions(tmp_path, OLD, NEW, plan=PLAN)
    lines = [
        '{"a": "SECRET", "spare": "SECRET"}',
        '{"gone":   "SECRET", "spare": "SECRET"}',
        '{"a": ["SECRET"]}',
        '{"a": "SECRET", "a": "SECRET"}',
        '{"a": "SECRET',
        '{"gone": "SECRET"}',
    ]
    write_files(tmp_path, {"in.jsonl": "\n".join(lines) + "\n"})
    options = ("in.jsonl", "--to=2.0", "--plan=plan.toml", "--schema=app/1.0/job")
    run = cli("convert", *options, "--rejects=rejects.jsonl")
    assert (run.status, run.out) == (1, '{"b":"SECRET"}\n')
    assert "SECRET" not in run.err
    assert (
        "in.jsonl:2: error: gone: unknown field 'gone'; no step moves or drops it"
        in run.err
    )
    assert (tmp_path / "rejects.jsonl").read_text().splitlines() == lines[1:]
    summary = [
        "6 messages: 1 converted, 5 refused.",
        "  2 refused: gone: unknown field 'gone'; no step moves or drops it",
        "  2 refused: not valid before the conversion",
        "  1 refused: a key occurs twice, so one of its values would be lost",
        "  1 value dropped by the step at plan.toml:5",
    ]
    assert run.err.splitlines()[-5:] == summary
    dry = cli("convert", *options, "--dry-run", "--rejects=other.jsonl")
    assert (dry.status, dry.out.splitlines()) == (1, summary)
    assert not (tmp_path / "other.jsonl").exists()
    for name in ("in.jsonl", "plan.toml"):
        assert cli("convert", *options, f"--rejects={name}").status == 2


def test_an_open_object_does_not_hide_a_field_that_could_not_move(cli, tmp_path):
    old, new = (record(closed=False, **{key: STRING}) for key in "ab")
    write_versions(tmp_path, old, new, plan=plan_of('rename = "a"; to = "b"'))
    run, out = converted(cli, tmp_path, {"a": "x", "b": "y"})
    assert out == [] and "a: cannot be moved" in run.err


def test_versions_in_between_are_chained_and_checked(cli, tmp_path):
    plan = (
        PLAN + plan_of('rename = "b"; to = "c"', title="2.0 to 3.0").partition("\n")[2]
    )
    write_versions(tmp_path, OLD, NEW, record(c=STRING, gone=STRING), plan=plan)
    run, out = converted(cli, tmp_path, {"a": "x"}, {"gone": "x"}, to="3.0")
    assert (run.status, out) == (1, [{"c": "x"}])
    assert "(on the way, in version 2.0)" in run.err
    for option in ("--plan=plan.toml", "--format=plan"):
        leap = cli("diff", "1.0", "3.0", option)
        assert leap.status == 2 and "2.0 lies between 1.0 and 3.0" in leap.err


def test_a_renamed_app_is_followed(cli, tmp_path):
    files = {"app/1.0": record(n=INTEGER), "other/2.0": record(n=INTEGER, m=STRING)}
    write_files(tmp_path, {f"schemas/{k}/job.schema.json": v for k, v in files.items()})
    run, out = converted(cli, tmp_path, payload({"n": 1}))
    assert out == [] and "has no counterpart in version 2.0" in run.err
    write_files(tmp_path, {"plan.toml": plan_of('rename-app = "app"; to = "other"')})
    assert converted(cli, tmp_path, payload({"n": 1}))[1] == [
        payload({"n": 1}, "2.0", "other")
    ]
    assert cli("diff", "1.0", "2.0", "--plan=plan.toml").status == 0


@pytest.mark.parametrize(
    ("files", "names"),
    [
        (("old.json", "new.json"), ("old", "new")),
        (("z.json", "a.json"), ("z", "a")),
        (("new.json", "newer.json"), ("new", "newer")),
        (("v1/job.json", "v2/job.json"), ("old", "new")),
        (("a/app/1.0/job.schema.json", "b/app/1.0/job.schema.json"), ("old", "new")),
    ],
)
def test_a_plan_between_two_files_runs_both_ways(cli, tmp_path, files, names):
    inputs = {"old.jsonl": '{"a": "x"}\n{"gone": "x"}\n', "new.jsonl": '{"b": "x"}\n'}
    write_files(tmp_path, dict(zip(files, (OLD, NEW), strict=True)) | inputs)
    plan = plan_of('rename = "a"; to = "b"', title="old to new")
    plan += plan_of('rename = "b"; to = "a"', title="new to old").partition("\n")[2]
    write_files(tmp_path, {"plan.toml": plan})
    options = ["--plan=plan.toml", *(f"--source={file}" for file in files)]
    old, new = names
    up = cli("convert", "old.jsonl", *options, f"--schema={old}", f"--to={new}")
    assert (up.status, up.out) == (1, '{"b":"x"}\n') and "'gone'" in up.err
    if files[0] == "old.json":  # These names count for more than their order.
        options.reverse()
    down = cli("convert", "new.jsonl", *options, f"--schema={new}", f"--to={old}")
    assert (down.status, down.out) == (0, '{"a":"x"}\n')
    wrong = cli("convert", "new.jsonl", *options, f"--schema={new}", f"--to={new}")
    assert wrong.status == 2 and "must name the two files" in wrong.err


def test_an_unknown_version_and_a_newer_plan_are_errors(cli, tmp_path):
    write_versions(tmp_path, OLD, NEW)
    assert "They have 1.0, 2.0" in converted(cli, tmp_path, {}, to="2.1")[0].err
    write_files(tmp_path, {"plan.toml": "format = 2"})
    assert "upgrade" in converted(cli, tmp_path, {})[0].err


@pytest.mark.slow
def test_memory_does_not_grow_with_the_messages(cli, tmp_path):
    write_versions(tmp_path, OLD, NEW, plan=PLAN)
    peaks = []
    for count in (10, 2_000, 4_000):
        lines = (
            json.dumps(payload({f"k{n}" if n % 9 == 0 else "a": "x" * 300}))
            for n in range(count)
        )
        write_files(tmp_path, {"in.jsonl": "\n".join(lines)})
        tracemalloc.start()
        cli("convert", "in.jsonl", "--to=2.0", "--plan=plan.toml", "--dry-run")
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] < peaks[1] + 200_000


def test_the_plan_of_the_starter_set_fits_it_and_refuses_what_it_says(cli):
    plan = f"--plan={STARTER / 'ucri2gen-plan.toml'}"
    report = json.loads(cli("diff", "0.1", "1.0", plan, "--format=json").out)
    refused = {
        (direction, change["path"].rpartition(".")[2])
        for message in report["messages"]
        for change in message["changes"]
        for direction in ("backward", "forward")
        if change[direction] is not True
    }
    assert refused == {
        ("backward", "sharedIncidentId"),
        ("backward", "participantOid"),
        ("forward", "additionalInformation"),
    }


@pytest.mark.parametrize(
    ("step", "said"),
    [
        (f'set = "b"; value = {"[" * 2000}{"]" * 2000}', "plan.toml: nests its lists"),
        (
            f'set = "b"; value{".a" * 900} = 1',
            "plan.toml:2: value nests more than 128",
        ),
        (f'drop = "{"a." * 2000}a"', "plan.toml:2: drop leads more than 128 levels"),
    ],
    ids=["list", "table", "path"],
)
def test_a_plan_that_nests_too_deeply_is_named(cli, tmp_path, step, said):
    write_versions(tmp_path, OLD, NEW, plan=plan_of(step))
    run, _ = converted(cli, tmp_path, {})
    assert (run.status, said in run.err) == (2, True)
