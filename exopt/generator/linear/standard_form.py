"""Any linear program put in canonical and in standard form."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from exopt.core.checks import (
    Check,
    Equal,
    Follows,
    Mistake,
    Recognised,
    Satisfies,
    Work,
    predictable,
)
from exopt.core.exercise import Question, Settings, Solution
from exopt.core.kinds import ProgramKind, VectorKind
from exopt.core.normal_form import written_parts
from exopt.core.numbers import ZERO, Vector
from exopt.core.polynomial import Polynomial
from exopt.core.problem import Problem
from exopt.core.program import REVERSED, Constraint, Program, Relation, Sense, Sign
from exopt.generator.family import Family, Option
from exopt.generator.linear import planting
from exopt.generator.misfits import linear_misfit
from exopt.generator.seeding import Random
from exopt.solvers.certificates.same_program import SameProgram
from exopt.solvers.equality_form import equality_form
from exopt.solvers.standard_form import (
    Conversion,
    as_equalities,
    as_inequalities,
    convert,
    substitute,
)

# By case and level: the signs of the variables, then the relations of the rows.
_SHAPES: Mapping[str, tuple[tuple[Sequence[Sign], Sequence[Relation]], ...]] = {
    "signs": (
        (("<=0", "free"), ("<=", ">=")),
        ((">=0", "<=0", "free"), ("<=", "<=", ">=")),
        ((">=0", "<=0", "free", "free"), ("<=", "<=", ">=", ">=")),
    ),
    "mixed-constraints": (
        ((">=0", "<=0"), ("<=", ">=", "=")),
        ((">=0", ">=0", "free"), ("<=", ">=", "=")),
        ((">=0", ">=0", "<=0", "free"), ("<=", ">=", ">=", "=")),
    ),
}


def signature(settings: Settings) -> dict[str, Any]:
    signs, relations = _SHAPES[settings.case or "signs"][settings.level - 1]
    return {"signs": list(signs), "relations": list(relations), "sense": settings.options["sense"]}


def draw(rng: Random, settings: Settings) -> Problem | None:
    shape = signature(settings)
    signs, relations = rng.shuffled(shape["signs"]), rng.shuffled(shape["relations"])
    x = [
        rng.integer(1, 5)
        * (1 if sign == ">=0" or (sign == "free" and rng.integer(0, 2) == 0) else -1)
        for sign in signs
    ]
    A = [[rng.nonzero(-4, 5) for _ in signs] for _ in relations]
    room = {"<=": 1, ">=": -1, "=": 0}
    b = [
        v + room[r] * rng.integer(1, 6)
        for v, r in zip(planting.times(A, x), relations, strict=True)
    ]
    if not all(b) or not planting.has_distinct_rows(A):
        return None
    sense: Sense = shape["sense"]
    program = Program.linear(sense, [rng.nonzero(-6, 7) for _ in signs], A, b, relations, signs)
    return Problem(program, {"point": tuple(ZERO + value for value in x)})


def _slacks(program: Program, settings: Settings) -> list[str]:
    """A name for every row, should a student have turned an equality into an inequality."""
    names = equality_form(program, settings.notation).slacks
    return [name or f"unused{row}" for row, name in enumerate(names)]


def solve(problem: Problem, settings: Settings) -> Solution:
    program = problem.need_program()
    forms = convert(program, _slacks(program, settings))
    new = {step.variable: step.by for step in forms.replaced}
    old = tuple(new.get(name, Polynomial.variable(name)) for name in program.variables)
    steps = (*forms.replaced, *forms.oriented, *forms.completed)
    certificate = SameProgram(old, forms.inequalities, forms.equalities)
    return Solution("converted", steps, certificate, details=forms)


def suits(problem: Problem, solution: Solution, settings: Settings) -> bool:
    return max(map(abs, problem.need_program().b)) <= 30


def pose(problem: Problem, solution: Solution, settings: Settings) -> Sequence[Question]:
    program, forms = problem.need_program(), solution.details
    complete = partial(as_equalities, slacks=_slacks(program, settings))
    questions = [
        _form("inequalities", forms.inequalities, as_inequalities, forms, _INEQUALITY_SLIPS),
        _form("equalities", forms.equalities, complete, forms, _EQUALITY_SLIPS),
    ]
    if forms.replaced:
        key, slips = forms.substituted, _substitution_slips(program, forms)
        questions.insert(
            0, Question("substituted", ProgramKind(key.variables), key, 0, mistakes=slips)
        )
    last = [_point(problem, forms)] if "point" in problem.data else []
    each = (100 - 10 * len(last)) // len(questions)
    questions = [replace(question, points=each) for question in questions]
    spare = 100 - 10 * len(last) - each * len(questions)
    return [replace(questions[0], points=each + spare), *questions[1:], *last]


def _form(
    name: str,
    key: Program,
    transform: Callable[[Program], Program],
    forms: Conversion,
    slips: Mapping[str, Callable[[Program, Program], Program]],
) -> Question:
    """A slip takes the program in non-negative variables and its right form, and spoils that."""

    def explain(slip: Callable[..., Program], work: Work, given: Program) -> dict[str, Any] | None:
        source = work.get("substituted", forms.substituted)
        right = transform(source)
        wrong = slip(source, right)
        if written_parts(given) != written_parts(wrong) or wrong == right:
            return None
        return {"rows": [row for row in wrong.constraints if row not in right.constraints]}

    mistakes = tuple(Recognised(slip, partial(explain, spoil)) for slip, spoil in slips.items())
    follows = Follows(("substituted",), lambda work: transform(work["substituted"]))
    following = (follows,) if forms.replaced else ()
    return Question(name, ProgramKind(key.variables), key, 0, Equal(), following, mistakes)


def _still_minimising(source: Program, right: Program) -> Program:
    return replace(right, sense=source.sense, objective=source.objective)


def _objective_not_negated(source: Program, right: Program) -> Program:
    return replace(right, objective=source.objective)


def _rhs_not_negated(source: Program, right: Program) -> Program:
    kept = {(row.lhs, row.rhs) for row in source.constraints}
    rows = (r if (r.lhs, r.rhs) in kept else replace(r, rhs=-r.rhs) for r in right.constraints)
    return replace(right, constraints=tuple(rows))


def _half_an_equality(source: Program, right: Program) -> Program:
    kept = (replace(r, relation="<=") if r.relation == "=" else r for r in source.constraints)
    return as_inequalities(replace(source, constraints=tuple(kept)))


def _surplus_added(source: Program, right: Program) -> Program:
    def added(old: Constraint, new: Constraint) -> Constraint:
        return replace(new, lhs=2 * old.lhs - new.lhs) if old.relation == ">=" else new

    return replace(right, constraints=tuple(map(added, source.constraints, right.constraints)))


def _unsigned_slacks(source: Program, right: Program) -> Program:
    signs: tuple[Sign, ...] = tuple(
        ">=0" if n in source.variables else "free" for n in right.variables
    )
    return replace(right, signs=signs)


_OBJECTIVE_SLIPS = {
    "still-minimising": _still_minimising,
    "objective-not-negated": _objective_not_negated,
}
_INEQUALITY_SLIPS = {
    **_OBJECTIVE_SLIPS,
    "right-side-not-negated": _rhs_not_negated,
    "half-an-equality": _half_an_equality,
}
_EQUALITY_SLIPS = {
    **_OBJECTIVE_SLIPS,
    "surplus-added": _surplus_added,
    "unsigned-slacks": _unsigned_slacks,
}


def _substitution_slips(program: Program, forms: Conversion) -> tuple[Mistake, ...]:
    def renamed(sign: Sign) -> Program:
        """The variables of that sign, with their minus sign lost."""
        values = {
            step.variable: Polynomial({m: abs(c) for m, c in step.by.terms.items()})
            if step.sign == sign
            else step.by
            for step in forms.replaced
        }
        return substitute(program, values)

    slips = {"minus-sign-lost": renamed("<=0"), "sum-for-difference": renamed("free")}
    if "<=0" in program.signs:
        flipped = (replace(r, relation=REVERSED[r.relation]) for r in forms.substituted.constraints)
        slips["relations-reversed"] = replace(forms.substituted, constraints=tuple(flipped))
    return predictable(forms.substituted, slips)


def image(forms: Conversion, x: Mapping[str, Any]) -> dict[str, Any]:
    """A point of the program, in the variables of its form with equalities."""
    values = dict(x)
    for step in forms.replaced:
        for part, sign in zip(step.by.variables, step.by.terms.values(), strict=True):
            values[part] = max(sign * x[step.variable], ZERO)
    for row in forms.completed:
        if row.slack:
            values[row.slack] = abs(row.row.rhs - row.row.lhs.at(values))
    return {name: values[name] for name in forms.equalities.variables}


def _point(problem: Problem, forms: Conversion) -> Question:
    program, form = problem.need_program(), forms.equalities
    x = program.point(problem.vector("point", len(program.variables)))
    key = image(forms, x)
    old = {name: Polynomial.variable(name) for name in x} | {
        s.variable: s.by for s in forms.replaced
    }

    def is_image(values: Vector) -> bool:
        point = form.point(values)
        return form.is_feasible(values) and all(old[name].at(point) == x[name] for name in x)

    def from_own_form(work: Work) -> Vector:
        values = key | {name: ZERO for name in key if name not in forms.substituted.variables}
        found = dict(values)
        for row in work["equalities"].constraints:
            for slack in set(row.lhs.variables) - set(forms.substituted.variables):
                found[slack] = (row.rhs - row.lhs.at(values)) / row.lhs.coefficients([slack])[0]
        return tuple(found.values())

    check: Check = Satisfies(is_image) if "free" in program.signs else Equal()
    follows = (Follows(("equalities",), from_own_form),)
    return Question("point", VectorKind(form.variables), tuple(key.values()), 10, check, follows)


def misfit(problem: Problem) -> str | None:
    if reason := linear_misfit(problem):
        return reason
    program = problem.need_program()
    if any(name.endswith("'") for name in program.variables):
        return "a variable's name has a prime, which the new variables need"
    size = len(program.variables)
    if "point" in problem.data and not program.is_feasible(problem.vector("point", size)):
        return "its @point is not feasible"
    return None


FAMILY = Family(
    id="standard-form",
    title="Standard and canonical forms",
    cases=tuple(_SHAPES),
    draw=draw,
    solve=solve,
    suits=suits,
    pose=pose,
    signature=signature,
    misfit=misfit,
    options={"sense": Option("The given program maximises or minimises", ("max", "min"), "min")},
)
