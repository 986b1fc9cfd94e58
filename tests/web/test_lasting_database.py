"""A database that exopt 0.1 wrote, with its key. Never write these two files again."""

import sqlite3
from contextlib import closing
from pathlib import Path

from exopt.exam.key import read_key
from exopt.web.database import open_database
from tests.web.sites import Served

FOLDER = Path(__file__).parent / "version-1"


def test_the_first_versions_database_keeps_its_links_copies_corrections_and_drafts(tmp_path):
    path = tmp_path / "site.sqlite3"
    with closing(sqlite3.connect(path)) as connection:
        connection.executescript((FOLDER / "site.sql").read_text(encoding="utf-8"))
    with closing(open_database(str(path))) as database:
        served = Served(database, [read_key(FOLDER / "key.json")])
        copy = served.open("/devoir/wr43knfqod2ehywehh6rtpsm")
        draft = dict(served.open("/devoir/bpxvd6cioz632ll6dxr7lwfo").form().form_values())
        (queued,) = served.site.links.links(served.assignment.id).values()
    assert copy.text("receipt") == "F34530DD9AB1"
    # The second attempt: all of the simplex but z (8 of 10), and 7.5 from the teacher.
    assert "Note : 15,5 / 20" in copy.text()
    assert "Précisez les hypothèses." in copy.text()
    assert (draft["ex1/tableaux/0/rows/1/4"], draft["ex1/tableaux/0/pivot"]) == ("3", "0 0")
    assert (draft["ex1/tableaux/1/basis/0"], draft["ex1/y!none"]) == ("x1", "on")
    assert (queued.seat.student, queued.account.subject, bool(queued.due)) == ("A", "7", True)
