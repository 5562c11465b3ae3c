"""How many fields of other standards' schemas have `Any` in their annotation."""

import ast
import subprocess
from pathlib import Path

from .setup import DATA, ours, print_table

EDITIONS = (1, 2, 3)
SOURCES = {
    "CycloneDX 1.6": "cyclonedx/bom-1.6.schema.json",
    "GBFS 3.0": "gbfs/v3.0",
    "OMC 2.8": "omc/OMC-JSON-v2.8.schema.json",
    "The schema of OpenAPI 3.1": "openapi-3.1/schema.yaml",
    "SAMU Hub 2.4.0": "samu-hub/2.4.0",
    "SAMU Hub 3.3.0": "samu-hub/3.3.0",
    "VDA 5050 3.0.0": "vda5050/3.0.0",
}


def run(apps: Path, folder: Path) -> None:
    sources = {name: DATA / "real-schemas" / path for name, path in SOURCES.items()}
    rows = [
        [name, *(_share(source, n, folder / f"{name}-{n}") for n in EDITIONS)]
        for name, source in ({"UCRI2": apps} | sources).items()
        if source.exists()
    ]
    print_table(["Schemas", *(f"Edition {n}" for n in EDITIONS)], rows)


def _share(source: Path, edition: int, out: Path) -> str:
    command = ours(source, out, f"--edition={edition}", "--no-docs")
    subprocess.run(command, capture_output=True, check=True)
    fields = [
        "Any"
        in {each.id for each in ast.walk(annotation) if isinstance(each, ast.Name)}
        for file in (out / "ucri2").rglob("[!_]*.py")
        if "_runtime" not in file.parts
        for annotation in _annotations(ast.parse(file.read_text("utf-8")))
    ]
    return f"{sum(fields) / len(fields):.1%} of {len(fields):,}"


def _annotations(module: ast.Module) -> list[ast.expr]:
    """Those of all fields but `extra`, with the module's aliases for what they are."""
    aliases: dict[str, ast.AST] = {
        ast.unparse(line.target): _unquoted(line.value)
        for line in module.body
        if isinstance(line, ast.AnnAssign) and line.value
    }

    class Expander(ast.NodeTransformer):
        def visit_Name(self, node: ast.Name) -> ast.AST:
            return aliases.get(node.id, node)

    return [
        Expander().visit(line.annotation)
        for cls in module.body
        if isinstance(cls, ast.ClassDef)
        for line in cls.body
        if isinstance(line, ast.AnnAssign) and ast.unparse(line.target) != "extra"
    ]


def _unquoted(value: ast.expr) -> ast.AST:
    if isinstance(value, ast.Constant) and isinstance(value.value, str):
        return ast.parse(value.value).body[0]
    return value
