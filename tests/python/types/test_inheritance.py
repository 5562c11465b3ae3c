"""Parents with a `discriminator`, and their children."""

import json
from datetime import date
from typing import Any, get_args, get_type_hints

import pydantic
import pytest

from tests.support.annotations import fits
from tests.support.building import build, python
from tests.support.data import INTEGER, STRING, write_files
from tests.support.openapi import component, document, fields, ref
from ucri2gen.common.errors import SchemaError
from ucri2gen.common.options import TargetName

GEAR = component("Gear")
DATE = STRING | {"format": "date"}


def parent(tag, mapping=None, **more):
    told = {"propertyName": tag} | ({"mapping": mapping} if mapping else {})
    return fields(**{tag: STRING} | more) | {"required": [tag], "discriminator": told}


def child(*parents, required=(), **more):
    own = fields(**more) | ({"required": list(required)} if required else {})
    return {"allOf": [*map(component, parents), own]}


def needs(key):
    return fields(**{key: INTEGER}) | {"required": [key]}


MAPPING = {"hose": "#/components/schemas/Hose", "pipe": "Hose", "axe": "more/axe.json"}
DEPOT = {
    "api.json": document(
        "3.0.3",
        Gear=parent("sort", MAPPING, state={"enum": ["new", "worn"]}, size=INTEGER),
        Hose=child("Gear", required=["bore"], bore=INTEGER, tested=DATE),
        FireHose=child("Hose", required=["size"], colour=STRING),
        Rope=child("Gear", sort={"enum": ["rope"]}, state={"enum": ["new"]}),
        Box=child("Gear", inside={"type": "array", "items": GEAR}),
        Light=child("Gear") | {"oneOf": [needs("watts"), needs("fuel")]},
        Powered=parent("power"),
        Pump=child("Gear", "Powered", flow=INTEGER),
        Locker=fields(
            gear=GEAR,
            shelf={"type": "array", "items": GEAR},
            hooks={"type": "object", "additionalProperties": GEAR},
            either={"oneOf": [GEAR, STRING]},
            engine=component("Powered"),
        ),
        HoseLocker=child("Locker", gear=component("Hose")),
    ),
    "more/axe.json": {
        "allOf": [ref("../api.json#/components/schemas/Gear"), fields(edge=INTEGER)]
    },
}
HOSE = {"sort": "hose", "bore": 52}
PUMP = {"sort": "Pump", "power": "Pump", "flow": 8}
CLASSES = [
    (HOSE, "Hose"),
    (HOSE | {"sort": "pipe", "tested": "2026-01-02"}, "Hose"),
    (HOSE | {"sort": "FireHose", "size": 2}, "FireHose"),
    ({"sort": "rope", "state": "new"}, "Rope"),
    ({"sort": "axe", "edge": 1}, "Axe"),
    ({"sort": "Box", "inside": [HOSE]}, "Box"),
    ({"sort": "Box"}, "Box"),
    (PUMP, "Pump"),
    ({"sort": "Light", "fuel": 1}, "LightFuel"),
    (HOSE | {"sort": "Hose"}, "Gear"),  # The mapping has replaced its name.
    (HOSE | {"sort": "FireHose"}, "Gear"),
    ({"sort": "hose", "bore": "wide"}, "Gear"),
    ({"sort": "rope", "state": "worn"}, "Gear"),
    ({"sort": "unknown"}, "Gear"),
]
PROGRAM = """
from {package}.api import Axe, FireHose, Gear, Hose, Locker, Pump

def store(hose: Hose, fire: FireHose, axe: Axe, pump: Pump) -> Locker:
    return Locker(gear=fire, shelf=[hose, axe], hooks=dict(a=pump), engine=pump)

def widen(hose: Hose) -> Gear:
    return hose
"""


@pytest.fixture(scope="module")
def depots(tmp_path_factory):
    folder, known = write_files(tmp_path_factory.mktemp("depot"), DEPOT), {}

    def built(target):
        if target not in known:
            out = tmp_path_factory.mktemp(target)
            known[target] = build(folder / "api.json", out, edition=3, target=target)
        return known[target]

    return built


WITH_METHODS = pytest.mark.parametrize(
    "target", [each for each in TargetName if each != TargetName.TYPEDDICT]
)


