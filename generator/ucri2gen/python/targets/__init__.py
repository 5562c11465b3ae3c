"""The kinds of class that can be generated. Each module is named as `--target` is."""

from importlib import import_module

from ..bindings.target import Target


def target_named(name: str) -> type[Target]:
    found: type[Target] = import_module(f".{name}", __name__).TARGET
    return found
