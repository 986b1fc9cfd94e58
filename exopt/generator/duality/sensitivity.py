"""Sensitivity: shadow prices, ranges of b and c, a new product, and the optimum as b varies."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from math import ceil, floor
from typing import Any

from exopt.core.errors import InputError, unknown
from exopt.core.exercise import Settings, Solution
from exopt.core.numbers import ZERO, Interval, Vector, dot, is_small, vector
from exopt.core.polynomial import Polynomial
from exopt.core.problem import Problem
from exopt.core.tableau import Tableau
from exopt.generator.duality import pairs
from exopt.generator.duality.sensitivity_questions import Details, pose
from exopt.generator.family import Family
from exopt.generator.linear import planting
from exopt.generator.seeding import Random
from exopt.solvers import ranging
from exopt.solvers.certificates.linear import Optimal
from exopt.solvers.certificates.lp_duality import ChangedOptimum, OptimalThroughout
from exopt.solvers.equality_form import EqualityForm
from exopt.solvers.lp import duals, solve_lp
from exopt.solvers.ranging import CostRange, NewColumn, RightSideRange

STUDIES = ("ranges", "parametric")
LEVELS = {
    1: {"variables": 2, "constraints": 3, "basic": 2, "denominator": 5},
    2: {"variables": 3, "constraints": 3, "basic": 2, "denominator": 6},
    3: {"variables": 4, "constraints": 3, "basic": 3, "denominator": 8},
}
PIECES = {1: 3, 2: 3, 3: 4}
FAR = 1000  # where a range without end is checked


def signature(settings: Settings) -> dict[str, Any]:
    pieces = {"pieces": PIECES[settings.level]} if settings.case == "parametric" else {}
    return LEVELS[settings.level] | {"entry": 200} | pieces


def draw(rng: Random, settings: Settings) -> Problem | None:
    size = signature(settings)
    shape = pairs.canonical("max", size["constraints"], size["variables"])
    found = pairs.planted(rng, shape, size["basic"], (1, 1, 1, 1, 2, 2, 2, 3, 0))
    if found is None or min(found[0].c) < 0:
        return None
    return Problem(found[0], {"study": "parametric"} if settings.case == "parametric" else {})


def solve(problem: Problem, settings: Settings) -> Solution:
    program = problem.need_program()
    lp = solve_lp(program, notation=settings.notation)
    if not isinstance(lp.certificate, Optimal):
        raise InputError(
            f"this program is {lp.status}: it has no optimum whose sensitivity to study"
        )
    form, last, rng = lp.details.form, lp.details.run.last, pairs.own_random(program)
    side, cost = _right_side(problem, form, last, rng), _cost(problem, form, last, rng)
    product = _product(problem, lp.certificate.y, rng)
    curve = ranging.optimum_curve(form, last, side.row)
    studies = settings.cases or (problem.word("study", STUDIES),)
    parameter = next(name for name in ("t", "h", "k", "delta") if name not in last.columns)
    names = pairs.dual_names(program, settings)
    details = Details(
        form, last, names, parameter, side, _shift(side.shifts), cost, product, curve, studies
    )
    steps = (
        side,
        *((cost, product) if "ranges" in studies else ()),
        *((curve,) if "parametric" in studies else ()),
    )
    certificate = OptimalThroughout(lp.certificate, tuple(_ends(details, lp.certificate)))
    return replace(lp, steps=steps, certificate=certificate, details=details)


def _ends_known(interval: Interval) -> int:
    return (
        (interval.low is not None)
        + (interval.high is not None)
        - 3 * (interval.low == interval.high)
    )


def _right_side(problem: Problem, form: EqualityForm, last: Tableau, rng: Random) -> RightSideRange:
    """Unless the problem says, a row that has a price and whose range has two ends."""
    rows = [i for i, slack in enumerate(form.slacks) if slack]
    if "row" in problem.data:
        if (row := problem.number("row") - 1) not in rows:
            listed = ", ".join(str(i + 1) for i in rows)
            raise InputError(f"'row' must be the number of an inequality: one of {listed}")
        rows = [int(row)]
    ranges = [ranging.right_side_range(form, last, i) for i in rng.shuffled(rows)]
    return max(ranges, key=lambda found: (bool(found.optimum[1]), _ends_known(found.shifts)))


def _cost(problem: Problem, form: EqualityForm, last: Tableau, rng: Random) -> CostRange:
    names = form.program.variables
    chosen = [str(problem.data["variable"])] if "variable" in problem.data else rng.shuffled(names)
    if chosen[0] not in names:
        raise unknown("variable", chosen[0], names)
    ranges = [ranging.cost_range(form, last, names.index(name)) for name in chosen]
    return max(ranges, key=lambda found: (found.basic, _ends_known(found.shifts)))


def _product(problem: Problem, y: Vector, rng: Random) -> NewColumn:
    """Unless the problem says, one whose cost is close to what its entries are worth."""
    program = problem.need_program()
    if "product" in problem.data:
        cost, *given = problem.vector("product", len(y) + 1)
        entries = tuple(given)
    else:
        usual = [max(1, round(sum(map(abs, row)) / len(row) / 2)) for row in program.A]
        entries = vector(size * rng.integer(1, 3) for size in usual)
        worth = dot(y, entries)
        step = max(1, round(abs(worth) / 20)) * rng.integer(1, 3)
        cost = Fraction(
            rng.choice(
                [ceil(worth) + step, *[floor(worth) - step] * (worth > step + 1 or worth < 0)]
            )
        )
    reduced = cost - dot(y, entries)
    improves = reduced > 0 if program.sense == "max" else reduced < 0
    return NewColumn(cost, entries, cost - reduced, reduced, improves)


def _shift(shifts: Interval) -> Fraction:
    """A change of the right-hand side that keeps the basis; zero if there is none."""
    ends = [end / 2 for end in (shifts.high, shifts.low) if end]
    return next((Fraction(t) for t in (3, 2, -2, 1, -1) if t in shifts), ends[0] if ends else ZERO)


def _probes(shifts: Interval) -> Sequence[Fraction]:
    known = [end for end in (shifts.low, shifts.high) if end is not None] or [ZERO]
    return known[0] - FAR * (shifts.low is None), known[-1] + FAR * (shifts.high is None)


def _ends(details: Details, optimum: Optimal) -> Iterator[ChangedOptimum]:
    form, program, row = details.form, details.form.program, details.side.row
    pieces = [(details.side, details.last), *((c.piece, c.tableau) for c in details.curve.changes)]
    for piece, tableau in pieces:
        for t in _probes(piece.shifts) if piece and tableau else ():
            assert piece and tableau
            x = tuple(start + slope * t for start, slope in piece.values[: len(program.c)])
            yield ChangedOptimum("b", row, program.b[row] + t, Optimal(x, duals(form, tableau)))
    column = details.cost.column
    for t in _probes(details.cost.shifts):
        objective = program.objective + t * Polynomial.variable(program.variables[column])
        y = solve_lp(replace(program, objective=objective)).duals or ()
        yield ChangedOptimum("c", column, program.c[column] + t, Optimal(optimum.x, y))


def suits(problem: Problem, solution: Solution, settings: Settings) -> bool:
    size, details = signature(settings), solution.details
    side, cost, curve = details.side.interval, details.cost.interval, details.curve
    ends = [side.low, side.high, *((cost.low, cost.high) if "ranges" in details.studies else ())]
    if None in ends or planting.zero_values(details.last) or planting.zero_costs(details.last):
        return False
    tableaux = [details.last]
    if "pieces" in size:
        tableaux += [change.tableau for change in curve.changes if change.tableau]
        ends += [value for corner in curve.corners for value in corner]
        if not len(tableaux) == len(curve.pieces) == len(curve.corners) == size["pieces"]:
            return False
    return (
        planting.is_hand_sized(tableaux, size["denominator"], size["entry"])
        and is_small(ends, size["denominator"], size["entry"])
        and details.shift.denominator == 1
    )


def misfit(problem: Problem) -> str | None:
    if reason := pairs.pair_misfit(problem):
        return reason
    program = problem.need_program()
    if any(sign != ">=0" for sign in program.signs):
        return "some variable may be negative; write it with non-negative ones first"
    return "it has no inequality" if set(program.relations) == {"="} else None


FAMILY = Family(
    id="sensitivity",
    title="Sensitivity analysis",
    cases=STUDIES,
    draw=draw,
    solve=solve,
    suits=suits,
    pose=pose,
    signature=signature,
    misfit=misfit,
)
