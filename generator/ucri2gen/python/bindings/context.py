"""What the compilers of `decode`, `write` and `finish` functions have in common."""

from collections.abc import Callable
from dataclasses import dataclass

from ..checks.compiler import Compiler
from ..source.conditions import Condition
from ..source.namespace import Function
from ..source.statements import If, Statement, lines_of
from ..types.graph import Named

GIVE_UP = "raise Invalid"


def demand(holds: Condition) -> Statement:
    """Leave the fast path unless the condition holds."""
    return If(~holds, [GIVE_UP])


@dataclass(frozen=True)
class Context:
    """One module of checks, and what it calls the types that it sees."""

    compiler: Compiler
    class_of: Callable[[Named], str]
    stem_of: Callable[[Named], str]

    def function(
        self,
        role: str,
        stem: str,
        body: Callable[[], list[Statement]],
        returns: str = "",
    ) -> str:
        """Returns its name. `body` runs only if the function is used."""
        name = f"{role}_{stem}"
        return self.compiler.namespace.function(
            name, lambda: Function(name, role, lines_of(body()), returns)
        )
