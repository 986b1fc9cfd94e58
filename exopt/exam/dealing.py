"""Dealing the variants: who gets which problems, and what a rebuild keeps."""

import hashlib
import json
import secrets
import warnings
from collections import Counter
from collections.abc import Callable, Collection, Container, Sequence
from dataclasses import dataclass, field
from itertools import count

from exopt.core.errors import InputError, InputWarning, unknown
from exopt.core.limits import MAX_STUDENTS
from exopt.exam import posing
from exopt.exam.exam_file import ExamFile
from exopt.exam.key import Entry, Key, Variant
from exopt.exam.parallel import in_parallel
from exopt.exam.roster import Student
from exopt.exam.settings import Exam, Plan
from exopt.generator.draw import draw_exercise
from exopt.generator.seeding import Random

# No look-alikes (0 and O, 1 and I) and no vowels, so that a code is never a word or a number.
_LETTERS = "BCDFGHJKMNPQRSTVWXZ"
_SYMBOLS = _LETTERS + "2346789"
_CODE_LENGTH = 6


@dataclass(frozen=True, order=True)
class _Draw:
    """What seeds one problem, besides the exam's seed."""

    exercise: str
    subject: str
    redrawn: int = 0  # the revision at which the teacher asked for new numbers


@dataclass
class _Hand:
    """A student's copy while it is being dealt. A text is a problem that it keeps."""

    student: Student
    subject: str
    revision: int = 0
    code: str = ""
    problems: dict[str, _Draw | str] = field(default_factory=dict)


def deal(
    file: ExamFile,
    roster: Sequence[Student] | None = None,
    variants: int | None = None,
    earlier: Key | None = None,
    redraw: Collection[str] = (),
    force: bool = False,
    progress: Callable[[int, int], None] = lambda done, total: None,
) -> Key:
    """The key. Whoever is in the `earlier` one keeps their problems, unless in `redraw`."""
    students, shared = _class(roster, variants, earlier)
    changed = _changed_exercises(file, earlier, force) if earlier else set()
    hands = _hands(file, students, shared, earlier, changed, redraw)
    with posing.telling(file.stories):
        entries = _entries(file, hands, earlier, progress)
    _give_codes(file.exam, hands, earlier)
    dealt = tuple(
        Variant(
            student=hand.student.id,
            name=hand.student.name,
            email=hand.student.email,
            code=hand.code,
            subject=hand.subject,
            revision=hand.revision,
            exercises=tuple(entries[plan.id, hand.problems[plan.id]] for plan in file.plans),
        )
        for hand in hands
    )
    secret = earlier.secret if earlier else None
    return Key(
        exam=_with_site_id(file.exam, earlier),
        plans=file.plans,
        secret=secret or (secrets.token_hex(32) if file.exam.site.url else None),
        subjects=shared,
        templates=file.templates,
        variants=dealt,
        retired=_retired(file, earlier, dealt) if earlier else (),
    )


def _class(
    roster: Sequence[Student] | None, variants: int | None, earlier: Key | None
) -> tuple[Sequence[Student], int | None]:
    """The students, and how many subjects they share."""
    if variants is not None and not 1 <= variants <= MAX_STUDENTS:
        raise InputError(f"the number of variants must be between 1 and {MAX_STUDENTS}")
    if roster is not None:
        return roster, variants or (earlier.subjects if earlier else None)
    if variants is None and earlier:
        return [Student(v.student, v.name, v.email) for v in earlier.variants], earlier.subjects
    return [Student(str(number)) for number in range(1, (variants or 1) + 1)], None


def _changed_exercises(file: ExamFile, earlier: Key, force: bool) -> set[str]:
    """The exercises of the earlier key whose problems the exam file no longer gives."""
    before = {plan.id: plan for plan in earlier.plans}
    reseeded = str(file.exam.seed) != str(earlier.exam.seed)
    mend = "undo that, build in another folder with -o, or add --force if no copy was handed out"
    if reseeded and not force:
        message = f"the seed is not that of the existing key, so every problem would change; {mend}"
        raise file.source.error(message, "seed")
    changed = before.keys() - {plan.id for plan in file.plans}
    if changed and not force:
        raise file.source.error(f"{min(changed)} is in the existing key and is gone; {mend}")
    for index, plan in enumerate(file.plans):
        keys = plan.changes_from(before[plan.id]) if plan.id in before else []
        if keys and not force:
            message = f"changing `{keys[0]}` would replace the problems of {plan.id} in the key"
            raise file.source.error(f"{message}; {mend}", "exercise", index, keys[0])
        if plan.id in before and (keys or (reseeded and plan.is_drawn)):
            changed.add(plan.id)
        elif plan.id in before and plan.notation != before[plan.id].notation:
            message = f"the notation of {plan.id} has changed: hand out the new subjects"
            warnings.warn(message, InputWarning, 2)
    return changed


