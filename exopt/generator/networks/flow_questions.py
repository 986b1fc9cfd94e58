"""The questions on a flow network, with their carried errors and named mistakes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from itertools import pairwise
from typing import Any

from exopt.core.checks import Facts, Follows, Process, Recognised, Rule, Satisfies, Trail, Work
from exopt.core.exercise import Question, Settings, Solution, share_points
from exopt.core.kinds import Field, NumberKind, PathKind, StepsKind, SubsetKind, VectorKind
from exopt.core.problem import Problem
from exopt.solvers.max_flow import (
    AugmentingPath,
    Flow,
    MinimumCut,
    Network,
    labelling,
    pushed,
    residuals,
    shortest_path,
)

Path = tuple[str, ...]


@dataclass(frozen=True)
class Details:
    network: Network
    run: tuple[AugmentingPath, ...]
    cut: MinimumCut


def arc_names(network: Network) -> tuple[str, ...]:
    return tuple(f"{u}_{v}" for u, v in network.arcs)


def has_one_cut(network: Network, flow: Flow) -> bool:
    """Whether every node is reached from the source, or else reaches the sink, under a maximum."""
    turned = tuple((v, u) for u, v in network.arcs)
    mirror = replace(network, arcs=turned, source=network.sink, sink=network.source)
    return len(labelling(network, flow)) + len(labelling(mirror, flow)) == len(network.nodes)


def pose(problem: Problem, solution: Solution, settings: Settings) -> Sequence[Question]:
    details: Details = solution.details
    network = details.network

    def own_value(work: Work) -> Any:
        if None in work["flow"] or network.unbalanced(work["flow"]):
            raise ValueError("this is not a flow of this network")
        return network.value(work["flow"])

    follows = (
        Follows(("paths",), lambda work: network.value(_final(network, work))),
        Follows(("paths", "flow"), own_value),
    )
    questions = [
        *([_paths(details)] if details.run else []),
        _flow(details, solution.value),
        Question("value", NumberKind(), solution.value, 10, follows=follows),
        _cut(details, solution.value),
    ]
    points = share_points(Fraction(100), [question.points for question in questions])
    return [replace(q, points=share) for q, share in zip(questions, points, strict=True)]


def _is_chain(network: Network, path: Path | None) -> bool:
    return (
        path is not None
        and path[:1] + path[-1:] == (network.source, network.sink)
        and len(set(path)) == len(path)
        and all(network.joins(u, v) for u, v in pairwise(path))
    )


def _after(network: Network, steps: Sequence[Work]) -> Flow:
    """What is not a path of the network carries nothing."""
    flow = network.start
    for step in steps:
        if _is_chain(network, step["path"]) and step["amount"]:
            flow = pushed(network, flow, step["path"], step["amount"])
    return flow


def _final(network: Network, work: Work) -> Flow:
    steps = work["paths"]
    flow = _after(network, steps)
    if shortest_path(network, flow) or not all(_is_chain(network, s["path"]) for s in steps):
        raise ValueError("the student's paths do not end in a blocked flow")
    return flow


def _paths(details: Details) -> Question:
    network = details.network

    def shortest(trail: Trail) -> list[Path]:
        path = shortest_path(network, _after(network, trail.earlier))
        return [path] if path else []

    def augments(trail: Trail, path: Path) -> bool:
        flow = _after(network, trail.earlier)
        return _is_chain(network, path) and min(residuals(network, flow, path)) > 0

    def bottleneck(trail: Trail) -> list[Any]:
        flow, path = _after(network, trail.earlier), trail.current["path"]
        return [min(residuals(network, flow, path))] if augments(trail, path) else []

    path_mistakes = (
        Recognised("not-a-path", partial(_not_a_path, network)),
        Recognised("arc-blocked", partial(_blocked, network)),
    )
    amount_mistakes = (Recognised("bottleneck-missed", partial(_bottleneck_missed, network)),)
    rules = {
        "path": Rule(shortest, augments, path_mistakes),
        "amount": Rule(bottleneck, None, amount_mistakes),
    }
    process = Process(rules, lambda steps: shortest_path(network, _after(network, steps)) is None)
    kind = StepsKind((Field("path", PathKind(network.nodes), True), Field("amount", NumberKind())))
    answer = tuple({"path": step.path, "amount": step.amount} for step in details.run)
    return Question("paths", kind, answer, 60, process)


def _not_a_path(network: Network, _: Trail, path: Path) -> Facts:
    gap = next(((u, v) for u, v in pairwise(path) if not network.joins(u, v)), None)
    return None if _is_chain(network, path) else {"gap": gap}


def _blocked(network: Network, trail: Trail, path: Path) -> Facts:
    flow = _after(network, trail.earlier)
    closed = (arc for arc in pairwise(path) if network.residual(flow, *arc) <= 0)
    return next(({"arc": arc, "forward": arc in network.index} for arc in closed), None)


def _bottleneck_missed(network: Network, trail: Trail, amount: Any) -> Facts:
    flow, path = _after(network, trail.earlier), trail.current["path"]
    if not _is_chain(network, path):
        return None
    room = residuals(network, flow, path)
    return {"arc": list(pairwise(path))[room.index(min(room))], "room": min(room)}


def _flow(details: Details, value: Any) -> Question:
    network = details.network

    def is_flow(flow: Flow) -> bool:
        return None not in flow and not network.overloaded(flow) and not network.unbalanced(flow)

    def overloaded(_: Work, flow: Flow) -> Facts:
        excess = network.overloaded(flow) if None not in flow else []
        return {"index": excess[0], "amount": flow[excess[0]]} if excess else None

    def leaking(_: Work, flow: Flow) -> Facts:
        nodes = network.unbalanced(flow) if None not in flow else []
        return {"node": nodes[0], "balance": network.balance(flow, nodes[0])} if nodes else None

    def short(_: Work, flow: Flow) -> Facts:
        path = shortest_path(network, flow) if is_flow(flow) else None
        return {"path": path, "value": network.value(flow)} if path else None

    mistakes = (
        Recognised("capacity-exceeded", overloaded),
        Recognised("flow-not-conserved", leaking),
        Recognised("flow-not-maximal", short),
    )
    check = Satisfies(lambda flow: is_flow(flow) and network.value(flow) == value)
    follows = (Follows(("paths",), partial(_final, network)),)
    return Question(
        "flow", VectorKind(arc_names(network)), details.cut.flow, 15, check, follows, mistakes
    )


def _cut(details: Details, value: Any) -> Question:
    network, answer = details.network, frozenset(details.cut.side)

    def is_minimum(side: frozenset[str]) -> bool:
        """The source may go without saying."""
        return network.sink not in side and network.capacity({*side, network.source}) == value

    def wider(_: Work, side: frozenset[str]) -> Facts:
        whole = {*side, network.source}
        return None if network.sink in side else {"leaving": network.leaving(whole)}

    def own_side(work: Work) -> frozenset[str]:
        return frozenset(labelling(network, _final(network, work)))

    mistakes = (
        Recognised("cut-not-minimal", wider),
        Recognised("sink-inside", lambda _, side: {} if network.sink in side else None),
    )
    only = has_one_cut(network, details.cut.flow)
    check = Satisfies(is_minimum, (answer - {network.source},), complete=only)
    follows = (Follows(("paths",), own_side),)
    return Question("cut", SubsetKind(network.nodes), answer, 15, check, follows, mistakes)
