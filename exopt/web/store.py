"""Reads and writes the students' work. Every write is committed when its method returns."""

import secrets
from collections.abc import Callable, Collection, Mapping
from dataclasses import asdict, dataclass, fields
from datetime import datetime
from fractions import Fraction
from typing import Any

from sqlalchemy import ColumnElement, Connection, Table, and_, delete, insert, select, update

from exopt.exam.grading import Correction
from exopt.web import schema
from exopt.web.database import Database

Corrections = dict[str, Correction]  # by question, as in `ex1.z`


@dataclass(frozen=True)
class Seat:
    """One student in one assignment."""

    assignment: str
    student: str

    def rows_of(self, table: Table) -> ColumnElement[bool]:
        return and_(table.c.assignment == self.assignment, table.c.student == self.student)


@dataclass(frozen=True)
class Draft:
    code: str
    fields: Mapping[str, str]
    saved: datetime


@dataclass(frozen=True)
class Attempt:
    attempt: int  # from 1
    code: str
    answers: Mapping[str, Any]  # as in a submission's JSON
    fields: Mapping[str, str]  # the form as it was filled in, scratch work included
    submitted: datetime
    receipt: str


def new_receipt() -> str:
    return secrets.token_hex(6).upper()


class Store:
    def __init__(self, database: Database) -> None:
        self.database = database

    def secret(self, name: str, make: Callable[[], str] = secrets.token_urlsafe) -> str:
        """The same value for every process: whichever asks first makes it."""
        query = select(schema.secrets.c.value).where(schema.secrets.c.name == name)
        if not self.database.rows(query):
            values = {"name": name, "value": make()}
            with self.database.writing() as connection:
                self.database.add(connection, schema.secrets, values)
        return str(self.database.rows(query)[0].value)

    def register(self, assignment: str, title: str, fingerprints: Collection[str]) -> None:
        """Sets the problems that an assignment reserves."""
        rows = [{"fingerprint": mark, "assignment": assignment} for mark in fingerprints]
        with self.database.writing() as connection:
            # This row comes first: its lock makes processes that start together take turns.
            values = {"assignment": assignment, "title": title}
            self.database.put(connection, schema.assignments, values)
            connection.execute(delete(schema.reserved).filter_by(assignment=assignment))
            if rows:
                connection.execute(insert(schema.reserved), rows)

    def reserved(self, assignment: str) -> set[str]:
        query = select(schema.reserved).filter_by(assignment=assignment)
        return {row.fingerprint for row in self.database.rows(query)}

    def titles(self) -> dict[str, str]:
        """Every assignment that this database knows, served or not."""
        return {row.assignment: row.title for row in self.database.rows(select(schema.assignments))}

    def is_reserved(self, fingerprints: Collection[str]) -> bool:
        column = schema.reserved.c.fingerprint
        return bool(self.database.rows(select(column).where(column.in_(fingerprints)).limit(1)))

    def save_draft(self, seat: Seat, draft: Draft) -> None:
        with self.database.writing() as connection:
            self.database.put(connection, schema.drafts, asdict(seat) | vars(draft))

    def draft(self, seat: Seat) -> Draft | None:
        rows = self.database.rows(select(schema.drafts).where(seat.rows_of(schema.drafts)))
        return Draft(rows[0].code, rows[0].fields, rows[0].saved) if rows else None

    def draft_times(self, assignment: str) -> dict[str, datetime]:
        table = schema.drafts
        query = select(table.c.student, table.c.saved).where(table.c.assignment == assignment)
        return {row.student: row.saved for row in self.database.rows(query)}

    def submit(self, seat: Seat, attempt: Attempt) -> bool:
        """False, and nothing changes, when this attempt has already been handed in."""
        with self.database.writing() as connection:
            added = self.database.add(connection, schema.submissions, asdict(seat) | vars(attempt))
            if added:
                _queue_mark(connection, seat, attempt.submitted)
                # The next attempt starts from this one.
                draft = Draft(attempt.code, attempt.fields, attempt.submitted)
                self.database.put(connection, schema.drafts, asdict(seat) | vars(draft))
        return added

    def attempts(self, seat: Seat) -> list[Attempt]:
        return self._attempts(seat.rows_of(schema.submissions)).get(seat.student, [])

    def codes(self, assignment: str) -> set[str]:
        """Those of the variants for which work was handed in."""
        query = select(schema.submissions.c.code).where(
            schema.submissions.c.assignment == assignment
        )
        return {row.code for row in self.database.rows(query.distinct())}

    def class_attempts(self, assignment: str) -> dict[str, list[Attempt]]:
        return self._attempts(schema.submissions.c.assignment == assignment)

    def _attempts(self, condition: ColumnElement[bool]) -> dict[str, list[Attempt]]:
        query = select(schema.submissions).where(condition).order_by(schema.submissions.c.attempt)
        found: dict[str, list[Attempt]] = {}
        for row in self.database.rows(query):
            attempt = Attempt(*(getattr(row, field.name) for field in fields(Attempt)))
            found.setdefault(row.student, []).append(attempt)
        return found

    def correct(
        self,
        seat: Seat,
        attempt: int,
        question: str,
        correction: Correction,
        now: datetime,
    ) -> None:
        """An empty correction goes back to the automatic marking."""
        table = schema.corrections
        place = asdict(seat) | {"attempt": attempt, "question": question}
        with self.database.writing() as connection:
            if correction == Correction():
                connection.execute(delete(table).filter_by(**place))
            else:
                points = None if correction.points is None else str(correction.points)
                values = place | {"points": points, "comment": correction.comment}
                self.database.put(connection, table, values)
            _queue_mark(connection, seat, now)

    def corrections(self, seat: Seat, attempt: int) -> Corrections:
        found = self._corrections(seat.rows_of(schema.corrections))
        return found.get((seat.student, attempt), {})

    def class_corrections(self, assignment: str) -> dict[tuple[str, int], Corrections]:
        """By student and attempt."""
        return self._corrections(schema.corrections.c.assignment == assignment)

    def _corrections(self, condition: ColumnElement[bool]) -> dict[tuple[str, int], Corrections]:
        found: dict[tuple[str, int], Corrections] = {}
        for row in self.database.rows(select(schema.corrections).where(condition)):
            copy = found.setdefault((row.student, row.attempt), {})
            points = None if row.points is None else Fraction(row.points)
            copy[row.question] = Correction(points, row.comment)
        return found

    def erase(self, assignment: str, still_served: bool) -> None:
        """Deletes a class's data. While its key is served, its problems stay out of practice."""
        tables = [schema.drafts, schema.submissions, schema.corrections, schema.lti_users]
        if not still_served:
            tables += [schema.reserved, schema.assignments]
        with self.database.writing() as connection:
            for table in tables:
                connection.execute(delete(table).where(table.c.assignment == assignment))
        self.database.scrub()


def _queue_mark(connection: Connection, seat: Seat, now: datetime) -> None:
    """In the same transaction as the change, so that no mark is forgotten by a crash."""
    table = schema.lti_users
    linked = and_(seat.rows_of(table), table.c.line_item.is_not(None))
    connection.execute(update(table).where(linked).values(due=now, failures=0))
