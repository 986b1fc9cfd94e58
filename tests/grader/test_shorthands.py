"""Each shorthand is read as its spelt-out form, and refused where it has two meanings."""

import pytest

from exopt.core import kinds as k
from exopt.core.syntax import Malformed
from exopt.generator.draw import draw_exercise, make_settings
from exopt.generator.registry import get_family
from exopt.generator.seeding import Random
from exopt.grader.reading import understand
from tests.generator.own_problems import key, marked, posed, verdicts

CELLS = tuple(f"x{i}{j}" for i in (1, 2) for j in (1, 2, 3))
CELL, CYCLE = k.ChoiceKind(CELLS), k.SubsetKind(CELLS)
SADDLES = k.SetKind(k.VectorKind(("i", "j")))
ROWS, MODEL = k.ConstraintsKind(("x1", "x2")), k.ProgramKind(("x1", "x2"))
LOWER, UPPER = k.NumberKind("lower"), k.NumberKind("upper")
POINT = k.VectorKind(("x", "y"))
POINTS = k.SetKind(POINT)
NATURES = k.SetKind(
    k.RecordKind((k.Field("point", POINT), k.Field("nature", k.ChoiceKind(("min", "saddle")))))
)
SQUARE = k.MatrixKind(("", ""), ("", ""))
HESSIAN = k.MatrixKind(("", ""), ("", ""), k.ExpressionKind(("x", "y")))
PARTIAL = k.ExpressionKind(("x", "lambda1", "lambda2"))
OPTIMAL, FEASIBLE = (k.ChoiceKind(("yes", "no"), word) for word in ("optimal", "feasible"))
AT_A_POINT = k.ChoiceKind(("satisfied", "infeasible", "no-multipliers", "wrong-sign"))

SHORTHANDS = [
    (ROWS, "x1 = 1 ; x2 = 1", ["x1=x2=1", "1 = x1 = x2"]),
    (ROWS, "x1 <= 0.1x2", ["x1 <= 10% x2"]),
    (k.ChoiceKind(("optimal", "infeasible", "unbounded")), "infeasible", ["Impossible"]),
    (AT_A_POINT, "no-multipliers", ["système impossible"]),
    (CELL, "x13", ["(O1, D3)", "(O₁ ; D₃)", "O1-D3", "(1,3)", "$(O_{1}, D_{3})$", "x13+"]),
    (k.ChoiceKind(("x1_11", "x11_1")), "x11_1", ["(O11, D1)"]),
    (
        CYCLE,
        "x13, x23, x21, x11",
        [
            "(O1, D3)⁺, (O2, D3)⁻, (O2, D1)⁺, (O1, D1)⁻",
            "x13(+) x23(-) x21(+) x11(-)",
            "+x13 -x23 +x21 -x11",
            "(1;3) +θ → (2;3) -θ → (2;1) +θ → (1;1) -θ",
            ["x13+", "x23-", "(O2, D1)+", "x11-"],
        ],
    ),
    (SADDLES, "(3 ; 4)", ["(L3 ; C4)", "(L₃, C₄)", "(C4 ; L3)", [["L3", "C4"]]]),
    (SADDLES, "(3 ; 4), (1 ; 4)", ["(L3 ; C4) et (L1 ; C4)"]),
    (
        MODEL,
        "max x1\nx1 <= 0.125(x1 + x2)",
        [f"max x1\nx1 <= {p}(x1 + x2)" for p in ("12,5%", "12.5% * ", "12,5\u202f% de ")],
    ),
    (MODEL, "max x1\nx1 <= 10", ["max x1\nx1 <= 10 % x1 est borné", "max x1\nx1 <= 10 % (1)"]),
    (LOWER, "-50", ["z* >= -50", "-50 ≤ z*", "-50 <= z* <= 20", "20 ≥ z ≥ -50", "z = -50"]),
    (UPPER, "20", ["z* ⩽ 20", "-50 <= z* <= 20"]),
    (POINTS, "(1 ; 0), (-1 ; 0), (0 ; 2)", ["(±1 ; 0), (0 ; 2)", [["±1", "0"], ["0", "2"]]]),
    (POINTS, "(0 ; 1 + √2), (0 ; 1 - √2)", [r"(0 ; 1 \pm \sqrt{2})"]),
    (
        NATURES,
        "(1 ; 0) : min\n(-1 ; 0) : min",
        ["(±1 ; 0) : min", [{"point": ["±1", "0"], "nature": "min"}]],
    ),
    (
        SQUARE,
        "1/5 -2/5 ; -2/5 4/5",
        [
            "1/5 (1 -2 ; -2 4)",
            "P = (1/5) × [[1,-2],[-2,4]]",
            "(1 -2 ; -2 4)/5",
            "-0,2 (-1 2 ; 2 -4)",
            r"\frac{1}{5} (1 -2 ; -2 4)",
        ],
    ),
    (SQUARE, "1 0 ; 0 1", ["I", "I₂", "B^-1 = Id", "identité"]),
    (SQUARE, "1 2 ; 3 4", ["(1) (2) ; (3) (4)", "1 (2) ; 3 (4)"]),
    (HESSIAN, "2 0 ; 0 2", ["2I"]),
    (HESSIAN, "6x 2 ; 2 0", ["2 (3x 1 ; 1 0)"]),
    (PARTIAL, "2λ1 x - λ2", ["2l1 x - l_2", "2l1x - l2"]),
    (k.VectorKind(("lambda1", "mu1")), "(1 ; 2)", ["mu1 = 2, l1 = 1"]),
    (OPTIMAL, "oui", ["optimal", "Oui, il est optimal."]),
    (OPTIMAL, "non", ["non optimal", "il n'est pas optimal", "non réalisable", "non, pas optimal"]),
    (FEASIBLE, "oui", ["Réalisable", "elle est admissible"]),
    (FEASIBLE, "non", ["non réalisable", "irréalisable", "non-réalisable"]),
]

