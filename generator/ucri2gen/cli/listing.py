"""The `list` command."""

from . import console
from .inputs import Sources, find_messages


def list_messages(sources: Sources = None) -> None:
    """Show the apps, their versions and their messages.

    Example: ucri2gen list path/to/ucri2
    """
    from ..schema.catalog import by_version

    rows = [("APP", "VERSION", "MESSAGES")]
    for group in by_version(find_messages(sources)):
        app, version, _ = group[0].address
        names = ", ".join(message.address.short_name for message in group)
        document = group[0].address.folder.name if group[0].is_openapi else "-"
        rows.append((app or document, version or "-", names))
    widths = [max(len(row[column]) for row in rows) for column in (0, 1)]
    for app, version, names in rows:
        console.result(f"{app:{widths[0]}}  {version:{widths[1]}}  {names}")
