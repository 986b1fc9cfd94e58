"""Sends marks to the platform, and tries again until it takes them.

The queue is in the database, so it survives a restart and any process may work on it.
"""

import logging
import threading
from datetime import timedelta
from fractions import Fraction

import requests
from pylti1p3.assignments_grades import AssignmentsGradesService
from pylti1p3.exception import LtiServiceException
from pylti1p3.grade import Grade
from pylti1p3.service_connector import ServiceConnector

from exopt.web.assignment import Assignment
from exopt.web.lti.platforms import PlatformSession, Tool
from exopt.web.lti.store import Link
from exopt.web.schedule import standing
from exopt.web.site import Site

SCORE_SCOPE = "https://purl.imsglobal.org/spec/lti-ags/scope/score"
_POLL_SECONDS = 2
_LEASE = timedelta(minutes=2)  # after which a mark claimed by a process that died is free again
_LOOK_AGAIN = timedelta(minutes=5)  # for a mark that the student may not know yet
_LONGEST_WAIT = 3600

log = logging.getLogger(__name__)


class _Connector(ServiceConnector):
    """Keeps its access token for one round, so that a revoked one is never used again."""

    _token: str | None = None

    def _get_cached_access_token(self, scope_key: str) -> str | None:
        return self._token

    def _cache_access_token(self, scope_key: str, access_token: str, expires_in: float) -> None:
        self._token = access_token


class _Round:
    def __init__(self, site: Site, tool: Tool, http: requests.Session) -> None:
        self.site = site
        self.connectors = {
            platform: _Connector(tool.config.find_registration_by_params(*platform), http)
            for platform in tool.platforms
        }

    def handle(self, link: Link) -> None:
        links, lease = self.site.links, self.site.now() + _LEASE
        if not links.advance(link.seat, link.due, due=lease):
            return
        try:
            outcome = self._send(self.site.assignments[link.seat.assignment], link)
        except Exception as error:  # whatever went wrong, the mark must stay in the queue
            wait = timedelta(seconds=min(5 * 2 ** min(link.failures, 10), _LONGEST_WAIT))
            cause = _cause(error)
            log.warning("a mark could not be sent to %s: %s", link.account.issuer, cause)
            outcome = {"due": self.site.now() + wait, "failures": link.failures + 1, "error": cause}
        links.advance(link.seat, lease, **outcome)

    def _send(self, assignment: Assignment, link: Link) -> dict[str, object]:
        now, exam = self.site.now(), assignment.key.exam
        attempts = self.site.store.attempts(link.seat)
        if not attempts:
            return {"due": None}
        stand = standing(exam, attempts, now)
        # The gradebook would tell the mark before the site does.
        if not stand.feedback and not (exam.site.feedback == "never" and not stand.attempts_left):
            return {"due": now + _LOOK_AGAIN}
        copy = assignment.copy(link.seat.student, attempts[-1])
        # Moodle blanks a mark sent as pending. The teacher's correction queues it again.
        if copy.pending:
            return {"due": None}
        self._post(link, copy.mark, exam.out_of)
        return {"due": None, "failures": 0, "error": None, "sent": now}

    def _post(self, link: Link, mark: Fraction, out_of: Fraction) -> None:
        account = link.account
        grade = Grade().set_score_given(float(mark)).set_score_maximum(float(out_of))
        grade.set_user_id(account.subject).set_timestamp(
            self.site.now().isoformat("T", "milliseconds")
        )
        grade.set_activity_progress("Completed").set_grading_progress("FullyGraded")
        connector = self.connectors[account.issuer, account.client_id]
        endpoint = {"scope": [SCORE_SCOPE], "lineitem": account.line_item}
        AssignmentsGradesService(connector, endpoint).put_grade(grade)  # type: ignore[arg-type]


def _cause(error: Exception) -> str:
    if isinstance(error, LtiServiceException):
        return f"HTTP {error.response.status_code}"
    return f"{type(error).__name__}: {error}"[:300]


def send_marks(site: Site) -> None:
    """One round: every mark that is due is tried once."""
    due = site.links.due(site.assignments, site.now())
    if site.tool and due:
        with PlatformSession() as http:
            this_round = _Round(site, site.tool, http)
            for link in due:
                this_round.handle(link)


def keep_sending(site: Site, stop: threading.Event) -> None:
    while not stop.wait(_POLL_SECONDS):
        try:
            send_marks(site)
        except Exception:  # the database may be restarting
            log.exception("the queue of marks could not be read")
