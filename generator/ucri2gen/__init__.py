"""Typed, validating Python bindings and documentation from UCRI2 JSON Schemas.

Only the names in `__all__` are public. Every module below is internal.
"""

TYPE_CHECKING = False  # Importing `typing` would delay the command line's start.

if TYPE_CHECKING:
    from .common.errors import SchemaError
    from .python.in_memory import compile_schema
else:

    def __getattr__(name: str) -> object:
        """Import the public names on first use, so that the command starts quickly."""
        if name == "compile_schema":
            from .python.in_memory import compile_schema

            return compile_schema
        if name == "SchemaError":
            from .common.errors import SchemaError

            return SchemaError
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


__all__ = ["SchemaError", "compile_schema"]
