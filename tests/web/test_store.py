import sqlite3
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from datetime import UTC, datetime, timedelta, timezone
from fractions import Fraction

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext

from exopt.core.errors import InputError
from exopt.exam.grading import Correction
from exopt.web import schema
from exopt.web.database import open_database
from exopt.web.lti.store import Account, LtiStore
from exopt.web.store import Attempt, Draft, Seat, Store

NOW = datetime(2027, 1, 15, 9, 30, 0, 123456, tzinfo=UTC)
LATER = NOW + timedelta(minutes=5)
SEAT = Seat("dm1", "00223")
ANSWERS = {"ex1": {"z": "−7/3 '); DROP TABLE submissions; --", "x": ["é", "学"]}}
FIELDS = {"ex1/z": "−7/3"}


def attempt(number=1, receipt="R1"):
    return Attempt(number, "AB12", ANSWERS, FIELDS, NOW, receipt)


def account(subject, line_item="https://lms.example/items/1"):
    return Account("https://lms.example", subject, "client", line_item)


def test_migrations_build_the_schema_that_the_code_uses(database):
    with database.engine.connect() as connection:
        assert compare_metadata(MigrationContext.configure(connection), schema.metadata) == []


def test_processes_that_start_together_share_one_schema_and_one_secret(database_url):
    script = (
        "import sys; from exopt.web.database import open_database;"
        "from exopt.web.store import Store; print(Store(open_database(sys.argv[1])).secret('s'))"
    )
    command = [sys.executable, "-c", script, database_url]
    processes = [subprocess.Popen(command, stdout=subprocess.PIPE, text=True) for _ in range(2)]
    first, second = (process.communicate(timeout=120)[0].strip() for process in processes)
    assert first == second
    assert len(first) >= 32


def test_a_submission_is_there_for_another_process(database, database_url):
    assert Store(database).submit(SEAT, attempt())
    with closing(open_database(database_url)) as other:
        assert Store(other).attempts(SEAT) == [attempt()]
        assert Store(other).attempts(Seat("dm1", "223")) == []
        assert Store(other).attempts(Seat("dm2", "00223")) == []


def test_simultaneous_clicks_make_one_submission(database, database_url):
    with closing(open_database(database_url)) as other, ThreadPoolExecutor(8) as pool:
        stores = [Store(database), Store(other)]
        won = list(pool.map(lambda n: stores[n % 2].submit(SEAT, attempt(1, f"R{n}")), range(8)))
    assert won.count(True) == 1
    assert [a.receipt for a in Store(database).attempts(SEAT)] == [f"R{won.index(True)}"]


def test_the_latest_draft_wins_and_keeps_its_instant(database):
    store = Store(database)
    paris = NOW.astimezone(timezone(timedelta(hours=1)))
    store.save_draft(SEAT, Draft("AB12", {"ex1/z": "1"}, NOW - timedelta(hours=2)))
    store.save_draft(SEAT, Draft("AB12", FIELDS, paris))
    assert store.draft(SEAT) == Draft("AB12", FIELDS, NOW)
    assert store.draft_times("dm1") == {"00223": NOW}


def test_a_correction_is_exact_belongs_to_one_attempt_and_can_be_withdrawn(database):
    store = Store(database)
    store.correct(SEAT, 1, "ex1.z", Correction(None, "a"), NOW)
    store.correct(SEAT, 1, "ex1.z", Correction(Fraction(1, 3), "b"), NOW)
    assert store.corrections(SEAT, 1) == {"ex1.z": Correction(Fraction(1, 3), "b")}
    assert store.corrections(SEAT, 2) == {}
    store.correct(SEAT, 1, "ex1.z", Correction(), NOW)
    assert store.class_corrections("dm1") == {}


