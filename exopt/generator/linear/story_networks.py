"""Word problems on pairs and networks: transport, assignment, location, scheduling, flow, tour."""

from collections.abc import Sequence
from itertools import combinations, pairwise, permutations

from exopt.core.program import indexed
from exopt.generator.linear.story_draft import Draft, numbered, rounded
from exopt.generator.seeding import Random


def _arc(i: int, j: int) -> str:
    return f"x{i + 1}{j + 1}"


def _cost_grid(rng: Random, draft: Draft) -> tuple[range, range]:
    rows, columns = range(len(draft.rows)), range(len(draft.items))
    draft.costs = {_arc(i, j): draft.story.number(rng, "cost") for i in rows for j in columns}
    draft.figures = [["", *numbered(draft.items)]]
    for i, heading in enumerate(numbered(draft.rows)):
        draft.figures.append([heading, *(draft.costs[_arc(i, j)] for j in columns)])
    return rows, columns


def _add_column(draft: Draft, heading: str, values: Sequence[int]) -> None:
    for line, cell in zip(draft.figures, (draft.story.headings[heading], *values), strict=True):
        line.append(cell)


def _deliveries(rng: Random, draft: Draft) -> tuple[list[int], list[int]]:
    """Demands, and supplies a little above what the plan ships."""
    rows, columns = _cost_grid(rng, draft)
    needs = [draft.story.number(rng, "need") for _ in columns]
    step = draft.story.numbers["need"].step
    for j, need in enumerate(needs):
        part = rng.integer(0, need // step) * step
        first, second = rng.sample(rows, 2)
        draft.plan |= {_arc(first, j): part, _arc(second, j): need - part}
    shipped = [sum(draft.plan.get(_arc(i, j), 0) for j in columns) for i in rows]
    return needs, [total + step * rng.integer(1, 4) for total in shipped]


def _add_demands(draft: Draft, needs: Sequence[int]) -> None:
    for j, need in enumerate(needs):
        terms = {_arc(i, j): 1 for i in range(len(draft.rows))}
        draft.add(terms, "=", need, "demand", draft.items[j])
    padding = [""] * (len(draft.figures[0]) - len(needs) - 1)
    draft.figures.append([draft.story.headings["need"], *needs, *padding])


def transport(rng: Random, draft: Draft, conditions: int) -> bool:
    needs, supplies = _deliveries(rng, draft)
    for i, supply in enumerate(supplies):
        draft.add({_arc(i, j): 1 for j in range(len(needs))}, "<=", supply, "supply", draft.rows[i])
    _add_column(draft, "limit", supplies)
    _add_demands(draft, needs)
    draft.integers = tuple(draft.costs) if draft.story.whole else ()
    if conditions:
        i, j = rng.integer(0, len(supplies) - 1), rng.integer(0, len(needs) - 1)
        cap = rounded(draft.plan.get(_arc(i, j), 0), up=True)
        draft.add({_arc(i, j): 1}, "<=", cap, "link", draft.rows[i], draft.items[j], cap)
        return 0 < cap < min(needs[j], supplies[i])
    return True


def facility_location(rng: Random, draft: Draft, conditions: int) -> bool:
    needs, capacities = _deliveries(rng, draft)
    opened = indexed("y", len(capacities))
    capacities = [capacity + max(needs) for capacity in capacities]
    fixed = [draft.story.number(rng, "entry") for _ in opened]
    for i, (name, capacity) in enumerate(zip(opened, capacities, strict=True)):
        terms = {_arc(i, j): 1 for j in range(len(needs))}
        draft.plan[name] = int(any(draft.plan.get(arc) for arc in terms))
        draft.add(terms | {name: -capacity}, "<=", 0, "opening", draft.rows[i], capacity, name)
    draft.costs |= dict(zip(opened, fixed, strict=True))
    draft.binaries = opened
    _add_column(draft, "limit", capacities)
    _add_column(draft, "entry", fixed)
    _add_demands(draft, needs)
    if conditions:
        draft.add(dict.fromkeys(opened, 1), "<=", len(opened) - 1, "most-open", len(opened) - 1)
    return True


def assignment(rng: Random, draft: Draft, conditions: int) -> bool:
    rows, columns = _cost_grid(rng, draft)
    draft.sense, draft.binaries = draft.story.sense, tuple(draft.costs)
    draft.plan = {_arc(i, j): 1 for j, i in enumerate(rng.sample(rows, len(columns)))}
    for i in rows:
        terms = {_arc(i, j): 1 for j in columns}
        if len(rows) == len(columns):
            draft.add(terms, "=", 1, "one-each", draft.rows[i])
        else:
            draft.add(terms, "<=", 1, "one-at-most", draft.rows[i])
    for j in columns:
        draft.add({_arc(i, j): 1 for i in rows}, "=", 1, "covered", draft.items[j])
    if conditions:
        (i, k), (j, m) = rng.sample(rows, 2), rng.sample(columns, 2)
        pairs = (draft.rows[i], draft.items[j], draft.rows[k], draft.items[m])
        draft.add({_arc(i, j): 1, _arc(k, m): -1}, "<=", 0, "paired", *pairs)
    return True


def scheduling(rng: Random, draft: Draft, conditions: int) -> bool:
    """The story lists its tasks in an order in which they can be done."""
    count, headings = len(draft.items), draft.story.headings
    starts = indexed("t", count)
    durations = [draft.story.number(rng, "entry") for _ in starts]
    before = [sorted(rng.sample(range(max(j - 3, 0), j), rng.integer(1, 2))) for j in range(count)]
    draft.costs = {**dict.fromkeys(starts, 0), "f": 1}
    draft.figures = [["", headings["entry"], headings["need"]]]
    for j, heading in enumerate(numbered(draft.items)):
        draft.plan[starts[j]] = max(
            (draft.plan[starts[i]] + durations[i] for i in before[j]), default=0
        )
        draft.figures.append(
            [heading, durations[j], " ; ".join(str(i + 1) for i in before[j]) or "—"]
        )
        for i in before[j]:
            draft.add({starts[j]: 1, starts[i]: -1}, ">=", durations[i], "follows", j + 1, i + 1)
    for j in range(count):
        if not any(j in earlier for earlier in before):
            draft.add({"f": 1, starts[j]: -1}, ">=", durations[j], "ends", j + 1)
    ends = [draft.plan[start] + duration for start, duration in zip(starts, durations, strict=True)]
    draft.plan["f"] = max(ends) + rng.integer(0, 3)
    late, urgent = rng.sample(range(1, count), 2)
    if conditions >= 1:
        date = draft.plan[starts[late]]
        draft.add({starts[late]: 1}, ">=", date, "not-before", late + 1, date)
    if conditions >= 2:
        date = ends[urgent] + rng.integer(1, 4)
        draft.add({starts[urgent]: 1}, "<=", date - durations[urgent], "due", urgent + 1, date)
    return True


def flow(rng: Random, draft: Draft, conditions: int) -> bool:
    """Node 1 is the source and the last one the sink; each condition is one more node."""
    last, story = 3 + conditions, draft.story
    inner = range(1, last)
    chosen = {(0, 1), (0, 2), (last - 2, last), (last - 1, last)}
    chosen |= set(rng.sample(list(combinations(inner, 2)), 1 + 2 * conditions))
    arcs = sorted(chosen)
    capacities = {arc: story.number(rng, "limit") for arc in arcs}
    draft.sense, draft.costs = "max", {_arc(i, j): int(i == 0) for i, j in arcs}
    for node in inner:
        terms = {_arc(i, j): (j == node) - (i == node) for i, j in arcs if node in (i, j)}
        if len(set(terms.values())) < 2:
            return False
        draft.add(terms, "=", 0, "conservation", node + 1)
    for (i, j), capacity in capacities.items():
        draft.add({_arc(i, j): 1}, "<=", capacity, "capacity", i + 1, j + 1)
    draft.figures = [
        [story.headings["need"], *(f"{i + 1} → {j + 1}" for i, j in arcs)],
        [story.headings["limit"], *capacities.values()],
    ]
    for first in (1, 2):
        path = [0, first]
        while path[-1] != last:
            path.append(rng.choice([j for i, j in arcs if i == path[-1]]))
        room = min(capacities[arc] - draft.plan.get(_arc(*arc), 0) for arc in pairwise(path))
        draft.plan |= {_arc(*a): draft.plan.get(_arc(*a), 0) + room for a in pairwise(path)}
    return True


def tour(rng: Random, draft: Draft, conditions: int) -> bool:
    places = range(len(draft.items))
    draft.costs = {_arc(i, j): draft.story.number(rng, "cost") for i, j in permutations(places, 2)}
    draft.binaries = tuple(draft.costs)
    draft.figures = [["", *numbered(draft.items)]]
    for i, heading in enumerate(numbered(draft.items)):
        draft.figures.append([heading, *(draft.costs.get(_arc(i, j), "—") for j in places)])
        draft.add({_arc(i, j): 1 for j in places if j != i}, "=", 1, "leaves", draft.items[i])
    for j in places:
        draft.add({_arc(i, j): 1 for i in places if j != i}, "=", 1, "reaches", draft.items[j])
    # Among four places, any subtour leaves a round trip between the first and another.
    for j in places[1:] if len(places) > 3 else ():
        terms = {_arc(0, j): 1, _arc(j, 0): 1}
        draft.add(terms, "<=", 1, "subtour", draft.items[0], draft.items[j])
    order = [0, *rng.shuffled(places[1:]), 0]
    draft.plan = {_arc(i, j): 1 for i, j in pairwise(order)}
    if conditions:
        i, j = rng.sample(places, 2)
        draft.add({_arc(i, j): 1}, "=", 0, "forbidden", draft.items[i], draft.items[j])
    return True
