"""Grades a branch-and-bound tree, node by node, along the student's own branchings.

Nodes share the points equally, counting those that a closed tree would still need. A closing by
the bound may rest on a solution found anywhere in the tree, even later.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

from exopt.core.checks import Tree
from exopt.core.exercise import Question
from exopt.core.kinds import StepsKind
from exopt.core.numbers import ZERO
from exopt.core.results import Note, QuestionResult, StepResult, Verdict
from exopt.core.syntax import Malformed
from exopt.grader.comparison import is_zeros
from exopt.grader.marking import Context, Marking, Outcome, overall, tolerance_of
from exopt.grader.reading import legible, read_steps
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
from exopt.grader.tree_shape import Shape, Slot
from exopt.solvers.tree_search import PRINTED_NODES, Bounds, explore

WEIGHTS = {"bounds": 1, "point": 2, "value": 1, "decision": 1}
_SUSPECTS = 2  # wrong steps whose bounds are tried as the one thing at fault


def grade_tree(question: Question, raw: Any, context: Context) -> Outcome:
    kind, check = question.kind, question.check
    assert isinstance(kind, StepsKind) and isinstance(check, Tree)
    relaxations = Relaxations(check.search, kind.fields[1].kind, tolerance_of(question))
    steps = read_steps(kind, raw)
    shape = Shape(relaxations, steps)
    outcome = _grade(question, shape, context)
    # A list of nodes may be read as several trees: the student gets the best of them.
    faulty = [index for index, step in enumerate(outcome.result.steps) if step.cells]
    orders = (False, True) if faulty else (False,)
    readings = [(index, latest) for index in (None, *faulty[:_SUSPECTS]) for latest in orders]
    others = (Shape(relaxations, steps, *reading) for reading in readings[1:])
    # One that leaves a step out would let padding offer several tries at a node.
    whole = (other for other in others if len(other.at) == len(steps))
    outcomes = [outcome, *(_grade(question, other, context) for other in whole)]
    return max(outcomes, key=lambda found: found.result.points)


def _grade(question: Question, shape: Shape, context: Context) -> Outcome:
    closings = _Closings(shape)
    left_open = [slot for slot in shape.open if not closings.excuses(slot)]
    unfinished = sum(closings.size(slot.place) for slot in left_open)
    unfinished += closings.spared("wrong", "blank")
    skipped, spared = len(shape.nodes) - len(shape.at), closings.spared("carried")
    # A slip may shorten the tree; when it spares over half of it, it has made the rest trivial.
    trivial = spared > len(shape.at)
    real = any(map(_is_real, shape.nodes)) and not _is_foreign(shape.nodes)
    steps = tuple(_step(shape, index, real) for index in range(len(shape.steps)))
    size = sum(s.verdict != "blank" for s in steps) + skipped + unfinished + spared * trivial
    credit = sum((_credit(node, context.marking) for node in shape.at.values()), ZERO)
    earned = credit / size if real else ZERO
    verdicts = [step.verdict for step in steps if step.verdict != "blank"]
    verdict = overall(verdicts, earned, complete=not (unfinished or skipped or trivial))
    notes = [Note("node-left-open", {"bounds": slot.written}) for slot in left_open if real]
    mistake = next((step.mistake for step in steps if step.mistake), None)
    mistake = mistake or (notes[0].name if notes else None)
    notes += [Note("node-skipped")] * bool(skipped) + [Note("tree-cut-short")] * (trivial and real)
    points, given = Fraction(question.points), _given(shape)
    unread = any(m.verdict == "unreadable" for node in shape.nodes for m in node.marks.values())
    result = QuestionResult(verdict, points * earned, points, mistake, tuple(notes), steps, given)
    founded = any(node.is_true("value") for node in shape.nodes)
    work = _work(shape) if real and founded and not (unfinished or trivial) else None
    return Outcome(replace(result, needs_review=unread or verdict == "unreadable"), work)


class _Closings:
    """Judges each node's decision, on the true values first and then on the student's own."""

    def __init__(self, shape: Shape) -> None:
        self.search, self.relaxations, self.nodes = shape.search, shape.relaxations, shape.nodes
        self.true: dict[Node, Fraction] = {}  # the solutions in the tree, and their values
        self.own: dict[Node, Fraction] = {}
        for node in self.nodes:
            value = self.search.relax(node.place).value
            if value is not None and self.relaxations.is_solution(self._true_point(node)):
                self.true[node] = value
            if node.value is not None and node.given.get("decision") == "integer":
                self.own[node] = node.value
        for node in shape.at.values():
            node.marks["decision"] = self._decision(node)
        self._check_order(shape)

    def _true_point(self, node: Node) -> Any:
        return node.x if node.is_true("point") else self.search.relax(node.place).x

    def _best(self, values: Iterable[Fraction]) -> Fraction | None:
        known = [] if self.search.known is None else [self.search.known]
        return max([*values, *known], key=self.search.merit, default=None)

    def _incumbent(self, found: dict[Node, Fraction], node: Node) -> Fraction | None:
        """Two equal solutions cannot each be closed on the strength of the other."""
        rivals = (n for n in found if node not in self.true or n.given.get("decision") != "bound")
        return self._best(found[other] for other in rivals if other is not node)

    def _is_beaten(self, node: Node) -> Mark | None:
        true = self.search.relax(node.place).value
        if true is not None and self.search.cannot_beat(true, self._incumbent(self.true, node)):
            return CORRECT
        own = self._incumbent(self.true | self.own, node)
        return (
            CARRIED if node.value is not None and self.search.cannot_beat(node.value, own) else None
        )

    def excuses(self, slot: Slot) -> bool:
        """A child need not be solved once its parent's bound is matched by a solution."""
        return bool(slot.parent and slot.parent.children and self._is_beaten(slot.parent))

    def _decision(self, node: Node) -> Mark:
        decision = node.given["decision"]
        if isinstance(decision, Malformed):
            return unreadable(decision)
        if decision is None and not node.children:
            return named("node-left-open", bounds=node.written, undecided=True)
        if decision in ("branch", None):
            return self._branching(node)
        if node.children:
            return Mark("wrong", note=Note("closed-node-branched"))
        if mark := self._closing(node, decision):
            return mark
        incumbent = self._incumbent(self.true | self.own, node)
        value = self.search.relax(node.place).value if node.value is None else node.value
        facts = {"claimed": decision, "point": node.x, "value": value, "incumbent": incumbent}
        return named("closed-without-reason", **facts)

    def _closing(self, node: Node, decision: str) -> Mark | None:
        if decision == "integer":
            own = self.relaxations.is_solution(node.x)
            return CORRECT if node in self.true else CARRIED if own else None
        if decision == "infeasible":
            empty = [self.search.relax(bounds).x is None for bounds in (node.place, node.written)]
            return CORRECT if empty[0] else CARRIED if empty[1] else None
        silent = node.given["point"] is None and node.given["value"] is None
        if silent and node.parent and (inherited := self._is_beaten(node.parent)):
            node.marks.pop("point", None)
            node.marks.pop("value", None)
            return inherited
        return self._is_beaten(node)

    def _branching(self, node: Node) -> Mark:
        true = self.relaxations.splits(node.place, self._true_point(node))
        if not true and not self.relaxations.splits(node.written, node.x):
            return Mark("wrong", note=Note("nothing-to-branch", {"point": node.x}))
        if not node.children and self._is_beaten(node):
            return named("node-left-open", bounds=node.written, undecided=True)
        if self.search.order != "free" and node.children and node.value is not None:
            # Only an imposed order tells which solutions were known when the node was split.
            before = self.nodes[: self.nodes.index(node.children[0])]
            best = self._best(self.own[other] for other in before if other in self.own)
            values = (node.value, self.search.relax(node.place).value)
            merits = [self.search.merit(value) for value in values if value is not None]
            if best is not None and max(merits) < self.search.merit(best) and self._is_sure(before):
                return named("pruning-missed", value=node.value, incumbent=best)
        return CORRECT if true else CARRIED

    def _is_sure(self, nodes: Sequence[Node]) -> bool:
        return all(self.true.get(node) == self.own[node] for node in nodes if node in self.own)

    def _check_order(self, shape: Shape) -> None:
        """Brothers may be solved one after the other; any other node has the most urgent parent."""
        if self.search.order == "free":
            return
        rank = {node: position for position, node in enumerate(self.nodes)}
        for position, node in enumerate(self.nodes):
            if node.parent is None or self.nodes[position - 1].parent is node.parent:
                continue
            waiting = [
                other
                for other in self.nodes[:position]
                if other.children and rank[other.children[-1]] >= position
            ]
            late = all(
                max(map(urgency, waiting)) > urgency(node.parent) for urgency in self._urgencies()
            )
            if late and node.given and node.marks["bounds"].is_right:
                node.marks["bounds"] = named("order-ignored", order=self.search.order)
                return

    def _urgencies(self) -> list[Any]:
        search = self.search
        if search.order == "depth-first":
            return [lambda node: node.depth]
        return [
            lambda node: search.merit(node.value or ZERO),
            lambda node: search.merit(search.attainable(search.relax(node.place).value or ZERO)),
        ]

    def size(self, bounds: Bounds) -> int:
        """How many nodes close the subtree under these bounds."""
        best = self._best(self.true.values())
        nodes = safely(explore, self.search, PRINTED_NODES, bounds, best)
        return len(nodes) if nodes else PRINTED_NODES

    def spared(self, *verdicts: Verdict) -> int:
        """The nodes that a true tree has below the leaves closed with such a verdict."""
        leaves = (node for node in self.nodes if node.given and not node.children)
        return sum(
            self.size(node.place) - 1
            for node in leaves
            if node.marks["decision"].verdict in verdicts and node.given["decision"] != "branch"
        )


