"""Optimisation exercises in French: drawn from a seed, solved exactly, printed and graded.

The names below are the public API. Every other module is internal, and may change.
"""

from importlib import import_module

TYPE_CHECKING = False  # as `typing`'s, without the time it takes to import
if TYPE_CHECKING:
    from exopt.api import InputError, InputWarning, build, families, generate, grade, solve

__all__ = ["InputError", "InputWarning", "build", "families", "generate", "grade", "solve"]


def __getattr__(name: str) -> object:
    """Imports on first use, so that the command starts at once."""
    if name not in __all__:
        raise AttributeError(f"module 'exopt' has no attribute {name!r}")
    return getattr(import_module("exopt.api"), name)


def __dir__() -> list[str]:
    return __all__
