"""Word problems with one variable for each item: production, diet, blending, knapsack."""

from collections.abc import Sequence
from fractions import Fraction
from math import ceil, floor, gcd
from typing import Any

from exopt.core.problem import Problem
from exopt.core.program import Program, Relation, indexed
from exopt.generator.linear.planting import times
from exopt.generator.linear.story_draft import Draft, rounded, some
from exopt.generator.seeding import Random
from exopt.generator.stories import Story, stories

Table = Sequence[Sequence[Any]]


def dress(program: Program, rng: Random) -> Problem | None:
    """The program told as a story, or None if no story can tell it.

    It must be max cx, Ax ≤ b (a production) or min cx, Ax ≥ b (a diet), with x ≥ 0, A ≥ 0, and
    positive b and c. The story is among those whose usual magnitudes are nearest.
    """
    case, relation = ("production", "<=") if program.sense == "max" else ("diet", ">=")
    c, A, b = program.c, program.A, program.b
    entries = [a for row in A for a in row if a]
    canonical = set(program.relations) == {relation} and set(program.signs) == {">=0"}
    if not (canonical and program.is_linear and min(*c, *b, *entries) > 0):
        return None
    if program.objective.constant or program.binaries or 0 < len(program.integers) < len(c):
        return None

    def strangeness(story: Story) -> int:
        spans = ((story.numbers[key], values) for key, values in sizes.items())
        return sum(not span[0] / 2 <= v <= span[-1] * 2 for span, values in spans for v in values)

    sizes: dict[str, Sequence[Fraction]] = {"cost": c, "entry": entries, "limit": b}
    fitting = [
        story
        for story in stories(case)
        if story.whole == bool(program.integers)
        if len(story.items) >= len(c) and len(story.rows) >= len(b)
    ]
    if not fitting:
        return None
    story = min(rng.shuffled(fitting), key=strangeness)
    draft = Draft(story, some(rng, story.items, len(c)), some(rng, story.rows, len(b)))
    _lay_out(draft, program.variables, c, A, b)
    return Problem(program, draft.problem().data)


def _lay_out(
    draft: Draft, names: Sequence[str], c: Sequence[Any], A: Table, b: Sequence[Any]
) -> None:
    story = draft.story
    is_diet = story.case == "diet"
    relation: Relation = ">=" if is_diet else "<="
    draft.sense, draft.costs = "min" if is_diet else "max", dict(zip(names, c, strict=True))
    draft.integers = names if story.whole else ()
    draft.figures = [["", *draft.items, story.headings["limit"]]]
    for heading, row, limit in zip(draft.rows, A, b, strict=True):
        terms = dict(zip(names, row, strict=True))
        draft.add(terms, relation, limit, "need" if is_diet else "resource", heading)
        draft.figures.append([heading, *row, limit])
    draft.figures.append([story.headings["cost"], *c, ""])


def _numbers(rng: Random, draft: Draft) -> tuple[tuple[str, ...], list[int], list[list[int]]]:
    story = draft.story
    c = [story.number(rng, "cost") for _ in draft.items]
    A = [[story.number(rng, "entry") for _ in draft.items] for _ in draft.rows]
    return indexed("x", len(c)), c, A


def production_or_diet(rng: Random, draft: Draft, conditions: int) -> bool:
    names, c, A = _numbers(rng, draft)
    b = [draft.story.number(rng, "limit") for _ in A]
    _lay_out(draft, names, c, A, b)
    mix = rng.integers(1, 3, len(c))
    scales = [Fraction(limit, used) for limit, used in zip(b, times(A, mix), strict=True)]
    x = [floor(m * min(scales)) if draft.sense == "max" else ceil(m * max(scales)) for m in mix]
    draft.plan = dict(zip(names, x, strict=True))
    return min(x) >= 2 and _add_conditions(rng, draft, conditions)


def blending(rng: Random, draft: Draft, conditions: int) -> bool:
    story, (names, c, A) = draft.story, _numbers(rng, draft)
    total = story.number(rng, "limit")
    cuts = [0, *sorted(rng.sample(range(1, 10), len(c) - 1)), 10]
    x = [total * (cuts[j + 1] - cuts[j]) // 10 for j in range(len(c))]
    x[0] += total - sum(x)
    draft.costs, draft.plan = dict(zip(names, c, strict=True)), dict(zip(names, x, strict=True))
    draft.add(dict.fromkeys(names, 1), "=", total, "total", total)
    draft.figures = [["", *draft.items]]
    for index, (heading, row) in enumerate(zip(draft.rows, A, strict=True)):
        content, at_least = Fraction(times([row], x)[0], total), index % 2 == 0
        bound = floor(content) if at_least else ceil(content)
        if not min(row) < bound < max(row):
            return False
        role = ("least-content" if at_least else "most-content", story.rows[heading], bound, total)
        terms = dict(zip(names, row, strict=True))
        draft.add(terms, ">=" if at_least else "<=", bound * total, *role)
        draft.figures.append([heading, *row])
    draft.figures.append([story.headings["cost"], *c])
    return min(x) >= 2 and _add_conditions(rng, draft, conditions)


def _add_conditions(rng: Random, draft: Draft, count: int) -> bool:
    """A bound, then a proportion: conditions that the statement gives in words."""
    names, x = list(draft.plan), list(draft.plan.values())
    first, j, k = (*rng.shuffled(range(len(x))), 0)[:3]
    if count >= 1:
        at_most = bool(rng.integer(0, 1))
        bound = rounded(x[first], up=at_most)
        role = ("at-most" if at_most else "at-least", draft.phrase(first), bound)
        draft.add({names[first]: 1}, "<=" if at_most else ">=", bound, *role)
    if count >= 2 and rng.integer(0, 1):
        ratio = rng.integer(2, 4)
        role_of_ratio = ("ratio", draft.phrase(j), draft.phrase(k), ratio, names[j], names[k])
        draft.add({names[j]: 1, names[k]: -ratio}, "<=", 0, *role_of_ratio)
    elif count >= 2:
        percent = rng.choice((10, 20, 25, 30))
        unit = gcd(percent, 100)
        terms = dict.fromkeys(names, -percent // unit) | {names[j]: (100 - percent) // unit}
        draft.add(terms, ">=", 0, "share", draft.phrase(j), percent, names[j])
    return True


def knapsack(rng: Random, draft: Draft, conditions: int) -> bool:
    names, c, A = _numbers(rng, draft)
    b = [rounded(Fraction(3, 5) * sum(row), up=True) for row in A]
    _lay_out(draft, names, c, A, b)
    draft.binaries = names
    draft.figures[0][1:-1] = [f"{name} ({j})" for j, name in enumerate(draft.items, 1)]
    draft.plan = dict.fromkeys(rng.sample(names, len(names) // 2), 1)
    order = rng.shuffled(range(len(names)))
    for role in rng.sample(("excludes", "requires", "either"), conditions):
        j, k = order.pop(), order.pop()
        facts = (role, draft.phrase(j), draft.phrase(k))
        if role == "requires":
            draft.add({names[j]: 1, names[k]: -1}, "<=", 0, *facts)
        else:
            draft.add({names[j]: 1, names[k]: 1}, "<=" if role == "excludes" else ">=", 1, *facts)
    return True