@pytest.mark.slow
@WITH_METHODS
def test_the_tag_chooses_the_class_wherever_the_parent_is_declared(depots, target):
    api = depots(target).module("api")
    assert issubclass(api.FireHose, api.Hose) and issubclass(api.Axe, api.Gear)
    for data, name in CLASSES:
        whole = {"gear": data, "shelf": [data], "hooks": {"a": data}, "either": data}
        locker = api.Locker.from_json(json.dumps(whole))
        found = [locker.gear, locker.shelf[0], locker.hooks["a"], locker.either]
        found += [api.Gear.from_dict(data), api.Gear.from_json(json.dumps(data))]
        found += [api.Locker.from_json(json.dumps({"gear": data})).gear]
        assert {type(each).__name__ for each in found} == {name}, data
        assert json.loads(locker.to_json()) == locker.to_dict() == whole
        assert json.loads(api.Locker(gear=found[0]).to_json()) == {"gear": data}
    assert api.Gear.from_dict(CLASSES[1][0]).tested == date(2026, 1, 2)
    assert type(api.Gear.from_dict(CLASSES[5][0]).inside[0]) is api.Hose
    assert type(api.Hose.from_dict(CLASSES[2][0])) is api.FireHose


@pytest.mark.slow
@WITH_METHODS
def test_a_child_is_an_alternative_to_its_second_parent(depots, target):
    api = depots(target).module("api")
    assert issubclass(api.Pump, api.Gear) and not issubclass(api.Pump, api.Powered)
    locker = api.Locker.from_dict({"engine": PUMP})
    assert type(locker.engine) is api.Pump and locker.to_dict() == {"engine": PUMP}
    assert type(api.Locker.from_dict({"engine": {"power": "x"}}).engine) is api.Powered


@pytest.mark.slow
@WITH_METHODS
def test_a_narrowed_field_keeps_its_parents_type_and_is_checked(depots, target):
    built = depots(target)
    api = built.module("api")
    rope = api.Rope.from_dict({"sort": "rope", "state": "new"})
    assert type(rope.state) is type(
        api.Gear.from_dict({"sort": "", "state": "new"}).state
    )
    rope.state = type(rope.state)("worn")
    for action in (
        rope.to_json,
        lambda: api.Rope.from_json(json.dumps(CLASSES[-2][0])),
    ):
        with pytest.raises(built.package.ValidationError) as error:
            action()
        assert [issue.pointer for issue in error.value.issues] == ["/state"]


@pytest.mark.slow
@WITH_METHODS
def test_a_child_with_another_tag_is_written_whole(depots, target):
    api = depots(target).module("api")
    locker = api.Locker(gear=api.Hose(sort="axe", bore=52))
    assert locker.to_dict() == {"gear": {"sort": "axe", "bore": 52}}
    assert api.Locker.from_json(locker.to_json()).gear.extra == {"bore": 52}


@pytest.mark.slow
@WITH_METHODS
def test_a_users_subclass_of_the_parent_gets_its_own_instances(depots, target):
    class Mine(depots(target).module("api").Gear):
        pass

    mine = Mine.from_dict(HOSE)
    assert type(mine) is Mine and mine.to_dict() == HOSE


@pytest.mark.slow
def test_nesting_through_children_has_the_limit_of_the_parent(depots):
    built = depots(TargetName.DATACLASSES)
    api, data = built.module("api"), HOSE
    box = api.Gear.from_dict(data)
    for _ in range(70):
        data, box = {"sort": "Box", "inside": [data]}, api.Box(sort="Box", inside=[box])
    assert not api.Gear.is_valid(data)
    for action in (lambda: api.Gear.from_dict(data), api.Locker(gear=box).to_json):
        with pytest.raises(built.package.ValidationError, match=r"deep|nest"):
            action()


@pytest.mark.slow
def test_pydantic_keeps_the_fields_of_a_child(depots):
    api = depots(TargetName.PYDANTIC).module("api")

    class Order(pydantic.BaseModel):
        gear: api.Gear

    order = Order.model_validate({"gear": HOSE})
    assert type(order.gear) is type(api.Gear.model_validate(HOSE)) is api.Hose
    for holder in (order, api.Locker(gear=order.gear)):
        assert holder.model_dump() == holder.model_dump(mode="json") == {"gear": HOSE}
        assert json.loads(holder.model_dump_json(exclude_none=True)) == {"gear": HOSE}
        assert holder.model_dump(exclude={"gear": {"sort"}}) == {"gear": {"bore": 52}}
    assert pydantic.TypeAdapter(list[api.Gear]).dump_python([order.gear]) == [HOSE]
    plain = api.Gear(**HOSE)
    assert type(plain) is api.Gear and plain.model_dump() == plain.to_dict() == HOSE


