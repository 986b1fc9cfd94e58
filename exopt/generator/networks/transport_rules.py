"""How each part of an iteration of the method of potentials follows from what came before.

A degenerate plan does not settle its basis. The student's potentials do: any that come from a
tree holding the plan's cells are right, and a cycle may turn wherever they give u + v = c.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import islice
from typing import Any

from exopt.core.checks import Facts, Process, Recognised, Replayed, Rule, Trail, Work
from exopt.core.exercise import Question, Settings
from exopt.core.kinds import (
    ChoiceKind,
    Field,
    MatrixKind,
    NumberKind,
    StepsKind,
    SubsetKind,
    VectorKind,
)
from exopt.core.numbers import Exact, Vector
from exopt.core.program import indexed
from exopt.solvers import transport
from exopt.solvers.transport import TransportIteration, cycles, forest, shifted, support
from exopt.solvers.transport_start import Cell, Grid, TransportTable

Cycle = tuple[Cell, ...]


def plan_kind(table: TransportTable) -> MatrixKind:
    rows, columns = indexed("O", len(table.supply)), indexed("D", len(table.demand))
    return MatrixKind(rows, columns, blank_is_zero=True)


@dataclass(frozen=True)
class Iterations:
    table: TransportTable
    run: Sequence[TransportIteration]
    settings: Settings

    @cached_property
    def cells(self) -> dict[str, Cell]:
        return {transport.cell_name(self.table, cell): cell for cell in self.table.cells}

    @cached_property
    def key(self) -> tuple[Work, ...]:
        plans = [*(step.plan for step in self.run[1:]), None]
        return tuple(
            {
                "potentials": (*step.u, *step.v),
                "reduced": step.reduced,
                "entering": transport.cell_name(self.table, step.cycle[0]) if step.cycle else None,
                "cycle": self._names(step.cycle) or None,
                "theta": step.theta,
                "plan": plan,
            }
            for step, plan in zip(self.run, plans, strict=True)
        )

    def question(self, points: int) -> Question:
        table, settings, names = self.table, self.settings, tuple(self.cells)
        stalls = any(len(support(step.plan)) < len(step.basis) for step in self.run)
        degenerate = "degenerate" in settings.cases if settings.cases else stalls
        potentials = VectorKind(
            (*indexed("u", len(table.supply)), *indexed("v", len(table.demand)))
        )
        fields = (
            Field("potentials", potentials, chosen=degenerate),
            Field("reduced", plan_kind(table)),
            Field(
                "entering", ChoiceKind(names), settings.pivot_rule == "free" or not settings.cases
            ),
            Field("cycle", SubsetKind(names)),
            Field("theta", NumberKind()),
            Field("plan", plan_kind(table)),
        )
        process = Process(self._rules(), lambda steps: min(map(min, steps[-1]["reduced"])) >= 0)
        return Question("iterations", StepsKind(fields), self.key, points, process)

    def _rules(self) -> dict[str, Rule]:
        def rule(
            name: str, values: Callable[[Trail], list[Any]], *mistakes: Any, **more: Any
        ) -> Rule:
            return Rule(partial(self._key_first, name, values), mistakes=mistakes, **more)

        opposite = Replayed(
            "reduced-opposite", lambda t: tuple(tuple(-d for d in row) for row in self._reduced(t))
        )
        return {
            "potentials": rule(
                "potentials",
                self._potentials,
                Recognised("potentials-miss", self._miss),
                accepts=self._are_potentials,
            ),
            "reduced": rule("reduced", lambda trail: [self._reduced(trail)], opposite),
            "entering": rule(
                "entering", self._entering, Recognised("entering-not-best", self._not_best)
            ),
            "cycle": rule(
                "cycle",
                self._cycle,
                Recognised("cycle-off-basis", self._off_basis),
                accepts=self._is_cycle,
            ),
            "theta": rule("theta", self._theta, Recognised("theta-misread", self._misread)),
            "plan": rule(
                "plan", self._next_plan, Recognised("cycle-half-applied", self._unbalanced)
            ),
        }

    def _key_first(
        self, name: str, values: Callable[[Trail], list[Any]], trail: Trail
    ) -> list[Any]:
        """While the student follows the corrigé, its choices come first."""
        count = len(trail.earlier)
        on_key = count < len(self.key) and self._plan(trail) == self.run[count].plan
        if on_key and trail.earlier == self.key[:count]:
            step = self.key[count]
            if all(step[field] == value for field, value in trail.current.items()):
                return list(dict.fromkeys([step[name], *values(trail)]))
        return values(trail)

    def _names(self, cells: Sequence[Cell]) -> frozenset[str]:
        return frozenset(transport.cell_name(self.table, cell) for cell in cells)

    def _plan(self, trail: Trail) -> Grid:
        plan: Grid = trail.earlier[-1]["plan"] if trail.earlier else trail.answers["start"]
        if not plan or forest(support(plan)) != support(plan) or min(map(min, plan)) < 0:
            raise ValueError("this is not a basic plan")
        return plan

    def _reduced_by(self, potentials: Vector) -> Grid:
        m = len(self.table.supply)
        return transport.reduced_costs(self.table.costs, potentials[:m], potentials[m:])

    def _reduced(self, trail: Trail) -> Grid:
        return self._reduced_by(trail.current["potentials"])

    def _tight(self, potentials: Vector) -> list[Cell]:
        reduced = self._reduced_by(potentials)
        return [(i, j) for i, j in self.table.cells if not reduced[i][j]]

    def _potentials(self, trail: Trail) -> list[Vector]:
        """A degenerate plan keeps what it can of the last basis, the emptied cells going last."""
        kept: list[Cell] = []
        if trail.earlier and len(support(self._plan(trail))) < len(self.run[0].basis):
            before = trail.earlier[-1]
            cycle = self._ordered(before)
            others = (cell for cell in self._tight(before["potentials"]) if cell not in cycle)
            kept = [*cycle[::2], *sorted(cycle[1::2], reverse=True)[:-1], *others]
        tree = forest([*support(self._plan(trail)), *kept, *self.table.cells])
        u, v, _ = transport.potentials(self.table, tree)
        return [(*u, *v)]

    def _are_potentials(self, trail: Trail, given: Vector) -> bool:
        if None in given:
            return False
        tight = self._tight(given)
        proves = min(map(min, self._reduced_by(given))) >= 0
        spans = len(forest(tight)) == len(self.run[0].basis)
        return set(support(self._plan(trail))) <= set(tight) and (spans or proves)

    def _entering(self, trail: Trail) -> list[str | None]:
        allowed = transport.entering_cells(trail.current["reduced"], self.settings.pivot_rule)
        return [transport.cell_name(self.table, cell) for cell in allowed] or [None]

    def _corners(self, trail: Trail) -> list[Cell]:
        used = support(self._plan(trail))
        if len(used) == len(self.run[0].basis):
            return used
        return list(dict.fromkeys([*used, *self._tight(trail.current["potentials"])]))

    def _cycle(self, trail: Trail) -> list[frozenset[str] | None]:
        if trail.current["entering"] is None:
            return [None]
        entering = self.cells[trail.current["entering"]]
        return [self._names(c) for c in islice(cycles(forest(self._corners(trail)), entering), 1)]

    def _is_cycle(self, trail: Trail, given: frozenset[str]) -> bool:
        """The entering cell may go without saying."""
        entering, *corners = self._ordered({**trail.current, "cycle": given})
        tree = list(dict.fromkeys([*support(self._plan(trail)), *corners]))
        return (
            set(corners) <= set(self._corners(trail))
            and forest(tree) == tree
            and entering not in tree
        )

    def _ordered(self, step: Work) -> Cycle:
        if step["entering"] is None or not step["cycle"]:
            raise ValueError("there is no cycle")
        entering = self.cells[step["entering"]]
        cells = sorted({entering, *(self.cells[name] for name in step["cycle"])})
        lines = [[cell[axis] for cell in cells] for axis in (0, 1)]
        if all(line.count(index) == 2 for line in lines for index in line):
            cycle = next(cycles(cells, entering))
            if len(cycle) == len(cells):
                return cycle
        raise ValueError("these cells do not form a cycle")

    def _theta(self, trail: Trail) -> list[Exact]:
        if trail.current["entering"] is None:
            return [None]
        plan = self._plan(trail)
        return [min(plan[i][j] for i, j in self._ordered(trail.current)[1::2])]

    def _next_plan(self, trail: Trail) -> list[Grid | None]:
        if trail.current["entering"] is None:
            return [None]
        if trail.current["theta"] is None:
            return []
        return [shifted(self._plan(trail), self._ordered(trail.current), trail.current["theta"])]

    def _miss(self, trail: Trail, given: Vector) -> Facts:
        m, tight = len(self.table.supply), [] if None in given else self._tight(given)
        missed = [cell for cell in support(self._plan(trail)) if cell not in tight]
        if None in given or not missed:
            return None
        i, j = missed[0]
        return {"cell": (i, j), "total": given[i] + given[m + j]}

    def _not_best(self, trail: Trail, given: str) -> Facts:
        i, j = self.cells[given]
        return {"cell": (i, j), "reduced": trail.current["reduced"][i][j]}

    def _off_basis(self, trail: Trail, given: frozenset[str]) -> Facts:
        named = sorted(self.cells[name] for name in given - {trail.current["entering"]})
        return next(({"cell": cell} for cell in named if cell not in self._corners(trail)), None)

    def _misread(self, trail: Trail, given: Exact) -> Facts:
        plan, cycle = self._plan(trail), self._ordered(trail.current)
        read = [(k, (i, j)) for k, (i, j) in enumerate(cycle) if k and plan[i][j] == given]
        return {"cell": read[0][1], "loses": bool(read[0][0] % 2)} if read else None

    def _unbalanced(self, trail: Trail, given: Grid) -> Facts:
        plan, cycle = self._plan(trail), self._ordered(trail.current)
        still = [(i, j) for i, j in cycle if given[i][j] == plan[i][j]]
        return (
            {"cell": still[0]} if trail.current["theta"] and 0 < len(still) < len(cycle) else None
        )
