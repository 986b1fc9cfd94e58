"""Convex piecewise-linear problems: what each form of table means.

All minimise Σ w_k max_i f_ki(x), with f_ki affine, under linear constraints.

>>> problem = Problem(None, {"form": "l1-regression", "points": matrix([[0, 1], [1, 3], [2, 2]])})
>>> piecewise(problem).value(vector([1, 1]))
Fraction(2, 1)
"""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

from exopt.core.errors import InputError
from exopt.core.expansion import NotPolynomial, expand
from exopt.core.names import Vocabulary
from exopt.core.numbers import ONE, ZERO, Vector, dot, matrix, vector
from exopt.core.polynomial import Polynomial
from exopt.core.problem import Problem
from exopt.core.program import Constraint, Relation, indexed
from exopt.core.spelling import respell
from exopt.core.symbolic import function_variables
from exopt.core.syntax import Node, Tree, parse_expression

MAX_ROWS, MAX_UNKNOWNS = 30, 8


@dataclass(frozen=True)
class Maximum:
    pieces: tuple[Polynomial, ...]
    weight: Fraction = ONE


@dataclass(frozen=True)
class Piecewise:
    form: str
    variables: tuple[str, ...]
    terms: tuple[Maximum, ...]
    constraints: tuple[Constraint, ...] = ()

    def point(self, x: Iterable[Fraction]) -> dict[str, Fraction]:
        return dict(zip(self.variables, x, strict=True))

    def term_values(self, x: Vector) -> Vector:
        point = self.point(x)
        return tuple(max(piece.at(point) for piece in term.pieces) for term in self.terms)

    def value(self, x: Vector) -> Fraction:
        return dot([term.weight for term in self.terms], self.term_values(x))

    def admits(self, x: Vector) -> bool:
        return all(row.holds(self.point(x)) for row in self.constraints)


def piecewise(problem: Problem) -> Piecewise:
    if "function" in problem.data:
        return _written_sum(problem)
    form = problem.word("form", FORMS)
    rows = problem.matrix("points" if form.endswith(("regression", "loss")) else "A")
    if len(rows) > MAX_ROWS or len(rows[0]) > MAX_UNKNOWNS:
        raise InputError(
            f"the table has over {MAX_ROWS} rows or {MAX_UNKNOWNS} columns; shorten it"
        )
    return Piecewise(form, *_FORMS[form](problem))


def _written_sum(problem: Problem) -> Piecewise:
    """`min |x - 1| + 2|x + y|`, as a teacher types it."""
    text = str(problem.data["function"])
    names, terms = function_variables(text), []
    refusal = InputError(
        "this is not the minimum of a sum of absolute values of affine functions with positive "
        "weights; write it as 'min |x - 1| + 2|x + y|', in variables other than t"
    )
    tree = parse_expression(respell(text), Vocabulary(names))
    for term in _operands(tree, "sum"):
        factors = _operands(term, "product")
        bars = [f for f in factors if isinstance(f, Node) and f.head == "abs"]
        try:
            weight = expand(Node("product", (ONE, *(f for f in factors if f not in bars))), names)
            (inside,) = (expand(bar.parts[0], names) for bar in bars)
        except (NotPolynomial, ValueError):
            raise refusal from None
        if weight.degree or weight.constant <= 0 or inside.degree != 1:
            raise refusal
        terms.append(Maximum((inside, -inside), weight.constant))
    if problem.data.get("sense") == "max" or any(re.fullmatch("t[0-9]*", n) for n in names):
        raise refusal
    if len(terms) > MAX_ROWS or len(names) > MAX_UNKNOWNS:
        raise InputError(
            f"the sum has over {MAX_ROWS} terms or {MAX_UNKNOWNS} variables; shorten it"
        )
    return Piecewise("absolute-value", names, tuple(terms))


def _operands(tree: Tree, head: str) -> tuple[Tree, ...]:
    return tree.parts if isinstance(tree, Node) and tree.head == head else (tree,)