def _hands(
    file: ExamFile,
    students: Sequence[Student],
    shared: int | None,
    earlier: Key | None,
    changed: set[str],
    redraw: Collection[str],
) -> list[_Hand]:
    ids = [student.id for student in students]
    for name in set(redraw).difference(ids):
        raise unknown("student to redraw", name, ids if len(ids) <= 20 else [*ids[:20], "..."])
    before = {v.student: v for v in (*earlier.retired, *earlier.variants)} if earlier else {}
    load = Counter({str(number): 0 for number in range(1, (shared or 0) + 1)})
    load.update(before[i].subject for i in ids if i in before and before[i].subject in load)
    # A newcomer to a shared subject gets the very problems that its holders have.
    dealt = {v.subject: v for v in (earlier.variants if earlier and shared else ())}
    hands = []
    for student in students:
        old = before.get(student.id)
        subject = old.subject if old else min(load, key=load.__getitem__, default=student.id)
        if shared and not old:
            load[subject] += 1
        hand = _Hand(student, subject)
        if model := old or dealt.get(subject):
            _keep(hand, model, file, changed)
            hand.code = hand.code if old or not file.exam.anonymous else ""
        if student.id in redraw:
            hand = _Hand(student, f"{student.id}#", hand.revision + 1)
        redrawn = hand.revision * (student.id in redraw)
        for plan in file.plans:
            own = (
                _Draw(plan.id, hand.subject, redrawn) if plan.is_drawn else str(plan.problem or "")
            )
            hand.problems.setdefault(plan.id, own)
        hands.append(hand)
    return hands


def _keep(hand: _Hand, old: Variant, file: ExamFile, changed: set[str]) -> None:
    plans = {plan.id: plan for plan in file.plans}
    for entry in old.exercises:
        fits = entry.id in plans and not (entry.plan and plans[entry.id].changes_from(entry.plan))
        if fits and entry.id not in changed:
            hand.problems[entry.id] = entry.text
    is_same = len(hand.problems) == len(old.exercises)
    hand.code, hand.revision = (old.code, old.revision) if is_same else ("", old.revision + 1)


def _entries(
    file: ExamFile, hands: list[_Hand], earlier: Key | None, progress: Callable[[int, int], None]
) -> dict[tuple[str, _Draw | str], Entry]:
    plans = {plan.id: plan for plan in file.plans}
    wanted = list(dict.fromkeys(pair for hand in hands for pair in hand.problems.items()))
    past = (*earlier.retired, *earlier.variants) if earlier else ()
    same = {p.id for p in (earlier.plans if earlier else ()) if p == plans.get(p.id)}
    entries: dict[tuple[str, _Draw | str], Entry] = {
        (e.id, e.text): e for v in past for e in v.exercises if e.id in same and not e.plan
    }
    missing = [pair for pair in wanted if pair not in entries]

    def make(pair: tuple[str, _Draw | str]) -> Entry:
        with file.source.blaming("exercise", list(plans).index(pair[0])):
            return _entry(file.exam, plans[pair[0]], pair[1])

    for done, entry in enumerate(in_parallel(make, missing, chunk=40)):
        entries[missing[done]] = entry
        progress(done + 1, len(missing))
    for plan in file.plans:
        draws = sorted(d for name, d in wanted if name == plan.id and isinstance(d, _Draw))
        taken = {text for name, text in wanted if name == plan.id and isinstance(text, str)}
        # A copy drawn again must differ from every one that was ever handed out.
        seen = {e.text for v in past for e in v.exercises if e.id == plan.id}
        _separate(file.exam, plan, draws, entries, taken, seen)
    return entries


