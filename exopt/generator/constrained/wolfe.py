"""Wolfe's method, short form: a quadratic program by restricted simplex pivots."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from functools import partial

from exopt.core.checks import Follows, Pivots, Work
from exopt.core.exercise import Question, Settings, Solution
from exopt.core.kinds import VectorKind
from exopt.core.numbers import ONE, Vector
from exopt.core.problem import Problem
from exopt.core.program import Relation
from exopt.core.tableau import Tableau
from exopt.generator.constrained import planting as plant
from exopt.generator.constrained import questions as ask
from exopt.generator.family import Family
from exopt.generator.linear.planting import is_hand_sized
from exopt.generator.linear.tableau_questions import primal_pivots, tableaux_question
from exopt.generator.seeding import Random
from exopt.solvers.lagrangian import Lagrangian, continuous_misfit, convexity
from exopt.solvers.pivoting import at_basis
from exopt.solvers.two_phase import artificial_costs
from exopt.solvers.wolfe import WolfeDetails, wolfe

MOST_VARIABLES = 5
MOST_CONSTRAINTS = 4
SLIPS_FORGIVEN = 2  # misstated data from which the rest may still be carried


@dataclass(frozen=True)
class Shape:
    variables: int
    relation: Relation  # of the one constraint
    cross_term: bool
    pivots: int  # in phase II
    denominator: int


SHAPES = (Shape(2, "=", False, 2, 12), Shape(2, ">=", True, 2, 12), Shape(3, "=", True, 3, 16))


def draw(rng: Random, settings: Settings) -> Problem | None:
    shape = SHAPES[settings.level - 1]
    n = shape.variables
    # The last coefficient is the largest: phase I has no tie, and ends alike for the whole class.
    a = [*[1] * (n - 1), rng.integer(2, 5 - n)]
    x, floors = rng.integers(1, 7, n), [0] * n
    if n > 2:
        x[(j := rng.integer(0, n - 1))], floors[j] = 0, rng.integer(1, 4)
    price = rng.nonzero(-6, 6) if shape.relation == "=" else rng.integer(1, 6)
    f = plant.quadratic(plant.hessian(rng, n, shape.cross_term), x, plant.shifted(floors, price, a))
    row = plant.constraint(plant.through(a, x), shape.relation)
    return Problem(plant.posed(settings, f, [row], n, ">=0"))


def solve(problem: Problem, settings: Settings) -> Solution:
    return wolfe(problem.need_program(), settings.pivot_rule, settings.notation)


def suits(problem: Problem, solution: Solution, settings: Settings) -> bool:
    shape = SHAPES[settings.level - 1]
    details: WolfeDetails = solution.details
    pivots = details.phase_two[1:-1]
    return (
        len(pivots) == shape.pivots
        # The restriction is the point of the method, so it must come into play.
        and any(step.forbidden for step in pivots)
        and all(len(details.system.pivots(s.pivot.tableau, "dantzig")) == 1 for s in pivots)
        and all(row[-1] for tableau in details.tableaux for row in tableau.rows)
        and is_hand_sized(details.tableaux, shape.denominator, 60)
    )


def _phase_one_question(details: WolfeDetails, settings: Settings) -> Question | None:
    if details.phase_one is None:
        return None
    tableaux, costs = details.phase_one.tableaux, artificial_costs(details.system.form)[:-1]
    check = primal_pivots(tableaux[0], "min", settings.pivot_rule)
    return tableaux_question("phase1", tableaux, check, settings, 6, costs, "w")


def _misstated(own: Tableau, true: Tableau) -> int:
    """The wrong cells in the rows of a student's tableau."""
    if (same := at_basis(true, own.basis)) is None:
        raise ValueError("no basis of the problem")
    rows = zip(own.rows, same.rows, strict=True)
    return sum(a != b for pair in rows for a, b in zip(*pair, strict=True))


def _own_start(details: WolfeDetails, work: Work) -> Tableau:
    """Phase II from the student's own phase I, unless all this is work on other data."""
    assert details.phase_one is not None
    first, last = work["phase1"][0], work["phase1"][-1]
    if last.value:
        raise ValueError("phase I has not reached a feasible basis")
    if slips := _misstated(first, details.phase_one.tableaux[0]):
        true = details.lagrangian.equations
        pairs = zip(ask.polynomials(work.get("stationarity", true)), true, strict=True)
        if slips + sum(len((p - q).terms) for p, q in pairs) > SLIPS_FORGIVEN:
            raise ValueError("too many of the problem's data are misstated")
    return details.system.start_after(last)


def _own_end(details: WolfeDetails, work: Work) -> tuple[Vector, Vector]:
    start, own = details.tableaux[0], work["phase2"]
    if "phase1" in work:
        start = _own_start(details, work)
    if own[-1].value or _misstated(own[0], start) > SLIPS_FORGIVEN:
        raise ValueError("the tableaux are unfinished, or are those of another problem")
    return details.system.read(own[-1])


def _phase_two_question(details: WolfeDetails, settings: Settings) -> Question:
    system, tableaux = details.system, details.tableaux
    after_own = partial(_own_start, details)
    check = Pivots(
        tableaux[0],
        "min",
        legal=system.pivots,
        allowed=partial(system.pivots, rule=settings.pivot_rule),
        finished=lambda tableau: not tableau.value,
        start_follows=Follows(("phase1",), after_own) if details.phase_one else None,
    )
    costs = [ONE * (name in system.artificials) for name in tableaux[0].columns]
    return tableaux_question("phase2", tableaux, check, settings, 42, costs, "w")


def pose(problem: Problem, solution: Solution, settings: Settings) -> Sequence[Question]:
    details: WolfeDetails = solution.details
    L, x = details.lagrangian, ask.point_of(solution)
    first = [ask.stationarity_question(L, 16), _phase_one_question(details, settings)]
    if solution.status != "optimal":
        return ask.weighted([*first, ask.status_question(solution, 8)])
    point = Follows(("phase2",), lambda work: _own_end(details, work)[0])
    prices = Follows(("phase2",), lambda work: _own_end(details, work)[1])
    check = ask.optimum_check(L, [x], details.curvature.found.nature == "positive-definite")
    return ask.weighted(
        [
            *first,
            _phase_two_question(details, settings),
            Question("x", VectorKind(L.names), x, 14, check, (point,)),
            ask.multipliers_question(L, solution, 12, prices),
            ask.value_question(L, solution, 10),
        ]
    )


def misfit(problem: Problem) -> str | None:
    if reason := continuous_misfit(problem.program):
        return reason
    program = problem.need_program()
    if (
        not program.constraints
        or not program.has_linear_constraints
        or set(program.signs) != {">=0"}
    ):
        return "it needs linear constraints, and every variable non-negative; else use 'kkt'"
    if len(program.variables) > MOST_VARIABLES or len(program.constraints) > MOST_CONSTRAINTS:
        return (
            f"it has over {MOST_VARIABLES} variables or {MOST_CONSTRAINTS} constraints; use 'kkt'"
        )
    found = convexity(Lagrangian.of(program))
    if not found or (found[0].found.nature != "positive-definite" and any(program.c)):
        return (
            "the short form needs a strictly convex quadratic (concave, to maximise), or a "
            "semi-definite one with no linear term; use 'kkt'"
        )
    return None


FAMILY = Family(
    id="wolfe",
    title="Wolfe's method for quadratic programs",
    cases=("short-form",),
    draw=draw,
    solve=solve,
    suits=suits,
    pose=pose,
    signature=lambda settings: asdict(SHAPES[settings.level - 1]),
    misfit=misfit,
    options={"sense": plant.SENSE},
)
