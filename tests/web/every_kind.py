"""An exercise with one question of each answer kind but the tableaux."""

from fractions import Fraction as F

from exopt.core import kinds
from exopt.core.checks import ByHand, Equivalent, Process, Rule
from exopt.core.exercise import Exercise, Question, Settings, Solution
from exopt.core.numbers import Interval
from exopt.core.polynomial import Polynomial
from exopt.core.problem import Problem
from exopt.core.problem_text import parse_problem
from exopt.render.wording import Wording

XY = ("x1", "x2")
NUMBER, POINT = kinds.NumberKind(), kinds.VectorKind(XY)
PLAN = kinds.MatrixKind(("a", "b"), XY, blank_is_zero=True)
NODES = ("s", "a", "b", "t")
PROGRAM = parse_problem("max x1 + 2x2\nx1 + x2 <= 4\nx1, x2 >= 0").program
SQUARE = parse_problem("min x1^2 + 2x1*x2").program.objective
assert isinstance(SQUARE, Polynomial)

POINT_AND_VALUE = (kinds.Field("x", POINT), kinds.Field("f", NUMBER))
HALVES = [{"x": (F(1), F(2)), "f": F(4)}, {"x": (F(1, 2), F(1)), "f": F(1)}]
HALVING = Process(
    {name: Rule(lambda trail, name=name: [HALVES[len(trail.earlier)][name]]) for name in "xf"},
    lambda steps: len(steps) == 2,
)

QUESTIONS = (
    Question("number", NUMBER, F(5, 2), 1),
    Question("absent", NUMBER, None, 1),
    Question("expression", kinds.ExpressionKind(XY), SQUARE, 1),
    Question("choice", kinds.ChoiceKind(("optimal", "infeasible", "unbounded")), "unbounded", 1),
    Question("vector", POINT, (F(3, 2), F(-2)), 1),
    Question("matrix", PLAN, ((F(3), F(0)), (F(0), F(7))), 1),
    Question("interval", kinds.IntervalKind(), Interval(F(1, 3), None, False), 1),
    Question("subset", kinds.SubsetKind(NODES), frozenset("sb"), 1),
    Question("path", kinds.PathKind(NODES), ("s", "b", "t"), 1),
    Question("constraints", kinds.ConstraintsKind(XY), PROGRAM.constraints, 1),
    Question("program", kinds.ProgramKind(XY), PROGRAM, 1, Equivalent()),
    Question("record", kinds.RecordKind(POINT_AND_VALUE), HALVES[0], 1),
    Question("set", kinds.SetKind(POINT), ((F(0), F(1)), (F(2), F(3))), 1),
    Question("steps", kinds.StepsKind(POINT_AND_VALUE, first=0), tuple(HALVES), 1, HALVING),
    Question("manual", kinds.ManualKind(), "", 1, ByHand()),
)  # fmt: skip
EXERCISE = Exercise(
    "simplex", Problem(PROGRAM), Settings(), Solution("optimal", (), None), QUESTIONS
)

_MACROS = {"opening()": "Une question de chaque sorte."} | {
    f"question_{q.id}(q)": f"Question {q.id}." for q in QUESTIONS
}
_TEMPLATE = '<% set title = "Toutes les sortes" %>' + "".join(
    f"<% macro {name} %>{text}<% endmacro %>" for name, text in _MACROS.items()
)
WORDING = Wording({"families/simplex.md.j2": _TEMPLATE})
