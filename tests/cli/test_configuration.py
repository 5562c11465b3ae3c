"""`[tool.ucri2gen]`."""

import pytest

from tests.support.building import python
from tests.support.data import STRING, record, snapshot_of, write_files

UNIT = record(it={"$ref": "#/$defs/unit"}) | {"$defs": {"unit": record(a=STRING)}}
SCHEMAS = {
    f"meine Schemata/{app}/1.0/job.schema.json": UNIT for app in ("one", "two", "größe")
}
SETTINGS = """
[tool.ucri2gen]
source = ["meine Schemata"]  # Für alle
out = "src"
package = "leitstelle"
only = ["one", "two@1.0"]
target = "dataclasses"
lang = "de"
names = {Unit = "Vehicle", "two.Job" = "Order"}
"""


@pytest.mark.slow
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_project_needs_no_flags_in_any_of_its_folders(
    cli, tmp_path, monkeypatch, encoding
):
    settings = SETTINGS.replace("\n", "\r\n").encode(encoding)
    write_files(tmp_path, SCHEMAS | {"pyproject.toml": settings, "deep/x": ""})
    monkeypatch.chdir(tmp_path / "deep")
    assert (cli("generate").status, cli("check").status) == (0, 0)
    script = (
        "import leitstelle as p, leitstelle.one.v1_0 as m; "
        "print(m.Vehicle.__name__, p.lookup('two', '1.0', 'job').__name__)"
    )
    assert python("-c", script, cwd=tmp_path / "src").stdout == "Vehicle Order\n"
    assert "Objekt [Vehicle]" in (
        tmp_path / "src/docs/one/1.0/job.schema.md"
    ).read_text("utf-8")
    assert not (tmp_path / "src/leitstelle/groesse").exists()


def test_flags_win(cli, tmp_path):
    write_files(tmp_path, SCHEMAS | {"pyproject.toml": SETTINGS + "docs = false"})
    assert (
        cli(
            "generate",
            "--out=o",
            "--package=p",
            "--only=gro\u0308ße",
            "--lang=en",
            "--docs",
        ).status
        == 0
    )
    files = snapshot_of(tmp_path / "o")
    assert (
        "p/groesse/v1_0.py" in files
        and b"| Field |" in files["docs/größe/1.0/job.schema.md"]
    )


def test_fetch_takes_its_sources_from_it(cli, tmp_path):
    write_files(
        tmp_path,
        SCHEMAS | {"pyproject.toml": '[tool.ucri2gen]\nfetch = "meine Schemata"'},
    )
    assert "schemas has 3 messages" in cli("fetch").out


@pytest.mark.parametrize(
    ("line", "words"),
    [
        (
            'sources = "x"',
            "tool.ucri2gen.sources is not a known key\n  Did you mean 'source'?",
        ),
        ('apps = "x"', "Did you mean 'only'?"),
        ('lang = "fr"', "Choose from de, en."),
        ("out = 1", "tool.ucri2gen.out must be a string"),
        ("only = [1]", "must be a string or a list of strings"),
        (
            'lint = {open-object = "no"}',
            "tool.ucri2gen.lint.open-object cannot be 'no'",
        ),
        ('accept = [{rule = "a", path = "b", reson = "c"}]', "Did you mean 'reason'?"),
        ('names = {Patient = "Person"}', "Patient cannot be called 'Person'"),
        ('names = {Patient = "x; y"}', "Patient cannot be called"),
        ("out = ", "not valid TOML"),
    ],
)
def test_a_wrong_setting(cli, tmp_path, line, words):
    write_files(tmp_path, {"pyproject.toml": f"[tool.ucri2gen]\n{line}"})
    run = cli("generate")
    assert (run.status, words in run.err) == (2, True), run.err


@pytest.mark.slow
@pytest.mark.parametrize("encoding", ["cp850", "ascii"])
def test_a_console_that_is_not_utf_8(tmp_path, encoding):
    write_files(
        tmp_path, {"old/名 ö.json": record(), "new/名 ö.json": record(größe=STRING)}
    )
    for arguments in (
        ["list", "old"],
        ["lint", "old"],
        ["diff", "old", "new"],
        ["--help"],
    ):
        run = python(
            "-m", "ucri2gen", *arguments, cwd=tmp_path, PYTHONIOENCODING=encoding
        )
        assert (run.returncode, run.stderr) == (0, "") and run.stdout


@pytest.mark.parametrize(
    ("command", "key"), [("generate", "only"), ("docs", "only"), ("check", "package")]
)
def test_a_bad_value_is_blamed_on_where_it_was_written(cli, tmp_path, command, key):
    write_files(tmp_path, {"pyproject.toml": f'[tool.ucri2gen]\n{key} = "no-such"'})
    assert f"error: pyproject.toml: tool.ucri2gen.{key} = no-such:" in cli(command).err
    assert f"error: --{key} not-this:" in cli(command, f"--{key}=not-this").err
