"""`python -m benchmarks [PART]...` prints the tables of docs/performance.md."""

import os
import platform
import sys
from importlib.metadata import version
from pathlib import Path
from tempfile import TemporaryDirectory

from . import (
    conversion,
    editions,
    generation,
    messages,
    preview,
    service,
    unions,
    validation,
)
from .setup import schema_folder

PARTS = {
    "messages": messages.run,
    "validation": validation.run,
    "generation": generation.run,
    "large": generation.run_large,
    "unions": unions.run,
    "editions": editions.run,
    "conversion": conversion.run,
    "preview": preview.run,
    "service": service.run,
}
PEERS = [
    *("jsonschema", "fastjsonschema", "jsonschema-rs"),
    *("pydantic", "msgspec", "datamodel-code-generator"),
]

apps = schema_folder()
print(
    f"Python {platform.python_version()}, {platform.machine()}, {os.cpu_count()} cores"
)
print(", ".join(f"{name} {version(name)}" for name in PEERS))
print("Schemas:", "the starter set" if apps.name == "schemas" else "UCRI2 v2.0.0")
for name in sys.argv[1:] or PARTS:
    with TemporaryDirectory() as folder:
        PARTS[name](apps, Path(folder))
