"""Seeded random patterns over a small alphabet."""

_REPEATS = ["*", "+", "?", "{2}", "{1,2}", "{2,}", "*?", "{0}"]


def random_pattern(random, depth, assertions=False):
    def inner():
        return random_pattern(random, depth - 1, assertions)

    roll = random.random()
    if depth == 0 or roll < 0.1:
        atoms = ["a", "b", "a", ".", "[ab]", "[^a]", "^", "$", ""]
        return random.choice(atoms + [r"\b", r"\B"] * assertions)
    if roll < 0.45:
        return inner() + inner()
    if roll < 0.6:
        return f"(?:{inner()}|{inner()})"
    if roll < 0.7:
        return f"^{inner()}$"
    if roll < 0.82 and assertions:
        return f"(?{random.choice(['=', '!', '<=', '<!'])}{inner()})"
    return f"(?:{inner()}){random.choice(_REPEATS)}"
