"""Every family, by id. A family's module is imported when it is first asked for."""

from functools import cache
from importlib import import_module

from exopt.core.errors import unknown
from exopt.generator.family import Family

CHAPTERS = {
    "linear": (
        "modelling",
        "standard-form",
        "gauss",
        "graphical",
        "bases",
        "simplex",
        "cycling",
        "two-phase",
        "big-m",
        "revised-simplex",
        "linearisation",
    ),
    "duality": ("dual", "complementary-slackness", "dual-simplex", "sensitivity", "farkas", "game"),
    "integer": ("branch-and-bound", "knapsack", "gomory", "lagrangian-cuts"),
    "networks": ("transport", "assignment", "max-flow", "tsp"),
    "unconstrained": (
        "critical-points",
        "convexity",
        "least-squares",
        "line-search",
        "gradient",
        "conjugate-gradient",
    ),
    "constrained": (
        "lagrange",
        "kkt",
        "lagrangian-duality",
        "projected-gradient",
        "penalty",
        "wolfe",
    ),
}

_MODULES = {
    name: f"exopt.generator.{chapter}.{name.replace('-', '_')}"
    for chapter, names in CHAPTERS.items()
    for name in names
}


def family_ids() -> tuple[str, ...]:
    return tuple(_MODULES)


@cache
def get_family(name: str) -> Family:
    if name not in family_ids():
        raise unknown("family", name, family_ids())
    family: Family = import_module(_MODULES[name]).FAMILY
    return family
