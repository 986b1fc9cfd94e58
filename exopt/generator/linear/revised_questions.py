"""Each field of a revised iteration, from the basis that the student's own iterations left."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from exopt.core.checks import Facts, Process, Recognised, Replayed, Rule, Trail, Work
from exopt.core.exercise import Question, Settings
from exopt.core.kinds import ChoiceKind, Field, MatrixKind, NumberKind, StepsKind, VectorKind
from exopt.core.numbers import ZERO, Matrix, Vector
from exopt.core.program import Sense, indexed
from exopt.core.tableau import Tableau
from exopt.solvers.linear_algebra import apply, inverse, product, scaled, transpose
from exopt.solvers.pivoting import allowed_rows, entering_columns, gains
from exopt.solvers.revised_simplex import (
    Basis,
    RevisedIteration,
    column,
    eta_matrix,
    reduced_costs,
)


def _after(
    field: str, compute: Callable[[Trail], Sequence[Any]]
) -> Callable[[Trail], Sequence[Any]]:
    """A field that an iteration has only when it has this earlier one."""
    return lambda trail: [None] if trail.current[field] is None else compute(trail)


def _inverted(matrix: Matrix) -> Matrix:
    found = inverse(matrix)
    if found is None:
        raise ValueError("the matrix is singular")
    return found


@dataclass(frozen=True)
class RevisedWork:
    start: Tableau
    sense: Sense
    settings: Settings
    by_factors: bool

    def basis(self, earlier: Sequence[Work]) -> Basis:
        basis = Basis.first(self.start)
        for step in earlier:
            if None in (step["entering"], step["values"], step[self._kept]):
                raise ValueError("an iteration before this one made no pivot")
            names = basis.renamed(basis.names.index(step["leaving"]), step["entering"])
            kept = step[self._kept]
            kept = product(_inverted(kept), basis.inverse) if self.by_factors else kept
            basis = Basis(names, kept, step["values"])
        return basis

    @property
    def _kept(self) -> str:
        return "eta" if self.by_factors else "inverse"

    def _tableau(self, trail: Trail) -> Tableau:
        """What the student's numbers stand for, so that the pivot rules apply as they are."""
        basis, start, current = self.basis(trail.earlier), self.start, trail.current
        columns = [
            current["d"]
            if name == current.get("entering") and current.get("d")
            else apply(basis.inverse, column(start, name))
            for name in start.columns
        ]
        rows = transpose((*columns, basis.values))
        return Tableau(start.columns, basis.names, rows, (*current["reduced"], ZERO))

    def _entering(self, trail: Trail) -> list[str | None]:
        found = entering_columns(self._tableau(trail), self.sense, self.settings.pivot_rule)
        return [self.start.columns[j] for j in found] or [None]

    def _misentered(self, improving: bool, trail: Trail, name: str) -> Facts:
        index = self.start.columns.index(name)
        fits = (index in gains(self._tableau(trail), self.sense)) == improving
        return {"cost": trail.current["reduced"][index]} if fits else None

    def _column(self, trail: Trail) -> Vector:
        return column(self.start, trail.current["entering"])

    def _ratios(self, trail: Trail) -> dict[str, Fraction]:
        basis = self.basis(trail.earlier)
        lines = zip(basis.names, basis.values, trail.current["d"] or (), strict=True)
        return {name: value / entry for name, value, entry in lines if entry > 0}

    def _leaving(self, trail: Trail) -> list[str]:
        """After a wrong step, the variable that this step would bring to zero."""
        ratios, tableau = self._ratios(trail), self._tableau(trail)
        reached = [name for name, ratio in ratios.items() if ratio == trail.current["step"]]
        if reached and trail.current["step"] != min(ratios.values()):
            return reached
        entering = self.start.columns.index(trail.current["entering"])
        rows = allowed_rows(tableau, entering, self.settings.pivot_rule, self.start.basis)
        return [tableau.basis[row] for row in rows]

    def _pivot(self, trail: Trail) -> tuple[Basis, int, Vector]:
        basis = self.basis(trail.earlier)
        return basis, basis.names.index(trail.current["leaving"]), trail.current["d"]

    def _values(self, trail: Trail) -> list[Vector]:
        basis, row, d = self._pivot(trail)
        return [basis.moved(row, d, trail.current["step"])]

    def _values_added(self, trail: Trail) -> Vector:
        basis, row, d = self._pivot(trail)
        return basis.moved(row, scaled(-1, d), trail.current["step"])

    def _matrix(self, trail: Trail) -> list[Matrix]:
        basis, row, d = self._pivot(trail)
        return [eta_matrix(row, d) if self.by_factors else basis.updated(row, d)]

    def _rules(self) -> dict[str, Rule]:
        start = self.start

        def times(trail: Trail, entries: Vector, flipped: bool = False) -> Vector:
            matrix = self.basis(trail.earlier).inverse
            return apply(transpose(matrix) if flipped else matrix, entries)

        def reduced(trail: Trail) -> Vector:
            return reduced_costs(start, trail.current["y"])

        on_y = Replayed("wrong-side", lambda t: times(t, self.basis(t.earlier).costs(start)))
        on_entering = (
            Recognised("useless-entry", lambda t, name: self._misentered(False, t, name)),
            Recognised("entry-off-rule", lambda t, name: self._misentered(True, t, name)),
        )
        on_d = (
            Replayed("column-as-it-is", self._column),
            Replayed("wrong-side", lambda t: times(t, self._column(t), flipped=True)),
        )
        on_step = Replayed("longest-step", lambda t: max(self._ratios(t).values()))
        on_matrix = Replayed("matrix-for-inverse", lambda t: _inverted(self._matrix(t)[0] or ()))
        return {
            "y": Rule(lambda t: [self.basis(t.earlier).prices(start)], mistakes=(on_y,)),
            "reduced": Rule(
                lambda t: [reduced(t)],
                mistakes=(Replayed("reduced-sign", lambda t: scaled(-1, reduced(t))),),
            ),
            "entering": Rule(self._entering, mistakes=on_entering),
            "d": Rule(_after("entering", lambda t: [times(t, self._column(t))]), mistakes=on_d),
            "step": Rule(
                _after("d", lambda t: [min(self._ratios(t).values(), default=None)]),
                mistakes=(on_step,),
            ),
            "leaving": Rule(_after("step", self._leaving)),
            "values": Rule(
                _after("leaving", self._values),
                mistakes=(Replayed("step-added", self._values_added),),
            ),
            self._kept: Rule(_after("leaving", self._matrix), mistakes=(on_matrix,)),
        }

    def question(self, steps: Sequence[RevisedIteration], points: int) -> Question:
        columns, size = self.start.columns, len(self.start.basis)
        free = self.settings.pivot_rule == "free" or not self.settings.cases
        fields = (
            Field("y", VectorKind(self.settings.notation.duals(size, columns))),
            Field("reduced", VectorKind(columns)),
            Field("entering", ChoiceKind(columns), chosen=free),
            Field("d", VectorKind(indexed("d", size))),
            Field("step", NumberKind()),
            Field("leaving", ChoiceKind(columns), chosen=free),
            Field("values", VectorKind(indexed("b", size))),
            Field(self._kept, MatrixKind(("",) * size, ("",) * size)),
        )
        check = Process(self._rules(), lambda done: bool(done) and done[-1]["leaving"] is None)
        answer = tuple({f.name: None for f in fields} | self._record(step) for step in steps)
        return Question("iterations", StepsKind(fields), answer, points, check)

    def _record(self, step: RevisedIteration) -> dict[str, Any]:
        record = {"y": step.y, "reduced": step.reduced, "entering": step.entering, "d": step.d}
        if step.after is None or step.row is None or step.d is None:
            return record
        kept = eta_matrix(step.row, step.d) if self.by_factors else step.after.inverse
        leaving = step.basis.names[step.row]
        return {
            **record,
            "step": step.step,
            "leaving": leaving,
            "values": step.after.values,
            self._kept: kept,
        }
