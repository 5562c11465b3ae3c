"""The files of `<package>.transport`: the API's types, and the client around them."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import PurePosixPath

from ...common.errors import Problem, Warn, refuse
from ...output.templates import TemplateFile
from ...schema.model.fingerprints import Fingerprints
from ...schema.transport import NEEDED, load_api
from ...sources.discovery.transport import UNIT, ClientApi
from ..source.imports import Import, import_lines, name_order
from ..source.literals import literal
from ..types.graph import Enumeration
from ..types.versions import Version, build_versions
from .layout import RUNTIME
from .package import package_files
from .target import Target

_TYPES, _CODES, _TOKEN = "types", "ErrorCode", "AuthorizeResponse"
_PUBLIC = {
    "clients": ("AsyncClient", "AsyncDelivery", "Client", "Delivery"),
    "errors": ("SignatureError", "TransportError"),
    "service.held": ("Held",),
    "service.service": ("Service",),
    "service.store": ("State",),
    "signatures": ("sign", "verify"),
}
_STATUS_APP = "transport_layer_messages"


def transport_version(
    api: ClientApi, versions: Sequence[Version], fingerprints: Fingerprints, warn: Warn
) -> Version:
    """The API's types, with the error codes named. `versions` are those of the apps."""
    for other in (version for version in versions if version.module[0] == UNIT):
        cause = f"would be the module {UNIT}, which --transport needs"
        refuse(other.address.unit, cause, "Rename it, or leave it out with --only.")
    if all(version.address.app != _STATUS_APP for version in versions):
        cause = f"without the app {_STATUS_APP}, delivery statuses arrive as errors"
        warn(Problem("--transport", cause, "Generate that app too."))
    (version,) = build_versions(load_api(api, warn), fingerprints, warn)
    codes = version.exports.get(_CODES)
    if not isinstance(codes, Enumeration) or not version.exports.keys() >= set(NEEDED):
        cause = f"must give the types {', '.join(NEEDED)}, and an enum as Error's code"
        refuse(api.document.shown, cause)
    for name in (
        n for names in _PUBLIC.values() for n in names if n in version.exports
    ):
        refuse(api.document.shown, f"has a schema {name}, whose name the client needs")
    names = {code: name for name, code in api.codes.items()}
    for code in sorted(names.keys() - codes.members.values()):
        cause = f"Error does not allow the code {code}, so {_CODES} lacks {names[code]}"
        warn(Problem(api.document.shown, cause))
    codes.members = {names.get(c, name): c for name, c in codes.members.items()}
    return version


def error_codes(version: Version) -> dict[str, int]:
    codes = version.exports[_CODES]
    assert isinstance(codes, Enumeration)
    return dict(sorted(codes.members.items(), key=lambda pair: pair[1]))


def transport_files(
    package: str,
    kind: type[Target],
    version: Version,
    fingerprints: Fingerprints,
    has_plan: bool,
) -> Iterator[TemplateFile]:
    """The types share no module with the apps, so those stay as they are."""

    def file(path: str, template: str, **values: object) -> TemplateFile:
        name = f"python/{template}.py.jinja"
        return TemplateFile(root / path, name, values | {"package": package})

    root = PurePosixPath(package)
    inner = replace(version, module=(UNIT, _TYPES))
    files = package_files(package, kind, [inner], fingerprints)
    yield from (each for each in files if each.path.parent == root / UNIT)
    yield file(f"{UNIT}/__init__.py", "transport", **_public_names(version, kind))
    yield file(f"{UNIT}/testing.py", "transport_testing")
    values = _bindings(version, kind, has_plan)
    yield file(f"{RUNTIME}/{UNIT}/bindings.py", "transport_bindings", **values)


def _public_names(version: Version, kind: type[Target]) -> dict[str, object]:
    homes = dict.fromkeys(version.exports, f".{_TYPES}")
    # Beside typed dicts, the generated type of a code is a `Literal` without names.
    own = _PUBLIC if kind.has_methods else _PUBLIC | {"bindings": (_CODES,)}
    for module, names in own.items():
        homes |= dict.fromkeys(names, f"..{RUNTIME}.{UNIT}.{module}")
    return {
        "imports": import_lines(Import(home, name) for name, home in homes.items()),
        "exports": literal(sorted(homes, key=name_order)),
    }


def _bindings(
    version: Version, kind: type[Target], has_plan: bool
) -> dict[str, object]:
    types, has_token = [*NEEDED], _TOKEN in version.exports
    imports = [Import("...", "from_payload"), Import("...", "lookup")]
    if has_plan:
        imports.append(Import("..._plan", "converter"))
    else:
        imports += [
            Import("..conversion.converter", "Converter"),
            Import("..conversion.notation", "converter_for"),
        ]
        imports.append(Import("functools", "cache"))
    if kind.has_methods:
        types += [_CODES, _TOKEN] if has_token else [_CODES]
        imports += [Import("...", "Message"), Import(".models", "conceal")]
    else:
        imports += [
            Import("...", "to_payload", "_to_payload"),
            Import("enum", "IntEnum"),
        ]
        imports += [Import("typing", "Any"), Import("typing", "TypeAlias")]
    imports += (Import(f"...{UNIT}.{_TYPES}", name) for name in types)
    exports = {
        *types,
        _CODES,
        "Message",
        "converter",
        "from_payload",
        "lookup",
        "to_payload",
    }
    return {
        "imports": import_lines(imports),
        "exports": literal(sorted(exports, key=name_order)),
        "has_methods": kind.has_methods,
        "has_plan": has_plan,
        "has_token": has_token,
        "codes": error_codes(version),
    }
