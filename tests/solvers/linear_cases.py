"""Awkward random linear programs, and what HiGHS says of them."""

from hypothesis import strategies as st
from scipy.optimize import linprog

from exopt.core.program import Program


@st.composite
def awkward_programs(draw, signs=(">=0", ">=0", "<=0", "free"), relations=("<=", "<=", ">=", "=")):
    """Small entries with many zeros, so that ties, empty rows and repeated rows are common."""
    n, m = draw(st.integers(1, 4)), draw(st.integers(0, 5))
    entry = st.sampled_from([0, 0, 1, 1, -1, 2, -2, 3, 5])
    rows = draw(st.lists(st.lists(entry, min_size=n + 1, max_size=n + 1), min_size=m, max_size=m))
    if m >= 2 and draw(st.booleans()):
        rows.append([a + b for a, b in zip(rows[0], rows[1], strict=True)])
    return Program.linear(
        draw(st.sampled_from(["min", "max"])),
        [draw(entry) for _ in range(n)],
        [row[:-1] for row in rows],
        [row[-1] for row in rows],
        [draw(st.sampled_from(relations)) for _ in rows],
        [draw(st.sampled_from(signs)) for _ in range(n)],
    )


def highs(program):
    """The status and the value."""
    way = -1 if program.sense == "max" else 1
    rows, bounds = [[0.0] * len(program.c)], [0.0]
    for row, relation, value in zip(program.A, program.relations, program.b, strict=True):
        for sign in {"<=": (1,), ">=": (-1,), "=": (1, -1)}[relation]:
            rows.append([sign * float(a) for a in row])
            bounds.append(sign * float(value))
    limits = [{">=0": (0, None), "<=0": (None, 0), "free": (None, None)}[s] for s in program.signs]
    # HiGHS may say "infeasible" of an unbounded program, so feasibility is asked on its own.
    if linprog([0] * len(program.c), rows, bounds, bounds=limits).status == 2:
        return "infeasible", None
    result = linprog([way * float(c) for c in program.c], rows, bounds, bounds=limits)
    if result.status:
        return "unbounded", None
    return "optimal", way * result.fun + float(program.objective.constant)
