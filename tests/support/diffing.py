"""Compares two schemas that a test states inline."""

from tests.support.building import load
from tests.support.data import write_files
from tests.support.oracle import oracle
from ucri2gen.analysis.diff.changes import Direction, path_below
from ucri2gen.analysis.diff.comparison import compare_sets


def compare(folder, old, new):
    """Also has jsonschema-rs check that each break has a witness, and that it holds."""
    write_files(folder, {"old/job.schema.json": old, "new/job.schema.json": new})
    report = compare_sets(load(folder / "old"), load(folder / "new"), ("old", "new"))
    (comparison,) = report.comparisons
    judges = oracle(old), oracle(new)
    for direction in Direction:
        verdicts = [getattr(change, direction) for change in comparison.changes]
        assert (getattr(comparison, direction) is False) == (False in verdicts)
        assert getattr(comparison, direction) or not all(verdicts)
        for change, verdict in zip(comparison.changes, verdicts, strict=True):
            assert (verdict is False) == (direction in change.witnesses)
            if verdict is False:
                accepted = [
                    judge.is_valid(change.witnesses[direction]) for judge in judges
                ]
                assert accepted == [direction == "backward", direction == "forward"]
    return comparison


def flattened(changes, start=""):
    """Each change with its whole path, and those that are told within it."""
    for change in changes:
        path = path_below(start, change.path)
        yield path, change
        yield from flattened(change.limits, start)
        yield from flattened(change.inner, path)