@pytest.mark.slow
def test_pydantic_dumps_a_child_that_refers_to_a_later_class(generate):
    schemas = {"Gear": parent("sort"), "Locker": fields(gear=GEAR)}
    schemas |= {a: child("Gear", twin=component(b)) for a, b in ("AB", "BA")}
    built = generate({"api.json": document(**schemas)}, edition=3, target="pydantic")
    data = {"gear": {"sort": "A", "twin": {"sort": "B"}}}
    assert built.module("api").Locker.from_dict(data).model_dump() == data


@pytest.mark.slow
@pytest.mark.parametrize("target", list(TargetName))
def test_mypy_accepts_a_child_for_its_parent(depots, target):
    built = depots(target)
    program = PROGRAM.format(package=built.name)
    built.assert_clean()
    run = python("-m", "mypy", "--strict", "-c", program, cwd=built.out)
    assert run.returncode == 0, run.stdout
    assert built.warnings == []


def test_earlier_editions_have_no_subclasses_and_read_no_mapping(generate):
    api = generate(DEPOT | {"more/axe.json": {"type": 7}}, docs=False).module("api")
    assert not issubclass(api.Hose, api.Gear) and "Axe" not in api.__all__
    assert type(api.Gear.from_dict(HOSE)) is api.Gear


def test_a_mapping_that_leads_nowhere_gets_a_warning(generate):
    files = {"api.json": document(Gear=parent("sort", {"a": "Gone", "b": "#/info"}))}
    files["api.json"]["info"]["type"] = 7
    built = generate(files, edition=3, docs=False)
    assert [each.cause[:25] for each in built.warnings] == [
        f"the tag '{tag}' gets no class" for tag in "ab"
    ]


@pytest.mark.slow
@pytest.mark.parametrize("target", [TargetName.PYDANTIC, TargetName.TYPEDDICT])
def test_documents_share_a_hierarchy_only_if_its_tags_agree(generate, target):
    def api(tag):
        gear, hose = parent("sort", {tag: "Hose"}), child("Gear", bore=INTEGER)
        return document(Gear=gear, Hose=hose, Locker=fields(gear=GEAR))

    files = {"a.json": api("hose"), "b.json": api("hose"), "c.json": api("pipe")}
    built = generate(files, edition=3, target=target, docs=False)
    a, b, c = map(built.module, "abc")
    assert a.Hose is b.Hose is not c.Hose and a.Locker is b.Locker is not c.Locker
    if target == TargetName.PYDANTIC:
        read = [type(each.Locker.from_dict({"gear": HOSE}).gear) for each in (b, c)]
        assert read == [a.Hose, c.Gear]


def test_a_union_of_children_is_read_by_their_parents_tags(generate):
    api = document(
        Gear=parent("sort", {"hose": "Hose"}),
        Hose=child("Gear", bore=INTEGER),
        Ladder=child("Gear", rungs=INTEGER),
        Locker=fields(gear={"anyOf": [component("Hose"), component("Ladder")]}),
    )
    api = generate({"api.json": api}, edition=3, docs=False).module("api")
    for gear, expected in [
        (HOSE, api.Hose),
        ({"sort": "Ladder", "rungs": 8}, api.Ladder),
        ({"sort": "Ladder", "rungs": "many"}, api.Hose),  # Only that accepts it.
    ]:
        assert type(api.Locker.from_dict({"gear": gear}).gear) is expected


def choosing(keyword, hose, ladder):
    told = {"propertyName": "sort", "mapping": {hose: "Hose", ladder: "Ladder"}}
    gear = {keyword: [component("Hose"), component("Ladder")], "discriminator": told}
    kinds = {"Hose": fields(bore=INTEGER), "Ladder": fields(rungs=INTEGER)}
    return document(Gear=gear, Locker=fields(gear=GEAR), **kinds)


def test_in_edition_1_each_document_reads_by_its_own_mapping(generate):
    files = {
        "a.json": choosing("anyOf", "x", "y"),
        "b.json": choosing("anyOf", "y", "x"),
        "c.json": choosing("oneOf", "x", "y"),
        "d.json": choosing("oneOf", "y", "x"),
    }
    a, b, c, d = map(generate(files, docs=False).module, "abcd")
    read = [type(m.Locker.from_dict({"gear": {"sort": "x"}}).gear) for m in (a, b)]
    assert read == [a.Hose, b.Ladder]
    assert c.Locker is d.Locker  # Only one variant of a oneOf can fit.


