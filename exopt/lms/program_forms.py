"""A linear program, or some constraints, as a grid of coefficients.

Rows may come in any order and at any scale, so a few numbers are printed: just enough for each
row of the grid to fit one constraint in one way.
"""

from collections.abc import Sequence
from fractions import Fraction

from exopt.core.numbers import Vector
from exopt.core.program import Constraint, Program
from exopt.lms.forms import Form, Inexpressible, Slot, Typed, Voice, hole, typed_sum
from exopt.render.answer_grids import ruled
from exopt.render.document import Cell, Math
from exopt.render.views import tex

MOST_COEFFICIENTS = 200
_RELATIONS = {"<=": "≤", "=": "=", ">=": "≥"}
_DOMAINS = {
    ">=0": "{0} >= 0",
    "<=0": "{0} <= 0",
    "free": "{0} libres",
    "natural": "{0} >= 0\n{0} entiers",
    "integer": "{0} libres\n{0} entiers",
    "binary": "{0} binaires",
}
# A relation or a domain can be replaced only if one of the next looser or tighter ones will do.
NEIGHBOURS = {
    "<=": ("=",),
    ">=": ("=",),
    "=": ("<=", ">="),
    "free": (">=0", "<=0", "integer"),
    ">=0": ("free", "natural"),
    "<=0": ("free",),
    "integer": ("free", "natural"),
    "natural": (">=0", "integer", "binary"),
    "binary": ("natural",),
}


def constraints_form(rows: Sequence[Constraint], names: Sequence[str], voice: Voice) -> Form:
    if not rows:
        raise Inexpressible("it has no answer in this variant")
    grid = _constraint_slots(rows, names)
    table = ruled([_head(names), *([Cell(), *map(_box, row)] for row in grid)])
    slots = tuple(slot for row in grid for slot in row)
    blocks = (*voice.says("printed_coefficients"), table)
    return Form(slots, blocks, lambda typed: [_typed_row(typed, row, names) for row in grid])


def program_form(program: Program, voice: Voice) -> Form:
    names = program.variables
    if not program.is_linear or program.is_system:
        raise Inexpressible("its answer is a program that can be written in countless ways")
    sense = Slot(program.sense, {"max": "max", "min": "min"})
    objective = [Slot(c, coefficient=True) for c in (*program.c, program.objective.constant)]
    # max f and min −f are one problem: a printed coefficient chooses between them.
    next((slot for slot in objective if slot.value), sense).given = True
    objective[-1].given |= not program.objective.constant
    grid = _constraint_slots(program.constraints, names)
    domains = _domain_slots(program, voice)
    constant = [Cell((Math("+"),)), _box(objective[-1])] if program.objective.constant else []
    rows = [
        _head(names),
        [_box(sense), *map(_box, objective[:-1]), *constant],
        *([Cell(), *map(_box, row)] for row in grid),
        [Cell(), *map(_box, domains)],
    ]

    def read(typed: Typed) -> str:
        lines = [f"{typed[sense]} {typed_sum(typed, objective, [*names, ''])}"]
        lines += (_typed_row(typed, row, names) for row in grid)
        declared = zip((typed[slot] for slot in domains), names, strict=True)
        return "\n".join([*lines, *(_DOMAINS[d].format(n) for d, n in declared if d in _DOMAINS)])

    slots = (sense, *objective, *(slot for row in grid for slot in row), *domains)
    blocks = (*voice.says("program_grid"), *voice.says("printed_coefficients"), ruled(rows))
    return Form(slots, blocks, read)


def _box(slot: Slot) -> Cell:
    return Cell((hole(slot),))


def _head(names: Sequence[str]) -> list[Cell]:
    return [Cell(), *(Cell((Math(tex.name(name)),)) for name in names), Cell(), Cell()]


def _typed_row(typed: Typed, row: Sequence[Slot], names: Sequence[str]) -> str:
    return f"{typed_sum(typed, row[:-2], names) or 0} {typed[row[-2]]} {typed[row[-1]]}"


def _constraint_slots(rows: Sequence[Constraint], names: Sequence[str]) -> list[list[Slot]]:
    """For each row: its coefficients, its relation and its right-hand side."""
    if any(row.lhs.degree > 1 or row.relation not in _RELATIONS for row in rows):
        raise Inexpressible("its constraints can be written in countless ways")
    if len(rows) * len(names) > MOST_COEFFICIENTS:
        raise Inexpressible(f"its answer has over {MOST_COEFFICIENTS} coefficients")
    vectors = [(*row.lhs.coefficients(names), row.rhs) for row in rows]
    grid = []
    for index, (row, vector) in enumerate(zip(rows, vectors, strict=True)):
        printed, ambiguous = _telling(vector, vectors[:index] + vectors[index + 1 :])
        slots = [Slot(v, coefficient=True, given=j in printed) for j, v in enumerate(vector)]
        grid.append([*slots[:-1], Slot(row.relation, _RELATIONS, given=ambiguous), slots[-1]])
    return grid


def _telling(row: Vector, rivals: Sequence[Vector]) -> tuple[set[int], bool]:
    """Places that fix the row's scale and that no rival fits; and whether one fits it whole."""
    scale = max((j for j, value in enumerate(row) if value), default=len(row) - 1)
    printed = {scale, len(row) - 1}

    def fits(rival: Vector, places: set[int]) -> bool:
        factor = rival[scale] / row[scale] if row[scale] else Fraction(1)
        return bool(factor) and all(rival[j] == factor * row[j] for j in places)

    for _ in row:
        left = [rival for rival in rivals if fits(rival, printed)]
        counts = {j: sum(fits(rival, printed | {j}) for rival in left) for j in range(len(row))}
        best = min(counts, key=counts.__getitem__)
        if counts[best] == len(left):
            break
        printed.add(best)
    return printed, any(fits(rival, printed) for rival in rivals)


def _domain_slots(program: Program, voice: Voice) -> list[Slot]:
    names = list(_DOMAINS)[: None if program.integers else 3]
    options = {name: voice.words("domain", name) for name in names}
    slots = []
    for name, sign in zip(program.variables, program.signs, strict=True):
        whole = {">=0": "natural", "free": "integer"}.get(sign)
        if name in program.integers and whole is None:
            raise Inexpressible("it has a negative integer variable")
        domain = (
            "binary" if name in program.binaries else whole if name in program.integers else sign
        )
        slots.append(Slot(domain, options))
    return slots
