"""Multi-part exercises: one problem, carried through several families.

One part draws the problem, to its own signature. Every other part must be able to take it, with
hand-sized answers, and with the same questions and number of steps in every variant.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache
from itertools import combinations
from typing import Any, TypeAlias

from exopt.core.errors import InputError
from exopt.core.exercise import Exercise, Question, Settings, Solution, share_points
from exopt.core.kinds import StepsKind, TableauxKind
from exopt.core.numbers import dot
from exopt.core.problem import Problem
from exopt.core.tableau import Tableau
from exopt.generator.draw import make_exercise, make_settings, signature
from exopt.generator.family import Family, Option
from exopt.generator.registry import get_family
from exopt.generator.seeding import Random

RECALL = Option("Each part restates the problem that it works on", (False, True), False)
# The families with the tightest demands on their numbers draw first.
_DRAWERS = (
    "gomory",
    "branch-and-bound",
    "two-phase",
    "big-m",
    "dual-simplex",
    "simplex",
    "revised-simplex",
    "sensitivity",
    "projected-gradient",
    "wolfe",
    "penalty",
    "conjugate-gradient",
    "gradient",
)
_IN_THE_PLANE = {"graphical", "bases"}
_SAMPLES, _SAMPLE_ATTEMPTS = 6, 3000
_DENOMINATOR, _NUMERATOR = 30, 2000

Shape: TypeAlias = tuple[tuple[str, int], ...]  # each question, with its number of steps


@dataclass(frozen=True)
class EveryPart:
    """The certificate of the whole is that of each part."""

    def proves(self, problem: Problem, solution: Solution) -> bool:
        parts: Sequence[Exercise] = solution.details
        return all(p.solution.certificate.proves(p.problem, p.solution) for p in parts)


@cache
def compose(ids: Sequence[str]) -> Family:
    if len(ids) < 2 or len(set(ids)) < len(ids):
        raise InputError("parts must list at least two families, each of them once")
    families = tuple(map(get_family, ids))
    options = {n: replace(o, default=None) for f in families for n, o in f.options.items()}
    whole = Composition(families)
    return Family(
        id="+".join(ids),
        title="Multi-part problem",
        cases=("shared",),
        draw=whole.draw,
        solve=whole.solve,
        suits=whole.suits,
        pose=whole.pose,
        signature=whole.signature,
        misfit=whole.misfit,
        options={**options, "recall": RECALL},
        has_parts=True,
    )


class Composition:
    def __init__(self, families: Sequence[Family]) -> None:
        self.families = families
        self.ids = {family.id for family in families}
        self._plans: dict[str, tuple[Family, Shape]] = {}

    def misfit(self, problem: Problem) -> str | None:
        reasons = ((f.id, f.misfit(_problem_of(f, problem))) for f in self.families)
        return next((f"for its part '{name}', {why}" for name, why in reasons if why), None)

    def solve(self, problem: Problem, settings: Settings) -> Solution:
        exercises = tuple(
            make_exercise(
                f, _problem_of(f, problem), replace(self._settings(f, settings), cases=())
            )
            for f in self.families
        )
        solved = (e.solution for e in exercises if e.problem == problem)
        main = max(solved, key=lambda s: (s.duals is not None, s.value is not None))
        return replace(main, certificate=EveryPart(), details=exercises)

    def pose(self, problem: Problem, solution: Solution, settings: Settings) -> list[Question]:
        parts = solution.details
        sizes = [2 if any(map(_is_sequence, part.questions)) else 1 for part in parts]
        asked = [(part, q) for part in parts for q in part.questions]
        weights = [
            size * q.points / part.points
            for size, part in zip(sizes, parts, strict=True)
            for q in part.questions
        ]
        shares = share_points(Fraction(100), weights)
        return [
            replace(q, id=f"{part.family}.{q.id}", points=share)
            for (part, q), share in zip(asked, shares, strict=True)
        ]

    def signature(self, settings: Settings) -> dict[str, Any]:
        drawer, shape = self._plan(settings)
        own = signature(drawer, self._settings(drawer, settings, drawing=True))
        return {"drawn_as": drawer.id, drawer.id: own, "steps": {q: n for q, n in shape if n}}

    def draw(self, rng: Random, settings: Settings) -> Problem | None:
        return self._draw_as(self._plan(settings)[0], rng, settings)

    def suits(self, problem: Problem, solution: Solution, settings: Settings) -> bool:
        drawer, shape = self._plan(settings)
        return _shape(solution, drawer) == shape

    def _settings(self, family: Family, settings: Settings, drawing: bool = False) -> Settings:
        chosen = dict(settings.options)
        if drawing and self.ids & _IN_THE_PLANE:
            chosen["variables"] = 2
        own = family.options
        options = {n: v for n, v in chosen.items() if n in own and v in own[n].choices}
        return make_settings(
            family, settings.level, (), settings.pivot_rule, options, settings.notation
        )

    def _draw_as(self, drawer: Family, rng: Random, settings: Settings) -> Problem | None:
        own = self._settings(drawer, settings, drawing=True)
        own = replace(own, case=rng.choice(own.cases))
        problem = drawer.draw(rng, own)
        if problem and problem.program and "modelling" in self.ids and drawer.id != "modelling":
            from exopt.generator.linear.story_mixes import dress

            problem = dress(problem.program, rng)
        if problem is None or self.misfit(problem):
            return None
        if self.ids & _IN_THE_PLANE and drawer.id not in _IN_THE_PLANE and _is_cramped(problem):
            return None
        return problem if drawer.suits(problem, drawer.solve(problem, own), own) else None

    def _plan(self, settings: Settings) -> tuple[Family, Shape]:
        """The part that draws, and the commonest shape of a fixed sample of its draws."""
        key = repr(replace(settings, case=None))
        if key not in self._plans:
            ranks = {name: rank for rank, name in enumerate(_DRAWERS)}
            for drawer in sorted(self.families, key=lambda f: ranks.get(f.id, len(ranks))):
                if shapes := Counter(self._sample(drawer, settings)):
                    self._plans[key] = drawer, shapes.most_common(1)[0][0]
                    break
            else:
                raise InputError(
                    f"no drawn problem suits all of {', '.join(f.id for f in self.families)} at "
                    f"level {settings.level}; drop a part, change the level, or give a problem"
                )
        return self._plans[key]

    def _sample(self, drawer: Family, settings: Settings) -> Iterator[Shape]:
        rng, found, refused = Random("parts"), 0, 0
        for _ in range(_SAMPLE_ATTEMPTS):
            problem = self._draw_as(drawer, rng, settings)
            if problem is None:
                continue
            try:
                shape = _shape(self.solve(problem, settings), drawer)
            except InputError:
                shape = None
            found, refused = found + (shape is not None), refused + (shape is None)
            if shape is not None:
                yield shape
            if found == _SAMPLES or refused == 10 * _SAMPLES:
                return


def _problem_of(family: Family, problem: Problem) -> Problem:
    """A continuous method works on the relaxation of an integer program."""
    program = problem.program
    if program is None or not program.integers or not family.misfit(problem):
        return problem
    relaxed = replace(problem, program=program.relaxation())
    return problem if family.misfit(relaxed) else relaxed


def _is_cramped(problem: Problem) -> bool:
    """Whether two lines, level lines included, are under 7° apart: too close to draw by hand."""
    program = problem.need_program()
    return len(program.variables) == 2 and any(
        0 < 67 * (a[0] * b[1] - a[1] * b[0]) ** 2 < dot(a, a) * dot(b, b)
        for a, b in combinations((program.c, *program.A), 2)
    )


def _is_sequence(question: Question) -> bool:
    return isinstance(question.kind, TableauxKind | StepsKind)


def _shape(solution: Solution, drawer: Family) -> Shape | None:
    """None when some part's numbers are not fit for work by hand."""
    parts = solution.details
    others = [q.answer for part in parts if part.family != drawer.id for q in part.questions]
    if any(v.denominator > _DENOMINATOR or abs(v.numerator) > _NUMERATOR for v in _numbers(others)):
        return None
    return tuple(
        (f"{part.family}.{q.id}", len(q.answer or ()) if _is_sequence(q) else 0)
        for part in parts
        for q in part.questions
    )


def _numbers(value: Any) -> Iterator[Fraction]:
    if isinstance(value, Tableau):
        value = (value.rows, value.objective)
    if isinstance(value, Fraction):
        yield value
    elif isinstance(value, tuple | list | dict):
        for entry in value.values() if isinstance(value, dict) else value:
            yield from _numbers(entry)
