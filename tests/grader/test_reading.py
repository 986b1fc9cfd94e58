import datetime
from fractions import Fraction as F

import pytest
import sympy

from exopt.core import kinds as k
from exopt.core.numbers import BigM, Interval
from exopt.core.polynomial import Polynomial
from exopt.core.program import Constraint, Program
from exopt.core.syntax import Malformed
from exopt.core.tolerance import Tolerance
from exopt.grader.cells import read_number
from exopt.grader.comparison import same
from exopt.grader.reading import understand

NUMBER = k.NumberKind()
POINT = k.VectorKind(("x1", "x2"))
TRIPLE = k.VectorKind(("y1", "y2", "y3"))
SQUARE = k.MatrixKind(("", ""), ("", ""))
STATUS = k.ChoiceKind(("optimal", "infeasible", "unbounded"))
SYSTEM = k.ChoiceKind(("unique", "infeasible", "many"))
EXTREMUM = k.ChoiceKind(("minimum", "maximum", "saddle", "inconclusive"))
SIGN = k.ChoiceKind(("negative-definite", "negative-semidefinite", "indefinite"))
SHAPE = k.ChoiceKind(("concave", "strictly-concave", "neither"))
NATURE = k.RecordKind((k.Field("point", POINT), k.Field("nature", k.ChoiceKind(("min", "saddle")))))
ROWS = k.ConstraintsKind(("x1", "x2"))
x1, x2 = Polynomial.variable("x1"), Polynomial.variable("x2")

