"""Shows examples, and marks those that their own schema rejects."""

from dataclasses import dataclass

from ...analysis.solver.solver import Solver
from ...common import markdown
from ...common.locales import Locale
from ...schema.model.schema import Schema
from ...schema.phrases import as_json

_MAX_REASONS = 3


@dataclass(frozen=True)
class ExamplePrinter:
    solver: Solver
    locale: Locale

    def block(self, example: object, schema: Schema | None) -> str:
        parts = [self._rejection(example, schema), markdown.json_block(example)]
        return "\n\n".join(filter(None, parts))

    def line(self, example: object, schema: Schema | None) -> str:
        label = (
            self._rejection(example, schema) or f"{self.locale.say('docs.example')}:"
        )
        return f"{label} {markdown.code(as_json(example))}"

    def _rejection(self, example: object, schema: Schema | None) -> str:
        if schema is None:
            return ""
        issues = list(self.solver.validator(schema).iter_errors(example))
        if not issues:
            return ""
        reasons = [
            (f"{markdown.code(issue.pointer)} " if issue.pointer else "")
            + self.locale.say(
                "docs.reason",
                keyword=markdown.code(issue.keyword),
                message=markdown.heading(issue.message),
            )
            for issue in issues[:_MAX_REASONS]
        ]
        if more := len(issues) - len(reasons):
            reasons.append(self.locale.say("docs.more_reasons", count=more))
        return self.locale.say("docs.invalid_example", reasons="; ".join(reasons))
