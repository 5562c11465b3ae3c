"""Seeded random schemas and values, drawn from few enough parts that they often fit."""

HOSTILE_NAMES = [
    *("class", "None", "self", "cls", "extra", "to_dict", "mro", "date", "list", "str"),
    *("field", "dict", "value", "data", "mode", "fooBar", "foo_bar", "FooBar", "", " "),
    *("1st", "__init__", "_x", "a.b", "a/b~", "größe", "名前", "{}", "{{ 7*7 }}", "%s"),
    *('"', "'", '"""', "\\", "a\nb", "\x00", "\u202e", "#", "a|b", "`", "x" * 120),
    *("Issue", "Mode", "Any", "UUID", "Message", "Exception", "tuple", "uuid", "<b>"),
]
HOSTILE_TEXTS = [
    *HOSTILE_NAMES,
    '"""\nraise SystemExit("text became code")\n"""',
    "\\N{dash} \\x \\u12 ends in a backslash\\",
    '"quoted" ',
    "# type: ignore\r\n# fmt: off\x0c\x1b[31m\u2028",
    "word " * 40,
    "漢字" * 25,
]
_PATTERNS = ["^a", "b$", "^[0-9]+$", "^(a|ab)*$", "^.$", r"\d", "^(?!a).*$", "^a{2,3}$"]
_STRINGS = ["", "a", "b", "ab", "aab", "12", "1", "2024-02-29", "2024-02-29T10:00:00Z"]
_NUMBERS = [0, 1, 2, 3, -1, 6, 2.0, 0.5, 2.5, 10**20]
_TYPES = ["object", "array", "string", "integer", "number", "boolean", "null"]


