"""Coverage-guided fuzzing with atheris, which pytest does not run.

python -m tests.fuzzing.fuzz messages|schemas -max_total_time=600
"""

import json
import sys
import tempfile
from pathlib import Path
from random import Random

import atheris

with atheris.instrument_imports(include=["ucri2gen"]):
    from tests.support.building import build, load
    from tests.support.data import STARTER, schemas_below, write_files
    from tests.support.random_schemas import HOSTILE_NAMES, HOSTILE_TEXTS, RandomSchemas
    from ucri2gen.cli.configuration import Options
    from ucri2gen.common.errors import ToolError
    from ucri2gen.schema.dialects.keywords import KNOWN
    from ucri2gen.tasks.generate import generate_files

ODD_VALUES = [
    *(None, True, -1, 0, 1.5, 1e308, 10**400, [], {}, [[]], [{}], "\ud800", "#", "#/"),
    *(
        "0000-01-01",
        "9999-12-31T23:59:60-00:00",
        "0001-01-01T00:00:00+23:59",
        "19801230",
    ),
    *("#/$defs/a", "#/properties", "#a", "//[", "job.schema.json", "object", "date"),
    *(r"(a)\1", r"\p{L}+$", "(?<=a*)b", "a{99999}", "[^]", *HOSTILE_TEXTS),
]


def mutate(raw, most, seed, names):
    """Half the time by bytes, and otherwise by one member or item."""
    random = Random(seed)
    try:
        places = [value := json.loads(raw)]
        for place in places:
            inner = place.values() if isinstance(place, dict) else place
            places += [each for each in inner if isinstance(each, dict | list)]
        place = random.choice(places)
        new = json.loads(json.dumps(random.choice([*ODD_VALUES, *places[:20]])))
        if isinstance(place, list):
            place.insert(0, new)
        else:
            place[random.choice([*place, random.choice(names)])] = new
        if random.random() < 0.5:
            return json.dumps(value).encode()[:most]
    except (ValueError, TypeError, RecursionError):
        pass
    return atheris.Mutate(raw, most)


def messages(folder):
    built = build(STARTER, folder / "out")
    with atheris.instrument_imports(include=[built.name]):
        package = built.package
        classes = [package.lookup(*address) for address in schemas_below(STARTER)]

    def check(raw):
        for cls in classes:
            try:
                message = cls.from_json(raw)
            except package.ValidationError as error:
                assert error.issues and str(error).encode()
            else:
                assert cls.from_json(message.to_json().encode()) == message
                assert cls.is_valid(message.to_dict(), formats="strict")

    seeds = [
        e for schema in schemas_below(STARTER).values() for e in schema["examples"]
    ]
    return check, seeds, HOSTILE_NAMES


def schemas(folder):
    def check(raw):
        try:
            found = load(write_files(folder / "in", {"job.schema.json": raw}))
            files = generate_files(found, Options(), lambda _: None)
        except ToolError as error:
            assert error.problems
            return
        for path, content in files.items():
            if path.suffix == ".py" and "job" in path.name:
                compile(content, str(path), "exec")

    seeds = [RandomSchemas(Random(seed)).document() for seed in range(60)]
    return check, seeds, sorted(KNOWN)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        check, seeds, names = {"messages": messages, "schemas": schemas}[sys.argv[1]](
            Path(name)
        )
        corpus = write_files(
            Path(name, "corpus"), {str(n): json.dumps(s) for n, s in enumerate(seeds)}
        )
        atheris.Setup(
            [sys.argv[0], str(corpus), *sys.argv[2:]],
            check,
            custom_mutator=lambda raw, most, seed: mutate(raw, most, seed, names),
        )
        atheris.Fuzz()
