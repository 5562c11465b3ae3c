"""From bytes to the texts of messages."""

import bz2
import gzip
import io
import json
import lzma
import random
import tarfile
import tracemalloc
import zipfile
from itertools import chain, repeat

import pytest

from ucri2gen.analysis.validation import splitter
from ucri2gen.analysis.validation.splitter import entries
from ucri2gen.common.errors import ToolError, silence
from ucri2gen.runtime.limits import MAX_SIZE

GOOD = '{"payload": {"data": "{\\"a\\": [1]}"}}'


class Pipe:
    def __init__(self, chunks):
        self.chunks = iter(chunks)

    def read1(self, size):
        return next(self.chunks, b"")


def read(content, name="a.json", size=65536):
    raw = content.encode() if isinstance(content, str) else content
    chunks = (raw[start : start + size] for start in range(0, len(raw), size))
    return list(entries(Pipe(chunks), name, silence))


def is_json(text):
    try:
        json.loads(text)
    except ValueError:
        return False
    return True


def outline(found):
    """Each entry's line, with an exclamation mark if it is not JSON."""
    return " ".join(f"{e.line}" if is_json(e.text) else f"{e.line}!" for e in found)


@pytest.fixture(params=["parsed", "scanned"])
def either_way(request, monkeypatch):
    """Texts that are too long for a trial parse must be split in the same way."""
    if request.param == "scanned":
        monkeypatch.setattr(splitter, "_TRIAL_SIZES", (60,))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("@@ @\n\n@", "1 1 1 3"),
        ("\ufeff@\n\ufeff@\n\x1e@\n", "1 2 3"),
        ('1\n"a"\nnull\n-1.5e3', "1 2 3 4"),
        ("[\n@,\nnull,\n[@]\n]\n[]\n[@]", "2 3 4 7"),
        ('{"a": {"messages": [1]}, "messages": [\n@], "b": [{}]}', "2"),
        ('{"messages": []}\n{"messages": [@, @]}\n@', "2 2 3"),
        ('[{"messages": [\n@]},\n{"messages": [@]}]', "2 3"),
        ('{"messages": [\n{}],\n"payload": {}}', "1"),
        ("", "1!"),
        # One syntax mistake gives one error.
        ('{\n"a": [\n{"x": 1}\n],\n}', "1!"),
        ('{\n"a": [\n{"x": 1}\n{"x": 2}\n]\n}', "1!"),
        ('{\n"a": [\n{"x": 1},\n{"x": 2},\n', "1!"),
        ('{\n"a": [\n// note\n{"x": 1}\n]\n}', "1!"),
        ('{\n "a": "x": 1},\n "b": [\n  {}\n ]\n}', "1!"),
        ('{\n "a": "x,\n "b": {\n }\n}', "1!"),
        ("<html>\n<p>\n</html>", "1!"),
        # The texts around it are still read.
        ('{\n "a": 1,\n}\n{\n "a": 1\n}', "1! 4"),
        ('{\n "a":\n{\n "a": 1\n}\n{\n "a": 1\n}', "1! 3 6"),
        ('{\n "a": 1,\n{\n "a": 1\n}', "1! 3"),
        ('{"a":\n@\n', "1! 2"),
        ('{"a": [\n{}\n@\n', "1! 2 3"),
        ('@\n{"a":\n@\n1}\n', "1 2! 3 4!"),
        ('x": 1}}\n[INFO] @\n[1] up\n@\n @', "1! 2! 2 3! 4 5"),
        ("[\n @,\n @,\n]", "2 3 3!"),
        ("[\n @\n @,\n @\n]", "2 2! 3 4"),
        ("[\n@\n@,\n@\n]", "2 2! 3 4"),
        ("[\n @,\n // note\n @\n]", "2 3! 4"),
        ('[@, {"a": 1,}, @]', "1 1! 1"),
        ('[\n {\n  "a": {\n },\n @,\n @\n]', "2! 5 6"),
        ("[\n @,\n @", "2 3 3!"),
        ("[\n @,\n", "2 2!"),
        ('[\n @,\n {"a": "cut', "2 3!"),
        ('{"messages": [@, {"a": "cut\n{"messages": [@]}\n@\n@', "1 1! 2 3 4"),
        ('{"messages": [@\n{"messages": [@]}\n@', "1 1! 2 3"),
        ('{"messages": [@], "max\n{"messages": [@]}', "1 1! 2"),
        ('{"messages": [@],\n"a": 1,\n}', "1 2!"),
        ('{"messages": [@], "messages": [@]}', "1 1!"),
    ],
)
@pytest.mark.parametrize("size", [1, 65536])
def test_where_texts_begin_and_which_are_broken(text, expected, size):
    assert outline(read(text.replace("@", GOOD), size=size)) == expected