READINGS = [
    (NUMBER, F(5, 2), ["2,5", "2.5", "10/4", " 5 / 2 ", r"\frac{5}{2}", "z = 5/2", 2.5, "2½"]),
    (NUMBER, F(5, 2), ["z* = 5/2 = 2,5", "$2{,}5$", "25e-1", "2,50 €", "f(x*) = 2.5", "'5/2"]),
    (NUMBER, F(-1, 2), ["−1/2", "–0,5", "1/-2", "-(1/2)", "- 0,5", "-,5", r"-\dfrac12", "-½"]),
    (NUMBER, 4, ["f(-2 ; 1/2) = 4", "F* - θ* = 4", "x̂ = 4", "|x̂ - x*| = 4"]),
    (NUMBER, F(7, 3), ["7/3 ≈ 2,33", "2 + 1/3", ["7/3"]]),
    (NUMBER, 12500, ["12 500", "12\u202f500", "12\xa0500,00", 12500, "1,25E4", "１２５００"]),
    (NUMBER, sympy.sqrt(2) / 2, ["sqrt(2)/2", "√2/2", "1/√2", r"\frac{\sqrt{2}}{2}", "2^(-1/2)"]),
    (NUMBER, None, ["aucun", "None", "∅", "Aucune.", "n'existe pas", "+∞", "pas de solution"]),
    (POINT, (F(3, 2), 2), ["(1,5 ; 2)", "(3/2, 2)", "x1 = 3/2 ; x2 = 2", "x2=2, x1=1.5"]),
    (POINT, (F(3, 2), 2), ["x* = (3/2,2)", "[1.5,2]", "1,5 2", "(1,5, 2)", "(3/2 ; 2)^T"]),
    (POINT, (F(3, 2), 2), [["3/2", 2], {"x2": "2", "x1": 1.5}, '["3/2", "2"]', "3/2\n2"]),
    (POINT, (F(3, 2), 2), ["x₁ = 1,5 et x₂ = 2", "X_1=1,5,X_2=2", "(x1, x2) = (3/2, 2)"]),
    (POINT, (F(3, 2), 2), ["x1* = 3/2, x2* = 2, e1 = 0", ["(1,5 ; 2)"], "(3/2) ; (2)"]),
    (POINT, (0, 0), ["x1 = x2 = 0", "0,0", "0 0"]),
    (POINT, (1, -2), ["1 -2", "1,-2"]),
    (POINT, (1, None), [["1", ""]]),
    (POINT, None, ["aucun", ["none", "none"]]),
    (TRIPLE, (1, 5, 2), ["1,5,2", "u1 = 1 ; u3 = 2 ; u2 = 5"]),
    (SQUARE, ((1, 2), (3, 4)), ["[[1,2],[3,4]]", "(1 2 ; 3 4)", "1;2\n3;4", "1, 2 ; 3, 4"]),
    (SQUARE, ((1, 2), (3, 4)), ["H = ((1;2);(3;4))", "1;2|3;4", ["1;2", "3;4"], "1;2;3;4"]),
    (SQUARE, ((1, 2), (3, 4)), [r"\begin{pmatrix} 1 & 2 \\ 3 & 4 \end{pmatrix}", "(1 2)(3 4)"]),
    (
        k.MatrixKind(("a", "b"), ("c", "d"), blank_is_zero=True),
        ((1, 0), (0, 0)),
        [[["1", "-"], []]],
    ),
    (STATUS, "unbounded", ["unbounded", "Non borné", "le problème est non borné."]),
    (STATUS, "infeasible", ["domaine vide", "pas de solution réalisable"]),
    (STATUS, "optimal", ["une seule solution optimale"]),
    (SYSTEM, "infeasible", ["aucune solution", "Pas de solution."]),
    (SYSTEM, "many", ["une infinité", "infinité de solutions"]),
    (SYSTEM, "unique", ["solution unique", "une seule"]),
    (k.ChoiceKind(("infeasible", "no-solution")), "no-solution", ["pas de solution"]),
    (EXTREMUM, "maximum", ["max", "maximum global strict", "un max local"]),
    (EXTREMUM, "saddle", ["point-selle", "un col"]),
    (EXTREMUM, "inconclusive", ["cas douteux", "on ne peut pas conclure"]),
    (SIGN, "negative-definite", ["définie négative"]),
    (SIGN, "negative-semidefinite", ["semi-définie négative sans être définie"]),
    (SHAPE, "concave", ["seulement concave", "concave, non strictement"]),
    (SHAPE, "strictly-concave", ["strictement concave"]),
    (SHAPE, "neither", ["ni convexe, ni concave"]),
    (k.SubsetKind(("1", "2", "3")), {"1", "3"}, ["g1, g3", "{g_1 ; g₃}"]),
    (k.SubsetKind(("1", "2")), set(), ["I = ∅"]),
    (POINT, None, ["pas de multiplicateurs", "il n'en existe pas"]),
    (k.ExpressionKind(("x1",)), 2 * x1 + 1, ["2x1 + 1 = 0", "∂L/∂x1 = 2x1 + 1 = 0"]),
    (k.ExpressionKind(("x1",)), 0 * x1, ["∂L/∂x1 = 0"]),
    (k.ChoiceKind(("yes", "no")), "no", ["NON", False, "faux"]),
    (k.ChoiceKind(("x1", "lambda2")), "lambda2", ["λ₂", r"\lambda_2"]),
    (k.ChoiceKind(("1", "-1")), "-1", [-1, "−1"]),
    (k.IntervalKind(), Interval(F(3, 2), F(4)), ["[1,5 ; 4]", "[3/2,4]", "1,5 <= b1 <= 4"]),
    (k.IntervalKind(), Interval(F(3, 2), F(4)), ["b ∈ [3/2, 4]", ["3/2", 4], "4 ≥ c ≥ 3/2"]),
    (k.IntervalKind(), Interval(None, F(3)), ["]-inf ; 3]", "]−∞ ; 3]", "(-oo, 3]", "b <= 3"]),
    (k.IntervalKind(), Interval(F(2), None, False), ["]2 ; +∞[", "c1 > 2", "(2, inf)"]),
    (k.IntervalKind(), Interval(None, None), ["ℝ", "]-inf ; +inf["]),
    (k.SubsetKind(("1", "2", "3")), {"1", "3"}, ["{1, 3}", "3,1", [1, 3], "1 et 3", "1;3"]),
    (k.SubsetKind(("x1", "x2", "x12")), {"x1", "x12"}, ["x_12 ; X1", "x1 x12"]),
    (k.SubsetKind(("s-a", "a-t")), {"s-a", "a-t"}, ["s → a, a → t"]),
    (k.SubsetKind(("1", "2")), set(), ["∅", "aucune", "{}", ["none"]]),
    (k.PathKind(tuple("sABt")), tuple("sBAt"), ["s-B-A-t", "s → B → A → t", "sBAt", "s, b, a, t"]),
    (k.SetKind(NUMBER), (2, -2), ["{2 ; -2}", "±2", "2 et -2", ["2", "-2", ""], "2, -2"]),
    (k.SetKind(POINT), ((0, 0), (1, 1)), ["{(0;0), (1;1)}", "(0,0) ; (1,1)", "(0, 0) et (1, 1)"]),
    (k.SetKind(POINT), ((1, 2),), ["(1 ; 2)", "{(1, 2)}", [["1", "2"]], "1 ; 2"]),
    (NATURE, {"point": (0, 1), "nature": "saddle"}, ["(0;1) : point selle", ["(0;1)", "col"]]),
    (NATURE, {"point": (0, 1), "nature": "min"}, ["nature = min ; point = (0 ; 1)"]),
    (
        ROWS,
        (Constraint(x1, "<=", F(3, 2)), Constraint(x2, ">=", F(0))),
        ["x1 <= 1,5 ; x2 >= 0", ["x₁ ≤ 3/2", "0 <= x2"], "{x1<=1.5, x2>=0}"],
    ),
    (k.ExpressionKind(("x1", "x2")), 2 * x1 * x2 - x2**2, ["2x1x2 - x2²", "f'(x) = x2(2x1-x2)"]),
    (k.ExpressionKind(("e1",)), 2 * Polynomial.variable("e1"), ["2e1"]),
    (
        k.ProgramKind(("x1", "x2")),
        Program.linear("max", [1, 2], [[1, 1]], [4]),
        ["Max z = 2X2 + x_1\ns.c. x1 + x2 ≤ 4\nx ≥ 0", ["max x1+2x2", "x1+x2<=4", "x1,x2>=0"]],
    ),
]

