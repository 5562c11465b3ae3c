"""Recognises compressed data by its first bytes, and unpacks it as it is read."""

import re
import zlib
from collections.abc import Callable, Iterator
from itertools import chain
from typing import Any

from ...common.errors import refuse

CHUNK_SIZE = 64 * 1024
_MAX_LAYERS = 3
_LONGEST_SIGNATURE = 6
_SIGNATURES = {
    "gzip": rb"\x1f\x8b",
    "bzip2": rb"BZh[1-9]1A|BZh[1-9]\x17r",
    "xz": rb"\xfd7zXZ\x00",
    "Zstandard": rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18",
    "LZ4": rb"\x04\x22\x4d\x18",
    "compress (.Z)": rb"\x1f\x9d",
    "zip": rb"PK\x03\x04|PK\x05\x06",
    "7z": rb"7z\xbc\xaf\x27\x1c",
    "RAR": rb"Rar!\x1a\x07",
    "tar": rb"(?s).{257}ustar {0,2}\x00",
}


def packed_format(head: bytes) -> str | None:
    """Name the archive or compression format that begins with these bytes, if any."""
    return next((k for k, magic in _SIGNATURES.items() if re.match(magic, head)), None)


def unpacked(chunks: Iterator[bytes], file: str) -> Iterator[bytes]:
    """Yield the unpacked bytes. The first chunk is enough to detect the encoding."""
    for _ in range(_MAX_LAYERS + 1):
        head = b""
        while len(head) < _LONGEST_SIGNATURE and (chunk := next(chunks, b"")):
            head += chunk
        chunks = chain([head], chunks)
        if (kind := packed_format(head)) is None:
            return chunks
        chunks = _decompressed(chunks, kind, file)
    refuse(file, f"is compressed more than {_MAX_LAYERS} times", "Unpack it first.")


def _decompressed(chunks: Iterator[bytes], kind: str, file: str) -> Iterator[bytes]:
    # `bz2.open` and `lzma.open` would stop silently at a damaged later member.
    new_decompressor, error_type = _decompressor(kind, file)
    member = None
    for chunk in chunks:
        while member or (chunk := chunk.lstrip(b"\0")):  # Members may be padded.
            member = member or new_decompressor()
            try:
                plain = member.decompress(chunk, CHUNK_SIZE)
            except error_type:
                refuse(file, f"its {kind} data is damaged", "Get the file again.")
            if plain:
                yield plain
            if member.eof:
                chunk, member = member.unused_data, None
            elif not (chunk := getattr(member, "unconsumed_tail", b"")) and not plain:
                break
    if member:
        remedy = "Check that the file is complete, and no longer being written."
        refuse(file, f"its {kind} data ends too early", remedy)


def _decompressor(kind: str, file: str) -> tuple[Callable[[], Any], type[Exception]]:
    """Return a factory of decompressors, and the error that they raise on bad data."""
    try:
        if kind == "gzip":
            return lambda: zlib.decompressobj(16 + zlib.MAX_WBITS), zlib.error
        if kind == "bzip2":
            import bz2

            return bz2.BZ2Decompressor, OSError
        if kind == "xz":
            import lzma

            return lzma.LZMADecompressor, lzma.LZMAError
    except ImportError:
        refuse(file, f"this Python is built without {kind}", "Unpack the file first.")
    refuse(file, f"is a {kind} file, which is not read", "Unpack it first.")
