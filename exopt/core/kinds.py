"""Answer kinds: the shapes an answer can take. Each has one reader, widget and LMS mapping.

Each kind names the Python value it holds, and `to_json` gives the form a submission takes.
A value of `None` means that there is none (no optimum, no point at an infeasible node).
Names of options, fields, rows and columns are shown through the family's template `labels`;
a name without a label is set as mathematics (`x1` as x₁).
"""

from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

from exopt.core.numbers import number_text
from exopt.core.polynomial import Polynomial
from exopt.core.tableau import Tableau

NONE = "none"


@dataclass(frozen=True)
class NumberKind:
    """An exact number, possibly with radicals."""

    bound: Literal["lower", "upper"] | None = None  # it may then be typed as an inequality


@dataclass(frozen=True)
class ExpressionKind:
    """A `Polynomial` or a SymPy expression in plain symbols, compared by equivalence."""

    variables: tuple[str, ...]
    positive: tuple[str, ...] = ()  # variables that only take positive values


@dataclass(frozen=True)
class ChoiceKind:
    """One of the options, as a `str`."""

    options: tuple[str, ...]
    affirms: Literal["optimal", "feasible"] | None = None  # what "yes" says, in a word


CellKind: TypeAlias = NumberKind | ExpressionKind | ChoiceKind


@dataclass(frozen=True)
class VectorKind:
    """A tuple with one cell per name."""

    names: tuple[str, ...]
    cell: CellKind = NumberKind()


@dataclass(frozen=True)
class MatrixKind:
    """A tuple of rows. An empty name prints no heading."""

    rows: tuple[str, ...]
    columns: tuple[str, ...]
    cell: CellKind = NumberKind()
    blank_is_zero: bool = False  # as in a transport plan


@dataclass(frozen=True)
class IntervalKind:
    """An `Interval`."""


@dataclass(frozen=True)
class SubsetKind:
    """Any number of the options, as a `frozenset[str]`."""

    options: tuple[str, ...]


@dataclass(frozen=True)
class PathKind:
    """Options in order, as a tuple of `str`: a path or a tour."""

    options: tuple[str, ...]


@dataclass(frozen=True)
class ConstraintsKind:
    """A tuple of `Constraint`, in any order and each up to scaling: a cut, a node's bounds."""

    variables: tuple[str, ...]


@dataclass(frozen=True)
class ProgramKind:
    """A `Program` in these variables."""

    variables: tuple[str, ...]


@dataclass(frozen=True)
class Field:
    name: str
    kind: "Kind"  # neither a record nor a sequence
    # The student may choose among several values. An LMS, which compares with one fixed
    # answer, prints this field instead of asking for it: the others then have one value.
    chosen: bool = False


@dataclass(frozen=True)
class RecordKind:
    """A `dict` with one value per field."""

    fields: tuple[Field, ...]


@dataclass(frozen=True)
class SetKind:
    """A tuple of numbers, vectors or records, in any order. Its size is not told."""

    element: NumberKind | VectorKind | RecordKind


@dataclass(frozen=True)
class StepsKind:
    """A tuple of records, in order: iterates, plans, the nodes of a tree. Its length is not told.

    A field that a step does not have is `None`, and the student leaves it blank.
    """

    fields: tuple[Field, ...]
    first: int = 1  # the number that the first step bears


@dataclass(frozen=True)
class TableauxKind:
    """A tuple of `Tableau`, written with the signs of a notation preset."""

    columns: tuple[str, ...]
    height: int  # constraint rows
    preset: str
    objective: str = "z"
    costs: tuple[Any, ...] = ()  # c_j by column, which the `cj-zj` preset prints


@dataclass(frozen=True)
class ManualKind:
    """Free text, marked by the teacher."""


Kind: TypeAlias = (
    CellKind
    | VectorKind
    | MatrixKind
    | IntervalKind
    | SubsetKind
    | PathKind
    | ConstraintsKind
    | ProgramKind
    | RecordKind
    | SetKind
    | StepsKind
    | TableauxKind
    | ManualKind
)


def to_json(kind: Kind, value: Any) -> Any:
    if value is None:
        return NONE
    match kind:
        case NumberKind() | ExpressionKind():
            return value.text() if isinstance(value, Polynomial) else number_text(value)
        case ChoiceKind() | IntervalKind() | ManualKind():
            return str(value)
        case VectorKind():
            return [to_json(kind.cell, cell) for cell in value]
        case MatrixKind():
            return [[to_json(kind.cell, cell) for cell in row] for row in value]
        case SubsetKind():
            return [option for option in kind.options if option in value] or NONE
        case PathKind():
            return list(value)
        case ConstraintsKind():
            return [row.text(kind.variables) for row in value] or NONE
        case ProgramKind():
            return value.text()
        case RecordKind():
            return _record_json(kind.fields, value)
        case SetKind():
            return [to_json(kind.element, element) for element in value] or NONE
        case StepsKind():
            return [_record_json(kind.fields, step) for step in value]
        case TableauxKind():
            return [_tableau_json(tableau, kind.preset) for tableau in value]


def _record_json(fields: tuple[Field, ...], record: dict[str, Any]) -> dict[str, Any]:
    present = (field for field in fields if record.get(field.name) is not None)
    return {field.name: to_json(field.kind, record[field.name]) for field in present}


def _tableau_json(tableau: Tableau, preset: str) -> dict[str, Any]:
    *rows, objective = ([str(cell) for cell in row] for row in tableau.printed(preset))
    return {"basis": list(tableau.basis), "rows": rows, "objective": objective}
