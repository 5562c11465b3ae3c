"""Links in a repository or a zip are read as the file system reads them in a folder."""

import pytest

from tests.support.archives import link, zipped
from tests.support.building import load
from tests.support.data import STRING, record, write_files
from tests.support.repositories import commit
from ucri2gen.common.errors import ToolError

ONE = {"apps/one/1.0/job.schema.json": record(a=STRING)}
MORE = {
    "store/two/1.0/job.schema.json": record(b=STRING),
    ".hidden/blob": '{"type": "string"}',
}


def sources(tmp_path, files, links):
    """The same files as a folder, a repository and a zip."""
    folder = write_files(tmp_path / "in", files)
    for path, target in links.items():
        (folder / path).parent.mkdir(parents=True, exist_ok=True)
        (folder / path).symlink_to(target)
    commit(folder, {})
    entries = {f"top/{path}": content for path, content in files.items()}
    entries |= {link(f"top/{path}"): target for path, target in links.items()}
    (tmp_path / "a.zip").write_bytes(zipped(entries))
    return folder, f"git+{folder}", tmp_path / "a.zip"


def read(source):
    """The schema of each message, and the warnings."""
    warnings = []
    messages = load(source, warnings.append)
    schemas = {str(message.address): message.document.value for message in messages}
    return schemas, [f"{w.place.rpartition(':')[2]}: {w.cause}" for w in warnings]


@pytest.mark.parametrize(
    ("links", "added"),
    [
        ({"apps/former": "one"}, ["former/1.0/job"]),
        ({"apps/one/2.0": "./1.0/"}, ["one/2.0/job"]),
        ({"apps/one/1.0/b.json": "job.schema.json"}, ["one/1.0/b"]),
        ({"apps/one/1.0/b.json": "../../../.hidden/blob"}, ["one/1.0/b"]),
        ({"apps/two": "../x/two", "x": "y", "y": "store"}, ["two/1.0/job"]),
        ({"apps/two": "../x/..", "x": "store/two/1.0"}, ["two/1.0/job"]),
        (
            {"apps/former": "one", "apps/one/2.0": "../../store/two/1.0"},
            ["former/1.0/job", "former/2.0/job", "one/2.0/job"],
        ),
        ({"apps/self": ".", "apps/one/up": "..", "apps/one/1.0/up": "../.."}, []),
        ({"apps/a": "b", "apps/b": "a", "apps/c": "gone", "apps/.d": "one"}, []),
        (
            {"apps/two": "../store/two", "store/two/back": "../../apps"},
            ["two/1.0/job"],
        ),
    ],
)
def test_each_kind_of_source_gives_the_same_messages(tmp_path, links, added):
    folder, *others = (read(each) for each in sources(tmp_path, ONE | MORE, links))
    assert sorted(folder[0]) == sorted(["one/1.0/job", *added])
    assert others == [folder, folder]


def test_the_folder_of_the_apps_can_be_a_link(tmp_path):
    for source in sources(tmp_path, MORE, {"apps": "store"}):
        assert list(read(source)[0]) == ["two/1.0/job"]


def test_a_link_out_of_the_subdirectory_is_named_or_refused(tmp_path):
    links = {"apps/two": "../store/two", "apps/env": "/nowhere", "apps/NOTE": "../NOTE"}
    folder, source, _ = sources(tmp_path, ONE | MORE | {"NOTE": ""}, links)
    schemas, warnings = read(f"{source}#subdirectory=apps")
    cause = "skipped: it is a symbolic link that leaves the source"
    assert (list(schemas), warnings) == (
        ["one/1.0/job"],
        [f"env: {cause}", f"two: {cause}"],
    )
    (folder / "apps/one/2.0").symlink_to("../../store/two/1.0")
    commit(folder, {})
    with pytest.raises(ToolError, match=r"one/2\.0: is a symbolic link that leaves"):
        load(f"{source}#subdirectory=apps")


@pytest.mark.parametrize("target", ["gone.json", "b.json"])
def test_a_message_that_leads_nowhere_is_refused(tmp_path, target):
    for source in sources(tmp_path, ONE, {"apps/one/1.0/b.json": target})[1:]:
        with pytest.raises(ToolError, match=r"b\.json: is a symbolic link that leads"):
            load(source)


def test_links_that_fan_out_do_not_crowd_out_an_app(tmp_path, monkeypatch):
    monkeypatch.setattr("ucri2gen.sources.access.links.MAX_ENTRIES", 2000)
    links = {f"a{n}/{i}": f"../a{n + 1}" for n in range(11) for i in range(8)}
    links |= {"apps/farm": "../a0", "apps/former": "one"}
    for source in sources(tmp_path, ONE | {"a11/x.md": ""}, links)[1:]:
        schemas, warnings = read(source)
        assert list(schemas) == ["former/1.0/job", "one/1.0/job"]
        assert ["too many files" in w and "apps/farm" in w for w in warnings] == [True]


def test_linked_files_count_towards_the_size_limit(tmp_path, monkeypatch):
    for module in ("git.reader", "archive"):
        monkeypatch.setattr(f"ucri2gen.sources.access.{module}.MAX_TOTAL_SIZE", 1500)
    files = {"apps/one/1.0/job.json": record() | {"title": "x" * 1000}}
    for source in sources(tmp_path, files, {"apps/former": "one"})[1:]:
        with pytest.raises(ToolError, match=r"former/1\.0/job\.json: is not read"):
            load(source)


def test_a_broken_file_behind_a_link_that_is_no_app_does_not_block(tmp_path):
    files = ONE | {"tests/bad.schema.json": "{"}
    for source in sources(tmp_path, files, {"apps/one/tests": "../../tests"})[1:]:
        schemas, warnings = read(source)
        assert (list(schemas), len(warnings)) == (["one/1.0/job"], 1)


@pytest.mark.parametrize(
    ("links", "count"), [({"apps/one/latest": "1.0"}, 2), ({"apps/former": "one"}, 4)]
)
def test_a_link_does_not_make_an_id_ambiguous(tmp_path, links, count):
    files = {
        "apps/one/1.0/job.json": record(a={"$ref": "urn:part"}),
        "apps/one/1.0/part.json": {"$id": "urn:part"} | STRING,
    }
    for source in sources(tmp_path, files, links):
        assert len(read(source)[0]) == count


def test_links_that_fan_out_in_a_folder(tmp_path, monkeypatch):
    monkeypatch.setattr("ucri2gen.sources.access.files.MAX_FOLDER_LINKS", 100)
    write_files(tmp_path, ONE | {f"apps/x{n}/note.md": "" for n in range(12)})
    for level in range(11):
        for name in "abcdefgh":
            (tmp_path / f"apps/x{level}/{name}").symlink_to(f"../x{level + 1}")
    with pytest.raises(ToolError, match="links lead to folders more than 100 times"):
        load(tmp_path)
