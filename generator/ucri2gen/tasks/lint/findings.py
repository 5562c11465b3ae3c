"""The lint rules, and the findings that they report."""

from dataclasses import dataclass
from enum import StrEnum

from ...common.errors import Problem, Spot
from ...common.options import Severity
from ...schema.model.nodes import Node
from ...sources.document import Position


class LintRule(StrEnum):
    """These ids are public. docs/lint.md describes each."""

    INVALID_JSON = "invalid-json"
    INVALID_SCHEMA = "invalid-schema"
    OLD_DRAFT = "old-draft"
    ID_MISMATCH = "id-mismatch"
    ID_DUPLICATE = "id-duplicate"
    MISSING_TEXT = "missing-text"
    MISSING_EXAMPLE = "missing-example"
    INVALID_EXAMPLE = "invalid-example"
    INVALID_DEFAULT = "invalid-default"
    LENIENT_DATE = "lenient-date"
    OPEN_OBJECT = "open-object"
    CLOSED_BASE = "closed-base"
    UNKNOWN_REQUIRED = "unknown-required"
    MISSPELT_KEYWORD = "misspelt-keyword"
    UNKNOWN_KEYWORD = "unknown-keyword"
    IGNORED_KEYWORD = "ignored-keyword"
    INAPPLICABLE_KEYWORD = "inapplicable-keyword"
    UNCHECKED_FORMAT = "unchecked-format"
    BROKER_DIFFERS = "broker-differs"
    UNSATISFIABLE = "unsatisfiable"
    EXCLUDED_VALUE = "excluded-value"
    OVERLAPPING_VARIANTS = "overlapping-variants"
    SLOW_PATTERN = "slow-pattern"
    VACUOUS_PATTERN = "vacuous-pattern"
    UNUSED_DEFINITION = "unused-definition"
    MANUAL_OMITS_MESSAGE = "manual-omits-message"
    MANUAL_VERSION = "manual-version"
    MIXED_BLOCK_VERSIONS = "mixed-block-versions"
    BOM_MISMATCH = "bom-mismatch"
    BROKEN_MANUAL = "broken-manual"
    OUT_OF_STEP = "out-of-step"
    INVALID_API = "invalid-api"
    INVALID_API_EXAMPLE = "invalid-api-example"
    API_OUT_OF_STEP = "api-out-of-step"
    UNCHECKED_API = "unchecked-api"

    @property
    def severity(self) -> Severity:
        return Severity.WARNING if self in _WARNINGS else Severity.ERROR


_WARNINGS = frozenset(
    {LintRule.MISSING_TEXT, LintRule.MISSING_EXAMPLE, LintRule.LENIENT_DATE}
    | {LintRule.OPEN_OBJECT, LintRule.UNKNOWN_KEYWORD, LintRule.UNCHECKED_FORMAT}
    | {LintRule.SLOW_PATTERN, LintRule.UNUSED_DEFINITION, LintRule.MANUAL_OMITS_MESSAGE}
    | {LintRule.BROKER_DIFFERS, LintRule.IGNORED_KEYWORD, LintRule.INVALID_DEFAULT}
    | {LintRule.INAPPLICABLE_KEYWORD, LintRule.VACUOUS_PATTERN}
    | {LintRule.MANUAL_VERSION, LintRule.MIXED_BLOCK_VERSIONS}
    | {LintRule.EXCLUDED_VALUE, LintRule.OVERLAPPING_VARIANTS}
    # Earlier releases did not read api/, and a run that passed with them still must.
    | {LintRule.INVALID_API, LintRule.INVALID_API_EXAMPLE, LintRule.API_OUT_OF_STEP}
    | {LintRule.UNCHECKED_API}
)


@dataclass(frozen=True)
class LintFinding:
    rule: LintRule
    spot: Spot
    message: str
    remedy: str
    owner: Node | None = None
    """The file or the definition that the finding lies in."""

    @property
    def relative_pointer(self) -> str:
        """The finding's pointer, relative to its owner."""
        start = self.owner.position.pointer if self.owner else ""
        return self.spot.pointer.removeprefix(start)


def at(
    rule: LintRule,
    owner: Node,
    message: str,
    remedy: str,
    position: Position | None = None,
) -> LintFinding:
    """Make a finding at the given position, or else at its owner."""
    return LintFinding(rule, (position or owner.position).spot, message, remedy, owner)


def from_problem(
    rule: LintRule, problem: Problem, owner: Node | None = None
) -> LintFinding:
    spot = problem.spot or Spot(problem.place)
    return LintFinding(rule, spot, problem.cause, problem.remedy, owner)
