"""The travelling salesman, by branch and bound on the assignment relaxation.

x_ij = 1 when city j follows city i; a point of the relaxation lists each city's successor. An
assignment that is not a tour has subtours, and no tour takes all the arcs a_1, ..., a_k of one:
child r forbids a_r and imposes the arcs before it (Carpaneto and Toth, 1980).

>>> from exopt.core.numbers import matrix
>>> costs = matrix([[0, 1, 5, 9], [1, 0, 9, 6], [7, 9, 0, 1], [9, 4, 1, 0]])
>>> solution = solve_tour(TourSearch(costs))
>>> solution.details.tour, int(solution.value)
((0, 2, 3, 1), 11)
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import permutations
from typing import TypeAlias

from exopt.core.errors import InputError
from exopt.core.exercise import Solution
from exopt.core.numbers import ONE, ZERO, Matrix, Vector, vector
from exopt.core.program import Sense
from exopt.solvers.certificates.tour import ArcBranching, TourLeaf, TourTree
from exopt.solvers.hungarian import Assigned, has_one_assignment, hungarian
from exopt.solvers.linear_algebra import common_step
from exopt.solvers.tree_search import (
    PRINTED_NODES,
    Bounds,
    Range,
    Relaxed,
    Search,
    Split,
    TreeNode,
    best_node,
    bound,
    explore,
    summarise,
)

Arc: TypeAlias = tuple[int, int]
WORK_LIMIT = 400_000  # nodes × cells of the table
PRINTED_CITIES = 9


@dataclass(frozen=True)
class TourDetails:
    search: "TourSearch"
    nodes: tuple[TreeNode, ...]  # none when the tree is not one to print
    tour: tuple[int, ...] | None  # from the first city, numbered from 0


def cycles(successors: Sequence[Fraction | int]) -> list[tuple[int, ...]]:
    """The cycles of a permutation of 1, ..., n, with cities numbered from 0."""
    found: list[tuple[int, ...]] = []
    left = set(range(len(successors)))
    while left:
        cycle, city = [], min(left)
        while city in left:
            left.remove(city)
            cycle.append(city)
            city = int(successors[city]) - 1
        found.append(tuple(cycle))
    return found


def arcs_of(cycle: Sequence[int]) -> list[Arc]:
    return list(zip(cycle, (*cycle[1:], *cycle[:1]), strict=True))


@dataclass(frozen=True)
class TourSearch(Search):
    costs: Matrix
    missing: frozenset[Arc] = frozenset()  # besides the diagonal

    @property
    def sense(self) -> Sense:
        return "min"

    @cached_property
    def names(self) -> dict[Arc, str]:
        cities = range(len(self.costs))
        joint = "" if len(cities) <= PRINTED_CITIES else "_"
        return {(i, j): f"x{i + 1}{joint}{j + 1}" for i in cities for j in cities if i != j}

    @cached_property
    def arcs(self) -> dict[str, Arc]:
        return {name: arc for arc, name in self.names.items()}

    @cached_property
    def ranges(self) -> dict[str, Range]:
        return dict.fromkeys(self.arcs, (ZERO, ONE))

    @cached_property
    def unit(self) -> tuple[Fraction, Fraction] | None:
        step = common_step([self.costs[i][j] for i, j in self.names])
        return (ZERO, step) if step else None

    @cached_property
    def prohibitive(self) -> Fraction:
        """A cost that makes any assignment dearer than all those without it."""
        return 1 + 2 * len(self.costs) * max(abs(cost) for row in self.costs for cost in row)

    def forbidden(self, bounds: Bounds) -> frozenset[Arc]:
        """An imposed arc forbids the rest of its row and of its column."""
        cities = range(len(self.costs))
        arcs = {(i, i) for i in cities} | self.missing
        for row in bounds:
            name = row.lhs.variables[0]
            i, j = self.arcs[name]
            if not row.holds({name: ONE}):
                arcs.add((i, j))
            if not row.holds({name: ZERO}):
                arcs |= {(i, k) for k in cities if k != j} | {(k, j) for k in cities if k != i}
        return frozenset(arcs)

    def assign(self, bounds: Bounds) -> Assigned:
        forbidden = self.forbidden(bounds)
        return hungarian(
            tuple(
                tuple(self.prohibitive if (i, j) in forbidden else c for j, c in enumerate(row))
                for i, row in enumerate(self.costs)
            )
        )

    def evaluate(self, bounds: Bounds) -> Relaxed:
        assigned = self.assign(bounds)
        x, proof = vector(j + 1 for j in assigned.columns), TourLeaf(assigned.u, assigned.v)
        feasible = self.admits(bounds, x)
        return Relaxed(x, self.value(x), proof) if feasible else Relaxed(None, None, proof)

    def _chosen(self, x: Vector) -> list[Arc]:
        if sorted(x) != list(range(1, len(self.costs) + 1)):
            raise ValueError("the successors are not a permutation of the cities")
        return [(i, int(j) - 1) for i, j in enumerate(x)]

    def value(self, x: Vector) -> Fraction:
        return sum((self.costs[i][j] for i, j in self._chosen(x)), ZERO)

    def admits(self, bounds: Bounds, x: Vector) -> bool:
        return self.forbidden(bounds).isdisjoint(self._chosen(x))

    def has_one_optimum(self, bounds: Bounds) -> bool:
        return has_one_assignment(self.assign(bounds).covers[-1].matrix)

    def splits(self, bounds: Bounds, x: Vector) -> Sequence[Split]:
        """Courses also forbid each arc without imposing any, or take the arcs in another order."""
        found = []
        for arcs in self._subtours(bounds, x):
            found.append(Split(arcs, tuple((bound(name, "=", 0),) for name in arcs)))
            turns = [(*arcs[k:], *arcs[:k]) for k in range(len(arcs))]
            found += map(_partition, permutations(arcs) if len(arcs) <= 4 else turns)
        return found

    def allowed(self, bounds: Bounds, x: Vector) -> Sequence[Split]:
        return [_partition(arcs) for arcs in sorted(self._subtours(bounds, x), key=len)]

    def _subtours(self, bounds: Bounds, x: Vector) -> Iterator[tuple[str, ...]]:
        """The arcs of each one that may still be forbidden."""
        if any(i == j for i, j in self._chosen(x)):
            raise ValueError("a city follows itself")
        imposed = {row.lhs.variables[0] for row in bounds if row.rhs and row.relation != "<="}
        for cycle in cycles(x):
            if len(cycle) < len(x):
                yield tuple(n for arc in arcs_of(cycle) if (n := self.names[arc]) not in imposed)


def _partition(arcs: Sequence[str]) -> Split:
    children = (
        (*(bound(kept, "=", 1) for kept in arcs[:k]), bound(name, "=", 0))
        for k, name in enumerate(arcs)
    )
    return Split(tuple(arcs), tuple(children))


def solve_tour(search: TourSearch) -> Solution:
    size = len(search.costs)
    limit = max(1, WORK_LIMIT // size**2)
    nodes = explore(search, limit)
    if nodes is None:
        raise InputError(
            f"the tree for {size} cities reached its limit of {limit} nodes; use fewer cities"
        )
    certificate = TourTree(tuple(_proof(search, node, nodes) for node in nodes))
    shown = nodes if len(nodes) <= PRINTED_NODES and size <= PRINTED_CITIES else ()
    steps = shown or (summarise(nodes),)
    best = best_node(search, nodes)
    if best is None or best.x is None:
        return Solution("infeasible", steps, certificate, details=TourDetails(search, shown, None))
    tour = cycles(best.x)[0]
    x = {f"x{i + 1}_{j + 1}": ONE for i, j in arcs_of(tour)}
    details = TourDetails(search, shown, tour)
    return Solution("optimal", steps, certificate, best.value, x, details=details)


def _proof(
    search: TourSearch, node: TreeNode, nodes: Sequence[TreeNode]
) -> ArcBranching | TourLeaf:
    if node.split is None or node.x is None:
        leaf: TourLeaf = node.proof
        return leaf
    arcs = [search.arcs[name] for name in node.split.on]
    subtour = next(cycle for cycle in cycles(node.x) if arcs[0][0] in cycle)
    children = (child.number for child in nodes if child.parent == node.number)
    return ArcBranching(subtour, tuple(zip(arcs, children, strict=True)))