def _is_real(node: Node) -> bool:
    """Work on this very problem: some relaxation is solved, if only in part."""
    solved = node.is_true("point") or node.is_true("value")
    return (solved and not is_zeros((node.x, node.value))) or (
        node.parent is None and node.is_true("decision") and (solved or "point" not in node.marks)
    )


def _is_foreign(nodes: Sequence[Node]) -> bool:
    """On other data, points may coincide, but most values follow from nothing."""
    solved = [node.marks for node in nodes if "point" in node.marks]
    unfounded = sum(marks["value"].verdict == "wrong" for marks in solved)
    strays = not all(marks["point"] == CORRECT for marks in solved)
    return strays and unfounded >= 2 and 2 * unfounded > len(solved)


def _credit(node: Node, marking: Marking) -> Fraction:
    """A decision earns nothing beside a relaxation that is wholly wrong."""
    marks = dict(node.marks)
    if "point" in marks and not (marks["point"].is_right or marks["value"].is_right):
        marks["decision"] = Mark("wrong")
    if "point" not in marks and not marks["decision"].is_right:
        marks["point"] = marks["value"] = Mark("blank")
    earned = sum(WEIGHTS[name] * marking.credit(mark.verdict) for name, mark in marks.items())
    return Fraction(earned) / sum(WEIGHTS[name] for name in marks)


