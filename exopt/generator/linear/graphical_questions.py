"""The questions of the graphical method, with their carried errors and named mistakes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import combinations

from exopt.core.checks import Equal, Facts, Follows, Predictable, Recognised, Satisfies, Work
from exopt.core.exercise import Question, Settings, Solution
from exopt.core.kinds import ChoiceKind, NumberKind, SetKind, SubsetKind, VectorKind
from exopt.core.numbers import Vector, dot
from exopt.core.problem import Problem
from exopt.core.program import Program, indexed
from exopt.solvers import graphical
from exopt.solvers.certificates.linear import is_feasible

OUTCOMES = ("unique", "multiple", "unbounded", "infeasible")
PLAIN = {"intercepts": 15, "vertices": 30, "values": 15, "x": 15, "z": 15, "active": 10}
WITH_STATUS = PLAIN | {"status": 5, "z": 10}
WITH_PROOFS = {"intercepts": 20, "vertices": 25, "values": 10, "status": 10, "x": 10, "z": 10}
WITH_PROOFS |= {"active": 5, "direction": 5, "conflict": 5}
# When every copy has one verdict, what the whole class answers alike is worth little.
_LITTLE = dict.fromkeys(WITH_PROOFS, 2) | {"status": 6}
ALWAYS = {
    "unbounded": _LITTLE | {"intercepts": 20, "vertices": 36, "values": 20, "direction": 10},
    "infeasible": _LITTLE | {"intercepts": 60, "vertices": 4, "conflict": 20},
}
MOST_WRONG_VERTICES = 4  # missing or extra, for the later answers to be carried


def pose(problem: Problem, solution: Solution, settings: Settings) -> Sequence[Question]:
    cases = settings.cases or (solution.details.outcome,)
    weights = PLAIN if cases == ("unique",) else WITH_STATUS
    if set(cases) & set(ALWAYS):
        weights = ALWAYS[cases[0]] if len(settings.cases) == 1 else WITH_PROOFS
    ask = Asker(problem.need_program(), solution)
    questions = (
        *(ask.intercepts(), ask.vertices(), ask.values(), ask.status()),
        *(ask.x(), ask.z(), ask.active(), ask.direction(), ask.conflict()),
    )
    return [replace(q, points=weights[q.id]) for q in questions if q.id in weights]


def numbered(rows: Sequence[int]) -> frozenset[str]:
    return frozenset(str(row + 1) for row in rows)


@dataclass(frozen=True)
class Asker:
    program: Program
    solution: Solution

    @property
    def corners(self) -> tuple[Vector, ...]:
        return tuple(vertex.point for vertex in self.solution.details.vertices)

    @property
    def point(self) -> VectorKind:
        return VectorKind(self.program.variables)

    @property
    def rows(self) -> SubsetKind:
        return SubsetKind(indexed("", len(self.program.b)))

    def intercepts(self) -> Question:
        rows = list(zip(self.program.A, self.program.b, strict=True))
        right = tuple({p: None for (a, b), c in rows for p in graphical.intercepts(a, b, c)})
        swapped = tuple(point[::-1] for point in right)
        mistakes = (Predictable("axes-swapped", swapped),) if set(swapped) != set(right) else ()
        return Question("intercepts", SetKind(self.point), right, 0, mistakes=mistakes)

    def vertices(self) -> Question:
        mistakes = (
            Recognised("crossing-outside", self._crossing_outside),
            Recognised("not-a-corner", self._not_a_corner),
            Recognised("vertex-missed", self._vertex_missed),
        )
        return Question("vertices", SetKind(self.point), self.corners, 0, mistakes=mistakes)

    def values(self) -> Question:
        follows = (Follows(("vertices",), lambda work: self._values(self._own_corners(work))),)
        answer = self._values(self.corners)
        return Question("values", SetKind(NumberKind()), answer, 0, follows=follows)

    def status(self) -> Question:
        details = self.solution.details
        trapped = not details.bounded and self.solution.status == "optimal"
        mistakes = (Predictable("open-region", "unbounded"),) if trapped else ()
        follows = (Follows(("vertices",), self._own_status),)
        return Question(
            "status", ChoiceKind(OUTCOMES), details.outcome, 0, Equal(), follows, mistakes
        )

    def x(self) -> Question:
        if self.solution.x is None:
            wrong = (Recognised("best-vertex-beaten", self._beaten),)
            return Question("x", self.point, None, 0, mistakes=wrong)
        answer, others = tuple(self.solution.x.values()), self._optima()[1:]
        unique = self.solution.details.outcome == "unique"
        mistakes = (
            Recognised("point-outside", lambda _, point: self._outside(point)),
            Recognised("opposite-optimum", self._opposite),
            Recognised("vertex-not-best", self._not_best),
        )
        follows = tuple(
            Follows(("vertices",), lambda work, k=k: self._own_best(work)[k])  # type: ignore[misc]
            for k in (0, -1)
        )
        check = Equal() if unique else Satisfies(self._is_optimal, others)
        return Question("x", self.point, answer, 0, check, follows, mistakes)

    def z(self) -> Question:
        follows = (Follows(("x",), lambda work: self.program.value(self._own_point(work))),)
        carried = follows if self.solution.x else ()
        return Question("z", NumberKind(), self.solution.value, 0, follows=carried)

    def active(self) -> Question:
        if self.solution.x is None:
            return Question("active", self.rows, frozenset(), 0)
        first, *others = dict.fromkeys(map(self._active, self._optima()))
        check = Satisfies([first, *others].__contains__, tuple(others), True) if others else Equal()
        follows = (Follows(("x",), lambda work: self._active(self._own_point(work))),)
        mistakes = (Recognised("slack-not-active", self._not_active),)
        return Question("active", self.rows, first, 0, check, follows, mistakes)

    def direction(self) -> Question:
        if self.solution.status != "unbounded":
            return Question("direction", self.point, None, 0)
        answer = self.solution.steps[-1].direction
        mistakes = (Recognised("direction-blocked", self._blocked),)
        return Question("direction", self.point, answer, 0, Satisfies(self._escapes), (), mistakes)

    def conflict(self) -> Question:
        if self.solution.status != "infeasible":
            return Question("conflict", self.rows, frozenset(), 0)
        answer = numbered(self.solution.steps[-1].rows)
        return Question("conflict", self.rows, answer, 0, Satisfies(self._is_least_conflict))

    def _values(self, points: Sequence[Vector]) -> Vector:
        return tuple(dict.fromkeys(map(self.program.value, points)))

    def _gain(self, point: Vector) -> Fraction:
        return dot(self.program.c, point) * (1 if self.program.sense == "max" else -1)

    def _optima(self) -> tuple[Vector, ...]:
        """The optimal vertices, and a point inside the optimal edge if there is one."""
        last, x = self.solution.steps[-1], tuple((self.solution.x or {}).values())
        ends = [self.corners[k] for k in last.best[1:]]
        ends += [tuple(v + 2 * d for v, d in zip(x, ray, strict=True)) for ray in last.flat]
        inside = [tuple((u + v) / 2 for u, v in zip(x, end, strict=True)) for end in ends]
        return (x, *ends, *inside)

    def _is_optimal(self, point: Vector) -> bool:
        return self.program.is_feasible(point) and self.program.value(point) == self.solution.value

    def _active(self, point: Vector) -> frozenset[str]:
        return numbered(graphical.active_rows(self.program, point))

    def _escapes(self, direction: Vector) -> bool:
        return graphical.recedes(self.program, direction) and self._gain(direction) > 0

    def _is_least_conflict(self, names: frozenset[str]) -> bool:
        rows = [int(name) - 1 for name in names]
        return graphical.is_conflict(self.program, rows) and not any(
            graphical.is_conflict(self.program, part) for part in combinations(rows, len(rows) - 1)
        )

    def _own_corners(self, work: Work) -> Sequence[Vector]:
        """A list that has little to do with the region would make the rest too easy."""
        own: Sequence[Vector] = work["vertices"] or ()
        wrong = set(own) ^ set(self.corners)
        if len(own) < min(3, len(self.corners)) or not own or len(wrong) > MOST_WRONG_VERTICES:
            raise ValueError("nothing follows from these vertices")
        return own

    def _own_best(self, work: Work) -> list[Vector]:
        own = self._own_corners(work)
        return [point for point in own if self._gain(point) == max(map(self._gain, own))]

    def _own_status(self, work: Work) -> str:
        if self.solution.x is None or self.solution.steps[-1].flat:
            raise ValueError("the vertices alone do not settle it")
        return "unique" if len(self._own_best(work)) == 1 else "multiple"

    def _own_point(self, work: Work) -> Vector:
        if not any(work["x"] or ()):
            raise ValueError("nothing is worked out at the origin")
        return tuple(work["x"])

    def _outside(self, point: Vector) -> Facts:
        values = self.program.point(point)
        broken = (row for row in self.program.rows_and_signs() if not row.holds(values))
        return next(({"point": point, "row": r, "left": r.lhs.at(values)} for r in broken), None)

    def _crossing_outside(self, _: Work, given: Sequence[Vector]) -> Facts:
        return next(filter(None, map(self._outside, given or ())), None)

    def _not_a_corner(self, _: Work, given: Sequence[Vector]) -> Facts:
        return next(({"point": p} for p in given or () if p not in self.corners), None)

    def _vertex_missed(self, _: Work, given: Sequence[Vector]) -> Facts:
        missed = [v for v in self.solution.details.vertices if v.point not in (given or ())]
        return {"vertex": missed[0]} if missed else None

    def _beaten(self, _: Work, point: Vector) -> Facts:
        if self.solution.status != "unbounded" or not is_feasible(self.program, point):
            return None
        ray = self.solution.steps[-1].direction
        return {"better": tuple(v + d for v, d in zip(point, ray, strict=True))}

    def _opposite(self, _: Work, point: Vector) -> Facts:
        worst = point in self.corners and self._gain(point) == min(map(self._gain, self.corners))
        return {"value": self.program.value(point)} if worst else None

    def _not_best(self, _: Work, point: Vector) -> Facts:
        return {"value": self.program.value(point)} if is_feasible(self.program, point) else None

    def _not_active(self, work: Work, given: frozenset[str]) -> Facts:
        point = work.get("x") or self._optima()[0]
        loose = sorted(int(name) - 1 for name in (given or frozenset()) - self._active(point))
        if not loose:
            return None
        return {"point": point, "index": loose[0], "left": dot(self.program.A[loose[0]], point)}

    def _blocked(self, _: Work, direction: Vector) -> Facts:
        for row in self.program.rows_and_signs():
            if not replace(row, rhs=Fraction(0)).holds(self.program.point(direction)):
                return {"row": row}
        return None
