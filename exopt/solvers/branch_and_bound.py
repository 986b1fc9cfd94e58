"""Any integer or mixed linear program, by branch and bound.

The search that is taught comes first. When its tree grows past what anyone would read, one that
always ends takes over. With rational data, a program whose relaxation is unbounded is itself
unbounded as soon as it has one solution (Meyer, 1974).

>>> from exopt.solvers.program_search import integer
>>> program = Program.linear("max", [80, 60], [[10, 6], [4, 6], [2, 6]], [45, 36, 27])
>>> solve_integer(integer(program)).value
Fraction(360, 1)
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from exopt.core.errors import InputError
from exopt.core.exercise import Solution
from exopt.core.numbers import Vector
from exopt.core.polynomial import Polynomial
from exopt.core.program import Program
from exopt.solvers.certificates.closed_tree import Branching, ClosedTree, IntegerRay, Leaf
from exopt.solvers.certificates.linear import Unbounded
from exopt.solvers.lattice_search import LatticeSearch
from exopt.solvers.linear_algebra import primitive
from exopt.solvers.program_search import ProgramSearch
from exopt.solvers.tree_search import (
    PRINTED_NODES,
    Relaxed,
    TreeNode,
    best_node,
    explore,
    summarise,
)

# Nodes × rows × columns: a count rather than a time, so that every machine gives up alike.
WORK_LIMIT = 1_200_000
NODE_LIMIT = 12_000


@dataclass(frozen=True)
class TreeDetails:
    search: ProgramSearch
    root: Relaxed
    nodes: tuple[TreeNode, ...] = ()  # none when the tree is not one to print or to ask for
    ray: Vector | None = None  # when the relaxation is unbounded
    general: tuple[TreeNode, ...] = ()  # the tree that settled the program, when `nodes` did not


def solve_integer(program: Program, branching: str = "free", order: str = "free") -> Solution:
    search = ProgramSearch(program, branching=branching, order=order)
    root = search.relax(())
    ray = primitive(root.proof.ray) if isinstance(root.proof, Unbounded) else None
    details = TreeDetails(search, root, ray=ray)
    if ray is None and (taught := explore(search, PRINTED_NODES)):
        return conclude(search, taught, taught, replace(details, nodes=taught))
    # Without a solution, a search guided by the objective could go down its slope for ever.
    blind = LatticeSearch(replace(program, objective=Polynomial()), order="best-first")
    nodes = _explore_fully(blind)
    found = best_node(blind, nodes)
    if found is None or found.x is None:
        certificate = ClosedTree(closed_tree(nodes), with_objective=False)
        details = replace(details, general=nodes)
        return Solution("infeasible", (summarise(nodes),), certificate, details=details)
    if ray is not None:
        return Solution("unbounded", (), IntegerRay(found.x, ray), details=details)
    guided = LatticeSearch(program, order="best-first", known=search.value(found.x))
    nodes = _explore_fully(guided)
    return conclude(guided, nodes, (summarise(nodes),), replace(details, general=nodes), found.x)


def _explore_fully(search: LatticeSearch) -> tuple[TreeNode, ...]:
    width = len(search.program.variables)
    cells = (len(search.root.constraints) + width // 2 + 1) * (width + 1)
    limit = min(NODE_LIMIT, max(WORK_LIMIT // cells, PRINTED_NODES))
    nodes = explore(search, limit)
    if nodes is None:
        raise InputError(
            f"branch and bound reached its limit of {limit} nodes without settling this program; "
            "use fewer integer variables or tighter bounds, or a solver built for large programs"
        )
    return nodes


def conclude(
    search: ProgramSearch,
    nodes: Sequence[TreeNode],
    steps: Sequence[object],
    details: object,
    known: Vector | None = None,
) -> Solution:
    """The solution that a closed tree proves; `known` is the one the search started from."""
    best = best_node(search, nodes)
    found = [x for x in (known, best.x if best else None) if x is not None]
    certificate = ClosedTree(closed_tree(nodes))
    if not found:
        return Solution("infeasible", tuple(steps), certificate, details=details)
    x = max(found, key=lambda point: search.merit(search.value(point)))
    point = search.program.point(x)
    return Solution("optimal", tuple(steps), certificate, search.value(x), point, details=details)


def closed_tree(nodes: Sequence[TreeNode]) -> tuple[Branching | Leaf, ...]:
    children: dict[int | None, list[TreeNode]] = {}
    for node in nodes:
        children.setdefault(node.parent, []).append(node)
    return tuple(
        Branching(tuple((child.added[0], child.number) for child in children[node.number]))
        if node.split
        else Leaf(node.bounds, node.proof)
        for node in nodes
    )
