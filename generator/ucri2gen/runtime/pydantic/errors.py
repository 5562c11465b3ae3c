"""Reports our issues as a Pydantic `ValidationError`."""

from typing import Any, NoReturn

import pydantic
from pydantic_core import InitErrorDetails, PydanticCustomError

from ..errors import Issue, ValidationError, printable
from ..issues import steps_to

_NAME_IN_TEXT = 200


def refuse(cls: type, error: ValidationError, data: Any) -> NoReturn:
    """Raise Pydantic's error, with no value in it: FastAPI would send that back."""
    details = [_details(issue, data) for issue in error.issues]
    own = pydantic.ValidationError.from_exception_data
    raise own(cls.__name__, details, hide_input=True) from None


def _details(issue: Issue, data: Any) -> InitErrorDetails:
    """Describe an issue, under Pydantic's own error type if it has one."""
    kind: Any = "json_invalid" if issue.keyword == "json" else issue.keyword
    steps = steps_to(data, issue.pointer)
    if issue.field is not None and issue.keyword == "required":
        kind, steps = "missing", [*steps, issue.field]
    elif issue.field is not None:
        kind = "extra_forbidden"
    return InitErrorDetails(
        type=PydanticCustomError(kind, "{cause}", {"cause": issue.message}),
        loc=tuple(
            s if isinstance(s, int) else printable(s, _NAME_IN_TEXT) for s in steps
        ),
        input=None,
    )
