"""Integer programs for the tests, and what HiGHS says of them."""

from dataclasses import replace
from fractions import Fraction as F

import numpy as np
from hypothesis import strategies as st
from scipy.optimize import Bounds, LinearConstraint, milp

from exopt.core.program import Program


def pure(sense, c, A, b, relations=None, signs=None):
    program = Program.linear(sense, c, A, b, relations, signs)
    return replace(program, integers=frozenset(program.variables))


# The program, then the optimum and the value of its relaxation, then its own.
WORKED = [
    (
        pure("min", [4, -6], [[-1, 1], [1, 3], [3, 1]], [1, 9, 15]),
        (F(3, 2), F(5, 2)),
        -9,
        (1, 2),
        -8,
    ),
    (pure("min", [-1, -1], [[-2, 2], [16, -14]], [1, 7]), (7, F(15, 2)), F(-29, 2), (3, 3), -6),
    (
        pure("min", [4, -7, -12], [[-3, 6, 8], [6, -3, 7], [-6, 3, 3]], [12, 8, 5]),
        (0, F(10, 33), F(14, 11)),
        F(-574, 33),
        (2, 3, 0),
        -13,
    ),
    (
        pure("min", [-2, -3], [[F(2, 9), F(1, 4)], [F(1, 7), F(1, 3)]], [1, 1]),
        (F(63, 29), F(60, 29)),
        F(-306, 29),
        (2, 2),
        -10,
    ),
    (
        pure("max", [80, 60], [[10, 6], [4, 6], [2, 6]], [45, 36, 27]),
        (F(9, 4), F(15, 4)),
        405,
        (3, 2),
        360,
    ),
]


@st.composite
def integer_programs(draw, natural=False):
    """Often unbounded or empty; `natural` keeps to pure programs in non-negative variables."""
    size, height = draw(st.integers(1, 4)), draw(st.integers(1, 3))

    def several(strategy, count):
        return draw(st.lists(strategy, min_size=count, max_size=count))

    numbers = st.sampled_from([2, 3, -2, 4, 0, 5, -3, 1, -1, 6, -4])
    signs = several(st.sampled_from([">=0"] if natural else [">=0", "free", "<=0"]), size)
    program = Program.linear(
        draw(st.sampled_from(["max", "min"])),
        several(numbers, size),
        [several(numbers, size) for _ in range(height)],
        [F(value, 2) for value in several(st.integers(-9, 25), height)],
        several(st.sampled_from(["<=", "<=", ">=", "="]), height),
        signs,
    )
    types = several(
        st.sampled_from(["integer", "integer", "binary", *["real"] * (not natural)]), size
    )
    named = list(zip(program.variables, types, signs, strict=True))
    return replace(
        program,
        integers=frozenset(name for name, kind, _ in named if kind != "real"),
        binaries=frozenset(name for name, kind, sign in named if (kind, sign) == ("binary", ">=0")),
    )


def highs_value(program, reach):
    """The optimum within |x| ≤ reach, where a floating-point search is sure to end; or None."""
    way = -1 if program.sense == "max" else 1
    rows = list(zip(program.relations, map(float, program.b), strict=True))
    result = milp(
        way * np.array(program.c, dtype=float),
        constraints=LinearConstraint(
            np.array(program.A, dtype=float),
            [-np.inf if relation == "<=" else value for relation, value in rows],
            [np.inf if relation == ">=" else value for relation, value in rows],
        ),
        integrality=[name in program.integers for name in program.variables],
        bounds=Bounds(
            [0 if sign == ">=0" else -reach for sign in program.signs],
            [
                1 if name in program.binaries else 0 if sign == "<=0" else reach
                for name, sign in zip(program.variables, program.signs, strict=True)
            ],
        ),
        options={"mip_rel_gap": 0, "presolve": False},
    )
    return way * result.fun if result.status == 0 else None
