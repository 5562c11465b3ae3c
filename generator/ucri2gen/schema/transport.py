"""The schemas of the transport's APIs."""

from collections.abc import Sequence

from ..common.errors import Problem, Warn, refuse
from ..sources.discovery.transport import ClientApi
from .catalog import Message, load_messages

NEEDED = (
    *("CommParticipant", "Error", "Info", "JwkRsaPub", "Payload"),
    *("ReceiverRequest", "ReceiverResponseItem", "SenderRequest", "SenderResponse"),
)
"""The schemas that the client and `validate` rely on."""


def api_messages(api: ClientApi, warn: Warn) -> list[Message]:
    def relevant(problem: Problem) -> None:
        # Only keys have this format, and they are checked when they are used.
        if "'base64url'" not in problem.cause:
            warn(problem)

    return load_messages([api.source], relevant)


def load_api(api: ClientApi, warn: Warn) -> list[Message]:
    messages = api_messages(api, warn)
    if missing := [name for name in NEEDED if not schema_named(name, messages)]:
        cause = f"is not the client API of UCRI2: it lacks {', '.join(missing)}"
        refuse(api.document.shown, cause)
    return messages


def schema_named(name: str, messages: Sequence[Message]) -> Message | None:
    """Find a schema, ignoring case: one named after its file starts in lower case."""
    wanted = name.casefold()
    return next(
        (m for m in messages if m.address.short_name.casefold() == wanted), None
    )
