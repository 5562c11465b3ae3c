"""Gives findings their configured severity, and writes them in each format."""

import json
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import asdict

from ...common.errors import refuse, suggestion
from ...common.github import Annotation, total
from ...common.options import Severity
from ...common.terminal import counted
from .findings import LintFinding, LintRule

FORMAT = 1


def severities(chosen: Mapping[str, Severity], file: str) -> dict[LintRule, Severity]:
    for name in sorted(chosen.keys() - set(LintRule)):
        cause = f"there is no lint rule {name!r}"
        remedy = suggestion(name, map(str, LintRule)) or "docs/lint.md lists the rules."
        refuse(file, cause, remedy)
    return {rule: chosen.get(rule, rule.severity) for rule in LintRule}


class Report:
    def __init__(
        self, findings: Iterable[LintFinding], severities: Mapping[LintRule, Severity]
    ) -> None:
        rated = ((finding, severities[finding.rule]) for finding in findings)
        self._rated = [pair for pair in rated if pair[1] != Severity.OFF]
        self.errors = sum(severity == Severity.ERROR for _, severity in self._rated)

    def as_json(self) -> str:
        records = [
            {
                "rule": finding.rule,
                "severity": severity,
                **asdict(finding.spot),
                "message": finding.message,
                "remedy": finding.remedy,
            }
            for finding, severity in self._rated
        ]
        return json.dumps({"format": FORMAT, "findings": records}, indent=2) + "\n"

    def as_annotations(self) -> str:
        annotations = [
            Annotation(severity, each.spot, each.rule, f"{each.message}. {each.remedy}")
            for each, severity in self._rated
        ]
        return "".join(f"{line}\n" for line in (*annotations, total(annotations)))

    def as_lines(self) -> Iterator[str]:
        for finding, severity in self._rated:
            spot, text = finding.spot, f"{finding.message} [{finding.rule}]"
            at = f"At {spot.pointer}. " if spot.pointer else ""
            yield f"{spot.file}:{spot.line}: {severity}: {text}"
            yield f"  {at}{finding.remedy}"
        warnings = len(self._rated) - self.errors
        yield f"{counted(self.errors, 'error')}, {counted(warnings, 'warning')}."