def random_value(rng, depth=0):
    if depth > 2 or rng.random() < 0.4:
        return rng.choice([1, -2.5, None, "ü€", '"]}', "\\", "{[\n", "messages"])
    values = [random_value(rng, depth + 1) for _ in range(rng.randrange(4))]
    return rng.choice([values, dict(zip(["a", "messages", "}"], values, strict=False))])


def random_file(rng):
    """Its text, and its messages."""
    texts, messages = [], []
    indent = rng.choice([None, 0, 2, "\t"])
    for _ in range(rng.randrange(1, 5)):
        items = [{"payload": random_value(rng)} for _ in range(rng.randrange(4))]
        messages += items
        response = {"before": 1, "messages": items, "after": random_value(rng)}
        values = rng.choice([items, [items], [response]])
        texts += (json.dumps(v, indent=indent, ensure_ascii=False) for v in values)
    separator = rng.choice(["\n", "\n\n", "", " "])
    return separator.join([*texts, "[]"]), messages


@pytest.mark.slow
@pytest.mark.usefixtures("either_way")
def test_any_layout_gives_the_messages_at_their_places():
    rng = random.Random(1)
    for _ in range(300):
        text, messages = random_file(rng)
        encoding = rng.choice(["utf-8", "utf-8-sig", "utf-16", "utf-32-be"])
        raw = text.replace("\n", rng.choice(["\n", "\r\n", "\r"])).encode(encoding)
        found = read(raw, rng.choice(["a.json", "a.jsonl"]), rng.choice([1, 7, 999]))
        assert [json.loads(entry.text) for entry in found] == messages, text
        lines = text.split("\n")
        for entry in found:
            rest = "\n".join(lines[entry.line - 1 :])[entry.column - 1 :]
            assert rest.startswith(entry.text), text


def is_sequence_of_texts(text):
    try:
        while text := text.lstrip():
            text = text[json.JSONDecoder().raw_decode(text)[1] :]
    except ValueError:
        return False
    return True


@pytest.mark.slow
@pytest.mark.usefixtures("either_way")
def test_damage_never_goes_unreported():
    rng = random.Random(2)
    for _ in range(1000):
        text, _ = random_file(rng)
        start = rng.randrange(len(text))
        end = start + rng.choice([0, 1, 1, 20, len(text)])
        text = text[:start] + rng.choice(["", "", *',"]}{[\n\\x']) + text[end:]
        found = read(text, rng.choice(["a.json", "a.jsonl"]), rng.choice([3, 999]))
        assert is_sequence_of_texts(text) or "!" in outline(found), text


@pytest.mark.parametrize("name", ["a.jsonl", "<stdin>"])
def test_a_cut_off_line_costs_no_other_line(name):
    line = '{"a": [{"b": "x \\\\"}, {}], "c": {"d": 1}}'
    for end in range(1, len(line)):
        text = f"{line[:end]}\n{line}\n" * 2
        assert outline(read(text, name)) == "1! 2 3! 4", text


