"""Proof that two standard forms are the given program under a change of variables."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction

from exopt.core.exercise import Solution
from exopt.core.polynomial import Polynomial
from exopt.core.problem import Problem
from exopt.core.program import Constraint, Program

Point = Mapping[str, Fraction]
# The signs of the coefficients with which non-negative variables cover each domain.
_COVERS = {">=0": {True}, "<=0": {False}, "free": {True, False}}


@dataclass(frozen=True)
class SameProgram:
    """Affine functions that agree at the origin and at each unit vector agree everywhere."""

    old: tuple[Polynomial, ...]  # each of the program's variables, in the new ones
    inequalities: Program
    equalities: Program

    def proves(self, problem: Problem, solution: Solution) -> bool:
        program = problem.need_program()
        used = [name for formula in self.old for name in formula.variables]
        slacks = [name for name in self.equalities.variables if name not in used]
        return (
            [{c > 0 for c in f.terms.values()} for f in self.old]
            == [_COVERS[sign] for sign in program.signs]
            and all(formula.degree == 1 and not formula.constant for formula in self.old)
            and sorted(used) == sorted(self.inequalities.variables)
            and len(slacks) == sum(relation != "=" for relation in program.relations)
            and all(
                form.sense == "max" and set(form.signs) == {">=0"} and set(form.relations) <= {kind}
                for form, kind in ((self.inequalities, "<="), (self.equalities, "="))
            )
            and all(self._agree(program, slacks, point) for point in self._points())
        )

    def _points(self) -> Iterator[Point]:
        names = self.equalities.variables
        for unit in (None, *names):
            yield {name: Fraction(name == unit) for name in names}

    def _agree(self, program: Program, slacks: list[str], point: Point) -> bool:
        x = program.point(formula.at(point) for formula in self.old)
        gain = program.objective.at(x) * (1 if program.sense == "max" else -1)
        upper, equal, spare = [], [], iter(slacks)
        for row in program.constraints:
            excess = _excess(row, x)
            upper += {"<=": [excess], ">=": [-excess], "=": [excess, -excess]}[row.relation]
            slack = 0 if row.relation == "=" else point[next(spare)]
            equal.append(excess + slack if row.relation == "<=" else excess - slack)
        return (
            self.inequalities.objective.at(point) == self.equalities.objective.at(point) == gain
            and [_excess(row, point) for row in self.inequalities.constraints] == upper
            and [_excess(row, point) for row in self.equalities.constraints] == equal
        )


def _excess(row: Constraint, point: Point) -> Fraction:
    return Fraction(row.lhs.at(point)) - row.rhs