def _entry(exam: Exam, plan: Plan, problem: _Draw | str, avoid: Container[str] = ()) -> Entry:
    if isinstance(problem, str):
        return posing.freeze(plan, posing.pose_text(plan, problem))
    again = [problem.redrawn] if problem.redrawn else []
    rng = Random(exam.seed, plan.id, problem.subject, *again)
    exercise = draw_exercise(posing.family_of(plan), posing.settings_of(plan), rng, avoid)
    return posing.freeze(plan, posing.as_planned(plan, exercise))


def _separate(
    exam: Exam,
    plan: Plan,
    draws: list[_Draw],
    entries: dict[tuple[str, _Draw | str], Entry],
    taken: set[str],
    seen: set[str],
) -> None:
    """Draws again, in id order, for whoever has a problem that another already holds."""
    held = len(taken) + len(draws)
    clashing = []
    for draw in draws:
        text = entries[plan.id, draw].text
        if text in taken or (draw.redrawn and text in seen):
            clashing.append(draw)
        else:
            taken.add(text)
    failures = 0
    for draw in clashing:
        if failures < 3:  # past that, the family has run out and each search is long
            avoid = taken | seen if draw.redrawn else taken
            entries[plan.id, draw] = _entry(exam, plan, draw, avoid)
            failures += entries[plan.id, draw].text in taken
        taken.add(entries[plan.id, draw].text)
    if len(taken) < held:
        warnings.warn(
            f"{plan.id} has only {len(taken)} distinct statements for {held} copies, so "
            f"{held - len(taken)} repeat another; raise its level, mix cases or drop an option",
            InputWarning,
            2,
        )


def _give_codes(exam: Exam, hands: list[_Hand], earlier: Key | None) -> None:
    """One code a subject; one a student when the code is all that names an anonymous copy."""
    used = {v.code for v in (*earlier.variants, *earlier.retired)} if earlier else set()
    codes: dict[tuple[str, int], str] = {}
    for hand in sorted((hand for hand in hands if not hand.code), key=lambda h: h.student.id):
        owner = (hand.student.id if exam.anonymous else hand.subject, hand.revision)
        if owner not in codes:
            candidates = (_code(str(exam.seed), *owner, attempt) for attempt in count())
            codes[owner] = next(code for code in candidates if code not in used)
            used.add(codes[owner])
        hand.code = codes[owner]


def _code(*identity: str | int) -> str:
    digest = hashlib.sha256(json.dumps(["code", *identity]).encode()).digest()
    alphabets = [_LETTERS, *[_SYMBOLS] * (_CODE_LENGTH - 1)]
    return "".join(a[byte % len(a)] for a, byte in zip(alphabets, digest, strict=False))


def _retired(file: ExamFile, earlier: Key, dealt: tuple[Variant, ...]) -> tuple[Variant, ...]:
    """Copies that are no longer dealt. An exercise that has since changed keeps its settings."""
    current = {(variant.student, variant.code) for variant in dealt}
    plans = {plan.id: plan for plan in file.plans}

    def settled(entry: Entry) -> Entry:
        was, now = earlier.plan(entry), plans.get(entry.id)
        if now is None or now.changes_from(was):
            return entry.model_copy(update={"plan": was})
        return entry if now == was else _entry(file.exam, now, entry.text)

    retired = tuple(
        variant.model_copy(update={"exercises": tuple(map(settled, variant.exercises))})
        for variant in (*earlier.retired, *earlier.variants)
        if (variant.student, variant.code) not in current
    )
    staying = {variant.student for variant in dealt}
    if gone := [v.student for v in earlier.variants if v.student not in staying]:
        listed = ", ".join(gone[:5]) + ", ..." * (len(gone) > 5)
        message = f"{len(gone)} of the key's students are no longer listed ({listed})"
        warnings.warn(f"{message}; their codes can still be graded", InputWarning, 2)
    return retired


def _with_site_id(exam: Exam, earlier: Key | None) -> Exam:
    """Two exams on one site are told apart even when they share a seed."""
    if exam.site.id:
        return exam
    fresh = secrets.token_hex(6) if exam.site.url else None
    name = earlier.exam.site.id if earlier else fresh
    return exam.model_copy(update={"site": exam.site.model_copy(update={"id": name})})
