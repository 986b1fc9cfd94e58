"""The Lagrangian dual of a 0-1 program by cutting planes, then the saddle-point test."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from exopt.core.checks import (
    Check,
    Equal,
    Facts,
    Follows,
    Predictable,
    Process,
    Recognised,
    Replayed,
    Rule,
    Satisfies,
    Trail,
    Work,
)
from exopt.core.errors import InputError
from exopt.core.exercise import Question, Settings, Solution
from exopt.core.kinds import ChoiceKind, Field, NumberKind, StepsKind, VectorKind
from exopt.core.numbers import ONE, Interval, Vector, is_small, vector
from exopt.core.problem import Problem
from exopt.core.program import Program
from exopt.generator.family import Family, Option
from exopt.generator.integer import trees
from exopt.generator.misfits import integer_misfit
from exopt.generator.seeding import Random
from exopt.solvers.lagrangian_cuts import (
    CuttingPlaneRound,
    Lagrangian,
    cutting_planes,
    solve_by_dual,
)
from exopt.solvers.program_search import binary

LEVELS = {
    1: {"variables": 3, "rounds": 2, "denominator": 6},
    2: {"variables": 4, "rounds": 3, "denominator": 9},
    3: {"variables": 5, "rounds": 3, "denominator": 15},
}
MOST_VARIABLES = 10


def signature(settings: Settings) -> dict[str, Any]:
    return {**LEVELS[settings.level], **settings.options}


def draw(rng: Random, settings: Settings) -> Problem | None:
    """λ* is the ratio of a planted item. There is no gap when a twin of it fills the room."""
    size = signature(settings)
    count, best = size["variables"], Fraction(rng.integer(1, 5), rng.integer(1, 2))
    twins = count > 3 or settings.case == "no-gap" or rng.integer(0, 1)
    weights = [
        best.denominator * k for k in rng.sample(range(1, 6 // best.denominator + 1), 1 + twins)
    ]
    values = [int(best * weight) for weight in weights]
    while len(weights) < count:
        weights.append(rng.integer(1, 6))
        values.append(rng.integer(1, int(2 * best * weights[-1]) + 2))
    room = weights[0] if settings.case == "no-gap" else rng.integer(1, sum(weights[: 1 + twins]))
    room += sum(p for v, p in zip(values, weights, strict=True) if v > best * p)
    items = rng.shuffled(zip(values, weights, strict=True))
    way = -1 if size["sense"] == "min" else 1
    row = [weight for _, weight in items]
    program = binary(Program.linear(size["sense"], [way * v for v, _ in items], [row], [room]))
    over = rng.integers(0, 1, count) if count == 3 else [1] * count
    if max(row) > room or sum(p * x for p, x in zip(row, over, strict=True)) <= room:
        return None
    start = (vector([0] * count), vector(over))
    # The rounds cost far less than the program's own optimum, which `solve` would also find.
    if not _has_signature(cutting_planes(Lagrangian(program), start), size):
        return None
    return Problem(program, {"start": start})


def _has_signature(rounds: Sequence[CuttingPlaneRound], size: Mapping[str, Any]) -> bool:
    return (
        len(rounds) == size["rounds"]
        and all(step.multipliers.low == step.multipliers.high != 0 for step in rounds)
        and all(len(step.solutions) == 1 for step in rounds[:-1])
        and is_small([step.multiplier for step in rounds], size["denominator"], 60)
    )


def solve(problem: Problem, settings: Settings) -> Solution:
    program = problem.need_program()
    if "start" not in problem.data:
        return solve_by_dual(program)
    start, dual = problem.matrix("start"), Lagrangian(program)
    if any(len(x) != len(program.variables) or not set(x) <= {0, 1} for x in start):
        raise InputError(
            f"each point of 'start' must have {len(program.variables)} entries, 0 or 1"
        )
    if min(map(dual.excess, start)) > 0 >= dual.excess(dual.default_start()[0]):
        raise InputError(
            "no point of 'start' meets the constraint, so the first master problem is unbounded; "
            "add one that does"
        )
    return solve_by_dual(program, tuple(dict.fromkeys(start)))


def suits(problem: Problem, solution: Solution, settings: Settings) -> bool:
    has_gap = solution.details.saddle is None
    return has_gap == (settings.case == "gap") and _has_signature(
        solution.steps, signature(settings)
    )


@dataclass(frozen=True)
class _Rounds:
    """Each field of a round, from the student's own rounds before it."""

    dual: Lagrangian
    start: tuple[Vector, ...]

    def points(self, trail: Trail) -> tuple[Vector, ...]:
        return (*self.start, *(step["point"] for step in trail.earlier))

    def multipliers(self, trail: Trail) -> list[Fraction]:
        best = self.dual.master(self.points(trail))
        return [end for end in dict.fromkeys([best.low, best.high]) if end is not None]

    def is_best(self, trail: Trail, multiplier: Fraction | None) -> bool:
        return multiplier is not None and multiplier in self.dual.master(self.points(trail))

    def master(self, trail: Trail) -> list[Fraction]:
        return [self.dual.envelope(self.points(trail), trail.current["lambda"])]

    def solutions(self, trail: Trail) -> list[Vector]:
        return self.dual.subproblem(trail.current["lambda"])

    def theta(self, trail: Trail) -> list[Fraction]:
        return [self.dual.at(trail.current["point"], trail.current["lambda"])]

    def without_constant(self, trail: Trail) -> Fraction:
        dual = self.dual
        return self.theta(trail)[0] - dual.way * Fraction(trail.current["lambda"]) * dual.g.constant

    def wrong_crossing(self, trail: Trail, multiplier: Fraction | None) -> Facts:
        if multiplier is None:
            return None
        heights = [self.dual.at(x, multiplier) for x in self.points(trail)]
        lowest = self.dual.envelope(self.points(trail), multiplier)
        above = [height for height in heights if heights.count(height) > 1 and height != lowest]
        return {"height": above[0], "lowest": lowest} if above else None

    def question(self, rounds: Sequence[CuttingPlaneRound], points: int) -> Question:
        program = self.dual.program
        flat = any(step.multipliers.low != step.multipliers.high for step in rounds)
        fields = (
            Field("lambda", NumberKind(), chosen=flat),
            Field("master", NumberKind()),
            Field("point", VectorKind(program.variables), chosen=True),
            Field("theta", NumberKind()),
        )
        flipped = Replayed("signs-reversed", lambda t: tuple(ONE - v for v in self.solutions(t)[0]))
        on_theta = (
            Replayed("constant-forgotten", self.without_constant),
            Replayed("penalty-forgotten", lambda t: program.value(t.current["point"])),
        )
        on_lambda = (Recognised("wrong-crossing", self.wrong_crossing),)
        rules = {
            "lambda": Rule(self.multipliers, self.is_best, on_lambda),
            "master": Rule(self.master),
            "point": Rule(self.solutions, mistakes=(flipped,)),
            "theta": Rule(self.theta, mistakes=on_theta),
        }
        answer = tuple(
            {"lambda": s.multiplier, "master": s.master, "point": s.solutions[0], "theta": s.theta}
            for s in rounds
        )
        return Question(
            "rounds", StepsKind(fields, 0), answer, points, Process(rules, self.finished)
        )

    def finished(self, steps: tuple[Work, ...]) -> bool:
        return bool(steps) and self.dual.way * (steps[-1]["master"] - steps[-1]["theta"]) <= 0

    def last(self, field: str) -> tuple[Follows, ...]:
        def read(work: Work) -> Any:
            if not self.finished(work["rounds"]):
                raise ValueError("the method has not ended")
            return work["rounds"][-1][field]

        return (Follows(("rounds",), read),)


