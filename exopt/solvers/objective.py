"""The function of a problem without constraints: a `Polynomial`, or else a SymPy expression.

>>> from exopt.core.numbers import vector
>>> x, y = Polynomial.variable("x"), Polynomial.variable("y")
>>> objective = Objective("min", ("x", "y"), x**2 + x * y)
>>> str(objective.along(vector([1, 0]), vector([0, 2])))
'2alpha + 1'
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from math import comb, prod

from exopt.core.errors import InputError
from exopt.core.numbers import Exact, Matrix, Vector, is_symbolic, simplest
from exopt.core.polynomial import Polynomial, natural_key
from exopt.core.problem import Problem
from exopt.core.program import Sense
from exopt.core.symbolic import as_sympy, parse_function
from exopt.solvers.enclosure import enclose
from exopt.solvers.real_roots import tidy

MAX_VARIABLES = 6
MAX_DEGREE = 8
MAX_TERMS = 60
MAX_EXPANDED_TERMS = 300
STEP = "alpha"


@dataclass(frozen=True)
class Objective:
    sense: Sense
    names: tuple[str, ...]
    f: Exact

    @property
    def sign(self) -> int:
        """The factor that makes f a function to minimise."""
        return 1 if self.sense == "min" else -1

    @property
    def is_polynomial(self) -> bool:
        return isinstance(self.f, Polynomial)

    @property
    def is_quadratic(self) -> bool:
        return self.is_polynomial and self.f.degree == 2

    @cached_property
    def gradient(self) -> tuple[Exact, ...]:
        return tuple(_derivative(self.f, name) for name in self.names)

    @cached_property
    def hessian(self) -> tuple[tuple[Exact, ...], ...]:
        n, g = range(len(self.names)), self.gradient
        upper = {(i, j): _derivative(g[i], self.names[j]) for i in n for j in n if i <= j}
        return tuple(tuple(upper[min(i, j), max(i, j)] for j in n) for i in n)

    @cached_property
    def matrix(self) -> Matrix:
        """The Hessian of a quadratic function."""
        return tuple(tuple(entry.constant for entry in row) for row in self.hessian)

    def at(self, expression: Exact, x: Sequence[Exact]) -> Exact:
        """The exact value of any expression in our variables; `Undefined` outside its domain."""
        point = dict(zip(self.names, x, strict=True))
        if isinstance(expression, Polynomial):
            return tidy(expression.at(point))
        return _value(expression, tuple(point.items())) if is_symbolic(expression) else expression

    def value(self, x: Sequence[Exact]) -> Exact:
        return self.at(self.f, x)

    def gradient_at(self, x: Sequence[Exact]) -> tuple[Exact, ...]:
        return tuple(self.at(partial, x) for partial in self.gradient)

    def hessian_at(self, x: Sequence[Exact]) -> tuple[tuple[Exact, ...], ...]:
        return tuple(tuple(self.at(entry, x) for entry in row) for row in self.hessian)

    def along(self, x: Vector, direction: Vector) -> Polynomial:
        """φ(α) = f(x + αd), for a polynomial f."""
        phi: Polynomial = self.f.along(self.names, x, direction, STEP)
        return phi


def objective_of(problem: Problem) -> Objective:
    program = problem.program
    if program is None and "function" in problem.data:
        sense: Sense = "min" if problem.word("sense", ("min", "max")) == "min" else "max"
        objective = _typed_objective(str(problem.data["function"]), sense)
    elif program is None or program.is_system:
        raise InputError("it has no function; write one such as 'min x^2 + 2y^2'")
    elif program.constraints or program.sign_constraints() or program.integers:
        raise InputError("it has constraints; remove them, or choose a family such as 'kkt'")
    elif not 2 <= program.objective.degree <= MAX_DEGREE:
        raise InputError(f"its degree is {program.objective.degree}; it must be 2 to {MAX_DEGREE}")
    elif len(program.objective.terms) > MAX_TERMS:
        raise InputError(f"its function has over {MAX_TERMS} terms; shorten it")
    else:
        # Only a starting point ties us to the order of the columns; f(x, y) reads better.
        names = program.variables if "start" in problem.data else _sorted(program.variables)
        objective = Objective(program.sense, names, program.objective)
    if not 1 <= len(objective.names) <= MAX_VARIABLES:
        raise InputError(f"it has {len(objective.names)} variables; use 1 to {MAX_VARIABLES}")
    return objective


def expanded_size(expression: Exact, angle_size: Callable[[Exact], int] | None = None) -> int:
    """A bound on the number of terms, known before paying for the expansion."""
    sizes = [expanded_size(part, angle_size) for part in expression.args]
    if max(sizes, default=1) > MAX_EXPANDED_TERMS:
        return max(sizes)
    if angle_size and type(expression).__name__ in ("cos", "sin"):
        return angle_size(expression.args[0])
    if expression.is_Pow and expression.exp.is_Rational:
        return comb(abs(int(expression.exp)) + sizes[0] - 1, sizes[0] - 1)
    return sum(sizes) if expression.is_Add else prod(sizes) if expression.is_Mul else 1


# Solving, certifying and posing each ask for the function: parse and differentiate it once.
@lru_cache(maxsize=64)
def _typed_objective(text: str, sense: Sense) -> Objective:
    f = parse_function(text)
    return Objective(sense, _sorted(symbol.name for symbol in f.free_symbols), f)


def _sorted(names: Iterable[str]) -> tuple[str, ...]:
    return tuple(sorted(names, key=natural_key))


@lru_cache(maxsize=1024)
def _value(expression: Exact, point: tuple[tuple[str, Exact], ...]) -> Exact:
    enclose(expression, {name: (value, value) for name, value in point})
    values = {symbol: as_sympy(dict(point)[symbol.name]) for symbol in expression.free_symbols}
    return simplest(expression.xreplace(values))


def _derivative(f: Exact, name: str) -> Exact:
    if isinstance(f, Polynomial):
        return f.derivative(name)
    from sympy import Symbol

    return _collected(f.diff(Symbol(name)))


def _collected(f: Exact) -> Exact:
    """As one writes it by hand: each exponential or cosine once, times a polynomial."""
    from sympy import Add, Function, Mul, Pow, expand_mul

    if expanded_size(f) > MAX_TERMS or any(not p.exp.is_positive for p in f.atoms(Pow)):
        return f
    groups: dict[Exact, list[Exact]] = {}
    for term in Add.make_args(expand_mul(f)):
        factors = Mul.make_args(term)
        function = Mul(*(factor for factor in factors if factor.has(Function)))
        groups.setdefault(function, []).append(term / function)
    return Add(*(Add(*terms) * function for function, terms in groups.items()))
