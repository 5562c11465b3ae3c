"""Types that hold themselves, or are too long to repeat, get a name."""

import json
from typing import Any, get_type_hints

import jsonschema_rs
import pytest

from tests.support.annotations import fits
from tests.support.data import INTEGER, STRING, record
from tests.support.openapi import document
from ucri2gen.common.options import TargetName
from ucri2gen.python.bindings.annotations import Annotator
from ucri2gen.python.source.code import name


def ref(key):
    return {"$ref": f"#/$defs/{key}"}


KINDS = [f"Kind{number}" for number in range(31)]
ANY_KIND = {"oneOf": list(map(ref, KINDS))}
LINKED = record(link=ref("Link")) | {
    "$defs": {
        "Link": {"oneOf": [ANY_KIND, {"type": "array", "items": ANY_KIND}]},
        **{
            kind: record(kind, **{kind: INTEGER}, link=ref("Link"), peer=ANY_KIND)
            for kind in KINDS
        },
    }
}


@pytest.mark.slow
def test_typed_dicts_that_refer_to_each_other_do_so_without_an_alias(generate):
    """mypy would follow every path from the alias through the typed dicts."""
    built = generate({"job.json": LINKED}, target=TargetName.TYPEDDICT, docs=False)
    job = built.module("job")
    link = str(job.Kind0.__annotations__["link"])
    assert "Link" in job.__all__
    assert "Link" not in link
    assert "list[Kind0 | Kind1 |" in link
    built.assert_clean()


TREE = record(tree=ref("Tree"), forest=ref("Forest")) | {
    "$defs": {
        "Tree": {"anyOf": [ref("Forest"), ref("Leaf"), INTEGER]},
        "Forest": {
            "type": "array",
            "items": {"anyOf": [ref("Tree"), ref("Forest"), {"type": "null"}]},
        },
        "Leaf": record("text", text=STRING, below=ref("Tree")),
    }
}
MESSAGES = {
    "tree": (TREE, {"tree": [[{"text": "a", "below": [1]}], None], "forest": [2]}),
    "linked": (LINKED, {"link": [{"Kind3": 1, "link": {"Kind30": 2}}]}),
}


@pytest.mark.slow
@pytest.mark.parametrize("target", list(TargetName))
def test_the_annotations_with_aliases_can_be_evaluated(generate, target):
    files = {f"{key}.json": schema for key, (schema, _) in MESSAGES.items()}
    built = generate(files, target=target, edition=3, docs=False)
    for key, (_, message) in MESSAGES.items():
        cls = getattr(built.module(key), key.title())
        held = message if target == TargetName.TYPEDDICT else cls.from_dict(message)
        assert fits(held, cls)
    built.assert_clean()


@pytest.mark.slow
def test_pydantic_models_have_their_aliases_from_edition_3_on(generate):
    files, message = {"job.json": TREE}, MESSAGES["tree"][1]
    earlier = generate(files, target=TargetName.PYDANTIC, edition=2).module("job")
    assert get_type_hints(earlier.Job)["tree"] == Any | None
    job = generate(files, target=TargetName.PYDANTIC, edition=3).module("job")
    assert get_type_hints(job.Job)["tree"] == job.Tree | None

    class Own(job.Job):
        note: str = ""

    leaf = job.Leaf(text="a", below=[1])
    for cls in (job.Job, Own):
        model = cls.model_validate(message)
        assert model == cls(tree=[[leaf], None], forest=[2])
        assert model.model_dump(exclude={"note"}) == message
        assert json.loads(model.model_dump_json(exclude={"note"})) == message
    published = jsonschema_rs.validator_for(job.Job.model_json_schema())
    assert published.is_valid(message)
    assert not published.is_valid({"tree": [[{"text": 1}]]})


@pytest.mark.parametrize(("edition", "value"), [(2, "str"), (3, str)])
def test_an_alias_is_a_string_before_edition_3(generate, edition, value):
    built = generate({"api.json": document(Plate=STRING)}, edition=edition, docs=False)
    assert built.module("api").Plate == value


def test_an_alias_of_another_module_can_be_evaluated(generate):
    box = record(tree=ref("Tree"))
    schema = record(box=ref("Box")) | {"$defs": TREE["$defs"] | {"Box": box}}
    files = {f"{app}/1.0/job.schema.json": schema for app in ("one", "two")}
    built = generate(files, edition=3)
    job = built.module("one", "v1_0")
    assert job.Box.__module__ != job.Leaf.__module__
    assert fits(job.Box.from_dict({"tree": [{"text": "a"}, [1]]}), job.Box)


def test_a_union_of_thousands_of_options_can_be_compiled():
    options = [name(f"option{number}") for number in range(10_000)]
    union = Annotator(str).union(options)
    assert eval(union.text, {f"option{n}": {n} for n in range(10_000)}) == {
        *range(10_000)
    }
