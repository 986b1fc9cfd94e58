"""Assembles the Flask application."""

from collections.abc import Callable, Sequence
from datetime import UTC, datetime
from typing import Any
from zoneinfo import ZoneInfo

from flask import Flask, Response, render_template
from flask.typing import ResponseReturnValue
from jinja2 import StrictUndefined
from markupsafe import Markup
from werkzeug.exceptions import HTTPException

from exopt.core.errors import InputError
from exopt.core.kinds import NONE
from exopt.core.serialise import type_name
from exopt.exam.key import Key
from exopt.render.document import Blocks
from exopt.render.feedback import spelt
from exopt.render.html import inline_html, math_html, stylesheet, to_html
from exopt.render.markdown import parse
from exopt.render.views import tex
from exopt.web import limits, practice, security, student, teacher
from exopt.web.assignment import Assignment
from exopt.web.database import Database
from exopt.web.lti import routes as lti
from exopt.web.lti.platforms import Platform, Tool
from exopt.web.lti.store import LtiStore
from exopt.web.site import Refusal, Site
from exopt.web.store import Store

_REASONS = {404: "missing", 405: "missing", 413: "too-large", 500: "our-fault"}


def open_site(
    database: Database,
    keys: Sequence[Key] = (),
    url: str | None = None,
    platforms: Sequence[Platform] = (),
    teacher_secret: str | None = None,
    now: Callable[[], datetime] = lambda: datetime.now(UTC),
) -> Site:
    store = Store(database)
    assignments = {key.id: Assignment(key, store) for key in keys}
    if len(assignments) < len(keys):
        raise InputError(
            "two of these keys have the same seed, so their students' work would be mixed; "
            'give each key once, or tell them apart with [site] id = "NAME" and build again'
        )
    for assignment in assignments.values():
        assignment.register()
    return Site(
        store=store,
        links=LtiStore(database),
        assignments=assignments,
        url=url,
        tool=Tool(platforms, store) if platforms else None,
        teacher_secret=teacher_secret or store.secret("teacher"),
        practice_secret=store.secret("practice"),
        now=now,
    )


def create_app(site: Site) -> Flask:
    app = Flask("exopt.web", template_folder="../templates/web")
    app.extensions["exopt"] = site
    app.secret_key = site.store.secret("signing")
    app.config["SEND_FILE_MAX_AGE_DEFAULT"] = 3600
    app.jinja_options = {"trim_blocks": True, "lstrip_blocks": True, "undefined": StrictUndefined}
    security.protect(app)
    _equip_templates(app)
    for module in (practice, student, teacher, lti):
        app.register_blueprint(module.blueprint)
    app.add_url_rule("/static/document.css", "document_css", _document_css)
    app.register_error_handler(HTTPException, _error_page)
    return app


def _equip_templates(app: Flask) -> None:
    app.jinja_env.globals.update(limits=limits, NONE=NONE)
    app.jinja_env.filters.update(
        kind=type_name,
        blocks=_blocks,
        markdown=lambda text: _blocks(parse(text)),
        math=lambda latex: Markup(math_html(latex)),
        tex=tex.name,
        number=spelt,
        inlines=lambda inlines: Markup(inline_html(inlines)),
        moment=_moment,
    )


def _blocks(blocks: Blocks, top: int = 2) -> Markup:
    return Markup(to_html(blocks, top))


def _moment(moment: datetime, zone: ZoneInfo, form: str) -> str:
    return moment.astimezone(zone).strftime(form)


def _document_css() -> Response:
    return Response(stylesheet(), mimetype="text/css", headers={"Cache-Control": "max-age=3600"})


def _error_page(error: HTTPException) -> ResponseReturnValue:
    code = error.code or 500
    refusal = (
        error if isinstance(error, Refusal) else Refusal(code, _REASONS.get(code, "malformed"))
    )
    headers: dict[str, Any] = {"Retry-After": "5"} if code == 429 else {}
    return render_template("error.html", refusal=refusal), code, headers
