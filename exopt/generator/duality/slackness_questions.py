"""The questions of a complementary slackness test, with carried errors and named mistakes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from exopt.core.checks import (
    Check,
    Equal,
    Facts,
    Follows,
    Mistake,
    Predictable,
    Recognised,
    Satisfies,
    Work,
)
from exopt.core.exercise import Question, Settings, Solution, share_points
from exopt.core.kinds import ChoiceKind, ConstraintsKind, SubsetKind, VectorKind
from exopt.core.numbers import Vector
from exopt.core.polynomial import Polynomial
from exopt.core.problem import Problem
from exopt.core.program import Constraint, Program, indexed
from exopt.solvers.linear_algebra import apply, rank, solve
from exopt.solvers.lp_duality import (
    PointSlacks,
    SlacknessSystem,
    augmented,
    broken_rows,
    tight_equations,
)

Equations = Sequence[Constraint]


@dataclass(frozen=True)
class Details:
    dual: Program
    test: PointSlacks
    system: SlacknessSystem | None  # None when the point is not even feasible
    printed: bool  # the point cannot go by the name of "the optimum"


def pose(problem: Problem, solution: Solution, settings: Settings) -> Sequence[Question]:
    program, details = problem.need_program(), solution.details
    answer = "yes" if solution.status == "optimal" else "no"
    status = Question("status", ChoiceKind(("yes", "no"), "optimal"), answer, 14)
    questions = [_slacks(program, details.test)]
    if details.system is not None:
        ask = Asker(program, details.dual, details.test, details.system)
        questions += [ask.zeros(), ask.equations(), ask.y(solution.status == "optimal")]
        status = ask.status(status)
    if "point" in problem.data:
        questions.append(status)
    points = share_points(Fraction(100), [question.points for question in questions])
    return [replace(q, points=share) for q, share in zip(questions, points, strict=True)]


def _slacks(program: Program, test: PointSlacks) -> Question:
    sides = apply(program.A, test.x)
    mistakes = (Predictable("left-side-for-slack", sides),) if sides != test.slacks else ()
    return Question(
        "slacks", VectorKind(indexed("", len(sides))), test.slacks, 20, mistakes=mistakes
    )


@dataclass(frozen=True)
class Asker:
    program: Program
    dual: Program
    test: PointSlacks
    system: SlacknessSystem

    def zeros(self) -> Question:
        names = self.dual.variables
        answer = frozenset(names[i] for i in self.system.zeros)

        def own(work: Work) -> frozenset[str]:
            slacks = work["slacks"]
            if sum(a != b for a, b in zip(slacks, self.test.slacks, strict=True)) > 1:
                raise ValueError("these are not the slacks of this point")
            return frozenset(name for name, slack in zip(names, slacks, strict=True) if slack)

        mistakes = (Predictable("tight-rows-zeroed", frozenset(names) - answer),)
        return Question(
            "zeros", SubsetKind(names), answer, 8, Equal(), (Follows(("slacks",), own),), mistakes
        )

    def equations(self) -> Question:
        dual, system = self.dual, self.system
        every = tight_equations(dual, (Fraction(1),) * len(dual.b), system.zeros)
        unused = tuple(row for row in every if row not in system.equations)
        mistakes: tuple[Mistake, ...] = (
            *(
                Predictable("zero-columns-tight", rows)
                for rows in (every, unused)
                if rows and unused
            ),
            Recognised("inequality-kept", self._inequality),
        )
        follows = (
            Follows(
                ("zeros",), lambda work: tight_equations(dual, self.test.x, self._own_zeros(work))
            ),
        )
        check = Satisfies(self._is_equivalent)
        return Question(
            "equations",
            ConstraintsKind(dual.variables),
            system.equations,
            32,
            check,
            follows,
            mistakes,
        )

    def y(self, optimal: bool) -> Question:
        def is_right(y: Vector) -> bool:
            return self._solves(y) and (not optimal or self.dual.is_feasible(y))

        check: Check = Equal() if self.system.unique or not self.system.y else Satisfies(is_right)
        follows = (
            Follows(("equations",), lambda work: self._own_y({"equations": work["equations"]})),
            Follows(("zeros", "equations"), self._own_y),
        )
        mistakes = (Recognised("equation-unmet", self._unmet),)
        kind = VectorKind(self.dual.variables)
        return Question("y", kind, self.system.y, 26, check, follows, mistakes)

    def status(self, question: Question) -> Question:
        def own(work: Work) -> str:
            point = self.dual.point(work["y"])
            rows = work.get("equations") or self.system.equations
            if not any(row.holds(point) for row in self.system.equations) and not (
                self._is_near(rows) and all(row.holds(point) for row in rows)
            ):
                raise ValueError("this y does not come from the equations")
            return "yes" if self.dual.is_feasible(work["y"]) else "no"

        def unchecked(_: Work, given: str) -> Facts:
            y = self.system.y
            broken = broken_rows(self.dual, y) if y and self.system.unique else ()
            return {"row": broken[0], "y": y} if given == "yes" and broken else None

        mistakes = (Recognised("dual-feasibility-unchecked", unchecked),)
        return replace(
            question, follows=(Follows(("y",), own),) * self.system.unique, mistakes=mistakes
        )

    def _own_zeros(self, work: Work) -> list[int]:
        if "zeros" not in work:
            return list(self.system.zeros)
        return [i for i, name in enumerate(self.dual.variables) if name in work["zeros"]]

    def _is_equivalent(self, given: Equations) -> bool:
        """Once the zeros are taken for granted; they may be written or not."""
        if any(row.relation != "=" or row.lhs.degree > 1 for row in given):
            return False
        own, right = (
            augmented(self.dual, r, self.system.zeros) for r in (given, self.system.equations)
        )
        return rank(own) == rank(right) == rank([*own, *right])

    def _is_near(self, given: Equations) -> bool:
        """Whether all but one of the equations are dual constraints of this program."""
        names = self.dual.variables
        known = {(a, b) for a, b in zip(self.dual.A, self.dual.b, strict=True)}
        strangers = [
            row
            for row in given
            if row.rhs
            and not any(
                b == row.rhs
                and all(v in (0, w) for v, w in zip(row.lhs.coefficients(names), a, strict=True))
                for a, b in known
            )
        ]
        return len(strangers) <= 1 < len(given)

    def _own_y(self, work: Work) -> Vector:
        rows = augmented(self.dual, work["equations"], self._own_zeros(work))
        y = solve([row[:-1] for row in rows], [row[-1] for row in rows])
        if y is None or not self._is_near(work["equations"]):
            raise ValueError("nothing follows from these equations")
        return y

    def _conditions(self) -> list[Constraint]:
        names = self.dual.variables
        zeros = (
            Constraint(Polynomial.variable(names[i]), "=", Fraction(0)) for i in self.system.zeros
        )
        return [*zeros, *self.system.equations]

    def _solves(self, y: Vector) -> bool:
        return all(row.holds(self.dual.point(y)) for row in self._conditions())

    def _unmet(self, _: Work, y: Vector) -> Facts:
        point = self.dual.point(y)
        unmet = (row for row in self._conditions() if not row.holds(point))
        return next(({"row": row, "left": row.lhs.at(point)} for row in unmet), None)

    def _inequality(self, _: Work, given: Equations) -> Facts:
        return next(({"row": row} for row in given if row.relation != "="), None)
