"""Right-hand sides perturbed by ε₁ ≫ ε₂ ≫ ..., whose coefficients lie under the first basis."""

from collections.abc import Sequence
from fractions import Fraction

from exopt.core.numbers import Vector
from exopt.core.tableau import Tableau
from exopt.render.views import tex

__all__ = ["expression", "side"]


def side(tableau: Tableau, row: int | None, first_basis: Sequence[str]) -> Vector:
    """A basic variable's value, or z for no row: the constant, then the coefficient of each ε."""
    line = [-cell for cell in tableau.objective] if row is None else tableau.rows[row]
    return (line[-1], *(line[tableau.columns.index(name)] for name in first_basis))


def expression(entries: Sequence[Fraction]) -> str:
    terms = [tex.value(entries[0])] if entries[0] else []
    for index, entry in enumerate(entries[1:], 1):
        if entry:
            terms.append(tex.term(entry, tex.name(f"epsilon{index}"), first=not terms))
    return " ".join(terms) or "0"