def _dual_optima(dual: Lagrangian, last: CuttingPlaneRound) -> Check:
    """λ* is the only optimum when θ falls on both sides of it."""
    slopes = [dual.excess(x) for x in last.solutions]
    if min(slopes) < 0 and (max(slopes) > 0 or not last.multiplier):
        return Equal()
    return Satisfies(
        lambda at: at in Interval(0, None) and dual.at(dual.subproblem(at)[0], at) == last.theta
    )


def pose(problem: Problem, solution: Solution, settings: Settings) -> Sequence[Question]:
    if not solution.steps:
        return trees.optimum_questions(problem.need_program(), solution, (50, 50), False)
    details, last = solution.details, solution.steps[-1]
    rounds, number = _Rounds(details.dual, details.start), NumberKind()
    saddle = "no" if details.saddle is None else "yes"
    agree = Follows(("dual", "z"), lambda work: "yes" if work["dual"] == work["z"] else "no")
    confused = () if saddle == "yes" else (Predictable("dual-for-primal", last.theta),)
    optima = _dual_optima(details.dual, last)
    return [
        rounds.question(solution.steps, 60),
        Question("lambda", number, last.multiplier, 10, optima, rounds.last("lambda")),
        Question("dual", number, last.theta, 10, follows=rounds.last("theta")),
        Question("z", number, solution.value, 10, mistakes=confused),
        Question("saddle", ChoiceKind(("yes", "no")), saddle, 10, follows=(agree,)),
    ]


def misfit(problem: Problem) -> str | None:
    if reason := integer_misfit(problem):
        return reason
    program = problem.need_program()
    if program.binaries != set(program.variables):
        return "its variables are not all binary"
    if program.relations not in (("<=",), (">=",)):
        return "it does not have exactly one constraint, an inequality"
    many = len(program.variables) > MOST_VARIABLES
    return f"it is over the limit of {MOST_VARIABLES} variables" if many else None


FAMILY = Family(
    id="lagrangian-cuts",
    title="Lagrangian dual by cutting planes",
    cases=("gap", "no-gap"),
    draw=draw,
    solve=solve,
    suits=suits,
    pose=pose,
    signature=signature,
    misfit=misfit,
    mixed=("gap", "no-gap"),
    options={"sense": Option("Minimise or maximise", ("min", "max"), "min")},
)
