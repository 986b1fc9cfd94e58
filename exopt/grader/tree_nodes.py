"""One node of a student's tree, and the judging of its relaxation."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, TypeVar

from exopt.core.checks import NOTHING_FOLLOWS, Work
from exopt.core.kinds import Kind, NumberKind
from exopt.core.numbers import Vector
from exopt.core.results import Note, Verdict
from exopt.core.syntax import Malformed
from exopt.core.tolerance import Tolerance
from exopt.grader.closeness import accepts, exactly, likeliest, readings
from exopt.grader.comparison import is_zeros, same, wrong_cells
from exopt.grader.mistakes import form_note
from exopt.solvers.tree_search import Bounds, Search, Split

T = TypeVar("T")


@dataclass(frozen=True)
class Mark:
    """The verdict on one field."""

    verdict: Verdict
    entries: tuple[int, ...] = (0,)  # the wrong ones, if it is wrong
    note: Note | None = None
    named: bool = False

    @property
    def is_right(self) -> bool:
        return self.verdict in ("correct", "carried")


CORRECT, CARRIED = Mark("correct"), Mark("carried")


def named(name: str, entries: tuple[int, ...] = (0,), /, **facts: Any) -> Mark:
    return Mark("wrong", entries, Note(name, facts), named=True)


def unreadable(error: Malformed) -> Mark:
    return Mark("unreadable", note=Note(error.reason, error.facts))


@dataclass(eq=False)
class Node:
    given: Work  # empty for a node that the student left out, but whose children they wrote
    parent: "Node | None"
    added: Bounds
    place: Bounds  # the bounds that it has in a true tree
    written: Bounds  # those that the student went on with
    x: Vector | None = None  # the student's own optimum and value, exact
    value: Fraction | None = None
    marks: dict[str, Mark] = field(default_factory=dict)  # a field that is not due has none
    children: list["Node"] = field(default_factory=list)

    @property
    def depth(self) -> int:
        return self.parent.depth + 1 if self.parent else 0

    def is_true(self, name: str) -> bool:
        return self.marks.get(name) == CORRECT


def safely(function: Callable[..., T], *arguments: Any) -> T | None:
    """A student's values may be no point of the search at all."""
    try:
        return function(*arguments)
    except NOTHING_FOLLOWS:
        return None


def _is_rational(value: Any) -> bool:
    return all(isinstance(v, Fraction) for v in (value if isinstance(value, tuple) else [value]))


@dataclass(frozen=True)
class Relaxations:
    search: Search
    kind: Kind  # of a point
    tolerance: Tolerance

    def splits(self, bounds: Bounds, x: Vector | None) -> Sequence[Split]:
        return (safely(self.search.splits, bounds, x) or ()) if x else ()

    def is_solution(self, x: Vector | None) -> bool:
        """Whether x needs no branching, feasible or not."""
        return x is not None and safely(self.search.splits, (), x) == []

    def optimum(self, bounds: Bounds, typed: Any) -> Vector | None:
        """The optimum of the relaxation that a typed point stands for, if any."""
        best = self.search.relax(bounds)
        if best.x is None or not isinstance(typed, tuple) or not _is_rational(typed):
            return None
        if same(self.kind, typed, best.x, self.tolerance):
            return best.x
        for x in readings(typed, self.tolerance):
            if safely(self.search.value, x) == best.value and self.search.admits(bounds, x):
                return x if same(self.kind, typed, x, self.tolerance) else None
        return None

    def fits(self, bounds: Bounds, given: Work) -> bool:
        """Whether the step plainly is the solving of this relaxation."""
        value = self.search.relax(bounds).value
        if value is None:
            return bool(given["decision"] == "infeasible")
        has_value = _is_rational(given["value"]) and accepts(given["value"], value, self.tolerance)
        return has_value or self.optimum(bounds, given["point"]) is not None

    def judge(self, node: Node) -> None:
        """Against the node's true bounds first, then against those the student wrote."""
        given, true = node.given, self.search.relax(node.place)
        if not given:
            node.x, node.value = true.x, true.value
            return
        empty = true.x is None or self.search.relax(node.written).x is None
        silent = given["point"] is None and given["value"] is None
        if (silent and (empty or given["decision"] == "infeasible")) or (
            empty and given["decision"] == "infeasible"
        ):
            return  # the decision says it all, and is judged with the others
        node.marks["point"] = self._point(node)
        node.marks["value"] = self._value(node)

    def _point(self, node: Node) -> Mark:
        typed = node.given["point"]
        for bounds, mark in ((node.place, CORRECT), (node.written, CARRIED)):
            if (x := self.optimum(bounds, typed)) is not None:
                node.x = x
                return mark
        node.x = expected = self.search.relax(node.written).x
        if isinstance(typed, Malformed):
            return unreadable(typed)
        if typed is None:
            return Mark("blank", note=Note("node-incomplete"))
        if _is_rational(typed):
            node.x = likeliest(typed, self.tolerance)
        return self._wrong_point(node, typed, expected)

    def _wrong_point(self, node: Node, typed: Vector, expected: Vector | None) -> Mark:
        cells = wrong_cells(self.kind, typed, expected, self.tolerance)
        entries, x = tuple(column for _, column in cells) or (0,), node.x
        facts = {"given": typed, "expected": expected}
        if None in typed or x is None:
            return Mark("wrong", entries, Note("node-incomplete"))
        if form := form_note(self.kind, typed, expected, self.tolerance):
            node.x = expected
            return Mark("wrong", entries, form)
        near = expected and all(abs(a - b) < 1 for a, b in zip(x, expected, strict=True))
        if near and self.is_solution(x) and not self.is_solution(expected):
            return named("relaxation-rounded", entries, at_node=True, **facts)
        if node.depth > 1 and self.optimum(node.added, typed) is not None:
            return named("earlier-bounds-forgotten", entries, bounds=node.written, **facts)
        feasible = bool(safely(self.search.admits, node.written, x))
        return Mark("wrong", entries, Note("node-point", {**facts, "feasible": feasible}))

    def _value(self, node: Node) -> Mark:
        typed, search = node.given["value"], self.search
        own = safely(search.value, node.x) if node.x else None
        true, written = search.relax(node.place).value, search.relax(node.written).value
        rational = _is_rational(typed)
        targets = [(true, CORRECT), (written, CARRIED)]
        if node.x and not is_zeros(node.x):
            targets.append((own, CARRIED))
        for value, mark in targets:
            if value is not None and rational and self._stands_for(typed, value):
                node.value = value
                return mark
        node.value = expected = written if own is None else own
        if isinstance(typed, Malformed):
            return unreadable(typed)
        if typed is None:
            return Mark("blank", note=Note("node-incomplete"))
        if form := form_note(NumberKind(), typed, expected, self.tolerance):
            return Mark("wrong", note=form)
        if rational:
            node.value = exactly(typed)
        facts = {"given": typed, "expected": expected if node.is_true("point") else written}
        return Mark("wrong", note=Note("node-value", facts))

    def _stands_for(self, typed: Fraction, value: Fraction) -> bool:
        """Where every solution has an integer value, a bound may be rounded to the safe side."""
        search = self.search
        if accepts(typed, value, self.tolerance):
            return True
        whole = search.unit is not None and not any(part % 1 for part in search.unit)
        return whole and search.merit(typed) == search.merit(value) // 1
