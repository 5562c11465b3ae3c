"""Every target gives the names, verdicts and bytes of dataclasses without msgspec."""

import json
from random import Random

import pydantic
import pytest

from tests.support.building import build
from tests.support.data import (
    FIRST_SEED,
    STARTER,
    awkward_cases,
    official,
    schemas_below,
    write_files,
)
from tests.support.oracle import Editor
from tests.support.random_schemas import (
    HOSTILE_NAMES,
    HOSTILE_TEXTS,
    RandomSchemas,
    SchemasWithoutBranches,
)
from ucri2gen.common.options import TargetName

pytestmark = [pytest.mark.slow, pytest.mark.parametrize("target", list(TargetName))]


def outcome(read_, value, error):
    try:
        return read_(value)
    except error:
        return None


def differences(built, cls, reference, messages, target):
    """Yields each message that is judged or written unlike by the dataclass."""
    for message in messages:
        text = json.dumps(message)
        expected = outcome(reference.from_dict, message, ValueError)
        if cls.is_valid(message) != reference.is_valid(message) or (
            list(map(str, cls.iter_errors(message)))
            != list(map(str, reference.iter_errors(message)))
        ):
            yield message
        if target == TargetName.TYPEDDICT:
            continue
        if target == TargetName.PYDANTIC:
            first = outcome(cls.model_validate, message, pydantic.ValidationError)
            second = outcome(cls.model_validate_json, text, pydantic.ValidationError)
        else:
            first = outcome(cls.from_dict, message, built.package.ValidationError)
            second = outcome(cls.from_json, text, built.package.ValidationError)
        if (first is None) != (expected is None) or first != second:
            yield message
        elif first is not None and (
            wanted := outcome(type(expected).to_json, expected, ValueError)
        ):
            write = (
                second.model_dump_json
                if target == TargetName.PYDANTIC
                else second.to_json
            )
            if write() != wanted or type(second) is not cls:
                yield message


@pytest.mark.parametrize("source", ["starter", "v2.0.0"])
def test_every_single_edit(snapshot, starter, tmp_path, source, target):
    if source == "starter":
        apps, plain, built = STARTER, starter, build(STARTER, tmp_path, target=target)
        editor = Editor()
    else:
        apps, plain = official(source, "apps"), snapshot(source)
        built = snapshot(source, target=target)
        editor = Editor(s for a, s in schemas_below(STARTER).items() if a[1] == "1.0")
    for address, schema in schemas_below(apps).items():
        if address[1] != "1.0":  # The older version has no other kind of field.
            continue
        cls = built.package.lookup(*address)
        reference = plain.without_msgspec.package.lookup(*address)
        assert cls.__name__ == reference.__name__
        cases = [*schema["examples"], *editor.edits(schema)]
        assert next(differences(built, cls, reference, cases, target), None) is None


def test_the_same_modules_classes_and_fields(snapshot, target):
    built, plain = snapshot("v2.0.0", target=target), snapshot("v2.0.0")
    for app, _, _ in schemas_below(official("v2.0.0/apps")):
        module, reference = built.module(app, "v1_0"), plain.module(app, "v1_0")
        assert module.__all__ == reference.__all__
        for name in module.__all__:
            cls = getattr(module, name)
            fields = set(getattr(getattr(reference, name), "__dataclass_fields__", ()))
            if fields and target == TargetName.PYDANTIC:
                assert set(cls.model_fields) == fields - {"extra"}
            elif fields and target == TargetName.MSGSPEC:
                assert set(cls.__struct_fields__) == fields
            elif fields and target == TargetName.TYPEDDICT:
                assert len(cls.__annotations__) == len(fields - {"extra"})
    built.assert_clean()


def build_plain(tmp_path_factory, files):
    """The folder of the schemas, and their dataclasses without msgspec."""
    folder = write_files(tmp_path_factory.mktemp("schemas"), files)
    built = build(folder, tmp_path_factory.mktemp("plain"), docs=False)
    return folder, built.without_msgspec


@pytest.fixture(scope="module")
def awkward(tmp_path_factory):
    files = {f"{name}.json": case["schema"] for name, case in awkward_cases().items()}
    return build_plain(tmp_path_factory, files)


def test_awkward_schemas(awkward, tmp_path, target):
    cases, (folder, plain) = awkward_cases(), awkward
    built = build(folder, tmp_path, target=target)
    for name, case in cases.items():
        path, title = name.replace("-", "_"), name.title().replace("-", "")
        cls, reference = (getattr(b.module(path), title) for b in (built, plain))
        messages = case["valid"] + case["invalid"]
        assert list(differences(built, cls, reference, messages, target)) == [], name
    built.assert_clean()


@pytest.fixture(scope="module")
def random_cases(tmp_path_factory):
    makers = {}
    for seed in range(FIRST_SEED, FIRST_SEED + 75):
        random = Random(seed)
        names = random.sample(HOSTILE_NAMES, 3) if seed % 2 else ["a", "b", "c"]
        kind = RandomSchemas if seed % 3 else SchemasWithoutBranches
        makers[seed] = kind(random, names, HOSTILE_TEXTS)
    files = {f"case{seed}.json": maker.document() for seed, maker in makers.items()}
    cases = {seed: [m.message() for _ in range(100)] for seed, m in makers.items()}
    return cases, *build_plain(tmp_path_factory, files)


def test_random_schemas(random_cases, tmp_path, target):
    cases, folder, plain = random_cases
    # The pages of these schemas need building only once.
    built = build(folder, tmp_path, target=target, docs=target == "dataclasses")
    for seed, messages in cases.items():
        cls, reference = (
            getattr(b.module(f"case{seed}"), f"Case{seed}") for b in (built, plain)
        )
        assert (
            list(differences(built, cls, reference, messages, target))[:1] == []
        ), seed
    built.assert_clean()
