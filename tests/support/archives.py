"""Zip archives for tests."""

import io
import json
import zipfile


def zipped(files, compression=zipfile.ZIP_DEFLATED):
    """Keys are names or `ZipInfo`s; what is not bytes or text is written as JSON."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", compression) as archive:
        for name, content in files.items():
            raw = content if isinstance(content, bytes | str) else json.dumps(content)
            archive.writestr(name, raw)
    return buffer.getvalue()


def link(name):
    entry = zipfile.ZipInfo(name)
    entry.external_attr = 0o120777 << 16
    return entry
