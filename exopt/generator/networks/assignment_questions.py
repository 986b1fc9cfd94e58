"""The questions of the Hungarian method. Any cover with the fewest lines is right."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from itertools import combinations, islice

from exopt.core.checks import (
    Check,
    Equal,
    Facts,
    Follows,
    Mistake,
    Predictable,
    Process,
    Recognised,
    Replayed,
    Rule,
    Satisfies,
    Trail,
    Work,
    predictable,
)
from exopt.core.exercise import Question
from exopt.core.kinds import Field, MatrixKind, NumberKind, StepsKind, SubsetKind, VectorKind
from exopt.core.numbers import ZERO, Matrix, Vector, vector
from exopt.core.program import indexed
from exopt.solvers.hungarian import (
    Assigned,
    adjust,
    cover_zeros,
    has_one_assignment,
    reduce_columns,
    reduce_rows,
    smallest_uncovered,
    zero_assignments,
)

Lines = frozenset[str]
# What each wrong rule adds, in units of δ, to the cells that no line, one line and two lines cover.
_WRONG_CHANGES = {
    "crossings-not-raised": (-1, 0, 0),
    "covered-cells-raised": (-1, 1, 1),
    "crossings-lowered": (-1, 0, -1),
}


def _named(rows: Collection[int], columns: Collection[int]) -> Lines:
    return frozenset([*(f"L{i + 1}" for i in rows), *(f"C{j + 1}" for j in columns)])


def _indices(lines: Lines) -> tuple[list[int], list[int]]:
    rows, columns = ([int(n[1:]) - 1 for n in lines if n[0] == letter] for letter in "LC")
    return rows, columns


def _uncovered_zeros(matrix: Matrix, lines: Lines) -> Iterator[tuple[int, int]]:
    rows, columns = _indices(lines)
    for i, row in enumerate(matrix):
        yield from ((i, j) for j, c in enumerate(row) if not (c or i in rows or j in columns))


def _fewest(matrix: Matrix) -> int:
    return len(cover_zeros(matrix).zeros)


def _is_solved(matrix: Matrix) -> bool:
    return _fewest(matrix) == len(matrix)


def _covers(trail: Trail) -> list[Lines | None]:
    """Once the rows are chosen, the columns are those that still hold a zero."""
    matrix = trail.current["matrix"]
    first, size = cover_zeros(matrix), len(matrix)
    found = [_named(first.rows, first.columns)]
    for count in range(len(first.zeros) + 1):
        for rows in combinations(range(size), count):
            columns = {j for _, j in _uncovered_zeros(matrix, _named(rows, ()))}
            if count + len(columns) == len(first.zeros):
                found.append(_named(rows, columns))
    # The last matrix needs no lines, but they may be drawn.
    return [*[None] * (first.smallest is None), *dict.fromkeys(found)]


def _smallest(trail: Trail) -> list[Fraction | None]:
    matrix, lines = trail.current["matrix"], trail.current.get("lines")
    return (
        [None] if _is_solved(matrix) else [smallest_uncovered(matrix, *_indices(lines or Lines()))]
    )


def _adjusted(change: tuple[int, int, int], trail: Trail) -> Matrix:
    last = trail.earlier[-1]
    if last.get("lines") is None or last.get("smallest") is None:
        raise ValueError("the matrix before was not covered")
    return adjust(last["matrix"], *_indices(last["lines"]), [k * last["smallest"] for k in change])


def _zero_missed(trail: Trail, lines: Lines | None) -> Facts:
    cell = next(_uncovered_zeros(trail.current["matrix"], lines), None) if lines else None
    return cell and {"row": cell[0] + 1, "column": cell[1] + 1}


def _too_many(trail: Trail, lines: Lines | None) -> Facts:
    fewest = _fewest(trail.current["matrix"])
    return {"drawn": len(lines), "fewest": fewest} if lines and len(lines) > fewest else None


@dataclass(frozen=True)
class HungarianWork:
    square: Matrix
    sense: str
    assigned: Assigned
    value: Fraction

    @property
    def kind(self) -> MatrixKind:
        return MatrixKind(indexed("L", len(self.square)), indexed("C", len(self.square)))

    def rows(self, points: int) -> Question:
        step = self.assigned.reductions[0]
        wrong = {"columns-first": reduce_columns(step.before).after}
        if self.sense == "max":
            wrong["gains-minimised"] = reduce_rows(self.square).after
        mistakes = predictable(step.after, wrong)
        return Question("rows", self.kind, step.after, points, mistakes=mistakes)

    def _matrix(self, trail: Trail) -> list[Matrix]:
        if trail.earlier:
            return [_adjusted((-1, 0, 1), trail)]
        return [reduce_columns(self._row_reduced(trail)).after]

    def _row_reduced(self, trail: Trail) -> Matrix:
        own: Matrix | None = trail.answers.get("rows")
        return own or self.assigned.reductions[0].after

    def matrices(self, points: int) -> Question:
        kind = self.kind
        fields = (
            Field("matrix", kind),
            Field("lines", SubsetKind((*kind.rows, *kind.columns)), chosen=True),
            Field("smallest", NumberKind()),
        )
        on_matrix = (
            Replayed("columns-not-reduced", lambda t: None if t.earlier else self._row_reduced(t)),
            *(Replayed(name, partial(_adjusted, k)) for name, k in _WRONG_CHANGES.items()),
        )
        on_lines = (
            Recognised("zero-not-covered", _zero_missed),
            Recognised("too-many-lines", _too_many),
        )
        anywhere = Replayed(
            "smallest-of-all", lambda t: min(c for row in t.current["matrix"] for c in row if c)
        )
        rules = {
            "matrix": Rule(self._matrix, mistakes=on_matrix),
            "lines": Rule(_covers, mistakes=on_lines),
            "smallest": Rule(_smallest, mistakes=(anywhere,)),
        }
        answer = tuple(
            {
                "matrix": cover.matrix,
                "lines": None if cover.smallest is None else _named(cover.rows, cover.columns),
                "smallest": cover.smallest,
            }
            for cover in self.assigned.covers
        )
        check = Process(rules, lambda steps: bool(steps) and _is_solved(steps[-1]["matrix"]))
        return Question("matrices", StepsKind(fields), answer, points, check)

    def worth(self, columns: Vector, table: Matrix | None = None) -> Fraction:
        if sorted(columns) != list(range(1, len(self.square) + 1)):
            raise ValueError("a column is taken twice")
        cells = zip(table or self.square, columns, strict=True)
        return sum((row[int(column) - 1] for row, column in cells), ZERO)

    def _is_best(self, columns: Vector) -> bool:
        every = list(range(1, len(self.square) + 1))
        return sorted(columns) == every and self.worth(columns) == self.value

    def assignment(self, points: int, shown: bool = True) -> Question:
        """The number of each row's column."""
        answer = vector(j + 1 for j in self.assigned.columns)
        check: Check = Satisfies(self._is_best)
        if shown and has_one_assignment(self.assigned.covers[-1].matrix):
            check = Equal()
        follows = tuple(Follows(("matrices",), partial(_zeros_read, k)) for k in range(6 * shown))
        by_column = vector(answer.index(j + 1) + 1 for j in range(len(answer)))
        mistakes: tuple[Mistake, ...] = (Recognised("column-taken-twice", _taken_twice),)
        if not self._is_best(by_column):
            mistakes += (Predictable("read-by-columns", by_column),)
        return Question(
            "assignment", VectorKind(self.kind.rows), answer, points, check, follows, mistakes
        )

    def total(self, points: int) -> Question:
        wrong = {"total-of-zeros": ZERO}
        if self.sense == "max":
            wrong["total-of-regrets"] = sum(self.assigned.u, ZERO) + sum(self.assigned.v)
        mistakes = predictable(self.value, wrong)
        follows = (Follows(("assignment",), lambda work: self.worth(work["assignment"])),)
        return Question("z", NumberKind(), self.value, points, Equal(), follows, mistakes)


def _zeros_read(index: int, work: Work) -> Vector:
    """One of the assignments that the student's own last matrix offers."""
    found = list(islice(zero_assignments(work["matrices"][-1]["matrix"]), index + 1))
    return vector(j + 1 for j in found[index])


def _taken_twice(work: Work, columns: Vector) -> Facts:
    twice = next((column for column in columns if columns.count(column) > 1), None)
    return None if twice is None else {"column": twice}
