"""Formulas of constrained optimisation: Lagrangians, their systems, penalised functions."""

from collections.abc import Sequence
from fractions import Fraction

from exopt.core.notation import Notation
from exopt.core.numbers import Exact, Matrix, Vector, dot
from exopt.core.polynomial import Polynomial
from exopt.core.program import Constraint, Program
from exopt.render.views import tex
from exopt.solvers.lagrangian import Lagrangian, Values
from exopt.solvers.linear_algebra import apply, moved, scaled
from exopt.solvers.stationary_system import first_move

__all__ = [
    "balance",
    "barrier_gradient",
    "definitions",
    "dot",
    "equation",
    "equations",
    "first_move",
    "functions",
    "is_small",
    "lagrangian",
    "letter",
    "line",
    "opposite",
    "partials",
    "penalised",
    "program",
    "rejected_part",
    "weighted_rows",
    "wrapped",
    "written_out",
]

_TERMS_A_LINE = 8


def is_small(L: Lagrangian) -> bool:
    """Whether its systems fit on a page."""
    return len(L.names) <= 6 and len(L.rows) <= 8


def letter(L: Lagrangian) -> str:
    """The name of the function that L starts from."""
    return "F" if L.negated else "f"


def _fold(p: Polynomial, names: Sequence[str]) -> tuple[str, Fraction]:
    """p without a constant, each variable's terms as one power such as (x − 2)³ where they can."""
    parts: list[str] = []
    rest = p
    for name in names:
        own = Polynomial({m: c for m, c in p.terms.items() if name in dict(m)})
        if own.variables != (name,) or own.degree < 2:
            continue
        x, k, c = Polynomial.variable(name), own.degree, own.ordered_terms()[0][1]
        shift = own.terms.get(((name, k - 1),), 0) / (k * c)
        power = c * (x + shift) ** k
        if shift.denominator == 1 and (power - own).degree == 0:
            base = f"({tex.value(x + shift)})" if shift else tex.name(name)
            parts.append(tex.term(c, f"{base}^{{{k}}}", first=not parts))
            rest = rest - power
    for monomial, c in (rest - rest.constant).ordered_terms(names):
        parts.append(
            tex.term(c, tex.polynomial(Polynomial({monomial: Fraction(1)}), names), not parts)
        )
    return " ".join(parts), rest.constant


def folded(p: Polynomial, names: Sequence[str]) -> str:
    text, constant = _fold(p, names)
    return f"{text} {tex.term(constant, '', first=not text)}".strip() or "0"


def _objective(p: Polynomial, names: Sequence[str]) -> str:
    text, constant = _fold(p, names)
    return text if text and not constant else wrapped(p, names)


def wrapped(p: Polynomial, names: Sequence[str]) -> str:
    terms = p.ordered_terms(names)
    if len(terms) <= _TERMS_A_LINE + 1:
        return tex.polynomial(p, names)
    texts = [
        tex.term(c, tex.polynomial(Polynomial({m: Fraction(1)}), names) if m else "", not index)
        for index, (m, c) in enumerate(terms)
    ]
    lines = (" ".join(texts[i : i + _TERMS_A_LINE]) for i in range(0, len(texts), _TERMS_A_LINE))
    return _array("l", [f"{{}} {line}" for line in lines])


def _array(columns: str, lines: Sequence[str]) -> str:
    body = r" \\ ".join(lines)
    return rf"\begin{{array}}{{{columns}}} {body} \end{{array}}"


def program(p: Program, notation: Notation, domain: str = "") -> str:
    """With its circles in their usual form. `domain` replaces the line of signs."""
    names = p.variables
    if (
        p.has_linear_constraints
        and not domain
        and _objective(p.objective, names) == tex.polynomial(p.objective, names)
    ):
        return tex.program(p, notation, "f")
    rows = []
    for row in p.constraints:
        text, constant = _fold(row.lhs, names)
        rows.append(f"{text or 0} & {tex.relation(row.relation)} & {tex.value(row.rhs - constant)}")
    body = [*([_array("rcr", rows)] if rows else []), *filter(None, [domain or tex.signs(p)])]
    lines = [rf"\{p.sense} & f = {_objective(p.objective, names)}"]
    return _array(
        "rl", [*lines, rf"\text{{{notation.subject_to}}} & {tex.braced(body)}"] if body else lines
    )


def definitions(L: Lagrangian) -> str:
    """Each g and h, on two columns when they are many and short."""
    cells = [
        f"{tex.name(row.name)} = {folded(row.function, L.names)} "
        + ("= 0" if row.equality else r"\leqslant 0")
        for row in L.rows
    ]
    if len(cells) == 1 or any(len(row.function.terms) > 4 for row in L.rows):
        return _array("l", cells)
    return _array(
        "ll",
        [
            r", & \qquad ".join(cells[i : i + 2]) + " &" * (i + 1 == len(cells))
            for i in range(0, len(cells), 2)
        ],
    )


def lagrangian(L: Lagrangian) -> str:
    operator = "+" if L.plus else "-"
    terms = [rf"{tex.name(row.multiplier)} \, {tex.name(row.name)}" for row in L.rows]
    if len(terms) > 6:
        sums = (
            (L.inequalities, r"\sum_i \lambda_i \, g_i"),
            (L.equalities, r"\sum_j \mu_j \, h_j"),
        )
        terms = [text for rows, text in sums if rows]
    return f" {operator} ".join([f"L = {letter(L)}", *terms])


