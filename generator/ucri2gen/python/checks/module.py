"""A module of compiled checks, ready for its template."""

from dataclasses import dataclass

from ..source.imports import import_lines
from ..source.namespace import Function, Namespace

# The template writes the signatures, so no body shows that these are needed.
_IN_SIGNATURES = "Any, Iterator, Issue, Mode"


@dataclass(frozen=True)
class ChecksModule:
    imports: str
    constants: dict[str, str]
    functions: list[Function]
    statements: list[str]
    """They end the module, and put its functions to use."""


def checks_module(
    namespace: Namespace, exports: list[str], statements: list[str]
) -> ChecksModule:
    """Holds the exported functions, the statements, and all that those use."""
    used = namespace.used_by([*exports, *statements, _IN_SIGNATURES])
    imports = import_lines(used.imports)
    return ChecksModule(imports, used.constants, used.functions, statements)
