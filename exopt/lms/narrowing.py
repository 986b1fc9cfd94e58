"""The form of any answer that is no sequence, and narrowing it to one right answer."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import zip_longest
from typing import Any

from exopt.core import kinds
from exopt.core.checks import (
    Mistake,
    Predictable,
    Replayed,
    Work,
)
from exopt.core.kinds import NONE, Field, Kind, to_json
from exopt.core.results import Note
from exopt.grader.cells import says_none
from exopt.grader.closeness import as_fraction
from exopt.grader.marking import NOTHING, attempt
from exopt.lms.forms import (
    Form,
    Inexpressible,
    Slot,
    Typed,
    Voice,
    in_line,
    plain,
    slots_of,
    value_form,
)
from exopt.lms.program_forms import constraints_form, program_form
from exopt.render.answers import show_answer
from exopt.render.document import Blocks, Items, Paragraph, Text
from exopt.render.text import inline_text

# A step without such a field still gets its boxes, or their absence would give the answer away.
_ALWAYS_ASKED = (kinds.NumberKind, kinds.VectorKind, kinds.ChoiceKind, kinds.IntervalKind)


def form_of(kind: Kind, value: Any, voice: Voice) -> Form:
    match kind:
        case kinds.ProgramKind() if value is not None:
            return program_form(value, voice)
        case kinds.ConstraintsKind():
            return constraints_form(value or (), kind.variables, voice)
        case kinds.RecordKind():
            return record_form(kind.fields, value or {}, voice)
        case kinds.SetKind():
            return _set(kind, value or (), voice)
    return value_form(kind, value, voice)


def _printed(kind: Kind, value: Any, voice: Voice) -> Form:
    blocks = show_answer(kind, value, voice.label, voice.exercise.settings.notation)
    return Form((), blocks, lambda typed: to_json(kind, value))


def _values(form: Form) -> list[Any]:
    return [slot.value for slot in form.slots]


def single_out(form: Form, others: Iterable[Form]) -> None:
    own = _values(form)
    rivals = [[a != b for a, b in zip_longest(own, _values(other))] for other in others]
    # A rival that differs only by what it has in excess does not fit the boxes.
    rivals = [differs[: len(own)] for differs in rivals if any(differs[: len(own)])]
    while rivals:
        place = max(range(len(own)), key=lambda j: sum(differs[j] for differs in rivals))
        form.slots[place].given = True
        rivals = [differs for differs in rivals if not differs[place]]


def fix_scale(form: Form) -> None:
    for slot in [slot for slot in form.slots if slot.value][:1]:
        slot.given = True


def foresee(form: Form, kind: Kind, mistakes: Sequence[Mistake], state: Any, voice: Voice) -> None:
    """Gives each box the values that named mistakes would put there."""
    for mistake in mistakes:
        if isinstance(mistake, Predictable):
            value = mistake.value
        else:
            value = attempt(mistake.replay, state) if isinstance(mistake, Replayed) else None
        if value is None or value is NOTHING or not form.slots:
            continue
        with suppress(Inexpressible):
            name_boxes(
                form, form_of(kind, value, voice), partial(feedback, mistake.name, value, voice)
            )


def name_boxes(form: Form, wrong: Form, word: Callable[[bool], str]) -> None:
    if len(wrong.slots) == len(form.slots) and _values(wrong) != _values(form):
        text = word(len(form.slots) == 1)
        for slot, value in zip(form.slots, _values(wrong), strict=True):
            if value != slot.value and (not slot.options or value in slot.options):
                slot.mistakes.append((value, text))


def feedback(mistake: str, given: Any, voice: Voice, whole: bool) -> str:
    """One box among several cannot be sure of the mistake, so it only suggests it."""
    exercise, question = voice.exercise, voice.question
    if whole and not isinstance(question.kind, kinds.StepsKind):
        note = Note(mistake, {"given": given, "expected": question.answer})
        return plain(voice.wording.note(exercise, question, note))
    return voice.words("perhaps", inline_text(voice.wording.mistake(exercise, question, mistake)))


def record_form(
    fields: Sequence[Field],
    record: Work,
    voice: Voice,
    adjust: Callable[[Field, Form], Form] = lambda field, form: form,
) -> Form:
    forms: dict[str, Form] = {}
    items: list[Blocks] = []
    for field in fields:
        value = record.get(field.name)
        if value is None and (field.chosen or not isinstance(field.kind, _ALWAYS_ASKED)):
            continue
        form = _printed(field.kind, value, voice)
        if not field.chosen:
            with suppress(Inexpressible):
                form = adjust(field, form_of(field.kind, value, voice))
        forms[field.name] = form
        label = (*voice.label(field.name), Text("\u00a0: "), *(form.line or ()))
        items.append((Paragraph(label), *(() if form.line else form.blocks)))

    def read(typed: Typed) -> dict[str, Any]:
        return {name: form.read(typed) for name, form in forms.items()}

    return Form(slots_of(forms.values()), (Items(tuple(items)),), read)


def _set(kind: kinds.SetKind, value: Sequence[Any], voice: Voice) -> Form:
    if not value:
        slot = Slot(None)
        return in_line([slot], lambda typed: NONE if says_none(typed[slot]) else typed[slot])
    forms = [form_of(kind.element, element, voice) for element in value]
    ranks = [_rank(kind.element, element) for element in value]
    if None in ranks or len(set(ranks)) < len(ranks):
        note: Blocks = ()
        if isinstance(kind.element, kinds.RecordKind) and _is_named(kind.element, value):
            first, *rest = kind.element.fields
            forms = [record_form((replace(first, chosen=True), *rest), e, voice) for e in value]
        else:
            for form in forms:
                single_out(form, forms)
    else:
        forms = [forms[index] for index in sorted(range(len(forms)), key=lambda i: ranks[i] or ())]
        size = 0 if isinstance(kind.element, kinds.NumberKind) else len(ranks[0] or ())
        note = voice.says("ascending", size) if forms[1:] else ()
    listed = Items(tuple(form.blocks for form in forms), ordered=True)
    return Form(
        slots_of(forms),
        (*note, listed),
        lambda typed: [form.read(typed) for form in forms if typed.touches(form)],
    )


def _rank(kind: Kind, value: Any) -> tuple[Fraction, ...] | None:
    """What an element of a set is sorted by: its numbers, or those of its first field."""
    if isinstance(kind, kinds.RecordKind):
        first = kind.fields[0]
        return None if first.chosen else _rank(first.kind, value.get(first.name))
    if isinstance(kind, kinds.VectorKind) and isinstance(kind.cell, kinds.NumberKind):
        return None if value is None or None in value else tuple(map(as_fraction, value))
    is_number = isinstance(kind, kinds.NumberKind) and value is not None
    return (as_fraction(value),) if is_number else None


def _is_named(kind: kinds.RecordKind, records: Sequence[Work]) -> bool:
    names = [record.get(kind.fields[0].name) for record in records]
    return None not in names and all(names.count(name) == 1 for name in names)
