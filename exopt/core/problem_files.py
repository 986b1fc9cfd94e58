"""A problem from the bytes of a file, whatever its format and encoding."""

from exopt.core.decoding import decode
from exopt.core.problem import Problem
from exopt.core.problem_text import parse_problem


def read_problem(data: bytes, name: str) -> Problem:
    return parse_problem(decode(data, name), name)
