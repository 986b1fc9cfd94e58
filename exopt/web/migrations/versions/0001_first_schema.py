"""The first schema."""

from alembic import op
from sqlalchemy import JSON, Column, DateTime, Integer, Text, UniqueConstraint

revision = "0001"
down_revision = None


def _key(*names: str) -> list[Column[str]]:
    return [Column(name, Text, primary_key=True) for name in names]


def _texts(*names: str) -> list[Column[str]]:
    return [Column(name, Text, nullable=False) for name in names]


def upgrade() -> None:
    op.create_table("secrets", *_key("name"), *_texts("value"))
    op.create_table("assignments", *_key("assignment"), *_texts("title"))
    op.create_table("reserved", *_key("fingerprint", "assignment"))
    _create_work_tables()
    _create_lti_tables()


def _create_work_tables() -> None:
    op.create_table(
        "drafts",
        *_key("assignment", "student"),
        *_texts("code"),
        Column("fields", JSON, nullable=False),
        Column("saved", DateTime, nullable=False),
    )
    op.create_table(
        "submissions",
        *_key("assignment", "student"),
        Column("attempt", Integer, primary_key=True, autoincrement=False),
        *_texts("code", "receipt"),
        Column("answers", JSON, nullable=False),
        Column("fields", JSON, nullable=False),
        Column("submitted", DateTime, nullable=False),
    )
    op.create_table(
        "corrections",
        *_key("assignment", "student"),
        Column("attempt", Integer, primary_key=True, autoincrement=False),
        *_key("question"),
        Column("points", Text),
        *_texts("comment"),
    )


def _create_lti_tables() -> None:
    op.create_table(
        "tickets",
        *_key("name"),
        Column("value", JSON, nullable=False),
        Column("expires", DateTime, nullable=False, index=True),
    )
    op.create_table(
        "lti_users",
        *_key("assignment", "student"),
        *_texts("issuer", "subject", "client_id", "name"),
        Column("line_item", Text),
        Column("due", DateTime, index=True),
        Column("failures", Integer, nullable=False),
        Column("error", Text),
        Column("sent", DateTime),
        UniqueConstraint("assignment", "issuer", "subject", name="one_seat_each"),
    )
