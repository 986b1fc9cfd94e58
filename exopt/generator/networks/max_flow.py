"""Maximum flow: the augmenting paths, the flow and a minimum cut."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

from exopt.core.exercise import Settings, Solution
from exopt.core.numbers import vector
from exopt.core.problem import Problem
from exopt.generator.family import Family
from exopt.generator.misfits import table_misfit
from exopt.generator.networks.flow_questions import Details, arc_names, has_one_cut, pose
from exopt.generator.networks.flow_reading import read_network
from exopt.generator.seeding import Random
from exopt.solvers.certificates.flow import FlowAndCut
from exopt.solvers.max_flow import AugmentingPath, Network, augment, minimum_cut, pushed, residuals

LARGEST_CAPACITY = 18
# Inner nodes are numbered down each column. A network has all the first arcs, and one of each
# group that follows; none of those crosses another.
SHAPES = {
    1: ("s1 s2 13 24 3t 4t", "14 23", "12 21 34 43"),
    2: ("s1 s2 s3 14 24 25 35 4t 5t", "12 21 23 32", "45 54"),
    3: ("s1 s2 s3 14 25 36 4t 5t 6t", "15 24", "26 35", "12 21 23 32", "45 54 56 65"),
}
PATHS = {"from-zero": (3, 4, 5), "from-flow": (2, 2, 3)}


def signature(settings: Settings) -> dict[str, Any]:
    fixed, *groups = SHAPES[settings.level]
    return {
        "nodes": settings.level + 5,
        "arcs": len(fixed.split()) + len(groups),
        "paths": PATHS[settings.case or "from-zero"][settings.level - 1],
        "backward": settings.case == "from-flow" or settings.level == 3,
        "entry": LARGEST_CAPACITY,
    }


def draw(rng: Random, settings: Settings) -> Problem | None:
    """Tried in integers, which are much quicker than fractions, until the run is right."""
    for _ in range(200):
        network = _around_a_cut(rng, settings.level)
        if settings.case == "from-flow":
            network = _with_flow(rng, network)
        if _runs_well(network, list(augment(network)), settings):
            arcs = zip(network.arcs, network.capacities, strict=True)
            data: dict[str, Any] = {"arcs": tuple((u, v, Fraction(c)) for (u, v), c in arcs)}
            return Problem(
                data=data | ({"flow": vector(network.start)} if any(network.start) else {})
            )
    return None


def _around_a_cut(rng: Random, level: int) -> Network:
    """The arcs that leave a chosen set of nodes are narrow, and the others wide."""
    fixed, *groups = SHAPES[level]
    inner = "123456"[: level + 3]
    # Letters are shuffled so that a neighbour's paths are not paths of this network.
    names = dict(zip(inner, rng.shuffled("abcdef"[: len(inner)]), strict=True)) | {
        "s": "s",
        "t": "t",
    }
    chosen = [*fixed.split(), *(rng.choice(group.split()) for group in groups)]
    arcs = sorted(
        ((names[arc[0]], names[arc[1]]) for arc in chosen), key=lambda a: (a[0] != "s", a)
    )
    side = {"s", *(names[node] for node in rng.sample(inner, rng.integer(1, len(inner) - 1)))}
    capacities = tuple(
        rng.integer(2, 9) if u in side and v not in side else rng.integer(4, LARGEST_CAPACITY)
        for u, v in arcs
    )
    return Network(tuple(arcs), capacities, (0,) * len(arcs), "s", "t")


def _with_flow(rng: Random, network: Network) -> Network:
    """Some flow along random forward paths, the longest first, as those do the most harm."""
    walks = []
    for _ in range(4):
        walk = ["s"]
        while walk[-1] != "t":
            walk.append(rng.choice([v for u, v in network.arcs if u == walk[-1]]))
        walks.append(walk)
    flow = network.start
    for walk in sorted(walks, key=len, reverse=True)[:3]:
        flow = pushed(network, flow, walk, min(residuals(network, flow, walk)))
    return replace(network, start=flow)


def _runs_well(network: Network, run: Sequence[AugmentingPath], settings: Settings) -> bool:
    size = signature(settings)
    return (
        len(run) == size["paths"]
        and any(step.backward for step in run) == size["backward"]
        and 1 < len(minimum_cut(network, run[-1].after).side) < len(network.nodes) - 1
        and has_one_cut(network, run[-1].after)
    )


def solve(problem: Problem, settings: Settings) -> Solution:
    network = read_network(problem)
    run = tuple(augment(network))
    flow = run[-1].after if run else network.start
    cut = minimum_cut(network, flow)
    x = dict(zip(arc_names(network), flow, strict=True))
    value, details = Fraction(network.value(flow)), Details(network, run, cut)
    return Solution("optimal", (*run, cut), FlowAndCut(flow, cut.side), value, x, details=details)


def suits(problem: Problem, solution: Solution, settings: Settings) -> bool:
    return _runs_well(solution.details.network, solution.details.run, settings)


def misfit(problem: Problem) -> str | None:
    example = 'arcs = [["s", "a", 3], ["a", "t", 2]]'
    return table_misfit(problem, ("arcs",), example, ("source", "sink", "flow"))


FAMILY = Family(
    id="max-flow",
    title="Maximum flow and minimum cut",
    cases=tuple(PATHS),
    draw=draw,
    solve=solve,
    suits=suits,
    pose=pose,
    signature=signature,
    misfit=misfit,
)
