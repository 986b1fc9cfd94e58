"""A linear program as equalities in non-negative variables, with a basis to start from.

A free x is x' − x'' and a non-positive one is −x'. The slack and the artificial variable of row i
bear the index i, unless they continue the numbering of the decision variables.

>>> program = Program.linear("max", [1, 1], [[2, 1], [1, 2]], [4, 3], ["<=", ">="])
>>> form = equality_form(program)
>>> form.columns, form.basis
(('x1', 'x2', 'e1', 'e2', 'a2'), ('e1', 'a2'))
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

from exopt.core.notation import PRESETS, Notation
from exopt.core.numbers import ZERO, Vector
from exopt.core.program import Program
from exopt.core.tableau import Tableau, line_of

_PARTS = {">=0": (("", 1),), "<=0": (("'", -1),), "free": (("'", 1), ("''", -1))}
_SLACK_SIGN = {"<=": 1, ">=": -1, "=": 0}


@dataclass(frozen=True)
class EqualityForm:
    program: Program
    parts: tuple[tuple[str, int, int], ...]  # a column, the index of its variable, its sign in it
    slacks: tuple[str | None, ...]  # by row
    artificials: tuple[str | None, ...]
    flips: tuple[int, ...]  # −1 where the row is multiplied by −1

    @property
    def columns(self) -> tuple[str, ...]:
        added = filter(None, self.slacks + self.artificials)
        return (*[name for name, _, _ in self.parts], *added)

    @property
    def basis(self) -> tuple[str, ...]:
        return tuple([a or s or "" for a, s in zip(self.artificials, self.slacks, strict=True)])

    def slack_sign(self, row: int) -> int:
        """In the row as the problem writes it: +1 for a slack, −1 for a surplus."""
        return _SLACK_SIGN[self.program.relations[row]]

    def tableau(self) -> Tableau:
        """With the program's own objective, in which the artificial variables cost nothing."""
        program, columns = self.program, self.columns
        padding = [0] * (len(columns) - len(self.parts))
        rows = [(*row, value) for row, value in zip(program.A, program.b, strict=True)]
        rows.append((*program.c, -program.objective.constant))
        lines = []
        for row, flip in zip(rows, (*self.flips, 1), strict=True):
            line = line_of(row)
            body = [flip * sign * line[j] for _, j, sign in self.parts]
            lines.append([*body, *padding, flip * line[-2], line[-1]])
        for i, (slack, artificial) in enumerate(zip(self.slacks, self.artificials, strict=True)):
            if slack:
                lines[i][columns.index(slack)] = self.flips[i] * self.slack_sign(i) * lines[i][-1]
            if artificial:
                lines[i][columns.index(artificial)] = lines[i][-1]
        return Tableau.from_lines(columns, self.basis, lines)

    def point(self, values: Mapping[str, Fraction]) -> Vector:
        """The program's variables, from the values of the columns."""
        x = [ZERO] * len(self.program.variables)
        for name, j, sign in self.parts:
            if value := values.get(name):
                x[j] = x[j] - value if sign < 0 else value
        return tuple(x)

    def slack_duals(self, tableau: Tableau) -> list[Fraction | None]:
        """Each inequality's dual variable, read under its slack; None for an equality."""
        costs = tableau.lines[-1]
        return [
            Fraction(-self.slack_sign(i) * costs[tableau.columns.index(slack)], costs[-1])
            if slack
            else None
            for i, slack in enumerate(self.slacks)
        ]


def equality_form(
    program: Program, notation: Notation | None = None, slack_basis: bool = False
) -> EqualityForm:
    """Right-hand sides are made non-negative, and artificial variables complete the basis.

    With `slack_basis`, every inequality is written as ≤ instead, as the dual simplex method needs.
    """
    notation = notation or PRESETS["tableau"]
    parts = tuple(
        (name + mark, j, sign)
        for j, name in enumerate(program.variables)
        for mark, sign in _PARTS[program.signs[j]]
    )
    signs = [_SLACK_SIGN[relation] for relation in program.relations]
    flips = tuple(
        sign if sign and (slack_basis or not value) else -1 if value.numerator < 0 else 1
        for sign, value in zip(signs, program.b, strict=True)
    )
    taken = list(program.variables)
    slacks = _by_row([bool(sign) for sign in signs], notation.slacks(len(signs), taken))
    lacking = [flip != sign for flip, sign in zip(flips, signs, strict=True)]
    taken += [name for name in slacks if name]
    names = notation.artificials(len(signs), taken) if any(lacking) else ()
    return EqualityForm(program, parts, slacks, _by_row(lacking, names), flips)


def _by_row(needed: Sequence[bool], names: Sequence[str]) -> tuple[str | None, ...]:
    if not names or all(needed):
        return tuple(names) or (None,) * len(needed)
    if names[0].lstrip(names[0].rstrip("0123456789")) == "1":
        return tuple(name if need else None for name, need in zip(names, needed, strict=True))
    supply = iter(names)
    return tuple(next(supply) if need else None for need in needed)
