"""The drafts and OpenAPI dialects that can be read, and which keywords each has."""

import re
from dataclasses import dataclass, replace
from typing import Any

from ...sources.discovery import heuristics
from . import keywords


@dataclass(frozen=True)
class Dialect:
    title: str
    draft: int
    """4, 6, 7, 2019 or 2020."""
    lacks: frozenset[str] = frozenset()
    """The keywords of 2020-12 that have no effect in it."""
    is_openapi: bool = False

    @property
    def id_keyword(self) -> str:
        return "id" if self.draft == 4 else "$id"


_NOT_IN_2019 = frozenset({"prefixItems", "$dynamicRef", "$dynamicAnchor"})
_NOT_IN_7 = _NOT_IN_2019 | {
    *("unevaluatedProperties", "unevaluatedItems", "minContains", "maxContains"),
    *("dependentRequired", "dependentSchemas", "$anchor"),
}
_NOT_IN_6 = _NOT_IN_7 | {"if", "then", "else"}
_NOT_IN_4 = _NOT_IN_6 | {"const", "contains", "propertyNames", "$id"}

LATEST = Dialect("draft 2020-12", 2020)
OPENAPI_30 = Dialect("OpenAPI 3.0", 4, _NOT_IN_4, is_openapi=True)
OPENAPI_31 = Dialect("OpenAPI 3.1", 2020, is_openapi=True)
_BY_PATH = {
    "draft-04": Dialect("draft 4", 4, _NOT_IN_4),
    "draft-06": Dialect("draft 6", 6, _NOT_IN_6),
    "draft-07": Dialect("draft 7", 7, _NOT_IN_7),
    "draft/2019-09": Dialect("draft 2019-09", 2019, _NOT_IN_2019),
    "draft/2020-12": LATEST,
}
UNVERSIONED = replace(_BY_PATH["draft-07"], title="draft 7, which is assumed")
"""Up to draft 7, `json-schema.org/schema` stood for the latest draft."""

_UNVERSIONED = re.compile(r"https?://json-schema\.org/schema#*")
_OFFICIAL = re.compile(r"https?://json-schema\.org/(.*)/(?:hyper-)?schema#*")
_OF_OPENAPI = re.compile(r"https://spec\.openapis\.org/oas/3\.1/dialect/[\w-]+#*")

_UNEVALUATED = frozenset({"unevaluatedProperties", "unevaluatedItems"})
_APPLICATORS = keywords.CONSTRAINTS & {
    *(keywords.HOLD_ONE | keywords.HOLD_LIST | keywords.HOLD_MAP)
}
_WITHOUT_CONSTRAINTS = ["core", "meta-data", "content", "format"]
_WITHOUT_CONSTRAINTS += ["format-annotation", "format-assertion"]
_VOCABULARIES = {
    "applicator": _APPLICATORS - _UNEVALUATED,
    "unevaluated": _UNEVALUATED,
    "validation": keywords.CONSTRAINTS - _APPLICATORS - {"format"},
    **dict.fromkeys(_WITHOUT_CONSTRAINTS, frozenset[str]()),
}
_VOCABULARY = re.compile(r"https://json-schema\.org/draft/20(?:19-09|20-12)/vocab/(.*)")


def official(uri: Any) -> Dialect | None:
    """The dialect that a value of `$schema` names, if it is a well-known one."""
    if not isinstance(uri, str):
        return None
    if _UNVERSIONED.fullmatch(uri):
        return UNVERSIONED
    if found := _OFFICIAL.fullmatch(uri):
        return _BY_PATH.get(found[1])
    return OPENAPI_31 if _OF_OPENAPI.fullmatch(uri) else None


def custom(meta_schema: Any) -> Dialect | str:
    """The dialect that a meta-schema defines, or else the reason why it is unusable."""
    written = meta_schema if isinstance(meta_schema, dict) else {}
    base, listed = official(written.get("$schema")), written.get("$vocabulary")
    if base is None:
        return "its meta-schema is not itself written in a known draft"
    if not isinstance(listed, dict) or base.draft < 2019:
        return base
    names = set()
    for uri, is_required in listed.items():
        found = _VOCABULARY.fullmatch(uri)
        if found and found[1] in _VOCABULARIES:
            names.add(found[1])
        elif is_required:
            return f"it requires the vocabulary {uri}, which is not known"
    if base.draft == 2019 and "applicator" in names:
        names.add("unevaluated")  # It became a vocabulary of its own in 2020-12.
    left_out = (own for name, own in _VOCABULARIES.items() if name not in names)
    title = "the vocabularies of its $schema"
    return replace(base, title=title, lacks=base.lacks.union(*left_out))


def of_openapi(document: Any) -> Dialect | None:
    """The dialect of an OpenAPI document's schemas, if its version is supported."""
    version = str(document.get("openapi"))
    return {"3.0": OPENAPI_30, "3.1": OPENAPI_31}.get(".".join(version.split(".")[:2]))


def is_openapi(value: Any) -> bool:
    """Whether this is an OpenAPI document, even of an unsupported version."""
    return heuristics.is_openapi(value) and not is_swagger_library(value)


def is_swagger_library(value: Any) -> bool:
    """Whether this is a Swagger document with `definitions`, read as a plain schema."""
    return heuristics.is_openapi(value) and value.keys() >= {"swagger", "definitions"}
