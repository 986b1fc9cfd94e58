"""Opens SQLite or PostgreSQL, brings its schema up to date, and hides their few differences."""

import threading
from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager, nullcontext
from pathlib import Path
from typing import Any

from alembic import command
from alembic.config import Config
from alembic.util import CommandError
from sqlalchemy import (
    URL,
    Connection,
    Engine,
    Executable,
    Row,
    Table,
    create_engine,
    event,
    literal,
    make_url,
)
from sqlalchemy.dialects import postgresql, sqlite
from sqlalchemy.exc import ArgumentError, DBAPIError

from exopt.core.errors import InputError

_MIGRATION_LOCK = 0x6578_6F70  # any number that every process agrees on
_EXAMPLES = "a file name, sqlite:///FILE or postgresql://USER@HOST/NAME"


class Database:
    def __init__(self, engine: Engine) -> None:
        self.engine = engine
        self.is_sqlite = engine.dialect.name == "sqlite"
        # SQLite has one writer, and its own way of waiting is to sleep and try again.
        self._turn: AbstractContextManager[Any] = (
            threading.Lock() if self.is_sqlite else nullcontext()
        )

    def __str__(self) -> str:
        return _shown(self.engine.url)

    def rows(self, query: Executable) -> list[Row[Any]]:
        with self.engine.connect() as connection:
            return list(connection.execute(query))

    @contextmanager
    def writing(self) -> Iterator[Connection]:
        """A transaction that is on the disk once the block has ended."""
        with self._turn, self.engine.begin() as connection:
            yield connection

    def insert(self, table: Table) -> sqlite.Insert | postgresql.Insert:
        return sqlite.insert(table) if self.is_sqlite else postgresql.insert(table)

    def add(self, connection: Connection, table: Table, values: Mapping[str, Any]) -> bool:
        """Inserts a row, unless one with the same key got there first."""
        statement = self.insert(table).on_conflict_do_nothing().returning(literal(1))
        return connection.execute(statement, values).first() is not None

    def put(self, connection: Connection, table: Table, values: Mapping[str, Any]) -> None:
        """Inserts a row, or replaces the one with the same primary key."""
        statement = self.insert(table)
        key = table.primary_key.columns
        changed = {name: statement.excluded[name] for name in values if name not in key}
        connection.execute(
            statement.on_conflict_do_update(index_elements=key, set_=changed), values
        )

    def scrub(self) -> None:
        """After a deletion: SQLite's log would otherwise still hold the deleted rows."""
        if self.is_sqlite:
            with self._turn, self.engine.connect() as connection:
                connection.exec_driver_sql("PRAGMA wal_checkpoint(TRUNCATE)")

    def close(self) -> None:
        self.engine.dispose()


def open_database(address: str) -> Database:
    url = _read_url(address)
    engine = _sqlite_engine(url) if url.drivername == "sqlite" else _postgresql_engine(url)
    database = Database(engine)
    try:
        _migrate(database)
    except DBAPIError as error:
        database.close()
        cause = str(error.orig).strip().splitlines()[0]
        raise InputError(
            f"cannot open the database {database}: {cause}; check --database"
        ) from None
    except CommandError:
        database.close()
        raise InputError(f"{database} was written by a later exopt; upgrade exopt") from None
    return database


def _read_url(address: str) -> URL:
    if "://" not in address:
        address_url = URL.create("sqlite", database=address)
    else:
        try:
            address_url = make_url(address)
        except (ArgumentError, ValueError):
            raise InputError(f"--database is not a URL; give {_EXAMPLES}") from None
    backend = address_url.get_backend_name()
    if backend in ("postgres", "postgresql"):
        return address_url.set(drivername="postgresql+psycopg")
    if backend != "sqlite":
        raise InputError(f"exopt cannot use a {backend} database; give {_EXAMPLES}")
    if not address_url.database or address_url.database == ":memory:":
        raise InputError(f"a database in memory would lose the students' work; give {_EXAMPLES}")
    return URL.create("sqlite", database=str(Path(address_url.database).resolve()))


def _shown(url: URL) -> str:
    if url.drivername == "sqlite":
        return str(url.database)
    return url.set(drivername="postgresql", query={}).render_as_string(hide_password=True)


def _sqlite_engine(url: URL) -> Engine:
    path = Path(str(url.database))
    try:
        path.touch(mode=0o600)  # it holds secrets and students' work
    except OSError as error:
        raise InputError(
            f"cannot write {path}: {error.strerror}; choose another --database"
        ) from None
    engine = create_engine(url, connect_args={"timeout": 30}, hide_parameters=True)

    @event.listens_for(engine, "connect")
    def configure(connection: Any, _: object) -> None:
        for pragma in ("journal_mode = WAL", "synchronous = FULL", "secure_delete = ON"):
            connection.execute(f"PRAGMA {pragma}")

    return engine


def _postgresql_engine(url: URL) -> Engine:
    return create_engine(
        url, pool_pre_ping=True, connect_args={"connect_timeout": 10}, hide_parameters=True
    )


def _migrate(database: Database) -> None:
    """Under a lock, since several processes may start at once."""
    config = Config()
    config.set_main_option("script_location", "exopt.web:migrations")
    with database.writing() as connection:
        connection.exec_driver_sql(
            "BEGIN IMMEDIATE"
            if database.is_sqlite
            else f"SELECT pg_advisory_xact_lock({_MIGRATION_LOCK})"
        )
        config.attributes["connection"] = connection
        command.upgrade(config, "head")
