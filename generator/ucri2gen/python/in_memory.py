"""Compiles a schema in memory, into the checks that `generate` would write."""

import json
import warnings
from collections.abc import Mapping
from functools import cache
from typing import Any

from ..common.errors import Problem, SchemaError, Warn, once_for_each_cause, silence
from ..output.templates import Renderer
from ..runtime.issues import not_json
from ..runtime.validator import Validator
from ..runtime.values import is_json
from ..schema.model.fingerprints import Fingerprints
from ..schema.model.merger import Merger
from ..schema.model.schema import Schema
from ..schema.resolver.linker import Linker
from ..sources.document import Document, Position
from ..sources.parsers.json_text import JsonText
from .checks.compiler import Compiler
from .checks.scope import new_namespace
from .checks.traits import Traits


def compile_schema(
    schema: Any, resources: Mapping[str, Any] | None = None
) -> Validator:
    """An object with `is_valid` and `iter_errors` for a schema of draft 4 or later.

    `resources` holds the schemas that it refers to, by URI; nothing is downloaded.
    Raises `SchemaError` if the schema is broken or cannot be enforced.
    """
    found: list[Problem] = []
    validator = compile_model(model_of(schema, resources or {}, found.append))
    for problem in found:
        warnings.warn(str(problem), stacklevel=2)
    return validator


def model_of(schema: Any, resources: Mapping[str, Any], warn: Warn) -> Schema:
    root = _document(schema, "", "schema")
    others = [_document(v, uri.removesuffix("#"), uri) for uri, v in resources.items()]
    with once_for_each_cause(warn) as collect:
        return Merger().merge(Linker([root, *others], collect).link([Position(root)]))


class ModelValidator(Validator):
    __slots__ = ()

    def decide(self, data: object) -> bool:
        """Like `is_valid` with strict formats, but `RecursionError` is not caught."""
        is_checkable = not self._precheck or is_json(data)
        return is_checkable and self._accept(data, self._mode("strict"))


def compile_model(
    schema: Schema, fingerprints: Fingerprints | None = None
) -> ModelValidator:
    """The checks that explain issues are compiled when the first one is asked for."""
    traits, fingerprints = Traits(), fingerprints or Fingerprints()

    @cache
    def compiled(role: str) -> Any:
        namespace = new_namespace("ucri2gen.runtime", {})
        stem = namespace.stem(schema, "message")
        Compiler(namespace, fingerprints, traits).define(schema, stem)
        module = namespace.module([f"{role}_{stem}"], [])
        source = _renderer().text("python/checks.py.jinja", {"module": module})
        defined: dict[str, Any] = {}
        exec(compile(source, "<compiled schema>", "exec"), defined)  # noqa: S102
        return defined[f"{role}_{stem}"]

    return ModelValidator(
        compiled("accept"),
        lambda *arguments: compiled("explain")(*arguments),
        precheck=traits.needs_precheck(schema),
    )


@cache
def _renderer() -> Renderer:
    return Renderer(silence)


def _document(value: Any, uri: str, shown: str) -> Document:
    for issue in not_json("", value):
        raise SchemaError(Problem(shown, f"is not JSON: {issue}"))
    text = JsonText(json.dumps(value, indent=2), shown)
    return Document(uri, "schema", text, text.parse())
