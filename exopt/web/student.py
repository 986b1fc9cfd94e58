"""An assignment, behind a student's personal link: draft, submission, receipt and feedback."""

from collections.abc import Mapping
from datetime import datetime

from flask import Blueprint, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from exopt.exam.key import Variant
from exopt.web.assignment import Assignment
from exopt.web.copies import handed_in, marked_sheets, new_attempt, sheets_of
from exopt.web.editing import Action
from exopt.web.pages import pdf_response, render_form
from exopt.web.schedule import closing, standing
from exopt.web.sheet import Sheet
from exopt.web.site import Refusal, current_site
from exopt.web.store import Draft

blueprint = Blueprint("student", __name__, url_prefix="/devoir")


class _Visit:
    """One student, at the moment their request came in."""

    def __init__(self, token: str) -> None:
        site = current_site()
        found = site.find(token.lower())
        variant = found and found[0].key.variant(found[1])
        if not found or not variant:
            raise Refusal(404, "unknown-link")
        self.assignment: Assignment = found[0]
        self.variant: Variant = variant
        self.token = token
        self.store = site.store
        self.now: datetime = site.now()
        self.exam = self.assignment.key.exam
        self.seat = self.assignment.seat(variant.student)
        self.attempts = site.store.attempts(self.seat)
        self.standing = standing(self.exam, self.attempts, self.now)
        self.closing = closing(self.exam)

    def sheets(self, fields: Mapping[str, str]) -> list[Sheet]:
        return sheets_of(self.assignment, self.variant, fields)

    def to(self, endpoint: str) -> ResponseReturnValue:
        return redirect(url_for(endpoint, token=self.token), 303)


@blueprint.get("/<token>")
def page(token: str) -> ResponseReturnValue:
    visit = _Visit(token)
    if not visit.standing.opened:
        return render_template("assignment_waiting.html", visit=visit)
    if not visit.standing.attempts_left:
        return visit.to(".copy")
    draft = visit.store.draft(visit.seat)
    if draft and draft.code != visit.variant.code:
        draft = Draft(draft.code, _kept_fields(visit, draft), draft.saved)
    sheets = visit.sheets(draft.fields if draft else {})
    return render_form("assignment.html", sheets, visit=visit, saved=draft and draft.saved)


def _kept_fields(visit: _Visit, draft: Draft) -> dict[str, str]:
    """After a rebuild, the work on those exercises whose problem has not changed."""
    earlier = visit.assignment.key.by_code(draft.code)
    before = {(entry.id, entry.text) for entry in earlier.exercises} if earlier else set()
    same = {entry.id for entry in visit.variant.exercises if (entry.id, entry.text) in before}
    return {name: text for name, text in draft.fields.items() if name.split("/")[0] in same}


@blueprint.post("/<token>")
def receive(token: str) -> ResponseReturnValue:
    visit, action = _Visit(token), Action.parse(request.form.get("action", ""))
    number = request.form.get("attempt", 0, type=int)
    if request.form.get("code") != visit.variant.code:
        raise Refusal(409, "redrawn")
    sheets = visit.sheets(request.form)
    if action.verb == "submit" and 1 <= number <= len(visit.attempts):
        return _repeated(visit, number, sheets)
    if not visit.standing.attempts_left:
        raise Refusal(403, "closed")
    if number != len(visit.attempts) + 1:
        raise Refusal(409, "handed-in")
    if action.verb == "submit":
        attempt = new_attempt(number, visit.variant.code, sheets, visit.now)
        if visit.store.submit(visit.seat, attempt):
            return visit.to(".receipt")
        return _repeated(_Visit(token), number, sheets)
    for sheet in sheets:
        sheet.edit(action)
    fields = {name: text for sheet in sheets for name, text in sheet.fields().items()}
    visit.store.save_draft(visit.seat, Draft(visit.variant.code, fields, visit.now))
    return render_form("assignment.html", sheets, visit=visit, saved=visit.now)


def _repeated(visit: _Visit, number: int, sheets: list[Sheet]) -> ResponseReturnValue:
    """A double click gets the same receipt. Other answers, from an old tab, must not get one."""
    if visit.attempts[number - 1].answers != {sheet.prefix: sheet.answers() for sheet in sheets}:
        raise Refusal(409, "handed-in")
    return visit.to(".receipt")


@blueprint.get("/<token>/recu")
def receipt(token: str) -> ResponseReturnValue:
    """It grades nothing, so that neither a rush nor a fault in the feedback can hold it back."""
    visit = _Visit(token)
    return render_template("receipt.html", visit=visit) if visit.attempts else visit.to(".page")


@blueprint.get("/<token>/copie")
def copy(token: str) -> ResponseReturnValue:
    visit = _Visit(token)
    if not visit.attempts and not visit.standing.closed:
        return visit.to(".page")
    graded, sheets = None, []
    if visit.standing.feedback:
        attempt = visit.attempts[-1]
        graded = visit.assignment.copy(visit.seat.student, attempt)
        # Explanations quote right values, so they wait for the corrigé.
        sheets = marked_sheets(visit.assignment, attempt, graded, visit.standing.corrige)
    elif visit.attempts:
        sheets = handed_in(visit.assignment, visit.attempts[-1])
    return render_template("copy.html", visit=visit, copy=graded, sheets=sheets)


def _released(token: str) -> tuple[_Visit, Variant]:
    """The variant that was sat, once its corrigé is out."""
    visit = _Visit(token)
    if not visit.standing.corrige:
        raise Refusal(403, "too-early")
    sat = visit.attempts and visit.assignment.key.by_code(visit.attempts[-1].code)
    return visit, sat or visit.variant


@blueprint.get("/<token>/corrige")
def corrige(token: str) -> str:
    visit, variant = _released(token)
    sheets = sheets_of(visit.assignment, variant, {})
    return render_template("assignment_corrige.html", visit=visit, sheets=sheets)


@blueprint.get("/<token>/corrige.pdf")
def corrige_pdf(token: str) -> ResponseReturnValue:
    visit, variant = _released(token)
    return pdf_response(lambda: visit.assignment.corrige(visit.variant, variant))
