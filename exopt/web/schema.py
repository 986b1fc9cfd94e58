"""The site's tables. Any change here needs a revision in `migrations/versions`.

Marks are not stored: they are always computed from the key, the answers and the corrections.
"""

from datetime import UTC, datetime

from sqlalchemy import (
    JSON,
    Column,
    DateTime,
    Dialect,
    Integer,
    MetaData,
    Table,
    Text,
    TypeDecorator,
    UniqueConstraint,
)


class Moment(TypeDecorator[datetime]):
    """An aware time, stored in UTC because SQLite keeps no offset."""

    impl = DateTime
    cache_ok = True

    def process_bind_param(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        return value and value.astimezone(UTC).replace(tzinfo=None)

    def process_result_value(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        return value and value.replace(tzinfo=UTC)


metadata = MetaData()

# What every process must agree on: signing keys, the teacher's secret, the LTI key pair.
secrets = Table(
    "secrets",
    metadata,
    Column("name", Text, primary_key=True),
    Column("value", Text, nullable=False),
)

assignments = Table(
    "assignments",
    metadata,
    Column("assignment", Text, primary_key=True),
    Column("title", Text, nullable=False),
)

# The fingerprints of assigned problems, which practice must never draw.
reserved = Table(
    "reserved",
    metadata,
    Column("fingerprint", Text, primary_key=True),
    Column("assignment", Text, primary_key=True),
)

drafts = Table(
    "drafts",
    metadata,
    Column("assignment", Text, primary_key=True),
    Column("student", Text, primary_key=True),
    Column("code", Text, nullable=False),
    Column("fields", JSON, nullable=False),  # the form's, by name
    Column("saved", Moment, nullable=False),
)

# The attempt's number is in the primary key, so that a double click makes one submission.
submissions = Table(
    "submissions",
    metadata,
    Column("assignment", Text, primary_key=True),
    Column("student", Text, primary_key=True),
    Column("attempt", Integer, primary_key=True, autoincrement=False),
    Column("code", Text, nullable=False),
    Column("answers", JSON, nullable=False),  # as `exopt grade` takes them
    Column("fields", JSON, nullable=False),
    Column("submitted", Moment, nullable=False),
    Column("receipt", Text, nullable=False),
)

corrections = Table(
    "corrections",
    metadata,
    Column("assignment", Text, primary_key=True),
    Column("student", Text, primary_key=True),
    Column("attempt", Integer, primary_key=True, autoincrement=False),
    Column("question", Text, primary_key=True),  # as in `ex1.z`
    Column("points", Text),  # an exact number; null leaves the grader's
    Column("comment", Text, nullable=False),
)

# Values that serve once and then expire, such as an LTI login's nonce.
tickets = Table(
    "tickets",
    metadata,
    Column("name", Text, primary_key=True),
    Column("value", JSON, nullable=False),
    Column("expires", Moment, nullable=False, index=True),
)

# Who a student is on an LTI platform, and the queue of marks to send there.
lti_users = Table(
    "lti_users",
    metadata,
    Column("assignment", Text, primary_key=True),
    Column("student", Text, primary_key=True),
    Column("issuer", Text, nullable=False),
    Column("subject", Text, nullable=False),
    Column("client_id", Text, nullable=False),
    Column("line_item", Text),
    Column("name", Text, nullable=False),
    Column("due", Moment, index=True),  # when to send the mark next; null when there is none
    Column("failures", Integer, nullable=False),
    Column("error", Text),
    Column("sent", Moment),
    UniqueConstraint("assignment", "issuer", "subject", name="one_seat_each"),
)