DOUBTS = [
    (AT_A_POINT, ["impossible"]),
    (CELL, ["(O3, D1)", "(O1, D1), (O1, D2)"]),
    (CYCLE, ["(O1, D3), (O1, D4)", "(O1, D3) ou (O1, D2)"]),
    (SADDLES, ["(L3 ; L4)"]),
    (LOWER, ["z* <= -50", "z* > -50", "3 <= 4"]),
    (k.NumberKind(), ["z* >= -50"]),
    (POINTS, ["(±1 ; ±1)"]),
    (SQUARE, ["I3", "1/0 (1 2 ; 3 4)"]),
    (k.MatrixKind(("",), ("", "")), ["I"]),
    (PARTIAL, ["L1", "l3"]),
    (OPTIMAL, ["réalisable", "oui, non optimal", "non, optimal"]),
    (FEASIBLE, ["non optimal"]),
    (k.ChoiceKind(("yes", "no")), ["optimal"]),
]


def drawn(name):
    family = get_family(name)
    return draw_exercise(family, make_settings(family), Random(1))


@pytest.mark.parametrize(
    ("kind", "full", "typed"), [(kind, full, t) for kind, full, ts in SHORTHANDS for t in ts]
)
def test_a_shorthand_is_its_full_form(kind, full, typed):
    assert understand(kind, typed) == understand(kind, full) is not None


@pytest.mark.parametrize(("kind", "typed"), [(kind, t) for kind, ts in DOUBTS for t in ts])
def test_a_doubt_is_not_settled_by_a_guess(kind, typed):
    with pytest.raises(Malformed):
        understand(kind, typed)


def test_a_node_may_fix_two_variables_at_once():
    problem = "max 5x1 + 4x2 + 3x3; 4x1 + 4x2 + 4x3 <= 7; x1, x2, x3 binaires"
    exercise = posed("knapsack", problem)
    nodes = key(exercise)["tree"]
    (node,) = (n for n in nodes if n.get("bounds") == ["x2 = 1", "x1 = 1"])
    node["bounds"] = "x1=x2=1"
    assert verdicts(marked(exercise, tree=nodes)) == {}


@pytest.mark.parametrize(
    ("verdict", "missed"), [("no-solution", False), ("infeasible", True), ("wrong-sign", True)]
)
def test_impossible_is_right_only_of_a_kkt_case_without_a_point(verdict, missed):
    exercise = posed("kkt", "min x^2; x >= 1; x <= 3")
    lines = key(exercise)["cases"]
    next(line for line in lines if line["verdict"] == verdict)["verdict"] = "Impossible"
    result = marked(exercise, cases=lines)["cases"]
    assert (result.verdict != "correct", result.needs_review) == (missed, missed)


@pytest.mark.parametrize(
    ("family", "name", "words"),
    [
        ("complementary-slackness", "status", {"yes": "optimal", "no": "non optimal"}),
        ("modelling", "feasible", {"yes": "réalisable", "no": "non réalisable"}),
        ("farkas", "status", {"yes": "réalisable", "no": "irréalisable"}),
    ],
)
def test_a_yes_or_a_no_may_repeat_the_question(family, name, words):
    exercise = drawn(family)
    right = key(exercise)[name]
    for option, typed in words.items():
        assert (marked(exercise, **{name: typed})[name].verdict == "correct") == (option == right)


def test_the_bounds_of_an_optimum_may_be_inequalities():
    exercise = drawn("dual")
    lower, upper = key(exercise)["lower"], key(exercise)["upper"]
    assert verdicts(marked(exercise, lower=f"z* >= {lower}", upper=f"z* <= {upper}")) == {}
