"""Whether a student's program is the key's: the same feasible set, ranked by the same objective.

One set lies within the other when no row of the second can be broken on the first, which is one
exact linear or integer program for each row. Its optimum is the counter-example.
"""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from math import floor
from typing import Any

from exopt.core.errors import InputError
from exopt.core.exercise import Question
from exopt.core.normal_form import all_rows, maximand, normal_program, normal_row, normal_rows
from exopt.core.numbers import ONE, ZERO, Vector, dot
from exopt.core.polynomial import Polynomial
from exopt.core.program import Constraint, Program
from exopt.core.results import Note, QuestionResult, Verdict
from exopt.core.syntax import too_large
from exopt.grader.marking import Context, Outcome, tolerance_of
from exopt.grader.mistakes import name_mistake
from exopt.solvers.branch_and_bound import solve_integer
from exopt.solvers.lp import solve_lp

_OBJECTIVE, _ROWS, _DOMAINS = Fraction(1, 4), Fraction(3, 5), Fraction(3, 20)
_MOST_PARTIAL = Fraction(4, 5)
_SPARE_ROWS = 60
_LARGEST_COEFFICIENT = 10**15
_UNIT_GAPS = 12  # between consecutive integers, searched for a fractional value
_MARGIN = "margin?"  # a name that no student can type


def grade_program(question: Question, given: Program | None, context: Context) -> Outcome:
    points, key = Fraction(question.points), question.answer
    if given is None or key is None:
        verdict: Verdict = "correct" if given is key else "wrong"
        return Outcome(QuestionResult(verdict, points * (given is key), points, given=given))
    _check_size(given, key)
    try:
        notes = differences(given, key)
        if not notes:
            return Outcome(QuestionResult("correct", points, points, given=given), given, True)
        for target, verdict in filter(None, map(context.follow, question.follows)):
            if target is not None and not differences(given, target):
                earned = points * context.marking.credit(verdict)
                return Outcome(QuestionResult(verdict, earned, points, given=given), given)
    except InputError:
        undecided = (Note("undecided"),)
        return Outcome(
            QuestionResult(
                "unreadable", ZERO, points, None, undecided, given=given, needs_review=True
            )
        )
    state = context.key | context.work
    named = name_mistake(
        question.mistakes, state, question.kind, given, key, tolerance_of(question)
    )
    earned = points * _share(given, key)
    result = QuestionResult(
        "partial" if earned else "wrong",
        earned,
        points,
        named.name if named else next((n.name for n in notes if n.name == "wrong-sense"), None),
        (named, *notes) if named else tuple(notes),
        given=given,
    )
    # A model with next to nothing right in it is another problem's: nothing follows from it.
    return Outcome(result, given if (named or earned >= points / 4) and given.is_linear else None)


def _check_size(given: Program, key: Program) -> None:
    sides = [given.objective, *(row.lhs + row.rhs for row in given.constraints)]
    numbers = (n for side in sides for c in side.terms.values() for n in c.as_integer_ratio())
    if len(given.constraints) > len(key.constraints) + _SPARE_ROWS:
        raise too_large(f"a model has over {_SPARE_ROWS} rows more than it needs")
    if any(abs(number) > _LARGEST_COEFFICIENT for number in numbers):
        raise too_large("a coefficient of a model has over 15 digits")


def differences(given: Program, key: Program) -> list[Note]:
    """None for equivalent programs. Raises `InputError` when a solver reaches its limit."""
    if normal_program(given) == normal_program(key):
        return []
    if not (given.is_linear and key.is_linear):
        return [Note("not-linear" if key.is_linear else "other-model")]
    if any(row.relation in ("<", ">") for row in (*given.constraints, *key.constraints)):
        return [Note("no-objective" if given.is_system and not key.is_system else "other-model")]
    notes = list(_objective_notes(given, key))
    for name, inner, outer in (("model-allows", given, key), ("model-forbids", key, given)):
        if escape := _escape(inner, outer):
            point, broken = escape
            row = broken if isinstance(broken, Constraint) else None
            facts = {"point": inner.point(point), "row": row, "variable": None if row else broken}
            notes.append(Note(name, facts))
            break
    return notes