Parts = tuple[tuple[str, ...], tuple[Maximum, ...], tuple[Constraint, ...]]


def _affine(problem: Problem, sign: int) -> tuple[tuple[str, ...], list[Polynomial]]:
    """The rows of Ax + b, or of Ax − b."""
    A = problem.matrix("A")
    names = ("x",) if len(A[0]) == 1 else indexed("x", len(A[0]))
    pairs = zip(A, problem.vector("b", len(A)), strict=True)
    return names, [Polynomial.linear(row, names, sign * value) for row, value in pairs]


def _sizes(functions: Iterable[Polynomial]) -> tuple[Maximum, ...]:
    return tuple(Maximum((f, -f)) for f in functions)


def _row(function: Polynomial, relation: Relation, bound: Fraction) -> Constraint:
    return Constraint(function - function.constant, relation, bound - function.constant)


def _max_affine(problem: Problem) -> Parts:
    names, pieces = _affine(problem, 1)
    return names, (Maximum(tuple(pieces)),), ()


def _absolute_value(problem: Problem) -> Parts:
    names, gaps = _affine(problem, -1)
    given = "weights" in problem.data
    weights = problem.vector("weights", len(gaps)) if given else vector([1] * len(gaps))
    if min(weights) <= 0:
        raise InputError("a weight is not positive, so no linear program fits; make it positive")
    return names, tuple(Maximum((f, -f), w) for f, w in zip(gaps, weights, strict=True)), ()


def _residuals(problem: Problem) -> list[Polynomial]:
    points = problem.matrix("points")
    if len(points[0]) != 2:
        raise InputError("each point has two coordinates; write points = [[0, 1], [1, 3], [2, 2]]")
    return [Polynomial.linear((x, 1), "ab", -y) for x, y in points]


def _l1_regression(problem: Problem) -> Parts:
    return ("a", "b"), _sizes(_residuals(problem)), ()


def _linf_regression(problem: Problem) -> Parts:
    return ("a", "b"), (Maximum(tuple(g for f in _residuals(problem) for g in (f, -f))),), ()


def _basis_pursuit(problem: Problem) -> Parts:
    names, gaps = _affine(problem, -1)
    rows = tuple(_row(gap, "=", ZERO) for gap in gaps)
    return names, _sizes(map(Polynomial.variable, names)), rows


def _dantzig_selector(problem: Problem) -> Parts:
    names, gaps = _affine(problem, -1)
    bound, rows = problem.number("bound"), []
    for column in matrix(zip(*problem.matrix("A"), strict=True)):
        correlation = sum((a * gap for a, gap in zip(column, gaps, strict=True)), Polynomial())
        rows += [_row(correlation, "<=", bound), _row(correlation, ">=", -bound)]
    return names, _sizes(map(Polynomial.variable, names)), tuple(rows)


def _hinge_loss(problem: Problem) -> Parts:
    points = problem.matrix("points")
    if len(points[0]) < 2 or any(abs(point[-1]) != 1 for point in points):
        raise InputError("end each point with its label, 1 or -1, as in points = [[0, -1], [2, 1]]")
    size = len(points[0]) - 1
    names: Sequence[str] = (*(("w",) if size == 1 else indexed("w", size)), "b")
    margins = (y * Polynomial.linear((*x, 1), names) for *x, y in points)
    return tuple(names), tuple(Maximum((1 - margin, Polynomial())) for margin in margins), ()


_FORMS: Mapping[str, Callable[[Problem], Parts]] = {
    "max-affine": _max_affine,
    "absolute-value": _absolute_value,
    "l1-regression": _l1_regression,
    "linf-regression": _linf_regression,
    "basis-pursuit": _basis_pursuit,
    "dantzig-selector": _dantzig_selector,
    "hinge-loss": _hinge_loss,
}
FORMS = tuple(_FORMS)
