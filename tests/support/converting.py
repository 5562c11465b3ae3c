"""Writes versions of one message and a plan, and converts with them."""

import json

from tests.support.data import write_files

JOB = "app/{}/job"


def plan_of(*steps, title="1.0 to 2.0"):
    """Each step is the body of a table, with `;` in place of its line breaks."""
    bodies = (step.replace("; ", "\n") for step in steps)
    return "format = 1\n" + "".join(f'[["{title}"]]\n{body}\n' for body in bodies)


def write_versions(folder, *schemas, plan=None):
    """The versions are 1.0, 2.0 and so on."""
    files = {
        f"schemas/app/{number}.0/job.schema.json": schema
        for number, schema in enumerate(schemas, 1)
    }
    return write_files(folder, files | ({"plan.toml": plan} if plan else {}))


def converted(cli, folder, *messages, source="1.0", to="2.0", more=()):
    """The run, and the messages that it has printed."""
    write_files(folder, {"in.jsonl": "".join(f"{json.dumps(m)}\n" for m in messages)})
    plan = ["--plan=plan.toml"] if (folder / "plan.toml").exists() else []
    schema = f"--schema={JOB.format(source)}"
    run = cli("convert", "in.jsonl", f"--to={to}", schema, *plan, *more)
    return run, [
        json.loads(line) for line in run.out.split("\n")[:-1] if line[0] == "{"
    ]


def proof(cli):
    """The JSON report's entry for the one message."""
    run = cli("diff", "1.0", "2.0", "--plan=plan.toml", "--format=json")
    assert run.status in (0, 1), run.err
    (message,) = json.loads(run.out)["messages"]
    assert run.status == (message["backward"] is not True)
    return message


def decided(plan, *words):
    """The plan with those of its open decisions made that have one of the words."""

    def made(block):
        remark, start, step = block.partition("# [[")
        if not any(word in step for word in words):
            return block
        return remark + "\n".join(line[2:] for line in (start + step).split("\n"))

    return "\n\n".join(map(made, plan.split("\n\n")))


def said(plan):
    """The plan's words, whatever the line breaks in its comments."""
    return " ".join(plan.replace("#", "").split())


def leaves(value):
    """Every string, number, boolean and null, as JSON."""
    if isinstance(value, dict | list):
        inner = value.values() if isinstance(value, dict) else value
        return [leaf for each in inner for leaf in leaves(each)]
    return [json.dumps(value)]
