"""`diff` on large unions with one change, each run in a process of its own."""

import json
from pathlib import Path
from typing import Any

from .setup import TOOL, cost, cpu_and_peak, print_table

ROUNDS = 3


def run(apps: Path, folder: Path) -> None:
    cases = [("tagged variants", _variants, count) for count in (40, 200, 800)]
    cases += [("constants", _constants, count) for count in (1000, 4000)]
    rows = []
    for name, union, count in cases:
        files = [folder / "old.json", folder / "new.json"]
        for step, file in enumerate(files):
            schema = {"properties": {"event": {"oneOf": union(count, step)}}}
            file.write_text(json.dumps(schema, indent=2), "utf-8")
        # The gate passes only if the change is proven compatible.
        command = [*TOOL, "diff", *map(str, files)]
        figures = cpu_and_peak([cost(command) for _ in range(ROUNDS)])
        rows.append([f"{count:,} {name}", *figures])
    print_table(["`oneOf` of", "CPU seconds", "Peak MB"], rows)


def _variants(count: int, step: int) -> list[Any]:
    return [
        {
            "type": "object",
            "properties": {
                "kind": {"const": f"k{n}"},
                f"v{n}": {"type": "string", "maxLength": 40 + step * (n == count - 1)},
            },
            "required": ["kind"],
            "additionalProperties": False,
        }
        for n in range(count)
    ]


def _constants(count: int, step: int) -> list[Any]:
    return [{"const": f"c{n}", "title": f"Code {n}"} for n in range(count + step)]
