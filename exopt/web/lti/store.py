"""What LTI keeps in the database: one-time tickets, who is who, and the marks still to send."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass
from datetime import datetime
from typing import Any

from sqlalchemy import Row, delete, select, update

from exopt.web.database import Database
from exopt.web.schema import lti_users, tickets
from exopt.web.store import Seat


@dataclass(frozen=True)
class Account:
    """A user of a platform, and where that platform wants their mark."""

    issuer: str
    subject: str
    client_id: str
    line_item: str | None
    name: str = ""


@dataclass(frozen=True)
class Link:
    seat: Seat
    account: Account
    due: datetime | None
    failures: int
    error: str | None
    sent: datetime | None


def _link(row: Row[Any]) -> Link:
    account = Account(row.issuer, row.subject, row.client_id, row.line_item, row.name)
    seat = Seat(row.assignment, row.student)
    return Link(seat, account, row.due, row.failures, row.error, row.sent)


class LtiStore:
    def __init__(self, database: Database) -> None:
        self.database = database

    def issue(self, name: str, value: Any, now: datetime, expires: datetime) -> None:
        with self.database.writing() as connection:
            connection.execute(delete(tickets).where(tickets.c.expires < now))
            self.database.put(
                connection, tickets, {"name": name, "value": value, "expires": expires}
            )

    def redeem(self, name: str, now: datetime) -> Any:
        """A ticket's value, for one caller only; `None` for all later ones."""
        statement = delete(tickets).where(tickets.c.name == name, tickets.c.expires >= now)
        with self.database.writing() as connection:
            return connection.execute(statement.returning(tickets.c.value)).scalar()

    def take_seat(
        self, assignment: str, account: Account, students: Iterable[str], now: datetime
    ) -> Seat | None:
        """The seat that this account holds, or else the first of `students` that is free."""
        if seat := self._seat_held(assignment, account, now):
            return seat
        taken = self.links(assignment)
        for student in (student for student in students if student not in taken):
            seat = Seat(assignment, student)
            # Due at once, since the student may have handed in through a personal link.
            queue = {"due": now if account.line_item else None, "failures": 0}
            with self.database.writing() as connection:
                if self.database.add(connection, lti_users, asdict(seat) | asdict(account) | queue):
                    return seat
            if seat := self._seat_held(assignment, account, now):  # the same user, in another tab
                return seat
        return None

    def _seat_held(self, assignment: str, account: Account, now: datetime) -> Seat | None:
        who = {"assignment": assignment, "issuer": account.issuer, "subject": account.subject}
        rows = self.database.rows(select(lti_users).filter_by(**who))
        if not rows:
            return None
        if account.line_item and account.line_item != rows[0].line_item:
            moved = update(lti_users).filter_by(**who).values(asdict(account) | {"due": now})
            with self.database.writing() as connection:
                connection.execute(moved)
        return _link(rows[0]).seat

    def links(self, assignment: str) -> dict[str, Link]:
        rows = self.database.rows(select(lti_users).filter_by(assignment=assignment))
        return {row.student: _link(row) for row in rows}

    def due(self, assignments: Iterable[str], now: datetime) -> list[Link]:
        waiting = lti_users.c.assignment.in_(list(assignments)), lti_users.c.due <= now
        query = select(lti_users).where(*waiting).order_by(lti_users.c.due)
        return [_link(row) for row in self.database.rows(query)]

    def queue_all(self, assignment: str, now: datetime) -> None:
        linked = lti_users.c.assignment == assignment, lti_users.c.line_item.is_not(None)
        with self.database.writing() as connection:
            connection.execute(update(lti_users).where(*linked).values(due=now, failures=0))

    def advance(self, seat: Seat, was_due: datetime | None, **values: Any) -> bool:
        """Changes a link, unless another process or a new submission has moved it meanwhile."""
        unmoved = seat.rows_of(lti_users), lti_users.c.due == was_due
        with self.database.writing() as connection:
            return bool(
                connection.execute(update(lti_users).where(*unmoved).values(values)).rowcount
            )
