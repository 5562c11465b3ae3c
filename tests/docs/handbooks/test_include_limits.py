"""Includes that multiply are refused before they are expanded."""

import pytest

from tests.support.data import STRING, record, write_files

JOB = {"in/apps/app/1.0/job.schema.json": record(a=STRING)}
MANUAL = "in/apps/app/1.0/manual_documentation.md"
CHAPTERS = "in/docs/apps/app/1.0"


def fan(width, levels, leaf="Leaf"):
    """Chapters from `0.md` on, of which each includes the next `width` times."""
    texts = [f"<!-- include {n + 1}.md -->\n" * width for n in range(levels)]
    return {f"{CHAPTERS}/{n}.md": text for n, text in enumerate([*texts, leaf])}


@pytest.mark.parametrize(
    ("command", "status"), [("docs", 2), ("generate", 2), ("fetch", 2), ("lint", 1)]
)
def test_every_command_refuses_a_manual(cli, tmp_path, command, status):
    write_files(tmp_path, JOB | fan(8, 11) | {MANUAL: "# T\n<!-- include 0.md -->"})
    run = cli(command, "in")
    said = " ".join((run.out + run.err).split())
    assert run.status == status
    assert "10.md:2" in said and "over 10,000 includes" in said


@pytest.mark.slow
@pytest.mark.parametrize(
    ("chapters", "words"),
    [
        (fan(8, 11), "over 10,000 includes"),
        (fan(8, 3, "long" * 20_000), "over 32 MiB"),
        (fan(1, 301), "300.md:1: includes are nested more than 300 levels"),
        (
            {
                f"{CHAPTERS}/{n}.md": "".join(
                    f"a <!-- include {other}.md --> b\n" for other in range(12)
                )
                for n in range(12)
            },
            "over 10,000 includes",
        ),
    ],
    ids=["fan", "size", "depth", "each includes all"],
)
def test_a_document_over_a_limit(cli, tmp_path, chapters, words):
    write_files(tmp_path, JOB | chapters)
    run = cli("docs", "in", f"--document={CHAPTERS}/0.md")
    assert (run.status, words in run.err) == (2, True)


@pytest.mark.slow
@pytest.mark.parametrize(("width", "levels"), [(3, 4), (1, 300)])
def test_within_the_limits_nothing_is_left_out(cli, tmp_path, width, levels):
    write_files(tmp_path, JOB | fan(width, levels))
    assert cli("docs", "in", f"--document={CHAPTERS}/0.md").status == 0
    assert (tmp_path / "published/0.md").read_text().count("Leaf") == width**levels
