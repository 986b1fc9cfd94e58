"""Simulated students who build search trees: rightly, with one slip, or by a wrong rule."""

from collections import Counter
from dataclasses import replace
from fractions import Fraction
from math import floor

from exopt.core.kinds import to_json
from exopt.generator.draw import draw_exercise, make_settings
from exopt.generator.registry import get_family
from exopt.generator.seeding import Random
from exopt.grader.grade import grade_exercise
from exopt.solvers.boxes import box_of
from exopt.solvers.program_search import BRANCHINGS
from exopt.solvers.tree_search import DECISIONS, ORDERS, tightest

FIELDS = ("bounds", "point", "value", "decision")
MISTAKES = (
    "relaxation-rounded",
    "closed-without-reason",
    "node-left-open",
    "earlier-bounds-forgotten",
    "branching-rule-ignored",
)
KINDS = [
    *(("branch-and-bound", case) for case in ("pure", "pure", "mixed", "binary")),
    ("knapsack", "branching"),
    ("tsp", "asymmetric"),
]
MOST_NODES = 40


class NotApplicable(Exception):
    """The fault cannot be made at this node, or would leave the node right."""


class Student:
    """Makes every free choice at random, and the `fault` at the node of rank `at`.

    With `carries`, they go on from the wrong value; without, they only miscopy it.
    """

    def __init__(self, search, optimum, rng, fault=None, at=None, carries=True):
        self.search, self.optimum, self.rng = search, optimum, rng
        self.fault, self.at, self.carries = fault, at, carries
        self.steps, self.best, self.entry = [], search.known, 0

    def tree(self):
        waiting = [(None, ())]
        while waiting:
            parent, added = waiting.pop(self._next(waiting))
            if self._closes_late(parent):
                waiting = [child for child in waiting if child[0] is not parent]
                continue
            waiting += self._node(parent, added)
            if len(self.steps) > MOST_NODES:
                raise NotApplicable
        if self.fault and len(self.steps) <= self.at:
            raise NotApplicable
        return [step for step in self.steps if step]

    def _closes_late(self, node):
        """A node that waited is looked at again before it is split: a solution may now beat it."""
        if (
            node is None
            or node.get("split")
            or not self.search.cannot_beat(node["value"], self.best)
        ):
            return False
        if node["rank"] == self.at and self.fault in ("decision", "branching-rule-ignored"):
            raise NotApplicable
        self.steps[node["rank"]]["decision"] = "bound"
        return True

    def _next(self, waiting):
        def urgency(parent):
            if parent is None or self.search.order == "free":
                return 0
            best_first = self.search.order == "best-first"
            return self.search.merit(parent["value"]) if best_first else parent["depth"]

        ranks = [urgency(parent) for parent, _ in waiting]
        return self.rng.choice([i for i, rank in enumerate(ranks) if rank == max(ranks)])

    def _node(self, parent, added):
        search = self.search
        if parent:
            parent["split"] = True
        fault = self.fault if len(self.steps) == self.at else None
        if fault == "node-left-open":
            if not parent or search.cannot_beat(parent["value"], self.optimum):
                raise NotApplicable
            self.steps.append(None)
            return []
        node, written = {"bounds": (), "depth": 0, "rank": len(self.steps)}, {}
        if parent:
            node |= {"bounds": tightest((*parent["bounds"], *added)), "depth": parent["depth"] + 1}
        for field in FIELDS:
            if field != "bounds":
                node[field] = getattr(self, f"_{field}")(node)
            written[field] = node[field]
            if wrong := self._spoil(fault, field, node, added):
                written[field] = wrong[0]
                if fault != "decision" and (self.carries or fault in MISTAKES):
                    node[field] = wrong[0]
        self.steps.append(written)
        if node["decision"] == "integer" and not search.cannot_beat(node["value"], self.best):
            self.best = node["value"]
        return [(node, child) for child in self._children(node, fault)]

    def _point(self, node):
        return self.search.relax(node["bounds"]).x

    def _value(self, node):
        return node["point"] and self.search.value(node["point"])

    def _decision(self, node):
        if node["point"] is None:
            return "infeasible"
        if not self.search.splits(node["bounds"], node["point"]):
            return "integer"
        return "bound" if self.search.cannot_beat(node["value"], self.best) else "branch"

    def _children(self, node, fault):
        search, place = self.search, (node["bounds"], node["point"])
        valid = search.splits(*place) if node["decision"] == "branch" else []
        allowed = valid if search.branching == "free" or not valid else search.allowed(*place)
        if fault == "branching-rule-ignored":
            allowed = [split for split in valid if split not in allowed]
            if not allowed:
                raise NotApplicable
        return self.rng.choice(allowed).children if allowed else ()

    def _spoil(self, fault, field, node, added):
        """The wrong value, in a list; an empty one when the fault is not in this field."""
        fields = {"relaxation-rounded": "point", "earlier-bounds-forgotten": "point"}
        if field != {**fields, "closed-without-reason": "decision"}.get(fault, fault):
            return []
        wrong = getattr(self, f"_wrong_{fault.replace('-', '_')}")(node, added)
        if (
            wrong is None
            or wrong == node[field]
            or (field == "point" and self._is_optimal(node, wrong))
        ):
            raise NotApplicable
        return [wrong]

    def _is_optimal(self, node, x):
        return self.search.admits(node["bounds"], x) and self.search.value(x) == self._value(node)

    def _wrong_bounds(self, node, added):
        if not added:
            return None
        row = added[-1]
        shifted = 1 - row.rhs if row.relation == "=" else row.rhs + self.rng.choice((-1, 1))
        wrong = tuple(replace(r, rhs=shifted) if r == row else r for r in node["bounds"])
        box = box_of(self.search, wrong)
        # Writing a brother's bounds and solving them is writing the brother: no field is at fault.
        if box in (frozenset(), box_of(self.search, node["bounds"])) or (
            self.carries and row.relation == "="
        ):
            return None
        return wrong

    def _wrong_point(self, node, added):
        if node["point"] is None or not hasattr(self.search, "program"):
            return None
        self.entry = self.rng.integer(0, len(node["point"]) - 1)
        shift = Fraction(self.rng.nonzero(-2, 2), self.rng.choice((1, 2, 3)))
        wrong = tuple(v + shift * (j == self.entry) for j, v in enumerate(node["point"]))
        caps = (1 if name in self.search.program.binaries else 99 for name in self.search.ranges)
        return (
            wrong
            if any(wrong) and all(0 <= v <= c for v, c in zip(wrong, caps, strict=True))
            else None
        )

    def _wrong_value(self, node, added):
        return node["value"] and node["value"] + self.rng.choice((-5, -3, -2, 2, 3, 5)) + Fraction(
            1, 7
        )

    def _wrong_decision(self, node, added):
        # An integer node may also be closed by its bound, and an empty one by its parent's.
        fair = (node["decision"], "bound") if node["decision"] != "branch" else ("branch",)
        return self.rng.choice([decision for decision in DECISIONS if decision not in fair])

    def _wrong_relaxation_rounded(self, node, added):
        if node["point"] is None or not hasattr(self.search, "program"):
            return None
        names = self.search.ranges
        return tuple(
            Fraction(floor(v)) if name in self.search.integers else v
            for name, v in zip(names, node["point"], strict=False)
        )

    def _wrong_earlier_bounds_forgotten(self, node, added):
        return self.search.relax(added).x

    def _wrong_closed_without_reason(self, node, added):
        if node["decision"] != "branch" or self.search.cannot_beat(node["value"], self.optimum):
            return None
        return self.rng.choice(("bound", "integer"))


