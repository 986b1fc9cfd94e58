"""The questions of a sensitivity analysis, with their carried errors and named mistakes."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import pairwise
from typing import Any

from exopt.core.checks import Equal, Follows, Recognised, Work, predictable
from exopt.core.exercise import Question, Settings, Solution, share_points
from exopt.core.kinds import (
    ChoiceKind,
    ExpressionKind,
    IntervalKind,
    NumberKind,
    SetKind,
    VectorKind,
)
from exopt.core.numbers import ZERO, Interval, Vector, dot
from exopt.core.polynomial import Polynomial
from exopt.core.problem import Problem
from exopt.core.tableau import Tableau
from exopt.generator.linear.planting import zero_costs, zero_values
from exopt.solvers.equality_form import EqualityForm
from exopt.solvers.ranging import (
    Affine,
    CostRange,
    NewColumn,
    OptimumCurve,
    RightSideRange,
    non_negative,
    translated,
)


@dataclass(frozen=True)
class Details:
    form: EqualityForm
    last: Tableau
    duals: tuple[str, ...]
    parameter: str  # the name of the change t
    side: RightSideRange
    shift: Fraction  # a change of the right-hand side within its range
    cost: CostRange
    product: NewColumn
    curve: OptimumCurve
    studies: tuple[str, ...]

    @property
    def ambiguous(self) -> bool:
        """Whether another basis may be optimal too, so that the statement must name this one."""
        return bool(zero_values(self.last) or zero_costs(self.last))


def pose(problem: Problem, solution: Solution, settings: Settings) -> Sequence[Question]:
    details: Details = solution.details
    ask = Asker(details, solution.duals or ())
    questions = [ask.prices(), *ask.right_side()]
    if "ranges" in details.studies:
        questions += [ask.new_optimum(), *ask.cost(), *ask.product()]
    if "parametric" in details.studies:
        questions += ask.curve()
    points = share_points(Fraction(100), [question.points for question in questions])
    return [replace(q, points=share) for q, share in zip(questions, points, strict=True)]


def _negated(functions: Iterable[Affine], start: int, slope: int) -> list[Affine]:
    return [(start * a, slope * b) for a, b in functions]


@dataclass(frozen=True)
class Asker:
    details: Details
    y: Vector

    def prices(self) -> Question:
        mistakes = predictable(self.y, {"prices-opposite": tuple(-price for price in self.y)})
        return Question("prices", VectorKind(self.details.duals), self.y, 12, mistakes=mistakes)

    def right_side(self) -> list[Question]:
        side = self.details.side
        centre = self.details.form.program.b[side.row]
        return self._range("values", "b-range", side.values, 1, centre)

    def cost(self) -> list[Question]:
        program, cost = self.details.form.program, self.details.cost
        way = -1 if program.sense == "max" else 1
        return self._range("costs", "c-range", cost.costs, way, program.c[cost.column])

    def new_optimum(self) -> Question:
        side, shift = self.details.side, self.details.shift
        start, price = side.optimum
        own = Follows(("prices",), lambda work: start + self._own_prices(work)[side.row] * shift)
        mistakes = predictable(start + price * shift, {"change-for-optimum": price * shift})
        return Question(
            "optimum", NumberKind(), start + price * shift, 9, Equal(), (own,), mistakes
        )

    def product(self) -> list[Question]:
        product, way = self.details.product, 1 if self.details.form.program.sense == "max" else -1

        def own_margin(work: Work) -> Fraction:
            return product.cost - dot(self._own_prices(work), product.entries)

        def own_choice(work: Work) -> str:
            if work["margin"] != own_margin({"prices": self.y, **work}):
                raise ValueError("any number has a sign")
            return "yes" if way * work["margin"] > 0 else "no"

        slips = predictable(
            product.reduced,
            {"margin-opposite": -product.reduced, "worth-for-margin": product.worth},
        )
        margin, choice = Follows(("prices",), own_margin), Follows(("margin",), own_choice)
        answer = "yes" if product.improves else "no"
        return [
            Question("margin", NumberKind(), product.reduced, 14, Equal(), (margin,), slips),
            Question("launch", ChoiceKind(("yes", "no")), answer, 5, Equal(), (choice,)),
        ]

    def curve(self) -> list[Question]:
        curve = self.details.curve
        slopes = tuple(dict.fromkeys(piece.optimum[1] for piece in curve.pieces))

        def own_slopes(work: Work) -> Vector:
            corners = sorted(work["corners"])
            if len(set(corners) ^ set(curve.corners)) > 2:
                raise ValueError("this is another curve")
            inner = ((v - y) / (u - x) for (x, y), (u, v) in pairwise(corners))
            endless = (p.optimum[1] for p in curve.pieces if None in (p.shifts.low, p.shifts.high))
            return tuple(dict.fromkeys([*inner, *endless]))

        def off_curve(_: Work, given: Sequence[Vector]) -> dict[str, Any] | None:
            centre = self.details.form.program.b[self.details.side.row]
            for at, value in given:
                holding = [p.optimum for p in curve.pieces if at in p.interval]
                if holding and (true := holding[0][0] + holding[0][1] * (at - centre)) != value:
                    return {"at": at, "value": value, "optimum": true}
            return None

        kind, mistakes = (
            SetKind(VectorKind(("beta", "Opt"))),
            (Recognised("off-the-curve", off_curve),),
        )
        return [
            Question("corners", kind, curve.corners, 38, mistakes=mistakes),
            Question(
                "slopes",
                SetKind(NumberKind()),
                slopes,
                20,
                Equal(),
                (Follows(("corners",), own_slopes),),
            ),
        ]

    def _own_prices(self, work: Work) -> Vector:
        own: Vector = work["prices"]
        slips = sum(abs(a) != abs(b) for a, b in zip(own, self.y, strict=True))
        if slips > 1 and sorted(own) != sorted(self.y):
            raise ValueError("these are not this program's prices")
        return own

    def _range(
        self, first: str, second: str, functions: Sequence[Affine], way: int, centre: Fraction
    ) -> list[Question]:
        """Functions of t, then the range over which `way` times each stays non-negative."""
        t = self.details.parameter

        def written(lines: Iterable[Affine]) -> tuple[Polynomial, ...]:
            return tuple(Polynomial.linear([slope], [t], start) for start, slope in lines)

        def own_range(work: Work) -> Interval:
            own = [
                (p.constant, p.coefficients([t])[0])
                for p in (Polynomial.of(v or ZERO) for v in work[first])
            ]
            if sum(abs(a[0]) != abs(b[0]) for a, b in zip(own, functions, strict=True)) > 1:
                raise ValueError("these do not start from the optimal tableau")
            return translated(non_negative(_negated(own, way, way)), centre)

        answer, shifts = written(functions), non_negative(_negated(functions, way, way))
        interval = translated(shifts, centre)
        slips = predictable(answer, {"slope-opposite": written(_negated(functions, 1, -1))})
        slips += predictable(answer, {"costs-opposite": written(_negated(functions, -1, -1))}) * (
            first == "costs"
        )
        kind = VectorKind(self.details.last.columns, ExpressionKind((t,)))
        follows = (Follows((first,), own_range),)
        return [
            Question(first, kind, answer, 16, mistakes=slips),
            Question(
                second,
                IntervalKind(),
                interval,
                14,
                Equal(),
                follows,
                predictable(interval, {"range-of-change": shifts}),
            ),
        ]
