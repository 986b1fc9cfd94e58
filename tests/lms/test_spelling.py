from fractions import Fraction

import pytest
import sympy

from exopt.core.tolerance import Tolerance
from exopt.lms.spelling import drifted_spellings, number_spellings

TWO = Tolerance(decimals=2)


@pytest.mark.parametrize(
    ("value", "tolerance", "right", "wrong"),
    [
        ("-7/3", TWO, "-7/3|−7/3|-7 / 3|-2,33|-2.33|−2,333", "-7|-2,3|-2,34|7/3"),
        ("8/3", TWO, "2,67|2,66|2.667", "2,7|2,68"),
        ("-7", TWO, "-7|- 7|−7", "7|- 7,1"),
        ("1500", TWO, "1500|1 500|1 500,00", "1,500|1.500|15 00"),
        ("-37000/3", TWO, "-12 333,33|-12333.3333", "-12 333|-12 333,3 333"),
        ("3", TWO, "3|+3|3,0|3.00", "3/4|3,01"),
        ("0", Tolerance(relative=Fraction(1, 100)), "0|-0|0,00", "0,01"),
        ("1/100000", TWO, "1/100000|0,00001", "0|0,00"),
        ("5/2", Tolerance(), "5/2|2,5|2.50", "2|3"),
        ("1/3", Tolerance(), "1/3", "0,33"),
        ("1/3", Tolerance(absolute=Fraction(1, 50)), "0,32|0,33|0,35|0,333", "0,31|0,36"),
        ("2000/3", Tolerance(significant=2), "670|667|666,7", "700|680"),
        ("1/300", Tolerance(significant=2), "0,0033", "0,003"),
    ],
)
def test_spellings(value, tolerance, right, wrong):
    listed = number_spellings(Fraction(value), tolerance)
    assert listed[0] == value
    assert set(right.split("|")) <= set(listed)
    assert not set(wrong.split("|")) & set(listed)


def test_an_irrational_number_needs_its_decimals():
    assert {"1,41", "1.414", "sqrt(2)"} <= set(number_spellings(sympy.sqrt(2), TWO))
    assert number_spellings(sympy.sqrt(2), Tolerance()) == ()


def test_a_rounded_computation_may_drift():
    listed = drifted_spellings(Fraction("0.505"), Tolerance(absolute=Fraction(1, 100)))
    assert {"0,495", "0.515", "0,5", "0,50", "0,51"} <= set(listed)
    assert not {"0,494", "0,516"} & set(listed)
