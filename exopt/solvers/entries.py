"""Reads what a problem says of an iterative method: its start, step, precision and counts."""

import warnings
from fractions import Fraction

from exopt.core.errors import InputError, InputWarning
from exopt.core.numbers import Vector
from exopt.core.polynomial import natural_key
from exopt.core.problem import Problem
from exopt.solvers.objective import Objective


def whole_entry(problem: Problem, name: str, low: int, high: int) -> int | None:
    """An optional count in the problem's data."""
    if name not in problem.data:
        return None
    value = problem.number(name)
    if value.denominator != 1 or not low <= value <= high:
        raise InputError(f"'{name}' is {value}; make it a whole number from {low} to {high}")
    return int(value)


def positive_entry(problem: Problem, name: str) -> Fraction | None:
    if name not in problem.data:
        return None
    if (value := problem.number(name)) <= 0:
        raise InputError(f"'{name}' is {value}; make it positive")
    return value


def start_of(problem: Problem, size: int) -> Vector:
    if "start" not in problem.data:
        ones = ", ".join("1" * size)
        raise InputError(
            f"it has no starting point; give --start '{ones}' or add the line @start = [{ones}]"
        )
    if size == 1 and isinstance(problem.data["start"], Fraction):
        return (problem.number("start"),)
    return problem.vector("start", size)


def warn_of_order(objective: Objective, start: Vector) -> None:
    """Rosenbrock's function, as it is usually typed, names y before x."""
    if (usual := tuple(sorted(objective.names, key=natural_key))) != objective.names:
        read = ", ".join(f"{name} = {v}" for name, v in zip(objective.names, start, strict=True))
        mend = f"add the line 'variables {', '.join(usual)}' if you meant that order"
        warnings.warn(f"the start is read as {read}; {mend}", InputWarning, stacklevel=2)
