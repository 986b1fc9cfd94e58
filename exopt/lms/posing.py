"""A question in a form that has exactly one right answer, whatever its kind and check.

Where several answers are right, the form prints the few entries that single out the corrigé's.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import pairwise
from typing import Any

from exopt.core import kinds
from exopt.core.checks import (
    Equivalent,
    Pivots,
    Process,
    Proportional,
    Rule,
    Satisfies,
    Trail,
    Tree,
    Work,
)
from exopt.core.kinds import Field
from exopt.core.numbers import BigM, big_m_parts, number_text
from exopt.core.tableau import Tableau
from exopt.grader.grade import grade_exercise
from exopt.grader.marking import NOTHING, attempt
from exopt.lms.forms import (
    Form,
    Inexpressible,
    Slot,
    Typed,
    Voice,
    in_line,
    single,
    slots_of,
    typed_sum,
)
from exopt.lms.narrowing import (
    feedback,
    fix_scale,
    foresee,
    form_of,
    name_boxes,
    record_form,
    single_out,
)
from exopt.lms.program_forms import NEIGHBOURS
from exopt.render.answer_grids import tableau_frame
from exopt.render.document import Block, Cell, Math
from exopt.solvers.tree_search import Search


def question_form(voice: Voice, work: Work) -> Form:
    """`work` is the corrigé's answers to the earlier questions. Raises `Inexpressible`."""
    question = voice.question
    kind, value, check = question.kind, question.answer, question.check
    if isinstance(kind, kinds.TableauxKind | kinds.StepsKind) and not value:
        raise Inexpressible("it has no step in this variant")
    if isinstance(kind, kinds.TableauxKind) and isinstance(check, Pivots):
        return _tableaux(kind, value, check, voice)
    if isinstance(kind, kinds.StepsKind):
        return _steps(kind, voice, work)
    if isinstance(check, Satisfies) and not check.complete:
        raise Inexpressible("it has more right answers than an LMS can list")
    form = form_of(kind, value, voice)
    if isinstance(check, Satisfies):
        others = [form_of(kind, other, voice) for other in check.others]
        if len(form.slots) == 1 and all(len(other.slots) == 1 for other in others):
            form.slots[0].others += (other.slots[0].value for other in others)
        else:
            single_out(form, others)
    elif isinstance(check, Proportional):
        fix_scale(form)
    elif isinstance(check, Equivalent):
        _print_loose_choices(form, voice)
    foresee(form, kind, question.mistakes, work, voice)
    return form


def _print_loose_choices(form: Form, voice: Voice) -> None:
    """Prints each relation or domain that another could replace, the rest implying it anyway."""
    question = replace(voice.question, mistakes=(), follows=())
    alone = replace(voice.exercise, questions=(question,), parts=())
    right = {slot: number_text(slot.value) for slot in form.slots}

    def is_right_too(slot: Slot, option: str) -> bool:
        answers = {voice.question.id: form.read(Typed(right | {slot: option}))}
        return grade_exercise(alone, answers)[voice.question.id].verdict == "correct"

    for slot in (slot for slot in form.slots if slot.options):
        others = (option for option in NEIGHBOURS.get(slot.value, ()) if option in slot.options)
        slot.given = slot.given or any(is_right_too(slot, option) for option in others)


def _sequence(forms: Sequence[Form], blocks: Iterable[Block]) -> Form:
    def read(typed: Typed) -> list[Any]:
        last = max((i for i, form in enumerate(forms, 1) if typed.touches(form)), default=0)
        # Closing steps that were printed whole come with the last one that was asked.
        is_whole = all(slot.given for slot in slots_of(forms[last:]))
        return [form.read(typed) for form in (forms if is_whole else forms[:last])]

    return Form(slots_of(forms), tuple(blocks), read)


def _steps(kind: kinds.StepsKind, voice: Voice, work: Work) -> Form:
    check, steps = voice.question.check, voice.question.answer
    forms, blocks = [], list[Block]()
    for index, step in enumerate(steps):
        if isinstance(check, Tree):
            adjust = partial(_node_field, check.search, steps[:index], step, voice)
        else:
            assert isinstance(check, Process)
            adjust = partial(_step_field, check, Trail(tuple(steps[:index]), step, work), voice)
        forms.append(record_form(kind.fields, step, voice, adjust))
        blocks += voice.says("step", kind.first + index, isinstance(check, Tree))
        blocks += forms[-1].blocks
    return _sequence(forms, blocks)


