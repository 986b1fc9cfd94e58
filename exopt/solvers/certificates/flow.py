"""Proof that a flow is maximal."""

from collections import defaultdict
from dataclasses import dataclass
from fractions import Fraction

from exopt.core.exercise import Solution
from exopt.core.numbers import Vector
from exopt.core.problem import Problem


@dataclass(frozen=True)
class FlowAndCut:
    """A flow, and the source's side of a cut whose capacity is the value of that flow."""

    flow: Vector
    side: tuple[str, ...]

    def proves(self, problem: Problem, solution: Solution) -> bool:
        arcs = [(str(u), str(v), capacity) for u, v, capacity in problem.data["arcs"]]
        source, sink = str(problem.data.get("source", "s")), str(problem.data.get("sink", "t"))
        if len(arcs) != len(self.flow) or source not in self.side or sink in self.side:
            return False
        sent: dict[str, Fraction] = defaultdict(Fraction)
        for (u, v, _), amount in zip(arcs, self.flow, strict=True):
            sent[u] += amount
            sent[v] -= amount
        cut = sum(capacity for u, v, capacity in arcs if u in self.side and v not in self.side)
        return (
            all(0 <= amount <= arc[2] for arc, amount in zip(arcs, self.flow, strict=True))
            and not any(net for node, net in sent.items() if node not in (source, sink))
            and sent[source] == cut == solution.value
            and tuple((solution.x or {}).values()) == self.flow
        )
