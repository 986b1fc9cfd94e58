"""The responses that practice, assignments and the teacher's pages share."""

import io
import threading
from collections.abc import Callable, Sequence
from typing import Any

from flask import Response, render_template, request, send_file

from exopt.render.layout import Paper
from exopt.render.pdf import choose_engine, to_pdf
from exopt.web import limits
from exopt.web.security import spend
from exopt.web.sheet import Sheet
from exopt.web.site import Refusal

# Typesetting must never take all the threads from students who are handing in.
_TYPESETTERS = threading.Semaphore(2)


def render_form(template: str, sheets: Sequence[Sheet], **context: Any) -> str:
    """The whole page, or, for the script, just the questions or steps that it names in `only`."""
    named = request.form.getlist("only")
    for box in (box for sheet in sheets for box in sheet.boxes):
        box.steps_wanted = [path for path in named if path.rpartition("/")[0] == box.path]
    only = {"/".join(path.split("/")[:2]) for path in named} if named else None
    return render_template(template, sheets=sheets, only=only, **context)


def pdf_response(write: Callable[[], Paper]) -> Response:
    spend(limits.PDF)
    if not _TYPESETTERS.acquire(timeout=1):
        raise Refusal(429, "too-fast")
    try:
        pdf = to_pdf(write(), choose_engine("typst"))
    finally:
        _TYPESETTERS.release()
    return download(pdf, "corrige.pdf", as_attachment=False)


def download(content: bytes, name: str, as_attachment: bool = True) -> Response:
    response = send_file(io.BytesIO(content), download_name=name, as_attachment=as_attachment)
    response.headers["Cache-Control"] = "no-store"
    return response
