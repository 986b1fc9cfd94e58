"""Rebuilds the tree from a student's list of nodes, whatever their branchings and their order.

A node that is branched on claims the later steps that bear its children's bounds. A child that no
step bears leaves an open slot, which a step with miswritten bounds may then fill.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from exopt.core.checks import Work
from exopt.core.results import Note
from exopt.core.syntax import Malformed
from exopt.grader.tree_nodes import (
    CARRIED,
    CORRECT,
    Mark,
    Node,
    Relaxations,
    named,
    safely,
    unreadable,
)
from exopt.solvers.boxes import Box, bounds_of, box_of, contains, dichotomies
from exopt.solvers.tree_search import Bounds, Split, tightest


@dataclass(frozen=True, eq=False)
class Slot:
    """A place in the tree that calls for a node."""

    parent: Node | None
    added: Bounds = ()
    mark: Mark = CORRECT  # what the branching that opened it is worth

    @cached_property
    def place(self) -> Bounds:
        return tightest((*self.parent.place, *self.added)) if self.parent else ()

    @cached_property
    def written(self) -> Bounds:
        return tightest((*self.parent.written, *self.added)) if self.parent else ()


class Shape:
    def __init__(
        self,
        relaxations: Relaxations,
        steps: Sequence[Work],
        miswritten: int | None = None,
        latest: bool = False,
    ) -> None:
        """`miswritten` is a step to place by its solution alone. Where branches overlap, two steps
        may bear the same bounds: `latest` gives the earlier parent the later one.
        """
        self.latest = latest
        self.relaxations, self.search, self.steps = relaxations, relaxations.search, steps
        self.boxes = [self._box(step["bounds"]) for step in steps]
        if miswritten is not None:
            self.boxes[miswritten] = None
        self.open = [Slot(None)]
        self.nodes: list[Node] = []  # in the student's order, with those they left out
        self.at: dict[int, Node] = {}  # by step; a step that has no place in the tree is absent
        self._claims: dict[int, Slot] = {}
        for index, step in enumerate(steps):
            if any(v is not None for v in step.values()) and (slot := self._slot_for(index)):
                self.at[index] = self._fill(slot, index)

    def _box(self, bounds: Bounds | Malformed | None) -> Box | None:
        return None if isinstance(bounds, Malformed) else box_of(self.search, bounds or ())

    def _fits(self, slot: Slot, index: int) -> bool:
        step = self.steps[index]
        return any(self.relaxations.fits(b, step) for b in {slot.place, slot.written})

    def _slot_for(self, index: int) -> Slot | None:
        if index in self._claims:
            return self._claims[index]
        fitting = [slot for slot in self.open if self._fits(slot, index)]
        if not fitting and (slot := self._under_skipped_node(index) or self._too_wide(index)):
            return slot
        if not self.open or (not fitting and self.repeats(index)):
            return None
        box = self.boxes[index] or frozenset()
        slot = min(
            reversed(fitting or self.open), key=lambda s: len(box ^ (self._box(s.written) or set()))
        )
        self.open.remove(slot)
        return slot

    def repeats(self, index: int) -> bool:
        step = self.steps[index]
        return any(
            self.boxes[other] == self.boxes[index] and self.steps[other]["point"] == step["point"]
            for other in self.at
        )

    def _under_skipped_node(self, index: int) -> Slot | None:
        for slot in self.open:
            splits = self.relaxations.splits(slot.place, self.search.relax(slot.place).x)
            children = [(*slot.place, *added) for split in splits for added in split.children]
            if any(
                self._box(bounds) == self.boxes[index]
                and self.relaxations.fits(tightest(bounds), self.steps[index])
                for bounds in children
            ):
                self.open.remove(slot)
                self._fill(slot, None, first=index)
                return self._claims.get(index)
        return None

    def _too_wide(self, index: int) -> Slot | None:
        """A bound that overlaps its brother's has the true node as a child, further on."""
        box = self.boxes[index]
        if not box or self.steps[index]["decision"] != "branch" or self.repeats(index):
            return None
        for later, slot in self._claims.items():
            inner = self.boxes[later]
            if (
                later > index
                and inner
                and len(box ^ inner) <= 2
                and contains(self.search, box, inner)
            ):
                return self._claims.pop(later) if slot.mark.is_right and box != inner else None
        return None

    def _fill(self, slot: Slot, index: int | None, first: int = 0) -> Node:
        given = {} if index is None else self.steps[index]
        node = Node(given, slot.parent, slot.added, slot.place, slot.written)
        if index is not None:
            self._judge_bounds(node, slot, self.boxes[index])
        self.relaxations.judge(node)
        if index is not None and self.boxes.count(self.boxes[index]) > 1 and node.is_true("point"):
            node.written = node.place  # the steps that extend these bounds are the other node's
        self.nodes.append(node)
        if slot.parent:
            slot.parent.children.append(node)
        self._branch(node, first if index is None else index + 1)
        return node

    def _judge_bounds(self, node: Node, slot: Slot, box: Box | None) -> None:
        typed = node.given["bounds"]
        if isinstance(typed, Malformed):
            node.marks["bounds"] = unreadable(typed)
        elif box in (self._box(slot.place), self._box(slot.added)):
            if box == self._box(slot.place):
                node.written = slot.place
            if slot.parent:
                node.marks["bounds"] = slot.mark
        elif box == self._box(slot.written):
            node.marks["bounds"] = CARRIED if slot.mark.is_right else slot.mark
        else:
            facts = {"given": typed or (), "expected": slot.written}
            node.marks["bounds"] = Mark("wrong", note=Note("node-bounds", facts))
            if box and slot.parent:
                node.written = bounds_of(self.search, box)
                real = sorted(name for name, _ in box if name not in self.search.integers)
                if real and not set(real) & {n for n, _ in self._box(slot.written) or ()}:
                    node.marks["bounds"] = named("continuous-branched", name=real[0])

    def _branch(self, node: Node, first: int) -> None:
        """Takes the branching that the later steps bear out best."""
        later = [i for i in range(first, len(self.steps)) if i not in self._claims]
        declared = node.given.get("decision", "branch") == "branch"
        found = []
        for rank, (split, mark, usual) in enumerate(self._candidates(node, later)):
            slots = [Slot(node, added, mark) for added in split.children]
            claims = self._claim(slots, later, abridged=declared)
            whole = len(claims) == len(slots)
            if whole or (declared and (usual or (claims and split.children[0][0].relation == "="))):
                weight = sum(1 + self._fits(slot, i) for i, slot in claims.items())
                earliest = min(claims, default=0)
                gap = sum(self._gap(slot, later) for slot in slots if slot not in claims.values())
                found.append(
                    ((weight, whole, -earliest, -gap if claims else 0, -rank), slots, claims)
                )
        if found:
            _, slots, claims = max(found, key=lambda option: option[0])
            self.open += [slot for slot in reversed(slots) if slot not in claims.values()]
            # A choice that breaks the rule is charged once, on its first child.
            for position, index in enumerate(sorted(claims)):
                spared = position and not claims[index].mark.is_right
                self._claims[index] = (
                    replace(claims[index], mark=CARRIED) if spared else claims[index]
                )

    def _gap(self, slot: Slot, later: list[int]) -> int:
        """By how many bounds the nearest of the later steps misses this slot."""
        box = self._box(slot.written) or frozenset()
        return min((len(box ^ (self.boxes[i] or frozenset())) for i in later), default=0)

    def _claim(self, slots: list[Slot], later: list[int], abridged: bool) -> dict[int, Slot]:
        """With `abridged`, a step may bear only the bounds that it adds to its parent's."""
        claims: dict[int, Slot] = {}
        for slot in slots:
            full = {self._box(slot.place), self._box(slot.written)}
            free = [i for i in later if i not in claims and self.boxes[i] is not None]
            bearers = [i for i in free if self.boxes[i] in full]
            if abridged and not bearers:
                short = self._box(slot.added)
                bearers = [i for i in free if self.boxes[i] == short]
            if len(bearers) > 1:
                bearers.sort(reverse=self.latest)
                # One of them may be a brother whose bounds were miscopied.
                brothers = [other for other in slots if other is not slot]
                bearers.sort(key=lambda i: any(self._fits(other, i) for other in brothers))
            if bearers:
                claims[bearers[0]] = slot
        return claims

    def _candidates(self, node: Node, later: list[int]) -> Iterator[tuple[Split, Mark, bool]]:
        """Each valid branching, what it is worth, and whether it cuts off the node's optimum."""
        search = self.search
        true = node.x if node.is_true("point") else search.relax(node.place).x
        points = ((node.place, true, CORRECT), (node.written, node.x, CARRIED))
        offered: dict[Split, Mark] = {}
        for bounds, x, mark in points:
            free = search.branching == "free"
            splits = self.relaxations.splits(bounds, x) if free else ()
            for split in (*((x and safely(search.allowed, bounds, x)) or ()), *splits):
                offered.setdefault(split, mark)
        due = next(iter(offered), None)

        def worth(split: Split) -> Mark:
            if search.branching == "free" or due is None:
                return CORRECT
            return named("branching-rule-ignored", given=split.on[0], expected=due.on[0])

        for bounds, x, _ in points:
            for split in self.relaxations.splits(bounds, x):
                offered.setdefault(split, worth(split))
        yield from ((split, mark, True) for split, mark in offered.items())
        own = self._box(node.written) or frozenset()
        for box in filter(None, (self.boxes[i] for i in later)):
            for split in dichotomies(search, own, box):
                if split not in offered:
                    offered[split] = worth(split)
                    yield split, offered[split], False