class RandomSchemas:
    def __init__(self, random, names=("a", "b", "c"), texts=()):
        self.random = random
        self.names = list(names)
        self.texts = list(texts)
        self.definitions = []

    def document(self):
        """An object with definitions, which can refer to each other and to the root."""
        self.definitions = self.some(self.names, 2)
        definitions = {name: self.schema(2, inside=False) for name in self.definitions}
        return {**self.object(2), "type": "object", "$defs": definitions}

    def schema(self, depth, inside=True):
        """References occur only `inside` a member or item, so that no loop is empty."""
        random = self.random
        if random.random() < 0.06:
            return random.random() < 0.7
        makers = [self.string, self.number, self.fixed, self.kinds]
        if depth > 0:
            makers += [self.object, self.object, self.array]
        schema = random.choice(makers)(depth - 1)
        if inside and random.random() < 0.2:
            schema = {"$ref": self.reference(), **(schema if self.maybe() else {})}
        if depth > 0 and self.maybe():
            rule = self.rule(depth - 1, inside)
            schema = rule if self.maybe(0.5) else schema | rule
        if self.maybe(0.15):
            schema.pop("type", None)
        if self.texts:
            schema |= {k: random.choice(self.texts) for k in ("title", "description")}
        return schema

    def reference(self):
        name = self.random.choice([None, *self.definitions])
        if name is None:
            return "#"
        token = name.replace("~", "~0").replace("/", "~1")
        return "#/$defs/" + "".join(f"%{byte:02X}" for byte in token.encode())

    def rule(self, depth, inside):
        def branch():
            if self.maybe(0.4):
                return {"required": self.some(self.names, 2)}
            return self.schema(depth, inside)

        keyword = self.random.choice(["anyOf", "oneOf", "allOf", "not", "if", "tagged"])
        if keyword == "tagged":
            tag = self.random.choice(self.names)
            variants = [self.object(depth) for _ in range(2)]
            for variant, value in zip(variants, ["a", "b"], strict=True):
                variant["properties"][tag] = {"const": value}
                variant["required"] = [tag]
            return {"oneOf": variants}
        if keyword == "if":
            return {key: branch() for key in ["if", *self.some(["then", "else"], 2)]}
        if keyword == "not":
            return {"not": branch()}
        return {keyword: [branch() for _ in range(self.random.randint(1, 3))]}

    def object(self, depth):
        random = self.random
        properties = {name: self.schema(depth) for name in self.some(self.names, 3)}
        schema = {"type": "object", "properties": properties}
        return schema | self.options(
            required=(0.4, lambda: self.some(self.names, 2)),
            additionalProperties=(0.2, lambda: self.maybe(0.5) and self.schema(depth)),
            unevaluatedProperties=(0.25, lambda: self.maybe() and self.schema(depth)),
            patternProperties=(
                0.1,
                lambda: {random.choice(_PATTERNS): self.schema(depth)},
            ),
            propertyNames=(0.04, lambda: self.string(0)),
            minProperties=(0.1, lambda: random.randint(0, 2)),
            maxProperties=(0.1, lambda: random.randint(1, 3)),
            dependentRequired=(0.1, lambda: {self.names[0]: self.some(self.names, 2)}),
            dependentSchemas=(0.05, lambda: {self.names[1]: self.schema(0, False)}),
        )

    def array(self, depth):
        random = self.random
        return {"type": "array"} | self.options(
            items=(0.7, lambda: self.schema(depth)),
            prefixItems=(
                0.25,
                lambda: [self.schema(depth) for _ in self.some("ab", 2)] or [True],
            ),
            minItems=(0.25, lambda: random.randint(0, 2)),
            maxItems=(0.2, lambda: random.randint(0, 3)),
            uniqueItems=(0.15, lambda: True),
            contains=(0.12, lambda: self.schema(depth)),
            maxContains=(0.05, lambda: random.randint(1, 2)),
            unevaluatedItems=(0.1, lambda: self.maybe() and self.schema(depth)),
        )

    def string(self, _depth):
        random = self.random
        return {"type": "string"} | self.options(
            minLength=(0.2, lambda: random.randint(0, 2)),
            maxLength=(0.2, lambda: random.randint(0, 3)),
            pattern=(0.3, lambda: random.choice(_PATTERNS)),
            format=(0.2, lambda: random.choice(["date", "date-time", "uuid"])),
        )

    def number(self, _depth):
        bound = (0.15, lambda: self.random.choice(_NUMBERS[:-1]))
        return {"type": self.random.choice(["integer", "number"])} | self.options(
            minimum=bound,
            maximum=bound,
            exclusiveMinimum=bound,
            exclusiveMaximum=bound,
            multipleOf=(0.15, lambda: self.random.choice([2, 3, 0.5])),
        )

    def fixed(self, _depth):
        pool = self.random.choice([_STRINGS + self.names, [0, 1, 2, -1], None])
        values = self.some(pool, 4) if pool else [self.value(1) for _ in range(3)]
        return (
            {"const": values[0]} if values and self.maybe() else {"enum": values or [1]}
        )

    def kinds(self, _depth):
        return {"type": self.some(_TYPES, 3) or "null"}

    def value(self, depth=3):
        random = self.random
        roll = random.random()
        if depth > 0 and roll < 0.35:
            return self.message(depth)
        if depth > 0 and roll < 0.5:
            return [self.value(depth - 1) for _ in range(random.randint(0, 3))]
        return random.choice([*_STRINGS, *_NUMBERS, *self.names, None, True, False])

    def message(self, depth=3):
        names = self.some([*self.names, *self.names, "ab"], 3)
        return {name: self.value(depth - 1) for name in names}

    def options(self, **choices):
        return {key: make() for key, (p, make) in choices.items() if self.maybe(p)}

    def some(self, pool, most):
        count = self.random.randint(0, min(most, len(pool)))
        return list(dict.fromkeys(self.random.sample(pool, count)))

    def maybe(self, chance=0.3):
        return self.random.random() < chance


class SchemasWithoutBranches(RandomSchemas):
    """Schemas of the kind that a native library can read, in whole or in part."""

    def schema(self, depth, inside=True):
        return super().schema(depth, inside=False)

    def rule(self, depth, inside):
        branches = [{"required": self.some(self.names, 2)} for _ in range(2)]
        return (
            {self.random.choice(["anyOf", "oneOf"]): branches} if self.maybe() else {}
        )


class ObjectsWithBranches(RandomSchemas):
    """Objects with fields of their own, and choices between objects beside them."""

    def document(self):
        document = super().document()
        self.definitions.append("branch")
        document["$defs"]["branch"] = super().object(1)
        return document | self.choices(1, shared=True)

    def object(self, depth):
        more = self.choices(depth - 1) if depth > 0 and self.maybe() else {}
        return super().object(depth) | more

    def choices(self, depth, shared=False):
        def choice():
            branches = [self.object(depth) for _ in range(self.random.randint(1, 3))]
            branches += [{"$ref": "#/$defs/branch"}] if shared and self.maybe() else []
            return {self.random.choice(["anyOf", "oneOf"]): branches}

        return {"allOf": [choice(), choice()]} if self.maybe() else choice()