REFUSALS = [
    (POINT, "ambiguous-commas", ["1,5,2", "(1,5,2,5)"]),
    (POINT, "size", ["1;2;3", ["1"], "7", "(1, 2, 3)"]),
    (TRIPLE, "ambiguous-commas", ["1,5, 2"]),
    (TRIPLE, "missing-entry", ["y1 = 1, y2 = 3"]),
    (NUMBER, "zero-division", ["3/0", "1/(2-2)", "0^-1"]),
    (NUMBER, "too-large", ["9^9^9^9", "1" * 1001, "1e1001", "exp(exp(exp(9)))", "1e99999999999"]),
    (NUMBER, "too-large", ["-" * 500 + "(1)", "2^(10^900)", "sqrt(" * 9 + "2" + ")" * 9]),
    (NUMBER, "unknown-name", ['__import__("os")', "trois", "5 kg"]),
    (NUMBER, "date", [datetime.date(2026, 4, 3), "03/04/2026", "03-avr", "2026-04-03 00:00:00"]),
    (NUMBER, "syntax", ["2 1/2", "1..2", "3 +", "1.2.3", "5%"]),
    (NUMBER, "brackets", ["(1 + 2"]),
    (NUMBER, "several-values", ["1/3 = 0,5", "1 = 2"]),
    (NUMBER, "one-number", ["1,2,3", "1 ; 2"]),
    (NUMBER, "undefined", ["sqrt(-1)", "ln(0)"]),
    (NUMBER, "shape", [{"a": 1}, [1, 2]]),
    (SQUARE, "matrix-size", ["1;2;3", [["1", "2"]], [["1"], ["2", "3", "4"]]]),
    (STATUS, "unknown-choice", ["peut-être"]),
    (k.IntervalKind(), "interval", ["3", "[+inf ; 2]", "1 <= b >= 0"]),
    (k.SetKind(NUMBER), "ambiguous-commas", ["{1,2}", "1,2,3"]),
    (k.SubsetKind(("x1", "x2")), "unknown-choice", ["x1, x3", "x12"]),
    (NATURE, "unknown-field", [{"points": "(0;0)"}]),
    (ROWS, "unknown-name", ["x3 <= 1"]),
    (ROWS, "no-relation", ["x1 + x2"]),
]


