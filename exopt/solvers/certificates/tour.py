"""The certificate of a shortest tour: a closed tree whose leaves carry potentials."""

from dataclasses import dataclass
from fractions import Fraction
from typing import TypeAlias

from exopt.core.exercise import Solution
from exopt.core.numbers import Vector
from exopt.core.problem import Problem

Arc: TypeAlias = tuple[int, int]


@dataclass(frozen=True)
class ArcBranching:
    """A tour omits an arc of this subtour; each child holds those that omit its own arc first."""

    subtour: tuple[int, ...]
    children: tuple[tuple[Arc, int], ...]  # the arc forbidden, and the child's place in the tree

    def loses_no_tour(self, imposed: frozenset[Arc], size: int) -> bool:
        cities = self.subtour
        arcs = {(cities[k - 1], city) for k, city in enumerate(cities)}
        return 0 < len(cities) < size and arcs <= imposed | {arc for arc, _ in self.children}


@dataclass(frozen=True)
class TourLeaf:
    """u_i + v_j ≤ c_ij on every arc still open, so no tour here is shorter than Σu + Σv."""

    u: Vector
    v: Vector


@dataclass(frozen=True)
class TourTree:
    nodes: tuple[ArcBranching | TourLeaf, ...]  # the root first, a parent before its children

    def proves(self, problem: Problem, solution: Solution) -> bool:
        table = problem.data["costs"]
        size = len(table)
        costs = {
            (i, j): cost
            for i, row in enumerate(table)
            for j, cost in enumerate(row)
            if i != j and isinstance(cost, Fraction)
        }
        if solution.status == "infeasible":
            longer_than_any = 1 + size * max(map(abs, costs.values()), default=Fraction(0))
            return self._closes(costs, size, longer_than_any)
        following = {i: j for i, j in costs if (solution.x or {}).get(f"x{i + 1}_{j + 1}") == 1}
        walk = [0]
        while len(walk) <= size and walk[-1] in following:
            walk.append(following[walk[-1]])
        return (
            solution.status == "optimal"
            and len(solution.x or ()) == size
            and sorted(walk[1:]) == list(range(size))
            and solution.value == sum(costs[arc] for arc in following.items())
            and self._closes(costs, size, solution.value)
        )

    def _closes(self, costs: dict[Arc, Fraction], size: int, best: Fraction) -> bool:
        waiting: list[tuple[int, frozenset[Arc], frozenset[Arc]]] = [(0, frozenset(), frozenset())]
        while waiting:
            index, forbidden, imposed = waiting.pop()
            node = self.nodes[index] if index < len(self.nodes) else None
            if isinstance(node, ArcBranching) and node.loses_no_tour(imposed, size):
                for arc, child in node.children:
                    if child <= index:
                        return False
                    waiting.append((child, forbidden | {arc}, imposed))
                    imposed |= {arc}
            elif not (
                isinstance(node, TourLeaf)
                and len(node.u) == len(node.v) == size
                and sum(node.u) + sum(node.v) >= best
                and all(
                    node.u[i] + node.v[j] <= cost
                    for (i, j), cost in costs.items()
                    if (i, j) not in forbidden and all((i == a) == (j == b) for a, b in imposed)
                )
            ):
                return False
        return True