def listing(keyword="oneOf", **more):
    listed = {keyword: [component("Hose"), component("Ladder")]}
    return document(
        "3.0.3",
        Gear=parent("sort") | listed,
        Hose=child("Gear", required=["bore"], **{"bore": INTEGER} | more),
        Ladder=child("Alias", required=["rungs"], rungs=INTEGER),
        FireHose=child("Hose", colour=STRING),
        Alias=GEAR,
        Locker=fields(gear=component("Alias")),
    )


@pytest.mark.parametrize(("edition", "keyword"), [(1, "oneOf"), (3, "anyOf")])
def test_a_parent_that_lists_its_children_is_their_union(generate, edition, keyword):
    built = generate({"api.json": listing(keyword)}, edition=edition)
    api = built.module("api")
    assert api.__all__ == ["Alias", "FireHose", "Gear", "Hose", "Ladder", "Locker"]
    assert get_args(get_type_hints(api.Locker)["gear"])[:2] == (api.Hose, api.Ladder)
    ladder = api.Locker.from_dict({"gear": {"sort": "Ladder", "rungs": 9}}).gear
    assert ladder == api.Ladder(sort="Ladder", rungs=9)
    assert not api.Hose.is_valid({"bore": 52})
    assert not api.Locker.is_valid({"gear": {"sort": "Hose"}})
    both = {"sort": "Ladder", "rungs": 9, "bore": 52}
    assert api.Hose.is_valid(both) and api.Gear.is_valid(both) == (keyword == "anyOf")
    fire = api.Gear.from_dict(HOSE | {"sort": "FireHose"}).value
    assert type(fire) is (api.FireHose if edition == 3 else api.Hose)


def test_other_commands_read_a_parent_that_lists_its_children(cli, tmp_path):
    files = {"old/api.json": listing(), "new/api.json": listing(bore=STRING)}
    write_files(tmp_path, files | {"good.json": HOSE, "bad.json": {"sort": "Hose"}})
    check = ["validate", "--schema=Gear", "--source=old/api.json"]
    assert [cli(*check, name).status for name in ("good.json", "bad.json")] == [0, 1]
    run = cli("diff", "old/api.json", "new/api.json")
    assert run.status == 1 and "bore" in run.out
    assert cli("diff", "old/api.json", "old/api.json").status == 0


@pytest.mark.parametrize(
    "gear",
    [
        fields() | {"oneOf": [component("Hose")]},
        parent("sort") | {"oneOf": [component("Hose"), GEAR]},
    ],
    ids=["no discriminator", "lists itself"],
)
def test_other_loops_are_still_refused(generate, gear):
    with pytest.raises(SchemaError, match="leads back to itself"):
        generate({"api.json": document(Gear=gear, Hose=child("Gear"))})


def test_a_new_child_renames_none_of_its_parents_types(generate):
    gear = parent("sort", state={"enum": ["new", "worn"]})
    names = [
        generate({"api.json": api}, edition=3, docs=False).module("api").__all__
        for api in (document(Gear=gear), document(Gear=gear, Hose=child("Gear", a={})))
    ]
    assert names == [["Gear", "GearState"], ["Gear", "GearState", "Hose"]]


@pytest.mark.parametrize("target", [TargetName.DATACLASSES, TargetName.PYDANTIC])
def test_a_childs_constant_is_its_default_if_the_parent_has_an_enum(generate, target):
    gear = parent("sort", sort={"enum": ["hose", "rope"]})
    schemas = document(Gear=gear, Hose=child("Gear", sort={"const": "hose"}))
    built = generate({"api.json": schemas}, edition=3, target=target, docs=False)
    api = built.module("api")
    assert api.Hose().sort is api.GearSort.HOSE
    assert api.Hose().to_dict() == {"sort": "hose"}


@pytest.mark.slow
@pytest.mark.parametrize("target", list(TargetName))
def test_a_child_has_its_own_type_where_its_parent_allows_any_object(generate, target):
    anything = {"type": "object"}
    schemas = document(
        Event=parent("sort", data=anything, units={"type": "array", "items": anything}),
        Ping=child("Event", late=INTEGER),
        Alarm=child("Event", data=needs("floor")),
        Late=child("Ping", data=needs("delay"), units={"items": needs("seats")}),
        Log=fields(event=component("Event")),
    )
    built = generate({"api.json": schemas}, edition=3, target=target, docs=False)
    api = built.module("api")
    built.assert_clean()
    hints = get_type_hints(api.Alarm)
    assert api.AlarmData in (hints["data"], *get_args(hints["data"]))
    assert dict[str, Any] not in get_args(hints["data"])
    if target == TargetName.TYPEDDICT:
        return
    for sort, cls in (("Alarm", api.AlarmData), ("Late", api.LateData), ("x", dict)):
        event = {
            "sort": sort,
            "data": {"floor": 1, "delay": 2},
            "units": [{"seats": 3}],
        }
        log = api.Log.from_dict({"event": event})
        assert type(log.event.data) is cls and fits(log, api.Log)
        assert json.loads(log.to_json()) == {"event": event}
    plain = api.Event(sort="x", data=api.AlarmData(floor=1))
    assert json.loads(plain.to_json()) == {"sort": "x", "data": {"floor": 1}}


