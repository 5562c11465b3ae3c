"""Formats the path of a field in dotted notation."""

from collections.abc import Iterable


def dotted(steps: Iterable[str | int], *, indices: bool = True) -> str:
    """Join steps as `informers[0].name`, or without indices as `informers[].name`."""

    def written(step: str | int) -> str:
        if isinstance(step, str):
            return f".{step}"
        return f"[{step}]" if indices else "[]"

    return "".join(map(written, steps)).removeprefix(".")
