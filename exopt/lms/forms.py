"""A value of an answer kind as a form: boxes that each take one number or one choice."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import combinations_with_replacement, groupby
from math import comb
from typing import Any, TypeAlias

from exopt.core import kinds
from exopt.core.exercise import Exercise, Question
from exopt.core.kinds import NONE, Kind
from exopt.core.numbers import ZERO, Interval, is_symbolic, number_text, simplest
from exopt.core.polynomial import Monomial, Polynomial
from exopt.grader.cells import says_none
from exopt.render.answer_grids import matrix_frame, ruled
from exopt.render.document import Blocks, Cell, Inline, Inlines, Math, Paragraph, Text
from exopt.render.text import inline_text
from exopt.render.views import tex
from exopt.render.wording import Wording

TEMPLATE = "lms.md.j2"
MOST_TERMS = 15
BELOW_ALL, ABOVE_ALL = "-inf", "+inf"


class Inexpressible(Exception):
    """Why an LMS cannot mark a question, in words for the teacher."""


@dataclass(eq=False)
class Slot:
    """One box. Its value is an option if it has `options`, else a number, an infinity or None."""

    value: Any
    options: Mapping[str, str] = field(default_factory=dict)  # each one's label
    coefficient: bool = False  # of an expression, in which our grader takes no rounded number
    given: bool = False  # printed rather than asked
    others: list[Any] = field(default_factory=list)  # values that are right too
    mistakes: list[tuple[Any, str]] = field(default_factory=list)  # wrong ones, with feedback

    def __post_init__(self) -> None:
        self.value = simplest(self.value)


@dataclass(frozen=True, kw_only=True)
class Hole(Text):
    """Where a slot goes in a line."""

    slot: Slot


class Typed:
    """What a student put in the boxes; for a choice, the option."""

    def __init__(self, texts: Mapping[Slot, str]) -> None:
        self._texts = texts

    def __getitem__(self, slot: Slot) -> str:
        if slot.given:
            return NONE if slot.value is None else number_text(slot.value)
        return self._texts.get(slot, "")

    def touches(self, form: "Form") -> bool:
        return any(self._texts.get(slot) for slot in form.slots)


Reader: TypeAlias = Callable[[Typed], Any]


@dataclass(frozen=True)
class Form:
    slots: tuple[Slot, ...]
    blocks: Blocks
    read: Reader  # the answer, in the form a submission takes

    @property
    def line(self) -> Inlines | None:
        only = self.blocks[0] if len(self.blocks) == 1 else None
        return only.content if isinstance(only, Paragraph) else None


@dataclass(frozen=True)
class Voice:
    """The words of one question."""

    wording: Wording
    exercise: Exercise
    question: Question

    def label(self, name: str) -> Inlines:
        return self.wording.label(self.exercise, name, self.question)

    def says(self, macro: str, *arguments: Any) -> Blocks:
        return self.wording.macro(TEMPLATE, macro, *arguments)

    def words(self, macro: str, *arguments: Any) -> str:
        return plain(self.says(macro, *arguments))

    def choice(self, value: str | None, options: Iterable[str]) -> Slot:
        names = [*options, *[NONE] * (value is None)]
        labels = {name: " ".join(inline_text(self.label(name)).split()) for name in names}
        is_clear = len({label.casefold() for label in labels.values()}) == len(labels)
        return Slot(value or NONE, labels if is_clear else {name: name for name in names})


def plain(blocks: Blocks) -> str:
    return " ".join(inline_text(block.content) for block in blocks if isinstance(block, Paragraph))


def hole(slot: Slot) -> Hole:
    return Hole("", slot=slot)


def in_line(parts: Iterable[Inline | Slot | Form | str], read: Reader) -> Form:
    content: list[Inline] = []
    for part in parts:
        if isinstance(part, Form):
            content += part.line or ()
        else:
            content.append(
                hole(part)
                if isinstance(part, Slot)
                else Text(part)
                if isinstance(part, str)
                else part
            )
    slots = tuple(inline.slot for inline in content if isinstance(inline, Hole))
    return Form(slots, (Paragraph(tuple(content)),), read)


def slots_of(forms: Iterable[Form]) -> tuple[Slot, ...]:
    return tuple(slot for form in forms for slot in form.slots)


def value_form(kind: Kind, value: Any, voice: Voice) -> Form:
    """For the kinds that are neither programs nor made of records."""
    match kind:
        case kinds.NumberKind() | kinds.ChoiceKind() | kinds.ExpressionKind():
            return _cells(kind, [value], voice)[0]
        case kinds.VectorKind():
            return _vector(kind, value, voice)
        case kinds.MatrixKind():
            return _matrix(kind, value, voice)
        case kinds.IntervalKind():
            return _interval(value)
        case kinds.SubsetKind():
            return _subset(kind, value or frozenset(), voice)
        case kinds.PathKind() if value:
            slots = [voice.choice(stop, kind.options) for stop in value]
            parts = [part for slot in slots for part in (" → ", slot)][1:]
            return in_line(parts, lambda typed: [typed[slot] for slot in slots])
    raise Inexpressible("it has no answer in this variant")


def single(slot: Slot) -> Form:
    return in_line([slot], lambda typed: typed[slot])


def _cells(kind: kinds.CellKind, values: Sequence[Any], voice: Voice) -> list[Form]:
    if isinstance(kind, kinds.ChoiceKind):
        return [single(voice.choice(value, kind.options)) for value in values]
    if isinstance(kind, kinds.NumberKind) or all(value is None for value in values):
        return [single(Slot(value)) for value in values]
    # All the cells get the same terms, so that none tells its own degree.
    polynomials = [_polynomial(value, kind.variables) for value in values]
    degree = max(1, *(p.degree for p in polynomials))
    if comb(len(kind.variables) + degree, degree) > MOST_TERMS:
        raise Inexpressible("its answer is an expression with too many terms for boxes")
    return [_terms(p, _monomials(kind.variables, degree)) for p in polynomials]


def _polynomial(value: Any, variables: Sequence[str]) -> Polynomial:
    value = simplest(value)
    if isinstance(value, Polynomial | Fraction):
        return Polynomial.of(value)
    if is_symbolic(value) and value.is_polynomial():
        symbols = sorted(value.free_symbols, key=lambda symbol: variables.index(symbol.name))
        terms = value.as_poly(*symbols).terms() if symbols else []
        if terms and all(coefficient.is_Rational for _, coefficient in terms):
            total = Polynomial()
            for powers, coefficient in terms:
                term = Polynomial.of(simplest(coefficient))
                for symbol, power in zip(symbols, powers, strict=True):
                    term = term * Polynomial.variable(symbol.name) ** power
                total = total + term
            return total
    raise Inexpressible("its answer is an expression that can be written in countless ways")


def _monomials(variables: Sequence[str], degree: int) -> list[Monomial]:
    return [
        tuple((name, len(list(run))) for name, run in groupby(names))
        for size in range(degree, -1, -1)
        for names in combinations_with_replacement(variables, size)
    ]


def _terms(polynomial: Polynomial, monomials: Sequence[Monomial]) -> Form:
    coefficients = {frozenset(monomial): c for monomial, c in polynomial.terms.items()}
    slots = [Slot(coefficients.get(frozenset(m), ZERO), coefficient=True) for m in monomials]
    parts: list[Inline | Slot | str] = []
    for slot, monomial in zip(slots, monomials, strict=True):
        power = tex.polynomial(Polynomial({monomial: Fraction(1)}))
        parts += [" + ", slot]
        parts += [" ", Math(power)] if monomial else []
    factors = ["*".join(f"{name}^{power}" for name, power in m) for m in monomials]
    return in_line(parts[1:], lambda typed: typed_sum(typed, slots, factors))


def typed_sum(typed: Typed, slots: Sequence[Slot], factors: Sequence[str]) -> str:
    """The expression that these coefficients make. An empty box is a missing term."""
    terms = zip((typed[slot] for slot in slots), factors, strict=True)
    return " + ".join(f"({text})*{factor}".rstrip("*") for text, factor in terms if text)


def _or_none(raw: list[Any], cells: Iterable[Any]) -> Any:
    said = [cell for cell in cells if cell]
    return NONE if said and all(map(says_none, said)) else raw


def _vector(kind: kinds.VectorKind, value: Sequence[Any] | None, voice: Voice) -> Form:
    cells = _cells(kind.cell, value or [None] * len(kind.names), voice)

    def read(typed: Typed) -> Any:
        raw = [cell.read(typed) for cell in cells]
        return _or_none(raw, raw)

    named = list(zip(map(voice.label, kind.names), cells, strict=True))
    if isinstance(kind.cell, kinds.NumberKind) and len(cells) <= 4:
        parts: list[Inline | Form | str] = []
        for label, cell in named:
            parts += (" ; ", *label, "\u00a0=\u00a0", cell)
        return in_line(parts[1:], read)
    rows = [[Cell(label), Cell(cell.line or ())] for label, cell in named]
    is_wide = isinstance(kind.cell, kinds.ExpressionKind) or len(cells) > 9
    table = ruled(rows, header_rows=0) if is_wide else ruled(list(zip(*rows, strict=True)))
    return Form(slots_of(cells), (table,), read)


def _matrix(kind: kinds.MatrixKind, value: Sequence[Sequence[Any]] | None, voice: Voice) -> Form:
    width, size = len(kind.columns), len(kind.columns) * len(kind.rows)
    cells = _cells(kind.cell, [v for row in value for v in row] if value else [None] * size, voice)
    table = matrix_frame(kind, voice.label, lambda i, j: Cell(cells[i * width + j].line or ()))

    def read(typed: Typed) -> Any:
        raw = [cell.read(typed) for cell in cells]
        return _or_none([raw[start : start + width] for start in range(0, size, width)], raw)

    return Form(slots_of(cells), (table,), read)


def _interval(value: Interval | None) -> Form:
    brackets = {"[": "[", "]": "]"}
    if value is None:
        left, right = Slot("[", brackets, others=["]"]), Slot("]", brackets, others=["["])
        low, high = Slot(None), Slot(None)
    else:
        left = Slot("[" if value.low_closed else "]", brackets)
        right = Slot("]" if value.high_closed else "[", brackets)
        low = Slot(BELOW_ALL if value.low is None else value.low)
        high = Slot(ABOVE_ALL if value.high is None else value.high)

    def read(typed: Typed) -> Any:
        ends = [typed[low], typed[high]]
        if not any(ends) or all(map(says_none, ends)):
            return NONE if any(ends) else ""
        return f"{typed[left] or '['}{ends[0]} ; {ends[1]}{typed[right] or ']'}"

    return in_line([left, " ", low, " ; ", high, " ", right], read)


def _subset(kind: kinds.SubsetKind, value: frozenset[str], voice: Voice) -> Form:
    """Yes or no for each option, which every LMS can mark and hand back."""
    slots = {o: voice.choice("yes" if o in value else "no", ("yes", "no")) for o in kind.options}
    rows = [[Cell(voice.label(option)), Cell((hole(slot),))] for option, slot in slots.items()]

    def read(typed: Typed) -> Any:
        chosen = [option for option, slot in slots.items() if typed[slot] == "yes"]
        return chosen or (NONE if any(typed[slot] for slot in slots.values()) else "")

    return Form(tuple(slots.values()), (ruled(rows, header_rows=0),), read)
