"""Empty frames to answer in. Their size depends on the kind of answer, hardly on the answer."""

from collections.abc import Callable, Sequence

from exopt.core import kinds
from exopt.core.exercise import Question
from exopt.render.answers import Labeller
from exopt.render.document import Blocks, Box, Cell, Math, Space, Table, Text
from exopt.render.views import tex

SPARE = 6  # a sequence gets the next multiple of this, so that counting frames tells nothing
_LINES = {kinds.ManualKind: 70, kinds.ProgramKind: 45, kinds.SetKind: 30}  # millimetres


def answer_grid(question: Question, label: Labeller) -> Blocks:
    kind = question.kind
    match kind:
        case kinds.TableauxKind():
            frame = tableau_frame(kind, lambda i, j: Cell(), lambda i: Cell(), roomy=True)
            return (frame,) * _frames(question)
        case kinds.StepsKind() if not any(
            isinstance(f.kind, kinds.MatrixKind) for f in kind.fields
        ):
            head = [Cell(), *(Cell(label(field.name)) for field in kind.fields)]
            numbers = range(kind.first, kind.first + _frames(question))
            return (ruled([head, *([Cell((Text(str(n)),))] for n in numbers)], roomy=True),)
        case kinds.StepsKind():
            return (Box((Space(35),)),) * _frames(question)
        case kinds.VectorKind():
            return (ruled([[Cell(label(name)) for name in kind.names], []], roomy=True),)
        case kinds.MatrixKind():
            return (matrix_frame(kind, label, lambda i, j: Cell(), roomy=True),)
        case kinds.RecordKind():
            return (Box((Space(8 * len(kind.fields)),)),)
    return (Box((Space(_LINES.get(type(kind), 7)),)),)


def _frames(question: Question) -> int:
    return (len(question.answer or ()) // SPARE + 1) * SPARE


def ruled(rows: Sequence[Sequence[Cell]], roomy: bool = False, header_rows: int = 1) -> Table:
    """Every cell in a frame of its own."""
    width = len(rows[0])
    rules = frozenset(range(len(rows) + 1)), frozenset(range(width + 1))
    return Table(tuple(map(tuple, rows)), "c" * width, *rules, header_rows, roomy)


def matrix_frame(
    kind: kinds.MatrixKind, label: Labeller, cell: Callable[[int, int], Cell], roomy: bool = False
) -> Table:
    side, top = any(kind.rows), any(kind.columns)
    rows = [
        [Cell(label(name))] * side + [cell(i, j) for j in range(len(kind.columns))]
        for i, name in enumerate(kind.rows)
    ]
    head = [Cell()] * side + [Cell(label(name)) for name in kind.columns]
    return ruled([head] * top + rows, roomy, int(top))


def tableau_frame(
    kind: kinds.TableauxKind,
    cell: Callable[[int, int], Cell],
    basic: Callable[[int], Cell],
    roomy: bool = False,
) -> Table:
    """Rows and columns in the notation's order. `cell` gets those of `Tableau.printed`."""
    z, last = kind.objective, len(kind.columns)
    title = {"tableau": f"-{z}", "cj-zj": f"c_j - {z}_j"}.get(kind.preset, z)
    names = [*map(tex.name, kind.columns), "1" if kind.preset == "dictionnaire" else "b"]
    columns = [last, *range(last)] if kind.preset == "dictionnaire" else list(range(last + 1))
    order = list(range(kind.height + 1))
    if kind.preset == "z-en-haut":
        order.insert(0, order.pop())
    rows = [
        [Cell((Math(title),)) if i == kind.height else basic(i), *(cell(i, j) for j in columns)]
        for i in order
    ]
    return ruled([[Cell(), *(Cell((Math(names[j]),)) for j in columns)], *rows], roomy)