@pytest.mark.slow
@WITH_METHODS
def test_a_parent_with_branches_or_without_fields_has_subclasses(generate, target):
    schemas = document(
        Event=parent("sort") | {"oneOf": [needs("street"), needs("cell")]},
        Fire=child("Event", floor=INTEGER),
        Bare={"type": "object", "discriminator": {"propertyName": "sort"}},
        Note=child("Bare", text=STRING),
        Log=fields(event=component("Event"), bare=component("Bare")),
    )
    built = generate({"api.json": schemas}, edition=3, target=target, docs=False)
    api = built.module("api")
    data = {"event": {"sort": "Fire", "cell": 1}, "bare": {"sort": "Note", "text": "a"}}
    log = api.Log.from_dict(data)
    assert (type(log.event), type(log.bare)) == (api.FireCell, api.Note)
    assert get_type_hints(api.FireCell)["cell"] is int
    assert log.to_dict() == data and fits(log, api.Log)
    assert not api.Log.is_valid({"event": {"sort": "Fire", "cell": 1, "street": 2}})
    built.assert_clean()


@pytest.mark.parametrize("anything", [True, {}])
def test_a_field_has_the_class_that_says_all_about_it(generate, anything):
    free = {"type": "object", "additionalProperties": anything}
    schemas = document(
        Gear=parent("sort", spare=GEAR),
        Hose=child("Gear", bore=INTEGER),
        Event=parent("kind", data=free, note=free | {"minProperties": 1}),
        Loss=child("Event", data=GEAR, note=GEAR),
    )
    api = generate({"api.json": schemas}, edition=3, docs=False).module("api")
    hints = get_type_hints(api.Loss)
    assert (hints["data"], hints["note"]) == (api.Gear | None, api.LossNote | None)
    loss = api.Event.from_dict({"kind": "Loss", "data": {"sort": "Hose", "bore": 1}})
    assert loss.data == api.Hose(sort="Hose", bore=1)


@pytest.mark.slow
@WITH_METHODS
def test_a_child_keeps_the_class_to_which_it_narrows_a_field(generate, target):
    crews = {"type": "array", "items": component("Crew")}
    schemas = document(
        Crew=fields(name=STRING),
        Divers=child("Crew", required=["depth"], depth=INTEGER),
        Unit=parent(
            "sort", crew=component("Crew"), spare=crews, lead=component("Crew")
        ),
        Boat=child(
            "Unit",
            crew=component("Divers"),
            spare={"items": component("Divers")},
            lead={"required": ["name"]},
        ),
    )
    built = generate({"api.json": schemas}, edition=3, target=target, docs=False)
    api, divers = built.module("api"), {"name": "a", "depth": 9}
    data = {"sort": "Boat", "crew": divers, "spare": [divers], "lead": divers}
    boat, unit = api.Unit.from_dict(data), api.Unit.from_dict(data | {"sort": "x"})
    assert boat.crew == boat.spare[0] == api.Divers(name="a", depth=9)
    assert type(unit.crew) is api.Crew and isinstance(boat.lead, api.Crew)
    assert api.BoatLead not in get_args(get_type_hints(api.Unit)["lead"])
    assert boat.to_dict() == data and fits(boat, api.Boat) and fits(unit, api.Unit)
    built.assert_clean()


def test_a_parent_in_another_document_brings_its_children(generate):
    common = document(
        Gear=parent("sort"),
        Hose=child("Gear", bore=INTEGER),
        Unrelated={"allOf": [fields(a=STRING)]},
    )
    depot = document(Locker=fields(gear=ref("common.json#/components/schemas/Gear")))
    built = generate({"common.json": common, "depot.json": depot}, edition=3)
    common, depot = built.module("common"), built.module("depot")
    assert depot.__all__ == ["Gear", "Hose", "Locker"] and not built.warnings
    assert (depot.Gear, depot.Hose) == (common.Gear, common.Hose)
    locker = depot.Locker.from_dict({"gear": {"sort": "Hose", "bore": 1}})
    assert locker.gear == common.Hose(sort="Hose", bore=1)
