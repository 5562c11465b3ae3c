"""Random OpenAPI schemas that inherit from parents with a `discriminator`."""

from .openapi import component

_KEYS = ["a", "fooBar", "foo_bar", "list", "date"]
_VALUES = [None, True, 1, 2.5, 9, "x", "y", "2026-01-02", [], [1], ["x"], {}, {"n": 1}]
_FIELDS = [
    *({"type": kind} for kind in ("string", "integer", "number", "array", "object")),
    *({"enum": values} for values in (["x", "y"], ["x"], [1, 9], ["x", 1, None])),
    *({}, False, {"const": "x"}, {"type": ["string", "null"]}, {"maxLength": 1}),
    {"type": "string", "format": "date"},
    {"type": "array", "items": {"type": "integer"}},
    {"type": "object", "properties": {"n": {"type": "integer"}}},
    {"type": "object", "additionalProperties": {"type": "number"}},
]


class RandomHierarchy:
    """The schemas' names begin with `prefix`, so that one document can hold many."""

    def __init__(self, random, prefix):
        self.random = random
        self.names = [prefix + letter for letter in "ABCDE"]
        self.schemas, self.parents = {}, {}
        for index, name in enumerate(self.names):
            count = random.choice([0, 1, 1, 1, 1, 1, 2, 2])
            self.parents[name] = random.sample(self.names[:index], min(index, count))
            self.schemas[name] = self._schema(self.parents[name])
        fields = {name: component(name) for name in self.names}
        self.holder = f"{prefix}Holder"
        self.schemas[self.holder] = {"type": "object", "properties": fields}

    def _schema(self, parents):
        random = self.random
        keys = random.sample(_KEYS, random.randint(0, 3))
        own = {"type": "object", "properties": {key: self._field() for key in keys}}
        own["required"] = [key for key in keys if random.random() < 0.2]
        if not parents:
            own["properties"]["sort"] = {"type": "string"}
            mapping = {tag: random.choice(self.names) for tag in "xy"}
            own["discriminator"] = {"propertyName": "sort", "mapping": mapping}
            if random.random() < 0.2:
                own["type"] = ["object", "null"]
        if random.random() < 0.15:
            own["additionalProperties"] = random.choice([False, {"type": "string"}])
        if random.random() < 0.15:
            keys = random.sample(_KEYS, 2)
            branches = [
                {"properties": {k: self._field()}, "required": [k]} for k in keys
            ]
            own[random.choice(["oneOf", "anyOf"])] = branches
        schema = {"allOf": [*map(component, parents), own]} if parents else own
        closed = {"unevaluatedProperties": False} if random.random() < 0.1 else {}
        return schema | closed

    def _field(self):
        other = component(self.random.choice(self.names))
        holders = [other, other, {"type": "array", "items": other}]
        return self.random.choice(_FIELDS + holders)

    def value(self, depth=2):
        random, value = self.random, {}
        for key in random.sample([*_KEYS, "other"], random.randint(0, 2)):
            value[key] = random.choice(_VALUES)
            if depth and random.random() < 0.25:
                inner = self.value(depth - 1)
                value[key] = random.choice([inner, [inner]])
        return value | {"sort": random.choice([*self.names, "x", "y"])}
