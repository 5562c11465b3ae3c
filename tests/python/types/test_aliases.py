"""Types that hold themselves, or are too long to repeat, get a name."""

from tests.support.data import INTEGER, record
from ucri2gen.common.options import TargetName


def ref(name):
    return {"$ref": f"#/$defs/{name}"}


KINDS = [f"Kind{number}" for number in range(31)]
ANY_KIND = {"oneOf": list(map(ref, KINDS))}
LINKED = record(link=ref("Link")) | {
    "$defs": {
        "Link": {"oneOf": [ANY_KIND, {"type": "array", "items": ANY_KIND}]},
        **{
            name: record(name, **{name: INTEGER}, link=ref("Link"), peer=ANY_KIND)
            for name in KINDS
        },
    }
}


def test_typed_dicts_that_refer_to_each_other_do_so_without_an_alias(generate):
    """mypy would follow every path from the alias through the typed dicts."""
    built = generate({"job.json": LINKED}, target=TargetName.TYPEDDICT, docs=False)
    job = built.module("job")
    link = str(job.Kind0.__annotations__["link"])
    assert "Link" in job.__all__
    assert "Link" not in link
    assert "list[Kind0 | Kind1 |" in link
    built.assert_clean()
