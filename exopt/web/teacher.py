"""The teacher's pages, behind a secret: progress, copies, corrections, exports and erasure."""

from fractions import Fraction

from flask import Blueprint, redirect, render_template, request, session, url_for
from flask.typing import ResponseReturnValue

from exopt.core.errors import InputError
from exopt.exam.grading import Correction
from exopt.exam.key import Variant
from exopt.exam.report import COMMONEST, common_mistakes, report_blocks
from exopt.exam.settings import read_number
from exopt.web import exports
from exopt.web.assignment import Assignment
from exopt.web.copies import marked_sheets, new_attempt, sheets_of
from exopt.web.limits import MAX_TEXT
from exopt.web.pages import download
from exopt.web.schedule import closing
from exopt.web.security import is_teacher_secret, same_secret, sign
from exopt.web.site import Refusal, current_site, public_url
from exopt.web.store import Attempt

blueprint = Blueprint("teacher", __name__, url_prefix="/enseignant")


def _proof() -> str:
    """Changes with the secret, so that a new secret signs everyone out."""
    return sign("teacher", current_site().teacher_secret)


@blueprint.before_request
def _require_secret() -> ResponseReturnValue | None:
    if request.endpoint == "teacher.sign_in" or same_secret(session.get("teacher", ""), _proof()):
        return None
    status = 200 if request.endpoint == "teacher.home" else 403
    return render_template("sign_in.html", refused=False), status


@blueprint.post("")
def sign_in() -> ResponseReturnValue:
    if not is_teacher_secret(request.form.get("secret", "")):
        return render_template("sign_in.html", refused=True), 403
    session.clear()
    session["teacher"] = _proof()
    return redirect(url_for(".home"), 303)


@blueprint.post("/quitter")
def sign_out() -> ResponseReturnValue:
    session.clear()
    return redirect(url_for(".home"), 303)


@blueprint.get("")
def home() -> str:
    site = current_site()
    former = {
        name: title for name, title in site.store.titles().items() if name not in site.assignments
    }
    return render_template("teacher.html", assignments=site.assignments.values(), former=former)


def _assignment(name: str) -> Assignment:
    if name not in current_site().assignments:
        raise Refusal(404, "missing")
    return current_site().assignments[name]


def _variant(assignment: Assignment) -> Variant:
    """Named in the query, since a student's id may hold any character."""
    student = request.args.get("student", "")
    found = assignment.key.variant(student)
    found = found or next((v for v in assignment.key.retired if v.student == student), None)
    if found is None:
        raise Refusal(404, "missing")
    return found


def _link(assignment: Assignment, student: str) -> str:
    return public_url("student.page", token=assignment.token(student))


@blueprint.get("/<name>")
def progress(name: str) -> str:
    site, assignment = current_site(), _assignment(name)
    batch = assignment.batch()
    mistakes = [
        (mistake, assignment.wording.mistake(mistake.exercise, mistake.question, mistake.name))
        for mistake in common_mistakes(batch.copies)[:COMMONEST]
    ]
    return render_template(
        "teacher_class.html",
        assignment=assignment,
        closing=closing(assignment.key.exam),
        copies={copy.student: copy for copy in batch.copies},
        drafts=site.store.draft_times(name),
        links=site.links.links(name),
        mistakes=mistakes,
        mark_files=exports.MARK_FILES,
    )


@blueprint.get("/<name>/rapport")
def report(name: str) -> str:
    assignment = _assignment(name)
    blocks = report_blocks(assignment.batch())
    return render_template("teacher_report.html", assignment=assignment, report=blocks)


def _attempt(attempts: list[Attempt]) -> Attempt:
    number = request.args.get("attempt", len(attempts), type=int)
    if not 1 <= number <= len(attempts):
        raise Refusal(404, "missing")
    return attempts[number - 1]


