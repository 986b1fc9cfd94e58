"""A word problem under construction: its rows, their roles, its table and one feasible plan."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from exopt.core.polynomial import Polynomial
from exopt.core.problem import Problem
from exopt.core.problem_text import table_problem
from exopt.core.program import Constraint, Program, Relation, Sense, Sign
from exopt.generator.seeding import Random
from exopt.generator.stories import Story


@dataclass
class Draft:
    story: Story
    items: Sequence[str]  # headings, among the story's
    rows: Sequence[str]
    sense: Sense = "min"
    costs: dict[str, int | Fraction] = field(default_factory=dict)  # one for every variable
    plan: dict[str, int] = field(default_factory=dict)  # a variable left out is zero
    integers: Iterable[str] = ()
    binaries: Iterable[str] = ()
    figures: list[list[Any]] = field(default_factory=list)
    constraints: list[Constraint] = field(default_factory=list)
    roles: list[tuple[Any, ...]] = field(default_factory=list)

    def add(
        self, terms: Mapping[str, Any], relation: Relation, rhs: int | Fraction, *role: Any
    ) -> None:
        """The role is a word that the template explains, then the facts it quotes."""
        lhs = Polynomial.linear(terms.values(), terms)
        self.constraints.append(Constraint(lhs, relation, Fraction(rhs)))
        self.roles.append(role)

    def phrase(self, index: int) -> str:
        return self.story.items[self.items[index]]

    def program(self) -> Program:
        names, binaries = tuple(self.costs), frozenset(self.binaries)
        objective = Polynomial.linear(self.costs.values(), names)
        integers = binaries | frozenset(self.integers)
        rows = tuple(self.constraints)
        signs: tuple[Sign, ...] = tuple(">=0" for _ in names)
        return Program(self.sense, names, objective, rows, signs, integers, binaries)

    def problem(self, plan: Sequence[int] = ()) -> Problem:
        story = self.story
        data = {
            "story": story.name,
            "model": story.case,
            "narrative": " ".join(story.text.split()),
            "goal": story.goal,
            "unit": story.unit,
            "variable": story.variable,
            "phrases": [self.phrase(index) for index in range(len(self.items))],
            "figures": self.figures,
            "roles": self.roles,
            "plan": plan,
        }
        kept = {name: value for name, value in data.items() if value}
        return Problem(self.program(), table_problem(kept).data)


def some(rng: Random, names: Iterable[str], count: int) -> list[str]:
    """In the story's order."""
    known = list(names)
    return [known[index] for index in sorted(rng.sample(range(len(known)), count))]


def numbered(names: Iterable[str]) -> list[str]:
    return [f"{name} ({index})" for index, name in enumerate(names, 1)]


def rounded(value: Fraction | int, up: bool) -> int:
    """To the kind of figure that a statement gives: 7, 35, 120."""
    step = 1 if value < 20 else 5 if value < 100 else 10
    return int(-(-value // step) if up else value // step) * step
