"""What the families whose problem is a table, not a program, ask of its entries."""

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
