"""A problem's `arcs`, `source`, `sink` and `flow`, checked and made into a network."""

import re
from collections import Counter
from fractions import Fraction
from typing import Any

from exopt.core.errors import InputError
from exopt.core.numbers import ZERO
from exopt.core.problem import Problem
from exopt.core.syntax import excerpt
from exopt.solvers.max_flow import Network

MOST_ARCS = 200
# A student types paths as s-a-t, so a name holds nothing that could pass for a separator.
_NAME = re.compile(r"[0-9A-Za-zÀ-ÖØ-öø-ÿ]{1,16}")


def read_network(problem: Problem) -> Network:
    listed = problem.data["arcs"]
    if not isinstance(listed, tuple) or not 1 <= len(listed) <= MOST_ARCS:
        raise InputError(f'\'arcs\' must list from 1 to {MOST_ARCS} arcs, such as ["s", "a", 3]')
    rows = [_arc(number, entry) for number, entry in enumerate(listed, 1)]
    arcs = tuple((u, v) for u, v, _ in rows)
    (u, v), count = Counter(arcs).most_common(1)[0]
    if count > 1:
        raise InputError(f"the arc from {u} to {v} is listed twice; add up its capacities")
    nodes = sorted({node for arc in arcs for node in arc})
    source, sink = (_end(problem, *end, nodes) for end in (("source", "s"), ("sink", "t")))
    if source == sink:
        raise InputError(f"'source' and 'sink' are both {source}; name two different nodes")
    start = problem.vector("flow", len(arcs)) if "flow" in problem.data else (ZERO,) * len(arcs)
    network = Network(arcs, tuple(row[2] for row in rows), start, source, sink)
    _check_flow(network)
    return network


def _arc(number: int, entry: Any) -> tuple[str, str, Fraction]:
    if not (isinstance(entry, tuple) and len(entry) == 3 and isinstance(entry[2], Fraction)):
        raise InputError(f'arc {number} must read [from, to, capacity], such as ["s", "a", 3]')
    u, v = str(entry[0]), str(entry[1])
    for name in (u, v):
        if not _NAME.fullmatch(name):
            mend = "use up to 16 letters or digits, without space or hyphen"
            raise InputError(f"{excerpt(name)!r} cannot name a node in arc {number}; {mend}")
    if u == v:
        raise InputError(f"arc {number} goes from {u} to itself and can carry nothing; remove it")
    if entry[2] < 0:
        raise InputError(f"arc {number} has capacity {entry[2]}; a capacity cannot be negative")
    return u, v, entry[2]


def _end(problem: Problem, entry: str, default: str, nodes: list[str]) -> str:
    name = str(problem.data.get(entry, default))
    if name not in nodes:
        mend = f'set {entry} = "..." to one of {excerpt(", ".join(nodes))}'
        raise InputError(f"no arc touches the {entry} {excerpt(name)!r}; {mend}")
    return name


def _check_flow(network: Network) -> None:
    for k in network.overloaded(network.start):
        (u, v), capacity = network.arcs[k], network.capacities[k]
        raise InputError(
            f"'flow' puts {network.start[k]} on the arc from {u} to {v}; "
            f"give it between 0 and {capacity}"
        )
    for node in network.unbalanced(network.start):
        entering, leaving = network.balance(network.start, node)
        raise InputError(
            f"'flow' brings {entering} into {node} and takes {leaving} out; match them"
        )
