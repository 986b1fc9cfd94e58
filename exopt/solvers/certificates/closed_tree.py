"""Certificates of an integer program: a closed tree, or a solution and an integer ray."""

from dataclasses import dataclass, replace
from fractions import Fraction
from math import gcd, lcm

from exopt.core.exercise import Solution
from exopt.core.numbers import Vector
from exopt.core.polynomial import Polynomial
from exopt.core.problem import Problem
from exopt.core.program import Constraint, Program
from exopt.solvers.certificates.linear import Infeasible, Optimal, Unbounded


@dataclass(frozen=True)
class Branching:
    children: tuple[tuple[Constraint, int], ...]  # what each child adds, and its place in the tree

    def loses_no_solution(self, program: Program) -> bool:
        rows = sorted((row for row, _ in self.children), key=lambda row: row.rhs)
        if len(rows) != 2:
            return False
        low, high = rows
        form = low.lhs
        if form != high.lhs or form.degree != 1 or low.rhs % 1 or high.rhs != low.rhs + 1:
            return False
        if low.relation == high.relation == "=":
            return low.rhs == 0 and form in map(Polynomial.variable, program.binaries)
        return (
            (low.relation, high.relation) == ("<=", ">=")
            and program.integers.issuperset(form.variables)
            and all(coefficient % 1 == 0 for coefficient in form.terms.values())
        )


@dataclass(frozen=True)
class Leaf:
    rows: tuple[Constraint, ...]  # among those on its path
    proof: Optimal | Infeasible  # of the relaxation with these rows


@dataclass(frozen=True)
class ClosedTree:
    """Every solution lies in a leaf, and no leaf can hold one better than the answer."""

    nodes: tuple[Branching | Leaf, ...]  # the root first, a parent before its children
    with_objective: bool = True  # a tree that only proves infeasibility may ignore it

    def proves(self, problem: Problem, solution: Solution) -> bool:
        program = problem.need_program()
        if solution.status == "optimal" and self.with_objective:
            return attains(program, solution) and self._closes(program, solution.value)
        blind = program if self.with_objective else replace(program, objective=Polynomial())
        return solution.status == "infeasible" and self._closes(blind, None)

    def _closes(self, program: Program, best: Fraction | None) -> bool:
        relaxation = program.relaxation()
        waiting: list[tuple[int, frozenset[Constraint]]] = [(0, frozenset())]
        while waiting:
            index, path = waiting.pop()
            node = self.nodes[index] if index < len(self.nodes) else None
            if isinstance(node, Branching):
                if not node.loses_no_solution(program) or any(i <= index for _, i in node.children):
                    return False
                waiting += [(child, path | {row}) for row, child in node.children]
            elif not (
                node is not None
                and path.issuperset(node.rows)
                and node.proof.holds(relaxation.with_constraints(*node.rows))
                and (isinstance(node.proof, Infeasible) or _no_better(program, node.proof.x, best))
            ):
                return False
        return True


def attains(program: Program, solution: Solution) -> bool:
    """Whether the answer's point is a solution, and is worth the answer's value."""
    if solution.x is None or set(solution.x) != set(program.variables):
        return False
    x = [solution.x[name] for name in program.variables]
    return program.is_feasible(x) and bool(program.value(x) == solution.value)


def _no_better(program: Program, relaxed: Vector, best: Fraction | None) -> bool:
    if best is None:
        return False
    margin = (program.value(relaxed) - best) * (1 if program.sense == "max" else -1)
    if margin <= 0 or not program.integers.issuperset(program.objective.variables):
        return bool(margin <= 0)
    # The values of two solutions differ by a multiple of the costs' greatest common divisor.
    scale = lcm(*(cost.denominator for cost in program.c))
    return bool(margin * scale < gcd(*(int(cost * scale) for cost in program.c)))


@dataclass(frozen=True)
class IntegerRay:
    """x + k · ray is a solution for every natural k, and a better one each time."""

    x: Vector
    ray: Vector

    def proves(self, problem: Problem, solution: Solution) -> bool:
        program = problem.need_program()
        following = [a + d for a, d in zip(self.x, self.ray, strict=True)]
        return (
            solution.status == "unbounded"
            and program.is_feasible(self.x)
            and program.is_feasible(following)
            and Unbounded(self.x, self.ray).holds(program.relaxation())
        )
