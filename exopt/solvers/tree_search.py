"""Branch and bound, whatever the relaxation (Land and Doig, 1960).

A node is the problem under extra `bounds`. Its relaxation gives a point x and a value that no
solution of the node can beat. The node is closed when the relaxation is `infeasible`, when x is
a solution (`integer`), or when its value cannot beat the incumbent (`bound`); otherwise it is
split into children (`branch`). A `Search` says how one kind of problem does each of these.

>>> from exopt.core.program import Program
>>> from exopt.solvers.knapsack import KnapsackSearch
>>> from exopt.solvers.program_search import binary
>>> search = KnapsackSearch(binary(Program.linear("max", [5, 4], [[2, 3]], [4])))
>>> [node.decision for node in explore(search, limit=9)]
['branch', 'integer', 'branch', 'integer', 'infeasible']
"""

import heapq
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any, Literal, TypeAlias

from exopt.core.numbers import Vector
from exopt.core.polynomial import Polynomial
from exopt.core.program import Constraint, Relation, Sense

Bounds: TypeAlias = tuple[Constraint, ...]
Range: TypeAlias = tuple[Fraction | None, Fraction | None]
Decision: TypeAlias = Literal["branch", "integer", "bound", "infeasible"]
DECISIONS: tuple[Decision, ...] = ("branch", "integer", "bound", "infeasible")
ORDERS = ("free", "depth-first", "best-first")
# A larger tree is neither printed nor asked of a student.
PRINTED_NODES = 31


def bound(name: str, relation: Relation, value: Fraction | int) -> Constraint:
    return Constraint(Polynomial.variable(name), relation, Fraction(value))


def tightest(bounds: Bounds) -> Bounds:
    """Without the inequalities that a parallel one implies: a deep node has mostly those."""
    kept: dict[object, Constraint] = {}
    for row in bounds:
        key = row if row.relation == "=" else (row.lhs, row.relation)
        rival = kept.get(key)
        if rival is None or (row.rhs < rival.rhs) == (row.relation == "<="):
            kept[key] = row
    return tuple(kept.values())


@dataclass(frozen=True)
class Relaxed:
    """An optimum of a node's relaxation; `x` and `value` are None when it is infeasible."""

    x: Vector | None
    value: Fraction | None
    proof: Any


@dataclass(frozen=True)
class Split:
    on: tuple[str, ...]  # the variable at fault, or the arcs of a subtour
    children: tuple[Bounds, ...]  # what each child adds


@dataclass(frozen=True)
class TreeNode:
    number: int  # in order of evaluation
    parent: int | None
    bounds: Bounds
    added: Bounds
    x: Vector | None
    value: Fraction | None
    proof: Any
    decision: Decision = "branch"
    split: Split | None = None
    # The best solution known when the decision was taken, and the node that gave it.
    incumbent: Fraction | None = None
    incumbent_node: int | None = None


@dataclass(frozen=True)
class TreeSummary:
    """Stands for a tree too large to print."""

    nodes: int
    integer: int
    bound: int
    infeasible: int


