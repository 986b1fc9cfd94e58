"""Maximum flow by Ford and Fulkerson's labelling, breadth first as Edmonds and Karp advise.

A flow has one value for each arc. From u to v, the residual capacity is the room left on the arc
(u, v) plus the flow on (v, u), which may be sent back. When no path has any, the labelled nodes
form a minimum cut (Ahuja, Magnanti and Orlin, Network Flows, 6.4 and 6.5).

>>> network = Network((("s", "a"), ("a", "t"), ("s", "t")), (3, 2, 1), (0, 0, 0), "s", "t")
>>> [(step.path, step.amount) for step in augment(network)]
[(('s', 't'), 1), (('s', 'a', 't'), 2)]
"""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import TypeAlias

from exopt.core.numbers import Exact
from exopt.core.polynomial import natural_key

Arc: TypeAlias = tuple[str, str]
Flow: TypeAlias = tuple[Exact, ...]


@dataclass(frozen=True)
class Network:
    arcs: tuple[Arc, ...]
    capacities: Flow
    start: Flow
    source: str
    sink: str

    @cached_property
    def index(self) -> dict[Arc, int]:
        return {arc: k for k, arc in enumerate(self.arcs)}

    @cached_property
    def nodes(self) -> tuple[str, ...]:
        inner = {node for arc in self.arcs for node in arc} - {self.source, self.sink}
        return (self.source, *sorted(inner, key=lambda n: (natural_key(n), n)), self.sink)

    @cached_property
    def neighbours(self) -> dict[str, list[str]]:
        return {u: [v for v in self.nodes if self.joins(u, v)] for u in self.nodes}

    def joins(self, u: str, v: str) -> bool:
        return (u, v) in self.index or (v, u) in self.index

    def room(self, flow: Flow, u: str, v: str) -> Exact:
        k = self.index.get((u, v))
        return 0 if k is None else max(self.capacities[k] - flow[k], 0)

    def carried(self, flow: Flow, u: str, v: str) -> Exact:
        k = self.index.get((u, v))
        return 0 if k is None else flow[k]

    def residual(self, flow: Flow, u: str, v: str) -> Exact:
        return self.room(flow, u, v) + max(self.carried(flow, v, u), 0)

    def balance(self, flow: Flow, node: str) -> tuple[Exact, Exact]:
        """What enters the node, and what leaves it."""
        others = self.neighbours[node]
        entering = sum(self.carried(flow, other, node) for other in others)
        return entering, sum(self.carried(flow, node, other) for other in others)

    def value(self, flow: Flow) -> Exact:
        entering, leaving = self.balance(flow, self.source)
        return leaving - entering

    def overloaded(self, flow: Flow) -> list[int]:
        return [k for k, amount in enumerate(flow) if not 0 <= amount <= self.capacities[k]]

    def unbalanced(self, flow: Flow) -> list[str]:
        return [node for node in self.nodes[1:-1] if len(set(self.balance(flow, node))) > 1]

    def leaving(self, side: Collection[str]) -> tuple[int, ...]:
        return tuple(k for k, (u, v) in enumerate(self.arcs) if u in side and v not in side)

    def capacity(self, side: Collection[str]) -> Exact:
        return sum(self.capacities[k] for k in self.leaving(side))


@dataclass(frozen=True)
class AugmentingPath:
    path: tuple[str, ...]
    residuals: tuple[Exact, ...]
    backward: tuple[Arc, ...]  # the arcs whose flow goes down
    amount: Exact
    before: Flow
    after: Flow
    value: Exact


@dataclass(frozen=True)
class MinimumCut:
    labels: tuple[tuple[str, str], ...]  # each node reached, with the one that reached it
    side: tuple[str, ...]
    leaving: tuple[int, ...]
    entering: tuple[int, ...]
    flow: Flow


def labelling(network: Network, flow: Flow) -> dict[str, str]:
    """Each node that can still be reached, with the node from which it first was."""
    reached, queue = {network.source: network.source}, [network.source]
    for u in queue:
        for v in network.neighbours[u]:
            if v not in reached and network.residual(flow, u, v) > 0:
                reached[v] = u
                queue.append(v)
    return reached


def shortest_path(network: Network, flow: Flow) -> tuple[str, ...] | None:
    reached, path = labelling(network, flow), [network.sink]
    if network.sink not in reached:
        return None
    while path[-1] != network.source:
        path.append(reached[path[-1]])
    return tuple(reversed(path))


def residuals(network: Network, flow: Flow, path: Sequence[str]) -> tuple[Exact, ...]:
    return tuple(network.residual(flow, u, v) for u, v in pairwise(path))


def pushed(network: Network, flow: Flow, path: Sequence[str], amount: Exact) -> Flow:
    """Where arcs run both ways, the opposing flow is cancelled first."""
    result = list(flow)
    for u, v in pairwise(path):
        two_way = (u, v) in network.index
        cancelled = min(amount, network.carried(flow, v, u)) if two_way else amount
        if cancelled:
            result[network.index[v, u]] -= cancelled
        if amount - cancelled:
            result[network.index[u, v]] += amount - cancelled
    return tuple(result)


def augment(network: Network) -> Iterator[AugmentingPath]:
    flow = network.start
    while path := shortest_path(network, flow):
        room = residuals(network, flow, path)
        backward = tuple((v, u) for u, v in pairwise(path) if network.carried(flow, v, u))
        after = pushed(network, flow, path, min(room))
        yield AugmentingPath(path, room, backward, min(room), flow, after, network.value(after))
        flow = after


def minimum_cut(network: Network, flow: Flow) -> MinimumCut:
    reached = labelling(network, flow)
    side = tuple(node for node in network.nodes if node in reached)
    entering = network.leaving(set(network.nodes) - set(side))
    return MinimumCut(tuple(reached.items())[1:], side, network.leaving(side), entering, flow)