def each(table):
    return [(kind, result, raw) for kind, result, raws in table for raw in raws]


def short(value):
    return ascii(value)[:30] if isinstance(value, str) else ""


@pytest.mark.parametrize(("kind", "expected", "raw"), each(READINGS), ids=short)
def test_what_people_type_is_read(kind, expected, raw):
    assert understand(kind, raw) == expected


@pytest.mark.parametrize(("kind", "reason", "raw"), each(REFUSALS), ids=short)
def test_what_cannot_be_read_names_its_cause(kind, reason, raw):
    with pytest.raises(Malformed) as caught:
        understand(kind, raw)
    assert caught.value.reason == reason


@pytest.mark.parametrize(("kind", "value"), [row[:2] for row in READINGS], ids=short)
def test_the_json_form_is_read_back(kind, value):
    assert same(kind, understand(kind, k.to_json(kind, value)), value, Tolerance())


def test_big_m_is_read_only_where_it_is_expected():
    assert read_number("-80 − 11M", big_m=True) == BigM(F(-80), F(-11))
    assert read_number("(3M+1)/2", big_m=True) == BigM(F(1, 2), F(3, 2))
    with pytest.raises(Malformed):
        read_number("M")


def test_a_step_that_cannot_be_read_spares_the_others():
    kind = k.StepsKind((k.Field("x", NUMBER), k.Field("y", NUMBER)))
    typed = [{"x": "1", "y": "1/0"}, {"x": "?"}, ["2", "3"], {"x": ""}]
    assert understand(kind, typed) == ({"x": 1, "y": None}, None, {"x": 2, "y": 3})


@pytest.mark.parametrize(
    ("kind", "typed", "meant"),
    [
        (k.SetKind(k.VectorKind(("x", "y"))), "A(0;1), B(4;0)", ((0, 1), (4, 0))),
        (k.SetKind(k.VectorKind(("x", "y"))), "S = {O = (0, 0) et A1 = (4, 0)}", ((0, 0), (4, 0))),
        (k.SubsetKind(("y1", "y2", "y3")), "y1 = y3 = 0", {"y1", "y3"}),
        (k.SubsetKind(("y1", "y2", "y3")), "y1=0, y3=0", {"y1", "y3"}),
        (k.ConstraintsKind(("x", "y")), "—", ()),
        (NUMBER, "z = 2,33…", F(233, 100)),
        (k.IntervalKind(), "entre 4 et 24,5", Interval(F(4), F(49, 2))),
        (k.VectorKind(("Y1", "Y2")), "w(Y2) = 3 ; w(Y1) = -4", (-4, 3)),
        (k.SubsetKind(("B1", "B2", "B10")), "1, 10", {"B1", "B10"}),
        (k.SubsetKind(("(1)", "(2)", "(3)")), "les contraintes 1 et 3", {"(1)", "(3)"}),
    ],
)
def test_answers_are_read_as_a_copy_writes_them(kind, typed, meant):
    assert understand(kind, typed) == meant


def test_a_value_other_than_zero_is_not_a_choice():
    with pytest.raises(Malformed):
        understand(k.SubsetKind(("y1", "y2", "y3")), "y1 = 0,5")