def draw_pool(rng, size):
    pool = []
    for index in range(size):
        name, case = KINDS[index % len(KINDS)]
        family, options = get_family(name), {"order": rng.choice(ORDERS)}
        if name == "branch-and-bound":
            options |= {
                "branching": rng.choice(("free", *BRANCHINGS)),
                "sense": rng.choice(("max", "min")),
            }
        settings = make_settings(family, rng.integer(1, 3), [case], options=options)
        pool.append(draw_exercise(family, settings, rng))
    return pool


def _copy(pool, rng, fault):
    """A graded copy with this fault, and its student; None if no exercise lends itself to it."""
    for _ in range(200):
        exercise = rng.choice(pool)
        question = next(q for q in exercise.questions if q.id == "tree")
        at = rng.integer(0, len(question.answer) - 1)
        carries = bool(rng.integer(0, 1))
        student = Student(question.check.search, exercise.solution.value, rng, fault, at, carries)
        try:
            steps = student.tree()
        except NotApplicable:
            continue
        return grade_exercise(exercise, {"tree": to_json(question.kind, steps)})["tree"], student
    return None


def _is_located(result, student):
    cell = (FIELDS.index(student.fault), student.entry)
    others = (step for at, step in enumerate(result.steps) if at != student.at)
    # A bound that cuts nothing off leads the student to write the same nodes again.
    others = (step for step in others if [n.name for n in step.notes] != ["repeated-step"])
    return (
        result.steps[student.at].cells == (cell,)
        and all(step.verdict in ("correct", "carried") for step in others)
        and result.points < result.max_points
    )


def simulate(copies, seed=0, failures=None):
    """Counts, over `copies` copies in three equal lots: `valid` and `full_marks`, `slips` and
    `located`, `mistakes` and `named`. `failures` collects those that the grader got wrong.
    """
    rng, counts = Random("trees", seed), Counter()
    pool = draw_pool(rng, min(120, max(len(KINDS), copies // 25)))
    for index in range(copies):
        faults = rng.shuffled([(None,), FIELDS, MISTAKES][index % 3])
        result, student = next(filter(None, (_copy(pool, rng, fault) for fault in faults)))
        fault = student.fault
        if fault is None:
            lot, success = ("valid", "full_marks"), result.points == result.max_points
        elif fault in FIELDS:
            lot, success = ("slips", "located"), _is_located(result, student)
        else:
            lot, success = ("mistakes", "named"), result.mistake == fault
        counts.update({lot[0]: 1, lot[1]: int(success)})
        if failures is not None and not success:
            failures.append((student, result))
    return counts
