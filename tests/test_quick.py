"""The quick selection stays a sample of the whole package."""

from tests.support.building import python
from tests.support.data import ROOT


def test_every_layer_has_a_quick_test():
    run = python("-m", "pytest", "--collect-only", "-q", "-m", "quick", cwd=ROOT)
    assert run.returncode == 0, run.stdout
    folders = {line.split("/")[1] for line in run.stdout.splitlines() if "::" in line}
    layers = {path.parent.name for path in ROOT.glob("generator/*/*/__init__.py")}
    assert layers and layers <= folders
