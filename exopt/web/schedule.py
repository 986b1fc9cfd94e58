"""When a student may hand in, and what they may see.

Late work is taken once, from those who handed in nothing on time. A corrigé due at the deadline
waits for the end of late work, since students may share a problem.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from math import ceil

from exopt.exam.settings import Exam

_MAX_LATE_DAYS = 365


@dataclass(frozen=True)
class Standing:
    """Where one student stands, at one moment."""

    opened: bool
    late: bool
    closed: bool
    attempts_left: int  # none before the opening or after the closing
    feedback: bool
    corrige: bool


def closing(exam: Exam) -> datetime | None:
    """Without `closes`, late work is taken until the penalty has eaten the whole mark."""
    site = exam.site
    if site.closes or not site.deadline or not exam.late_penalty:
        return site.closes or site.deadline
    return site.deadline + timedelta(
        days=min(ceil(exam.out_of / exam.late_penalty), _MAX_LATE_DAYS)
    )


def standing(exam: Exam, attempts: Sequence[object], now: datetime) -> Standing:
    site, due, end = exam.site, exam.site.deadline, closing(exam)
    opened = site.opens is None or now >= site.opens
    late = due is not None and now > due
    closed = end is not None and now > end
    allowed = 1 if late else site.attempts
    left = max(allowed - len(attempts), 0) if opened and not closed else 0
    finished = opened and not left
    feedback = site.feedback != "never" and (site.feedback == "submission" or late)
    corrige = site.corrige != "never" and (site.corrige == "submission" or due is None or closed)
    return Standing(opened, late, closed, left, feedback and bool(attempts), corrige and finished)