def _step(shape: Shape, index: int, real: bool) -> StepResult:
    node, given = shape.at.get(index), shape.steps[index]
    if all(value is None for value in given.values()):
        return StepResult("blank")
    if node is None:
        if error := next((v for v in given.values() if isinstance(v, Malformed)), None):
            return StepResult("unreadable", notes=(Note(error.reason, error.facts),))
        name = "repeated-step" if shape.repeats(index) else "node-out-of-tree"
        return StepResult("wrong", ((0, 0),), notes=(Note(name),))
    marks = [(at, node.marks[name]) for at, name in enumerate(WEIGHTS) if name in node.marks]
    faults = [(at, mark) for at, mark in marks if not mark.is_right]
    verdicts = {mark.verdict for _, mark in marks}
    verdict: Verdict = "carried" if "carried" in verdicts else "correct"
    if faults or not real:
        unread = "unreadable" in verdicts and not verdicts & {"wrong", "blank"}
        verdict = "unreadable" if unread else "wrong"
    cells = tuple((at, entry) for at, mark in faults for entry in mark.entries)
    notes = [mark.note for _, mark in faults if mark.note]
    mistake = next((mark.note.name for _, mark in faults if mark.named and mark.note), None)
    return StepResult(
        verdict, cells, mistake, tuple(n for i, n in enumerate(notes) if n not in notes[:i])
    )


def _given(shape: Shape) -> tuple[dict[str, Any] | None, ...]:
    """For display, with the bounds that a node inherits spelt out."""
    steps = [legible(dict(step)) for step in shape.steps]
    for index, node in shape.at.items():
        if (step := steps[index]) and node.marks.get("bounds", CORRECT).is_right:
            step["bounds"] = node.written
    return tuple(steps)


def _work(shape: Shape) -> tuple[dict[str, Any], ...]:
    return tuple(
        {"bounds": n.written, "point": n.x, "value": n.value, "decision": n.given["decision"]}
        for n in shape.at.values()
        if n.x is not None and n.value is not None
    )
