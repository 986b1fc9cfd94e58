from fractions import Fraction as F

import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

from exopt.core.exercise import Question
from exopt.core.kinds import NumberKind
from exopt.core.tolerance import DEFAULT_TOLERANCE, Tolerance
from tests.grader.copies import grade, notes

ROOT = sympy.sqrt(2) / 2
RULES = [
    # the rule, the exact value, what passes, what fails
    (DEFAULT_TOLERANCE, F(7, 3), ["14/6", "2,33", "2,333", 7 / 3], ["73", "2,3", "2,34", "2,330"]),
    (DEFAULT_TOLERANCE, F(7, 3), ["233e-2"], ["233/100", "2", 2.3, "-2,33"]),
    (DEFAULT_TOLERANCE, F(-8, 3), ["-2,67", "-2,66", "-2.666"], ["-2,68", "-2,65", "-2,670"]),
    (DEFAULT_TOLERANCE, F(1, 8), ["0,12", "0,13", "0,125", "0,12500"], ["0,1", "0,126"]),
    (DEFAULT_TOLERANCE, F(1, 300), ["0,003", "3,3e-3"], ["0", "0,00", "-0,00"]),
    (DEFAULT_TOLERANCE, F(5, 2), ["2,5"], ["2,49", "2,51"]),
    (DEFAULT_TOLERANCE, F(2301, 1000), ["2,30", 2.3], ["2,3"]),
    (DEFAULT_TOLERANCE, ROOT, ["1/√2", "0,71", "0,70", "sqrt(1/2)", "cos(pi/4)"], ["0,7", "√2"]),
    (DEFAULT_TOLERANCE, 1 + sympy.sqrt(2), ["1/(√2 - 1)", "sqrt(3 + 2√2)"], ["1 - √2"]),
    (Tolerance(decimals=0), F(8, 3), ["2", "3", "2,7"], ["4", "2,8"]),
    (Tolerance(), F(7, 3), ["14/6"], ["2,3333333333"]),
    (Tolerance(), F(1, 4), ["0,25"], ["0,2500001"]),
    (Tolerance(), ROOT, ["1/sqrt(2)"], [str(sympy.N(ROOT, 200))]),
    (Tolerance(absolute=F(1, 10)), F(3, 10), ["0,2", "0,4", "1/3"], ["0,41", "0,19"]),
    (Tolerance(relative=F(1, 100)), F(-200), ["-198", "-202"], ["-197,99", "200"]),
    (Tolerance(relative=F(1, 100)), F(0), ["0", "-0", "0,000"], ["0,01"]),
    (Tolerance(absolute=F(1), relative=F(1, 10)), F(100), ["110"], ["111"]),
    (Tolerance(absolute=F(1), relative=F(1, 10)), F(1), ["2"], ["2,1"]),
    (Tolerance(significant=3), F(1, 300), ["0,00333", "3,33e-3"], ["0,0033", "0,00334"]),
    (Tolerance(significant=2), F(1234), ["1200", "1230", "1,2e3"], ["1000", "1300", "1e3"]),
    (Tolerance(2, reduced=True), F(-7, 3), ["-7/3", "-(7/3)", r"-\frac{7}{3}", "-2,33"], ["-14/6"]),
    (Tolerance(reduced=True), F(7, 3), ["7/3"], ["2 + 1/3", r"\frac{14}{6}"]),
]


def number(exact, tolerance=DEFAULT_TOLERANCE):
    return Question("z", NumberKind(), exact, 1, tolerance=tolerance)


@pytest.mark.parametrize(("tolerance", "exact", "passing", "failing"), RULES)
def test_each_rule(tolerance, exact, passing, failing):
    found = {raw: grade(number(exact, tolerance), raw).verdict for raw in (*passing, *failing)}
    assert found == dict.fromkeys(passing, "correct") | dict.fromkeys(failing, "wrong")


@pytest.mark.parametrize(
    ("tolerance", "raw", "expected"),
    [
        (DEFAULT_TOLERANCE, "2,3", ["more-places"]),
        (DEFAULT_TOLERANCE, "2,34", []),
        (Tolerance(), "2,33", ["exact-value"]),
        (Tolerance(reduced=True), "14/6", ["not-reduced"]),
    ],
)
def test_a_fault_of_form_is_explained(tolerance, raw, expected):
    assert notes(grade(number(F(7, 3), tolerance), raw)) == expected


def test_the_rounding_that_a_statement_imposes_replaces_the_tolerance():
    question = Question("z", NumberKind(), F(7, 3), 1, rounding=Tolerance(decimals=4))
    assert [grade(question, raw).verdict for raw in ("2,33", "2,3333")] == ["wrong", "correct"]


@given(st.fractions(1, 50, max_denominator=40), st.integers(2, 6), st.sampled_from(["", "-"]))
def test_only_the_rounded_and_the_cut_decimal_pass(size, places, sign):
    cut = int(size * 10**places)
    rounded = int(size * 10**places + F(1, 2))
    for digits in range(cut - 2, cut + 4):
        raw = f"{sign}{digits // 10**places},{digits % 10**places:0{places}}"
        verdict = grade(number(-size if sign else size), raw).verdict
        assert (verdict == "correct") == (digits in (cut, rounded))