def written_out(L: Lagrangian) -> str:
    """L with each function spelt out, two constraints a line."""
    operator = "+" if L.plus else "-"
    terms = [
        rf"{operator} {tex.name(row.multiplier)} \left({folded(row.function, L.names)}\right)"
        for row in L.rows
    ]
    first = _objective(L.objective, L.names)
    if len(terms) <= 1 and len(L.objective.terms) <= 6:
        return " ".join([f"L = {first}", *terms])
    lines = (" ".join(terms[i : i + 2]) for i in range(0, len(terms), 2))
    return _array("rcl", [f"L & = & {first}", *(f"& & {{}} {line}" for line in lines)])


def partials(
    function: str, names: Sequence[str], values: Sequence[Exact], zero: bool = True
) -> str:
    def shown(value: Exact) -> str:
        if not isinstance(value, Polynomial):
            return tex.value(value)
        return wrapped(value, names)

    return tex.braced(
        rf"\partial {function} / \partial {tex.name(name)} = {shown(value)}" + " = 0" * zero
        for name, value in zip(names, values, strict=True)
    )


def _row(p: Polynomial) -> Constraint:
    return Constraint(p - p.constant, "=", -p.constant)


def equation(p: Polynomial, names: Sequence[str] = ()) -> str:
    """p = 0, with a variable common to all its terms taken out."""
    common = next((n for n in p.variables if all(n in dict(m) for m in p.terms)), None)
    if (
        common
        and p.degree == 2
        and len(p.terms) > 1
        and not p.derivative(common).derivative(common)
    ):
        return f"{tex.name(common)} ({tex.polynomial(p.derivative(common), names)}) = 0"
    turned = -p if p.degree and p.ordered_terms(names)[0][1] < 0 else p
    return tex.constraint(_row(turned), names)


def equations(system: Sequence[Polynomial], names: Sequence[str]) -> str:
    if all(p.degree <= 1 for p in system):
        return tex.system([_row(p) for p in system], names)
    folds = (_fold(p, names) for p in system)
    return tex.braced([_array("rcr", [f"{text or 0} & = & {tex.value(-c)}" for text, c in folds])])


def balance(L: Lagrangian, x: Values, rows: Sequence[int], weights: Sequence[Exact]) -> str:
    """∇f ± Σ weight·∇g at x, in columns. A weight may be a multiplier's name."""
    parts = [tex.column(L.gradient(x))]
    for i, normal in zip(rows, L.normals(x, rows), strict=True):
        weight = weights[i]
        size = tex.name(weight) if isinstance(weight, str) else tex.factor(weight)
        size = "" if size == "1" else size
        parts.append(f"{size} {tex.column(normal)}")
    return (" + " if L.plus else " - ").join(parts) + " = " + tex.column([0] * len(x))


def weighted_rows(L: Lagrangian, weights: Vector) -> str:
    return tex.linear(weights, [row.name for row in L.rows])


def opposite(x: Vector) -> Vector:
    return scaled(-1, x)


def rejected_part(projector: Matrix, gradient: Vector) -> Vector:
    """What the projection takes away from −∇f."""
    return moved(apply(projector, gradient), -1, gradient)


def line(x: Vector, d: Vector) -> tuple[str, ...]:
    return tuple(tex.along(a, slope, "alpha") for a, slope in zip(x, d, strict=True))


def _square(L: Lagrangian, row: int) -> str:
    return rf"\left({tex.polynomial(L.rows[row].function, L.names)}\right)^2"


def penalised(L: Lagrangian, method: str, rows: Sequence[int] | None = None) -> str:
    """The penalised function: by the names of the rows, or with `rows` alone, spelt out."""
    terms = []
    for i in range(len(L.rows)) if rows is None else rows:
        row = L.rows[i]
        g = tex.name(row.name)
        slack = f"-{g}" if rows is None else tex.polynomial(-row.function, L.names)
        if method == "log-barrier":
            terms.append(rf"- r \ln({slack})")
        elif method == "inverse-barrier":
            terms.append(rf"- \frac{{r}}{{{g}}}" if rows is None else rf"+ \frac{{r}}{{{slack}}}")
        elif rows is not None:
            terms.append(f"+ r {_square(L, i)}")
        else:
            terms.append(rf"+ r \, {g}^2" if row.equality else rf"+ r \max(0, {g})^2")
    first = letter(L) if rows is None else _objective(L.objective, L.names)
    if rows is None or len(terms) <= 1:
        return " ".join([rf"\varphi_r = {first}", *terms])
    lines = (" ".join(terms[i : i + 2]) for i in range(0, len(terms), 2))
    return _array("rcl", [rf"\varphi_r & = & {first}", *(f"& & {{}} {line}" for line in lines)])


def barrier_gradient(L: Lagrangian, inverse: bool) -> list[str]:
    """Term by term, each slack left whole."""
    texts = []
    for name in L.names:
        first = L.objective.derivative(name)
        parts = [tex.polynomial(first, L.names)] if first else []
        for row in L.rows:
            slack, a = (
                tex.polynomial(-row.function, L.names),
                row.function.derivative(name).constant,
            )
            below = f"({slack})^2" if inverse else slack
            if a:
                fraction = rf"\frac{{{tex.term(abs(a), 'r', first=True)}}}{{{below}}}"
                parts.append(tex.term(1 if a > 0 else -1, fraction, first=not parts))
        texts.append(" ".join(parts) or "0")
    return texts


def functions(names: Sequence[str], values: Sequence[Exact]) -> str:
    """Functions of r, two a line."""
    cells = [f"{tex.name(n)}(r) = {tex.value(v)}" for n, v in zip(names, values, strict=True)]
    lines = [r", \qquad ".join(cells[i : i + 2]) for i in range(0, len(cells), 2)]
    return lines[0] if len(lines) == 1 else _array("c", lines)
