from fractions import Fraction as F

import pytest

from exopt.core.numbers import Interval, big_m
from exopt.core.polynomial import Polynomial
from exopt.render.views import tex


@pytest.mark.parametrize(
    ("name", "latex"),
    [
        ("x10", "x_{10}"),
        ("lambda2", r"\lambda_{2}"),
        ("x1''", "x''_{1}"),
        ("xA", "x_{A}"),
        ("x1_2", "x_{1,2}"),
        ("tables", r"\mathit{tables}"),
        ("a#\\b", r"\text{a\# b}"),
    ],
)
def test_names(name, latex):
    assert tex.name(name) == latex


def test_a_sum_has_no_unit_zero_or_double_sign():
    assert tex.linear([-1, 0, 1, F(-1, 2)], "abcd", -3) == r"-a + c - \frac{1}{2} d - 3"
    assert tex.linear([0], "a") == "0"


def test_values():
    assert tex.value(big_m(-80, -11)) == "-80 - 11 M"
    assert tex.value(Interval(None, F(2))) == r"\left]-\infty\,;\,2\right]"
    assert tex.decimal(F(-5, 8), 2) == "-0{,}63"


def test_substitution_brackets_what_needs_it():
    x, y = Polynomial.variable("x"), Polynomial.variable("y")
    assert tex.substituted(x**2 - 3 * y, {"x": F(-1), "y": F(2)}) == r"(-1)^{2} - 3 \times 2"
