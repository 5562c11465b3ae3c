"""Proposes the step that writes a value in the form that the receiver takes."""

from ....common.locales import Locale
from ....common.terminal import visible_json
from ....runtime.conversion.steps import NUMBER_TEXT
from ....runtime.values import identity
from ....schema.model.schema import Kind, Schema
from ...diff.candidates.branches import finite_values
from ...diff.renames.terms import spelling
from ...diff.reports.phrases import some
from ...solver.goals import IMPOSSIBLE, Found
from ...solver.solver import Solver
from ..casts import texts_matching
from ..plan import Action, Path, Step


def mapping(path: Path, sent: Schema, wanted: Schema) -> tuple[Step, str] | None:
    old, new = finite_values(sent) or [], finite_values(wanted) or []
    kept, pairs = set(map(identity, new)), []
    spellings = [spelling(value) for value in new]
    for value in (v for v in old if new and v is not None and identity(v) not in kept):
        is_clear = spellings.count(key := spelling(value)) == 1
        partner = new[spellings.index(key)] if is_clear else None
        pairs.append((value, value if partner is None else partner))
    remark = "These values are refused."
    if any(a is not b for a, b in pairs):
        remark += " Those that only changed their spelling are paired already."
    if any(a is b for a, b in pairs):
        choices = some(map(visible_json, new), 20, Locale())
        remark += f" Pair each with one of: {choices}."
    return (Step(Action.MAP, path, argument=pairs), remark) if pairs else None


def retyping(
    path: Path, sent: Schema, wanted: Schema, solver: Solver
) -> tuple[Step, str] | None:
    """Propose `pad` or `unpad` for digits of a fixed width, and otherwise `cast`."""
    is_to_text = wanted.kinds & ~Kind.NULL == Kind.STRING
    text, number = (wanted, sent) if is_to_text else (sent, wanted)
    kinds = number.kinds & ~Kind.NULL
    if text.kinds & ~Kind.NULL != Kind.STRING or not kinds or kinds not in Kind.NUMBER:
        return None

    def texts(pattern: str) -> dict[str, object]:
        return {"allOf": [text, texts_matching(pattern)]}

    digits = solver.find(texts("0[0-9]{1,19}")) if kinds == Kind.INTEGER else None
    width = len(digits.value) if isinstance(digits, Found) else 0
    exactly = {"minLength": width, "maxLength": width}
    if width and solver.find(texts("[0-9]+"), [exactly]) is IMPOSSIBLE:
        step = Step(Action.PAD if is_to_text else Action.UNPAD, path, argument=width)
    elif isinstance(solver.find(texts(NUMBER_TEXT)), Found):
        to = "integer" if kinds == Kind.INTEGER else "number"
        step = Step(Action.CAST, path, argument="string" if is_to_text else to)
        width = 1
    else:
        return None
    forms = ["7", f'"{"7".zfill(width)}"']
    turns = " into ".join(forms if is_to_text else forms[::-1])
    return step, f"Every value is refused. This step turns {turns}."
