"""Problems, solutions and questions as JSON values. Exact numbers become strings."""

import re
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from fractions import Fraction
from typing import Any

from exopt.core.exercise import Question, Solution
from exopt.core.kinds import to_json
from exopt.core.numbers import BigM, Interval, is_symbolic, number_text
from exopt.core.polynomial import Polynomial
from exopt.core.problem import Problem
from exopt.core.program import Constraint, Program


def type_name(value: object) -> str:
    """`PivotStep` as `pivot-step`: the name of a step in JSON, and of its template."""
    return re.sub(r"(?<=[a-z0-9])(?=[A-Z])", "-", type(value).__name__).lower()


def plain(value: Any) -> Any:
    """Any step or certificate. An `int` is an index or a count, and stays a number."""
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, Fraction | BigM | Interval) or is_symbolic(value):
        return number_text(value)
    if isinstance(value, Polynomial | Constraint | Program):
        return value.text()
    if is_dataclass(value):
        content = {field.name: plain(getattr(value, field.name)) for field in fields(value)}
        return {"type": type_name(value), **content}
    if isinstance(value, Mapping):
        return {str(key): plain(entry) for key, entry in value.items()}
    if isinstance(value, frozenset | set):
        return [plain(entry) for entry in sorted(value)]
    if isinstance(value, tuple | list):
        return [plain(entry) for entry in value]
    raise TypeError(f"{type(value).__name__} has no exact JSON form")


def problem_json(problem: Problem) -> dict[str, Any]:
    content = {"text": problem.text(), **plain(problem.data)}
    program = problem.program
    if program is not None:
        content |= {"variables": list(program.variables), "sense": program.sense}
        if program.is_linear:
            content |= {key: plain(getattr(program, key)) for key in ("c", "A", "relations", "b")}
    return content


def solution_json(solution: Solution) -> dict[str, Any]:
    keys = ("status", "value", "x", "duals", "multipliers", "steps", "certificate")
    return {key: plain(getattr(solution, key)) for key in keys}


def points_json(points: Fraction | int) -> int | float:
    """Points are JSON numbers, to four places; nothing is ever computed from this form."""
    return int(points) if points.denominator == 1 else float(round(points, 4))


def question_json(question: Question) -> dict[str, Any]:
    answer = to_json(question.kind, question.answer)
    return {"id": question.id, "points": points_json(question.points), "answer": answer}
