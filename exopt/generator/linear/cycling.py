"""A program on which Dantzig's rule cycles: show the cycle, then leave it by a safe rule."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from exopt.core.checks import Follows, Pivot, Predictable, Work
from exopt.core.exercise import Question, Settings, Solution
from exopt.core.kinds import VectorKind
from exopt.core.numbers import Vector
from exopt.core.problem import Problem
from exopt.core.program import Program, Sense, indexed
from exopt.core.tableau import Tableau
from exopt.generator.family import Family, Option
from exopt.generator.linear import planting, simplex
from exopt.generator.linear.tableau_questions import FinalValues, primal_pivots, tableaux_question
from exopt.generator.seeding import Random
from exopt.solvers.cycling import Escape, find_cycle, leave_cycle
from exopt.solvers.equality_form import EqualityForm, equality_form
from exopt.solvers.lp import read_solution
from exopt.solvers.pivoting import entering_columns, leaving_rows

REMEDIES = ("bland", "lexicographic", "perturbation")
LEVELS = {
    1: {"bounded_variables": 2, "scaled_columns": 1, "denominator": 8},
    2: {"bounded_variables": 3, "scaled_columns": 2, "denominator": 12},
    3: {"bounded_variables": 4, "scaled_columns": 3, "denominator": 18},
}
_FACTORS = (Fraction(1, 2), Fraction(2), Fraction(3))
_CORNERS = [Fraction(1, 2), Fraction(1), Fraction(2)], [Fraction(1, k) for k in (2, 3, 4)]


@dataclass(frozen=True)
class Details:
    form: EqualityForm
    remedy: str
    escape: Escape


def signature(settings: Settings) -> dict[str, Any]:
    shape = {"variables": 4, "constraints": 3, "cycle": 6, "pivots_after": 2}
    return {**shape, **LEVELS[settings.level], **settings.options}


def draw(rng: Random, settings: Settings) -> Problem | None:
    """Two rows (M, M²) with M³ = I come back, shifted, every two pivots (Hall and McKinnon, 2004).

    u and v are the reduced costs of the variables that enter at the odd and the even pivots.
    """
    size = signature(settings)
    p, q = map(rng.choice, _CORNERS)
    r = -(1 + p + p * p) / q
    u = rng.integer(1, 9)
    v = rng.integer(int(u / (1 - q)) + 1, int(u * (1 + 1 / p) / q))
    c = [Fraction(u), v + u * r / p, q * v - u / p, -p * v]
    rows = [[p, r, -1 - p, -r], [q, -1 - p, -q, p]]
    for j in rng.sample(range(4), size["scaled_columns"]):
        factor = rng.choice(_FACTORS)
        for line in (c, *rows):
            line[j] *= factor
    if any(cost % 1 or not 0 < abs(cost) <= 60 for cost in c):
        return None
    # Ties need each pair of columns in order; the two pairs may interleave in any way.
    places = rng.shuffled(range(4))
    order = [[*sorted(places[:2]), *sorted(places[2:])].index(j) for j in range(4)]
    c, *rows = ([line[j] for j in order] for line in (c, *rows))
    cap = planting.sparse(rng, 4, size["bounded_variables"], 2)
    costs = c if size["sense"] == "max" else [-cost for cost in c]
    program = Program.linear(size["sense"], costs, [*rows, cap], [0, 0, rng.integer(1, 9)])
    start = equality_form(program).tableau()
    cycle = find_cycle(start, program.sense)
    fits = cycle and planting.is_hand_sized([s.tableau for s in cycle], size["denominator"], 250)
    return Problem(program, {"remedy": settings.case}) if fits else None


def solve(problem: Problem, settings: Settings) -> Solution:
    program, remedy = problem.need_program(), problem.word("remedy", REMEDIES)
    form = equality_form(program, settings.notation)
    escape = leave_cycle(form.tableau(), program.sense, _rule(remedy))
    steps = (*escape.cycle, escape.closing, *escape.run.steps)
    return read_solution(form, steps[-1], steps, Details(form, remedy, escape))


def _rule(remedy: str) -> str:
    """Perturbing the right-hand side makes the very pivots of the lexicographic rule."""
    return "bland" if remedy == "bland" else "lexicographic"


def suits(problem: Problem, solution: Solution, settings: Settings) -> bool:
    size, escape = signature(settings), solution.details.escape
    pivots = (*escape.cycle, *escape.run.steps[:-1])
    return (
        solution.status == "optimal"
        and len(escape.cycle) == escape.closing.length == size["cycle"]
        and len(escape.run.tableaux) == size["pivots_after"] + 1
        and planting.is_hand_sized(escape.run.tableaux, size["denominator"], 250)
        and all(len(entering_columns(s.tableau, s.sense, s.rule)) == 1 for s in pivots)
        and not planting.zero_costs(escape.run.last)
    )


def _textbook_pivots(tableau: Tableau, sense: Sense) -> list[Pivot]:
    columns = entering_columns(tableau, sense, "dantzig")[:1]
    return [(row, column) for column in columns for row in leaving_rows(tableau, column)[:1]]


def _perturbation(form: EqualityForm, tableau: Tableau) -> Vector:
    """The coefficient of each ε in z: it sits under the slack of its row."""
    costs = dict(zip(tableau.columns, tableau.objective, strict=False))
    return tuple(-costs[slack] for slack in form.basis)


def pose(problem: Problem, solution: Solution, settings: Settings) -> Sequence[Question]:
    form, remedy, escape = solution.details.form, solution.details.remedy, solution.details.escape
    start, sense, run = form.tableau(), form.program.sense, escape.run
    costs, resumed = start.objective[:-1], run.tableaux[0]

    def own_start(work: Work) -> Tableau:
        found: list[Tableau] = [t for t in work["cycle"] if set(t.basis) == set(resumed.basis)]
        # Cycles share their zeros, which must not make another program's look like a slip.
        if sum(row not in start.rows for row in work["cycle"][0].rows) > 1:
            raise ValueError("the cycle is not that of this program")
        return found[0]

    looping = replace(
        primal_pivots(start, sense, "dantzig"),
        allowed=lambda tableau: _textbook_pivots(tableau, sense),
        may_cycle=True,
    )
    leaving = replace(
        primal_pivots(start, sense, _rule(remedy)),
        start=resumed,
        start_follows=Follows(("cycle",), own_start),
        wrong_starts=(),
    )
    loop = [step.tableau for step in (*escape.cycle, escape.closing)]
    final = FinalValues(form, solution, run.last)
    questions = [
        tableaux_question("cycle", loop, looping, settings, 40, costs),
        tableaux_question("tableaux", run.tableaux, leaving, settings, 30, costs),
    ]
    if remedy != "perturbation" or solution.status != "optimal":
        return [*questions, final.x(15), final.z(15)]
    answer, kind = _perturbation(form, run.last), VectorKind(indexed("k", len(form.basis)))
    follows = final.follows(lambda tableau: _perturbation(form, tableau))
    opposite = (Predictable("perturbation-sign", tuple(-k for k in answer)),) * any(answer)
    epsilon = Question("epsilon", kind, answer, 10, follows=follows, mistakes=opposite)
    return [*questions, epsilon, final.x(10), final.z(10)]


def misfit(problem: Problem) -> str | None:
    if reason := simplex.misfit(problem):
        return reason
    program = problem.need_program()
    cycles = find_cycle(equality_form(program).tableau(), program.sense)
    return (
        None if cycles else "Dantzig's rule, with ties to the smallest index, does not cycle on it"
    )


FAMILY = Family(
    id="cycling",
    title="Cycling and its remedies",
    cases=REMEDIES,
    draw=draw,
    solve=solve,
    suits=suits,
    pose=pose,
    signature=signature,
    misfit=misfit,
    options={"sense": Option("Maximise or minimise", ("max", "min"), "max")},
)
