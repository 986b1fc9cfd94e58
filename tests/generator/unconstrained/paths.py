"""What the tests of the iterative families share."""

from dataclasses import replace

from hypothesis import strategies as st

from exopt.core.numbers import matrix, vector
from exopt.core.problem import Problem
from exopt.core.program import Program, indexed
from exopt.generator.unconstrained.functions import quadratic
from tests.generator.own_problems import key, marked


def rows(names, *steps):
    return [dict(zip(names.split(), step, strict=True)) for step in steps]


def altered(exercise, at, **fields):
    """The result of the key's iterates, with some fields of one step replaced."""
    steps = key(exercise)["iterates"]
    steps[at] |= fields
    return marked(exercise, iterates=steps)["iterates"]


def with_step(exercise, at, **fields):
    """The changes to a solution that tamper with one of its steps."""
    steps = list(exercise.solution.steps)
    steps[at] = replace(steps[at], **fields)
    return {"steps": tuple(steps)}


@st.composite
def convex_quadratics(draw):
    """A = MᵀM + I, the minimiser, and a start elsewhere."""
    n = draw(st.integers(2, 3))
    row = st.lists(st.integers(-2, 2), min_size=n, max_size=n)
    M, centre, offset = [draw(row) for _ in range(n)], draw(row), draw(row.filter(any))
    A = [[sum(m[i] * m[j] for m in M) + (i == j) for j in range(n)] for i in range(n)]
    return A, centre, [a + b for a, b in zip(centre, offset, strict=True)]


def problem_of(A, centre, start, **data):
    program = Program(
        "min", indexed("x", len(A)), quadratic(matrix(A), centre), (), ("free",) * len(A)
    )
    return Problem(program, {"start": vector(start), **data})
