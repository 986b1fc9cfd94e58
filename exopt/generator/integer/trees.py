"""The questions that every tree search asks: the tree, then the best solution in it."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import partial
from typing import Any

from exopt.core.checks import Check, Equal, Follows, Mistake, Satisfies, Tree, Work
from exopt.core.exercise import Question, Solution
from exopt.core.kinds import ChoiceKind, ConstraintsKind, Field, NumberKind, StepsKind, VectorKind
from exopt.core.numbers import Vector
from exopt.core.program import Program
from exopt.generator.family import Option
from exopt.solvers.tree_search import DECISIONS, ORDERS, Search, TreeNode

ORDER = Option("Order in which nodes are explored", ORDERS, "free")
SENSE = Option("Maximise or minimise", ("max", "min"), "max")


def tree_question(
    search: Search, nodes: Sequence[TreeNode], point: Sequence[str], points: int
) -> Question:
    fields = (
        Field("bounds", ConstraintsKind(tuple(search.ranges)), chosen=True),
        Field("point", VectorKind(tuple(point))),
        Field("value", NumberKind()),
        Field("decision", ChoiceKind(DECISIONS)),
    )
    answer = tuple(
        {"bounds": node.bounds, "point": node.x, "value": node.value, "decision": node.decision}
        for node in nodes
    )
    return Question("tree", StepsKind(fields, first=0), answer, points, Tree(search))


def best_leaf(search: Search, work: Work) -> Mapping[str, Any]:
    """The best node that the student closed as a solution."""
    leaves = (node for node in work["tree"] if node["decision"] == "integer")
    best: Mapping[str, Any] = max(leaves, key=lambda node: search.merit(node["value"]))
    return best


def from_best_leaf(search: Search, field: str) -> tuple[Follows, ...]:
    return (Follows(("tree",), lambda work: best_leaf(search, work)[field]),)


def is_optimum(program: Program, value: Fraction, x: Vector) -> bool:
    return program.is_feasible(x) and bool(program.value(x) == value)


def optimum_questions(
    program: Program,
    solution: Solution,
    points: tuple[int, int],
    unique: bool,
    follows: Sequence[tuple[Follows, ...]] = ((), ()),
    mistakes: Sequence[tuple[Mistake, ...]] = ((), ()),
) -> list[Question]:
    """x and z, after the status when there is no optimum."""
    kind = VectorKind(program.variables)
    if solution.x is None or solution.value is None:
        status = ChoiceKind(("optimal", "infeasible", "unbounded"))
        return [Question("status", status, solution.status, sum(points))]
    check: Check = Equal() if unique else Satisfies(partial(is_optimum, program, solution.value))
    x = tuple(solution.x.values())
    return [
        Question("x", kind, x, points[0], check, follows[0], mistakes[0]),
        Question("z", NumberKind(), solution.value, points[1], Equal(), follows[1], mistakes[1]),
    ]


def is_clear_cut(search: Search, nodes: Sequence[TreeNode]) -> bool:
    """No open nodes tie and no closing rests on a rounded bound: every course gets this tree."""
    values = [node.value for node in nodes if node.decision in ("branch", "bound")]
    return len(set(values)) == len(values) and all(
        search.merit(node.value) < search.merit(node.incumbent)
        for node in nodes
        if node.decision == "bound" and node.value is not None and node.incumbent is not None
    )
