"""Checks that the bill of materials is well-formed, and names what exists."""

from collections.abc import Iterator

from ...common.errors import Problem, Warn, suggestion
from ...sources.address import version_order
from ...sources.discovery.bill import Bill, BrokenBill, read_bill
from ...sources.discovery.layout import API, Source
from .findings import LintFinding, LintRule, from_problem


def check_bill(source: Source, staging: Source | None, warn: Warn) -> list[LintFinding]:
    """An app's version counts whether it is published or only staged."""
    bill = read_bill(source.files, warn)
    if bill is None:
        return []
    problems = [
        *(bill.problems if isinstance(bill, BrokenBill) else ()),
        *_missing_apps(bill, [source, staging or source]),
        *_missing_transport(bill, source),
    ]
    return [from_problem(LintRule.BOM_MISMATCH, problem) for problem in problems]


def _missing_apps(bill: Bill | BrokenBill, sources: list[Source]) -> Iterator[Problem]:
    versions: dict[str, set[str]] = {}
    for address in (address for source in sources for address in source.addresses):
        versions.setdefault(address.app, set()).add(address.version)
    for name, app in bill.apps.items():
        folder = "{}.{}".format(*app.version.numbers)
        if name not in versions:
            remedy = suggestion(name, versions) or "Add the app, or remove its entry."
            yield app.position.problem(f"there is no app {name!r}", remedy)
        elif folder not in versions[name]:
            known = ", ".join(sorted(versions[name], key=version_order))
            cause = f"the app {name!r} has no version {folder}"
            yield app.version.position.problem(cause, f"It has {known}.")


def _missing_transport(bill: Bill | BrokenBill, source: Source) -> Iterator[Problem]:
    if not (version := bill.transport):
        return
    paths = (path.relative_to(API) for path in source.files.walk(API))
    folders = {path.parts[0] for path in paths if path.parts[1:]}
    if folders.isdisjoint([version.text, version.text.partition("-")[0]]):
        cause = f"there is no transport version {version.text}"
        remedy = f"{API}/ has {', '.join(sorted(folders)) or 'none'}."
        yield version.position.problem(cause, remedy)