def test_erasing_a_class_leaves_the_others(database):
    store, links = Store(database), LtiStore(database)
    for name in ("dm1", "dm2"):
        seat = Seat(name, "1")
        store.register(name, name.upper(), [f"problem of {name}"])
        store.submit(seat, attempt())
        store.correct(seat, 1, "ex1.z", Correction(Fraction(1)), NOW)
        links.take_seat(name, account("7"), ["1"], NOW)
    store.erase("dm1", still_served=True)
    for read in (store.class_attempts, store.draft_times, store.class_corrections, links.links):
        assert not read("dm1")
        assert read("dm2")
    assert store.is_reserved(["problem of dm1"])
    store.erase("dm1", still_served=False)
    assert not store.is_reserved(["problem of dm1"])
    assert store.titles() == {"dm2": "DM2"}


def test_erased_work_is_not_left_in_the_sqlite_files(tmp_path):
    def on_disk():
        return b"".join(path.read_bytes() for path in tmp_path.iterdir())

    with closing(open_database(str(tmp_path / "site.sqlite"))) as database:
        Store(database).submit(SEAT, attempt(receipt="A-TELLING-RECEIPT"))
        assert b"A-TELLING-RECEIPT" in on_disk()
        Store(database).erase("dm1", still_served=False)
        assert b"A-TELLING-RECEIPT" not in on_disk()


def test_a_ticket_serves_once_and_expires(database):
    links = LtiStore(database)
    links.issue("a", {"nonce": "n"}, NOW, LATER)
    links.issue("b", {"nonce": "n"}, NOW, LATER)
    assert links.redeem("a", NOW) == {"nonce": "n"}
    assert links.redeem("a", NOW) is None
    assert links.redeem("b", LATER + timedelta(seconds=1)) is None


def test_users_who_arrive_together_get_a_seat_each_and_keep_it(database):
    links = LtiStore(database)

    def take(subject):
        seat = links.take_seat("dm1", account(subject), ["1", "2", "3"], NOW)
        return seat and seat.student

    with ThreadPoolExecutor(6) as pool:
        seats = list(pool.map(take, "abcabc"))
    assert sorted(seats[:3]) == ["1", "2", "3"]
    assert seats[3:] == seats[:3]
    assert take("d") is None


def test_a_mark_queued_while_another_is_being_sent_stays_queued(database):
    store, links = Store(database), LtiStore(database)
    links.take_seat("dm1", account("7"), ["00223"], NOW - timedelta(hours=1))
    (link,) = links.due(["dm1"], NOW)
    assert links.advance(SEAT, link.due, due=LATER)
    assert not links.advance(SEAT, link.due, due=LATER)
    store.submit(SEAT, attempt())
    assert not links.advance(SEAT, LATER, due=None)
    assert [link.seat for link in links.due(["dm1"], NOW)] == [SEAT]


@pytest.mark.parametrize(
    ("address", "mend"),
    [
        ("mysql://user@127.0.0.1/exopt", "cannot use a mysql database"),
        ("sqlite://", "in memory"),
        ("://", "not a URL"),
        ("{folder}/missing/site.sqlite", "choose another --database"),
        ("{folder}/roster.csv", "not a database"),
        ("postgresql://user:hidden@/exopt?host={folder}", "cannot open the database"),
    ],
)
def test_a_bad_database_is_refused_with_its_mend(address, mend, tmp_path):
    (tmp_path / "roster.csv").write_text("id,nom\n" * 100)
    with pytest.raises(InputError, match=mend) as refusal:
        open_database(address.format(folder=tmp_path))
    assert "hidden" not in str(refusal.value)
    assert (tmp_path / "roster.csv").read_text() == "id,nom\n" * 100


def test_a_database_from_a_later_version_is_refused(tmp_path):
    path = tmp_path / "site.sqlite"
    open_database(str(path)).close()
    assert path.stat().st_mode & 0o077 == 0
    with closing(sqlite3.connect(path)) as connection, connection:
        connection.execute("UPDATE alembic_version SET version_num = '9999'")
    with pytest.raises(InputError, match="later exopt"):
        open_database(str(path))