@blueprint.get("/<name>/copie")
def copy(name: str) -> str:
    store, assignment = current_site().store, _assignment(name)
    variant = _variant(assignment)
    seat = assignment.seat(variant.student)
    attempts, draft = store.attempts(seat), store.draft(seat)
    attempt = _attempt(attempts) if attempts else None
    graded = attempt and assignment.copy(variant.student, attempt)
    if attempt and graded:
        sheets = marked_sheets(assignment, attempt, graded, explained=True)
    else:
        begun = draft and assignment.key.by_code(draft.code)
        sheets = sheets_of(assignment, begun or variant, draft.fields if draft else {})
    return render_template(
        "teacher_copy.html",
        assignment=assignment,
        variant=variant,
        link=_link(assignment, variant.student),
        account=getattr(current_site().links.links(name).get(variant.student), "account", None),
        attempts=attempts,
        attempt=attempt,
        draft=draft if draft and not (attempts and draft.saved <= attempts[-1].submitted) else None,
        copy=graded,
        sheets=sheets,
    )


@blueprint.post("/<name>/copie")
def correct(name: str) -> ResponseReturnValue:
    site, assignment = current_site(), _assignment(name)
    seat = assignment.seat(_variant(assignment).student)
    attempt, path = _attempt(site.store.attempts(seat)), request.form.get("question", "")
    questions = {
        f"{graded.id}/{question.id}": question
        for graded in assignment.copy(seat.student, attempt).exercises
        for question in graded.exercise.questions
    }
    comment = request.form.get("comment", "").replace("\0", "").replace("\r\n", "\n").strip()
    if path not in questions:
        raise Refusal(404, "missing")
    if len(comment) > MAX_TEXT:
        raise Refusal(413, "too-large")
    correction = Correction(_points(Fraction(questions[path].points)), comment)
    site.store.correct(seat, attempt.attempt, path.replace("/", ".", 1), correction, site.now())
    place = url_for(".copy", name=name, student=seat.student, attempt=attempt.attempt)
    return redirect(f"{place}#question/{path}", 303)


def _points(most: Fraction) -> Fraction | None:
    text = request.form.get("points", "").strip()
    try:
        # "3/4" might be three points out of four, or three quarters of a point.
        points = read_number(text) if text and not {"/", "%"} & set(text) else None
    except ValueError:
        points = None
    if text and (points is None or not 0 <= points <= most):
        raise Refusal(400, "points")
    return points


@blueprint.post("/<name>/ramasser")
def collect(name: str) -> ResponseReturnValue:
    """Hands in the draft of a student who did not, as of when it was last saved."""
    store, assignment = current_site().store, _assignment(name)
    seat = assignment.seat(_variant(assignment).student)
    attempts, draft = store.attempts(seat), store.draft(seat)
    variant = draft and assignment.key.by_code(draft.code)
    if draft and variant and not (attempts and draft.saved <= attempts[-1].submitted):
        sheets = sheets_of(assignment, variant, draft.fields)
        store.submit(seat, new_attempt(len(attempts) + 1, draft.code, sheets, draft.saved))
    return redirect(url_for(".copy", name=name, student=seat.student), 303)


@blueprint.get("/<name>/export/<file>")
def export(name: str, file: str) -> ResponseReturnValue:
    assignment = _assignment(name)
    if file == "liens.csv":
        return download(exports.links_csv(assignment, lambda s: _link(assignment, s)), file)
    if file == "copies.json":
        submissions = [copy.submission for copy in assignment.batch().copies]
        return download(exports.submissions_json(submissions), file)
    if file not in exports.MARK_FILES:
        raise Refusal(404, "missing")
    content = exports.MARK_FILES[file](assignment.batch())
    if not content:
        raise Refusal(404, "nothing-to-export")
    return download(content, file)


@blueprint.post("/<name>/export/notes.zip")
def export_all(name: str) -> ResponseReturnValue:
    worksheet = request.files.get("worksheet")
    try:
        content = exports.archive(_assignment(name).batch(), worksheet.read() if worksheet else b"")
    except InputError as error:
        raise Refusal(400, "export", error.message) from None
    return download(content, "notes.zip")


@blueprint.post("/<name>/renvoyer")
def resend(name: str) -> ResponseReturnValue:
    current_site().links.queue_all(_assignment(name).id, current_site().now())
    return redirect(url_for(".progress", name=name), 303)


@blueprint.post("/<name>/effacer")
def erase(name: str) -> ResponseReturnValue:
    site = current_site()
    if name not in site.store.titles():
        raise Refusal(404, "missing")
    if "sure" not in request.form:
        raise Refusal(400, "malformed")
    site.store.erase(name, still_served=name in site.assignments)
    return redirect(url_for(".home"), 303)
