"""Programs whose origin is not feasible, for the methods that use artificial variables."""

from collections.abc import Mapping
from typing import Any

from exopt.core.program import Program, Relation
from exopt.generator.family import Option
from exopt.generator.linear import planting
from exopt.generator.seeding import Random

SENSE = Option("Maximise or minimise", ("max", "min"), "max")


def draw_mixed(rng: Random, size: Mapping[str, Any], feasible: bool) -> Program | None:
    """`size` gives the variables, constraints, artificials, equalities and sense."""
    m, n = size["constraints"], size["variables"]
    relations = _relations(rng, size)
    entries = planting.POSITIVE if n == 2 and size["artificials"] == 1 else planting.MOSTLY_POSITIVE
    A = planting.random_rows(rng, m, n, entries)
    basic = min(m - 1, n)
    x = planting.sparse(rng, n, basic, 7)
    loose = rng.sample([i for i, relation in enumerate(relations) if relation != "="], m - basic)
    signs = [{"<=": 1, ">=": -1}.get(relation) or rng.choice((1, -1)) for relation in relations]
    y = [0 if i in loose else sign * rng.integer(1, 3) for i, sign in enumerate(signs)]
    b = planting.times(A, x)
    for i in loose:
        b[i] += signs[i] * rng.integer(1, 6)
    if not feasible:
        b[rng.choice([i for i, r in enumerate(relations) if r != "<="])] += rng.integer(2, 14)
    c, _ = planting.planted_data(rng, A, x, y)
    if min(b) <= 0 or not all(c) or not planting.has_distinct_rows(A):
        return None
    costs = c if size["sense"] == "max" else [-cost for cost in c]
    # Nobody maximises a loss, and a row without a positive entry is seen through at a glance.
    if min(map(max, (costs, *A))) <= 0:
        return None
    return Program.linear(size["sense"], costs, A, b, relations)


def draw_redundant(rng: Random, size: Mapping[str, Any]) -> Program | None:
    """Three equalities, one of which combines the two others, then ≤ rows."""
    n = size["variables"]
    A = planting.random_rows(rng, size["constraints"] - 1, n, planting.MOSTLY_POSITIVE)
    b = planting.times(A, planting.sparse(rng, n, len(A), 6))
    weight = rng.choice((1, 1, 2, -1))
    combined = [a + weight * other for a, other in zip((*A[0], b[0]), (*A[1], b[1]), strict=True)]
    A.insert(2, combined[:-1])
    b.insert(2, combined[-1])
    if min(b) <= 0 or not planting.has_distinct_rows(A):
        return None
    relations: list[Relation] = ["=" if i < 3 else "<=" for i in range(len(b))]
    return Program.linear(size["sense"], rng.integers(1, 7, n), A, b, relations)


def _relations(rng: Random, size: Mapping[str, Any]) -> list[Relation]:
    counts: dict[Relation, int] = {
        "=": size["equalities"],
        ">=": size["artificials"] - size["equalities"],
        "<=": size["constraints"] - size["artificials"],
    }
    return rng.shuffled(relation for relation, count in counts.items() for _ in range(count))
