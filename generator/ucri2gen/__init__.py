"""Typed, validating Python bindings and documentation from UCRI2 JSON Schemas.

Only the names in `__all__` are public. Every module below is internal.
"""

from typing import TYPE_CHECKING

from .errors import SchemaError

if TYPE_CHECKING:
    from .compiling import compile_schema
else:

    def __getattr__(name: str) -> object:
        # Loaded on demand, so that the command line starts quickly.
        if name == "compile_schema":
            from .compiling import compile_schema

            return compile_schema
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


__all__ = ["SchemaError", "compile_schema"]