def _step_field(check: Process, whole: Trail, voice: Voice, field: Field, form: Form) -> Form:
    kind = voice.question.kind
    assert isinstance(kind, kinds.StepsKind)
    before = kind.fields[: kind.fields.index(field)]
    trail = replace(whole, current={f.name: whole.current.get(f.name) for f in before})
    rule, value = check.rules[field.name], whole.current.get(field.name)
    values = attempt(rule.values, trail)
    others = [] if values is NOTHING else [other for other in values if other != value]
    single_out(form, [form_of(field.kind, other, voice) for other in others])
    if rule.accepts and value is not None:
        if not _is_free_in_scale(rule, trail, value):
            raise Inexpressible("this field has more right values than can be listed")
        fix_scale(form)
    foresee(form, field.kind, rule.mistakes, trail, voice)
    return form


def _is_free_in_scale(rule: Rule, trail: Trail, value: Any) -> bool:
    """Whether the rule takes this vector's multiples, and nothing just off them."""
    if not isinstance(value, tuple) or not all(isinstance(v, Fraction) for v in value):
        return False

    def takes(other: Iterable[Fraction]) -> bool:
        assert rule.accepts is not None
        taken = attempt(rule.accepts, trail, tuple(other))
        return taken is not NOTHING and bool(taken)

    first = next((j for j, v in enumerate(value) if v), None)
    nudged = (
        [v + nudge * (i == j) for i, v in enumerate(value)]
        for j in range(len(value))
        for nudge in (Fraction(1, 1000), Fraction(-1, 1000))
        if j != first
    )
    return takes(2 * v for v in value) and not any(map(takes, nudged))


def _node_field(
    search: Search, earlier: Sequence[Work], node: Work, voice: Voice, field: Field, form: Form
) -> Form:
    if node["point"] is None:
        return form
    if field.name == "point" and not search.has_one_optimum(node["bounds"]):
        raise Inexpressible("this relaxation has several optima")
    if field.name == "decision" and not search.splits(node["bounds"], node["point"]):
        found = [n["value"] for n in earlier if n["decision"] == "integer"] + [search.known]
        best = [search.merit(value) for value in found if value is not None]
        # A solution that is no better than the incumbent is closed for either reason.
        if best and search.merit(node["value"]) <= max(best):
            form.slots[0].others += ["integer", "bound"]
    return form


def _tableaux(
    kind: kinds.TableauxKind, tableaux: Sequence[Tableau], check: Pivots, voice: Voice
) -> Form:
    # The first basis is printed, which fixes the order of the rows; so is one reached by choice.
    forced = [False] + [
        len(check.allowed(t)) == 1 and not check.finished(t) for t, _ in pairwise(tableaux)
    ]
    with_m = any(isinstance(cell, BigM) for t in tableaux for cell in t.objective)
    forms = [_tableau(kind, t, ask, with_m, voice) for t, ask in zip(tableaux, forced, strict=True)]
    for mistake in check.wrong_starts:
        start = attempt(mistake.replay, tableaux[0])
        if isinstance(start, Tableau):
            wrong = _tableau(kind, start, False, with_m, voice)
            name_boxes(forms[0], wrong, partial(feedback, mistake.name, start, voice))
    blocks = list(voice.says("tableau_rules", kind.preset))
    for number, form in enumerate(forms, 1):
        blocks += (*voice.says("tableau", number, kind.preset), *form.blocks)
    return _sequence(forms, blocks)


def _tableau(
    kind: kinds.TableauxKind, tableau: Tableau, ask_basis: bool, with_m: bool, voice: Voice
) -> Form:
    basis = [single(voice.choice(name, tableau.columns)) for name in tableau.basis]
    for slot in slots_of(basis):
        slot.given = not ask_basis
    *rows, objective = tableau.printed(kind.preset)
    grid = [[single(Slot(value)) for value in row] for row in rows]
    grid.append([_with_m(value) if with_m else single(Slot(value)) for value in objective])
    table = tableau_frame(
        replace(kind, columns=tableau.columns, height=len(rows)),
        lambda i, j: Cell(grid[i][j].line or ()),
        lambda i: Cell(basis[i].line or ()),
    )

    def read(typed: Typed) -> dict[str, Any]:
        *lines, last = ([cell.read(typed) for cell in row] for row in grid)
        return {"basis": [name.read(typed) for name in basis], "rows": lines, "objective": last}

    return Form(slots_of([*basis, *(cell for row in grid for cell in row)]), (table,), read)


def _with_m(value: Any) -> Form:
    slots = [Slot(part, coefficient=True) for part in big_m_parts(value)]
    parts = (slots[0], " + ", slots[1], " ", Math("M"))
    return in_line(parts, lambda typed: typed_sum(typed, slots, ("", "M")))