def test_a_line_is_handed_on_before_the_next_one_is_read():
    lines = iter([f"{GOOD}\n".encode(), b'{"a": x}\n', f"{GOOD}\n".encode(), b"{}\n"])
    found = entries(Pipe(lines), "<stdin>", silence)
    assert [next(found).line for _ in range(3)] == [1, 2, 3]
    assert list(lines) == [b"{}\n"]


def with_peak(chunks):
    """The number of entries, the issues by line, and the most bytes held."""
    count, issues = 0, {}
    tracemalloc.start()
    try:
        for entry in entries(Pipe(chunk.encode() for chunk in chunks), "a", silence):
            count += 1
            if entry.issue:
                issues[entry.line] = entry.issue.message
        return count, issues, tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("start", "separator", "end"),
    [
        ("", "\n", ""),
        ("", "", ""),
        ("[", ",", "]"),
        ("[\n ", ",\n ", "\n]"),
        ('{"a": 1, "messages": [', ",", '], "b": 2}'),
    ],
)
def test_many_small_messages_stream(start, separator, end):
    item = json.dumps({"payload": "x" * 5000})
    chunks = chain([start, item], repeat((separator + item) * 10, 400), [end])
    count, issues, peak = with_peak(filter(None, chunks))
    assert (count, issues) == (4001, {})
    assert peak < MAX_SIZE / 4 < count * len(item)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("start", "part", "end"),
    [
        ('@\n{"a": "', 'x\\"{' * 2 + "x" * 992, '"}\n@'),
        ('@\n{"a": "', "x" * 1000, "\n@"),
        ('@\n{\n "a": [', '\n  {"b": "' + "x" * 980 + '"},', "\n  1\n ]\n}\n@"),
        ('[@,\n{"a": [', '["' + "x" * 990 + '"],', "1]},@]"),
    ],
    ids=["string", "cut off", "indented", "in an array"],
)
def test_an_oversize_message_is_refused_and_the_rest_read(start, part, end):
    start, end = start.replace("@", GOOD), end.replace("@", GOOD)
    count, issues, peak = with_peak(chain([start], repeat(part * 64, 600), [end]))
    assert (count, issues) == (3, {2: "is longer than 16 MiB"})
    assert peak < 2 * MAX_SIZE


@pytest.mark.parametrize("excess", [0, 1])
def test_the_size_limit_is_exact(excess):
    text = '{"a":"' + "x" * (MAX_SIZE - 8 + excess) + '"}'
    large, small = read(f"[{text},{GOOD}]")
    assert (len(large.text), small.text) == (0 if excess else MAX_SIZE, GOOD)


@pytest.mark.parametrize("module", [gzip, bz2, lzma])
@pytest.mark.parametrize("size", [1, 65536])
def test_compressed_members_are_read_as_one_stream(module, size):
    raw = f"{GOOD}\n".encode() * 3000
    packed = module.compress(raw[:20]) + b"\0" * 4 + module.compress(raw[20:])
    assert [entry.text for entry in read(packed, size=size)] == [GOOD] * 3000


@pytest.mark.parametrize("module", [gzip, bz2, lzma])
def test_damaged_compression_is_an_error(module):
    packed = module.compress(GOOD.encode())
    for end in range(6, len(packed)):
        with pytest.raises(ToolError, match="data ends too early"):
            read(packed[:end])
    with pytest.raises(ToolError, match="data is damaged"):
        read(packed + b"some other bytes")


def test_what_is_not_unpacked_is_named():
    zipped, tarred = io.BytesIO(), io.BytesIO()
    with zipfile.ZipFile(zipped, "w") as archive:
        archive.writestr("a.json", GOOD)
    with tarfile.open(fileobj=tarred, mode="w:gz") as archive:
        archive.addfile(tarfile.TarInfo("a.json"))
    kinds = {"zip": zipped.getvalue(), "tar": tarred.getvalue()}
    for kind, raw in (kinds | {"Zstandard": b"\x28\xb5\x2f\xfd\0\0"}).items():
        with pytest.raises(ToolError, match=f"is a {kind} file, which is not read"):
            read(raw)