def _objective_notes(given: Program, key: Program) -> Iterator[Note]:
    if maximand(given) == maximand(key):
        return
    if given.is_system:
        yield Note("no-objective")
    elif maximand(given) == -maximand(key):
        yield Note("wrong-sense", {"sense": key.sense})
    else:
        # Under equalities, two different formulas may give the same values.
        gap = (given.objective if given.sense == key.sense else -given.objective) - key.objective
        ends = [_furthest(key, side * gap, abs(gap.constant) + 1) for side in (1, -1)]
        points = [x for x in ends if x is not None]
        if len({gap.at(key.point(x)) for x in points}) == 1 and _is_flat(key, gap, points[0]):
            return
        x = next((x for x in points if gap.at(key.point(x))), None)
        x = x or tuple(Fraction(j == _first_difference(gap, key)) for j in range(len(key.c)))
        facts = {"point": key.point(x), "given": given.value(x), "expected": key.value(x)}
        yield Note("other-objective", facts)


def _first_difference(gap: Polynomial, key: Program) -> int:
    return key.variables.index(gap.variables[0])


def _is_flat(program: Program, function: Polynomial, x: Vector) -> bool:
    level = function.at(program.point(x))
    return all(_beyond(program, side * function, side * level) is None for side in (1, -1))


def _furthest(program: Program, function: Polynomial, level: Fraction) -> Vector | None:
    """A feasible point where the function is greatest, or above `level` if it has no bound."""
    probe = replace(program, sense="max", objective=function, is_system=False)
    solution = solve_integer(probe) if probe.integers else solve_lp(probe)
    if solution.x is not None:
        return tuple(solution.x[name] for name in program.variables)
    if solution.status == "infeasible":
        return None
    proof: Any = solution.certificate
    steps = max(floor((level - probe.value(proof.x)) / dot(probe.c, proof.ray)) + 1, 0)
    return tuple(a + steps * d for a, d in zip(proof.x, proof.ray, strict=True))


def _beyond(program: Program, function: Polynomial, level: Fraction) -> Vector | None:
    """A feasible point where the function exceeds `level`."""
    for domain in (program.relaxation(), program) if program.integers else (program,):
        x = _furthest(domain, function, level)
        if x is None or function.at(program.point(x)) <= level:
            return None
        if program.is_feasible(x):
            return x
    return None


def _escape(inner: Program, outer: Program) -> tuple[Vector, Constraint | str] | None:
    """A point of `inner` outside `outer`, with the row it breaks or its fractional variable."""
    shared = normal_rows(all_rows(inner))
    for row in (*outer.sign_constraints(), *outer.relaxation().constraints):
        if normal_row(row) not in shared:
            for side in {"<=": (1,), ">=": (-1,), "=": (1, -1)}[row.relation]:
                if (x := _beyond(inner, side * row.lhs, side * row.rhs)) is not None:
                    return x, row
    for name in outer.variables:
        if name in outer.integers - inner.integers and (x := _fractional(inner, name)):
            return x, name
    return None


def _fractional(program: Program, name: str) -> Vector | None:
    variable, margin = Polynomial.variable(name), Polynomial.variable(_MARGIN)
    lowest = _furthest(program, -variable, ZERO)
    if lowest is None:
        return None
    start = floor(program.point(lowest)[name])
    wider = replace(program, variables=(*program.variables, _MARGIN), signs=(*program.signs, ">=0"))
    for low in range(start - 1, start + _UNIT_GAPS):
        gap = wider.with_constraints(
            Constraint(variable - margin, ">=", Fraction(low)),
            Constraint(variable + margin, "<=", low + ONE),
        )
        if x := _beyond(gap, margin, ZERO):
            return x[:-1]
    return None


def _share(given: Program, key: Program) -> Fraction:
    """For the objective, each row and the domains.

    The domains, and parts without data such as the rows of an assignment, are the same on every
    copy: they count in full only when half of the other parts are right.
    """
    wanted, typed = normal_rows(key.constraints), normal_rows(given.constraints)
    each = _ROWS / max(len(wanted), 1)
    goal = Constraint(key.objective, "=", ZERO)
    parts = [(_OBJECTIVE, maximand(given) == maximand(key), _is_bare(goal))]
    parts += [(each, row in typed, _is_bare(row)) for row in wanted]
    telling = [right for _, right, bare in parts if not bare]
    if any(right for _, right, _ in parts):
        domains = [(p.signs, p.integers, p.binaries) for p in (given, key)]
        parts.append((_DOMAINS, domains[0] == domains[1], True))
    common = ONE if 2 * sum(telling) >= len(telling) else Fraction(1, 4)
    earned = sum((w * (common if bare else 1) for w, right, bare in parts if right), ZERO)
    # A miscopied row has already lost its share; only rows beyond those cost more.
    strays = max(len(typed - normal_rows(all_rows(key))) - len(wanted - typed), 0)
    return min(max(earned - strays * each / 2, ZERO), _MOST_PARTIAL)


def _is_bare(row: Constraint) -> bool:
    return all(abs(c) == 1 for c in row.lhs.terms.values()) and abs(row.rhs) <= 1
