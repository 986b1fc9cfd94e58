from fractions import Fraction
from itertools import product
from math import prod

import pytest
from hypothesis import given
from hypothesis import strategies as st
from sympy import Rational, sqrt

from exopt.core.polynomial import Polynomial
from exopt.solvers.polynomial_system import Unsolved, eliminants, real_solutions
from exopt.solvers.real_roots import coefficients, count_roots, real_roots

x, y, z = map(Polynomial.variable, "xyz")
roots = st.lists(st.fractions(-4, 4, max_denominator=3), min_size=1, max_size=3)


@given(roots, roots)
def test_planted_solutions_are_found_and_no_others(us, vs):
    F, G = prod(x + y - u for u in us), prod(x - y - v for v in vs)
    planted = {((u + v) / 2, (u - v) / 2) for u, v in product(us, vs)}
    assert real_solutions([F + G, F - 2 * G], "xy") == tuple(sorted(planted))


def test_an_eliminant_is_a_combination_of_the_equations():
    equations = [y - x**3, x - y**3]
    first, _ = eliminants(equations, "xy")
    assert first.polynomial == x**9 - x
    assert sum(h * F for h, F in zip(first.cofactors, equations, strict=True)) == x**9 - x


def test_radicals_stay_radicals():
    found = real_solutions([1 + 2 * z * x, 1 + 2 * z * y, x**2 + y**2 - 1], "xyz")
    r = sqrt(2) / 2
    assert found == ((-r, -r, r), (r, r, -r))
    assert real_roots(coefficients((x**3 + 2) * (x**2 - x - 1) * (x - 1))) == (
        -(2 ** Rational(1, 3)),
        (1 - sqrt(5)) / 2,
        1,
        (1 + sqrt(5)) / 2,
    )


@pytest.mark.parametrize("equations", [[x + y, x + y - 1], [x**2 + 1, y], [x, y, x * 0 + 1]])
def test_no_real_solution(equations):
    assert real_solutions(equations, "xy") == ()


def test_roots_are_counted_once_and_at_the_right_end_only():
    p = coefficients(x**2 * (x - 1) ** 3 * (x**2 - 2))
    assert (count_roots(p), count_roots(p, Fraction(0), Fraction(1))) == (4, 1)


@pytest.mark.parametrize(
    ("equations", "reason"),
    [
        ([x * y, x * (y - 1) * y], "infinite"),
        ([x**5 - x - 1, y], "no-radicals"),
        ([x**9 + 3 * y**7 - x * y - 1, y**8 - 5 * x**6 + x - 2], "too-large"),
    ],
)
def test_refusals(equations, reason):
    with pytest.raises(Unsolved) as refusal:
        real_solutions(equations, "xy")
    assert refusal.value.reason == reason
