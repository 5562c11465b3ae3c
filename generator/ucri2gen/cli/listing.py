"""The `list` command."""

from ..sources.discovery.bill import read_bill, usable
from . import console
from .inputs import Sources, find_sources


def list_messages(sources: Sources = None) -> None:
    """Show the apps, their versions and their messages.

    Example: ucri2gen list path/to/ucri2
    """
    from ..schema.catalog import by_version, load_messages

    opened = find_sources(sources)
    messages = load_messages(opened, console.warn, ())
    for source in opened:  # In a note, since scripts read the table.
        if bill := usable(read_bill(source.files, console.warn), console.warn):
            console.note(
                f"{source.files.label} is release {bill.name}, "
                f"with transport {bill.transport.text}."
            )
    rows = [("APP", "VERSION", "MESSAGES")]
    for group in by_version(messages):
        app, version, _ = group[0].address
        names = ", ".join(message.address.short_name for message in group)
        document = group[0].address.folder.name if group[0].is_openapi else "-"
        rows.append((app or document, version or "-", names))
    widths = [max(len(row[column]) for row in rows) for column in (0, 1)]
    for app, version, names in rows:
        console.result(f"{app:{widths[0]}}  {version:{widths[1]}}  {names}")
