"""All that one server process knows. Whatever changes lives in the database."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import datetime

from flask import current_app, request, url_for
from werkzeug.exceptions import HTTPException

from exopt.web.assignment import Assignment
from exopt.web.limits import RateLimiter
from exopt.web.lti.platforms import Tool, origin
from exopt.web.lti.store import LtiStore
from exopt.web.store import Store


@dataclass(frozen=True)
class Site:
    store: Store
    links: LtiStore
    assignments: Mapping[str, Assignment]  # by the key's id
    url: str | None  # where the public reaches the site, if that is known
    tool: Tool | None
    teacher_secret: str
    practice_secret: str
    now: Callable[[], datetime]
    limiter: RateLimiter = field(default_factory=RateLimiter)

    def find(self, token: str) -> tuple[Assignment, str] | None:
        """The assignment and the student that a personal link stands for."""
        for assignment in self.assignments.values():
            if (student := assignment.students.get(token)) is not None:
                return assignment, student
        return None


def current_site() -> Site:
    site: Site = current_app.extensions["exopt"]
    return site


def public_url(endpoint: str, **values: str) -> str:
    path = url_for(endpoint, **values)  # type: ignore[arg-type]
    return origin(current_site().url or request.host_url) + path


class Refusal(HTTPException):
    """An error page. `reason` picks its French text in `templates/web/error.html`."""

    def __init__(self, code: int, reason: str, detail: str = "") -> None:
        super().__init__()
        self.code = code
        self.reason = reason
        self.detail = detail  # in English, for whoever runs the site
