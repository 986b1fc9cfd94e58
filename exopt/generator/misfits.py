"""The reasons for refusing a problem that several families share. None means that it fits."""

from collections.abc import Sequence

from exopt.core.problem import Problem

# Entries that describe a problem without changing it.
HARMLESS = ("title", "name", "description", "comment", "family")


def table_misfit(
    problem: Problem, needed: Sequence[str], example: str, optional: Sequence[str] = ()
) -> str | None:
    """An entry that would be ignored is refused: its author expects it to change the answer."""
    if missing := [name for name in needed if problem.program or name not in problem.data]:
        return f"it has no '{missing[0]}'; write a table such as {example}"
    known = (*needed, *optional)
    if strays := [name for name in problem.data if name not in (*known, *HARMLESS)]:
        return f"its entry '{strays[0]}' would be ignored; keep only {', '.join(known)}"
    return None


def linear_misfit(problem: Problem) -> str | None:
    """Why this is not a continuous linear program with an objective."""
    if reason := _not_linear(problem):
        return reason
    return "it has integer variables" if problem.need_program().integers else None


def integer_misfit(problem: Problem) -> str | None:
    """Why this is not a linear program with an objective and integer variables."""
    if reason := _not_linear(problem):
        return reason
    return None if problem.need_program().integers else "it has no integer variable"


def _not_linear(problem: Problem) -> str | None:
    program = problem.program
    if program is None or not program.is_linear:
        return "it is not a linear program"
    return "it has no objective" if program.is_system else None