@dataclass(frozen=True, kw_only=True)
class Search(ABC):
    branching: str = "free"
    order: str = "free"  # the corrigé then goes depth first
    known: Fraction | None = None  # the value of a solution found before the search
    _solved: dict[Bounds, Relaxed] = field(
        default_factory=dict, init=False, compare=False, repr=False
    )

    @property
    @abstractmethod
    def sense(self) -> Sense: ...

    @property
    @abstractmethod
    def ranges(self) -> dict[str, Range]:
        """Each variable's least and greatest value at the root."""

    @property
    def integers(self) -> tuple[str, ...]:
        """The variables that one may branch on."""
        return tuple(self.ranges)

    @abstractmethod
    def evaluate(self, bounds: Bounds) -> Relaxed: ...

    @abstractmethod
    def value(self, x: Vector) -> Fraction: ...

    @abstractmethod
    def admits(self, bounds: Bounds, x: Vector) -> bool:
        """Whether x is feasible for the relaxation."""

    @abstractmethod
    def has_one_optimum(self, bounds: Bounds) -> bool:
        """True only if this feasible relaxation has a single optimal point."""

    @abstractmethod
    def splits(self, bounds: Bounds, x: Vector) -> Sequence[Split]:
        """The branchings that cut x off; none when x is a solution."""

    def allowed(self, bounds: Bounds, x: Vector) -> Sequence[Split]:
        """Those that the imposed rule allows, ties included, the corrigé's first."""
        return self.splits(bounds, x)

    @property
    def unit(self) -> tuple[Fraction, Fraction] | None:
        """(offset, step) when every solution is worth offset + k · step, for an integer k."""
        return None

    def relax(self, bounds: Bounds) -> Relaxed:
        if bounds not in self._solved:
            self._solved[bounds] = self.evaluate(bounds)
        return self._solved[bounds]

    def merit(self, value: Fraction) -> Fraction:
        """Larger is better, for min as for max."""
        return value if self.sense == "max" else -value

    def attainable(self, value: Fraction) -> Fraction:
        """The best that a solution can be worth under this bound."""
        if self.unit is None:
            return value
        offset, step = self.unit
        return offset + self.merit(self.merit(value - offset) // step * step)

    def cannot_beat(self, value: Fraction, incumbent: Fraction | None) -> bool:
        if incumbent is None:
            return False
        return min(self.merit(value), self.merit(self.attainable(value))) <= self.merit(incumbent)


class _Tree:
    def __init__(self, search: Search, incumbent: Fraction | None) -> None:
        self.search = search
        self.nodes: list[TreeNode] = []
        self.incumbent = incumbent
        self.incumbent_node: int | None = None

    def evaluate(self, parent: TreeNode | None, added: Bounds, start: Bounds = ()) -> TreeNode:
        bounds = tightest((*(parent.bounds if parent else start), *added))
        relaxed = self.search.relax(bounds)
        number, above = len(self.nodes), parent.number if parent else None
        self.nodes.append(
            TreeNode(number, above, bounds, added, relaxed.x, relaxed.value, relaxed.proof)
        )
        return self.decide(number)

    def decide(self, number: int) -> TreeNode:
        search = self.search
        node = replace(
            self.nodes[number], incumbent=self.incumbent, incumbent_node=self.incumbent_node
        )
        x, value = node.x, node.value
        if x is None or value is None:
            node = replace(node, decision="infeasible")
        elif not (splits := search.allowed(node.bounds, x)):
            node = replace(node, decision="integer")
            if not search.cannot_beat(value, self.incumbent):
                self.incumbent, self.incumbent_node = value, number
        elif search.cannot_beat(value, self.incumbent):
            node = replace(node, decision="bound", split=None)
        else:
            node = replace(node, split=splits[0])
        self.nodes[number] = node
        return node


def explore(
    search: Search, limit: int, start: Bounds = (), incumbent: Fraction | None = None
) -> tuple[TreeNode, ...] | None:
    """The closed tree under `start`, or None if it has more than `limit` nodes."""
    tree = _Tree(search, search.known if incumbent is None else incumbent)
    root = tree.evaluate(None, (), start)
    grow = _best_first if search.order == "best-first" else _depth_first
    return tuple(tree.nodes) if grow(tree, root, limit) else None


def _depth_first(tree: _Tree, root: TreeNode, limit: int) -> bool:
    def children(node: TreeNode) -> list[tuple[TreeNode, Bounds]]:
        return [(node, added) for added in reversed(node.split.children)] if node.split else []

    waiting = children(root)
    while waiting and len(tree.nodes) < limit:
        waiting += children(tree.evaluate(*waiting.pop()))
    return not waiting


def _best_first(tree: _Tree, root: TreeNode, limit: int) -> bool:
    waiting = [(Fraction(0), 0)] if root.split else []
    while waiting:
        # The incumbent may have improved while the node waited.
        node = tree.decide(-heapq.heappop(waiting)[1])
        for added in node.split.children if node.split else ():
            if len(tree.nodes) == limit:
                return False
            child = tree.evaluate(node, added)
            if child.split and child.value is not None:
                heapq.heappush(waiting, (-tree.search.merit(child.value), -child.number))
    return True


def has_size(search: Search, count: int) -> bool:
    """Whether the tree has exactly so many nodes, told without exploring a larger one."""
    return len(explore(search, count) or ()) == count


def best_node(search: Search, nodes: Sequence[TreeNode]) -> TreeNode | None:
    """The first node that holds the best solution of the tree."""
    found = (node for node in nodes if node.decision == "integer")
    return max(found, key=lambda node: search.merit(node.value or Fraction(0)), default=None)


def summarise(nodes: Sequence[TreeNode]) -> TreeSummary:
    decisions = [node.decision for node in nodes]
    return TreeSummary(len(nodes), *(decisions.count(name) for name in DECISIONS[1:]))
