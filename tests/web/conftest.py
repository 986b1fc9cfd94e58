import os
import uuid

import psycopg
import pytest
from sqlalchemy import make_url

from exopt.core.notation import PRESETS
from exopt.core.problem_text import parse_problem
from exopt.generator.draw import make_exercise, make_settings
from exopt.generator.registry import get_family
from exopt.web.database import open_database
from tests.exam.exams import make_key
from tests.web.sites import Served, exam


@pytest.fixture(
    params=["sqlite", pytest.param("postgresql", marks=pytest.mark.needs("postgresql"))]
)
def database_url(request, tmp_path):
    """An empty database of each kind. On PostgreSQL it is a schema of this test's own."""
    if request.param == "sqlite":
        yield str(tmp_path / "site.sqlite")
        return
    url = make_url(os.environ["EXOPT_TEST_POSTGRESQL"]).set(drivername="postgresql")
    schema = f"test_{uuid.uuid4().hex}"
    with psycopg.connect(url.render_as_string(hide_password=False), autocommit=True) as admin:
        admin.execute(f"CREATE SCHEMA {schema}")
        own = url.update_query_dict({"options": f"-csearch_path={schema}"})
        yield own.render_as_string(hide_password=False)
        admin.execute(f"DROP SCHEMA {schema} CASCADE")


@pytest.fixture
def database(database_url):
    opened = open_database(database_url)
    yield opened
    opened.close()


@pytest.fixture
def sqlite(tmp_path):
    opened = open_database(str(tmp_path / "site.sqlite3"))
    yield opened
    opened.close()


@pytest.fixture
def serve(sqlite, tmp_path):
    """Serves an exam file's text to the students A, B and C."""

    def start(text=None, ids=("A", "B", "C"), database=sqlite, variants=None, **options):
        key = make_key(tmp_path, text or exam(), ids, variants=variants)
        return Served(database, [key], **options)

    return start


@pytest.fixture
def pinned(monkeypatch):
    """Makes practice draw the problem that `tests.exam.exams` solves by hand."""

    def draw(secret, choice, number):
        family = get_family("simplex")
        settings = make_settings(family, notation=PRESETS[choice.notation or "tableau"])
        problem = parse_problem("max x1 + x2\n2x1 + x2 <= 4\nx1 + 2x2 <= 3\nx1, x2 >= 0")
        return make_exercise(family, problem, settings)

    monkeypatch.setattr("exopt.web.practice._draw", draw)
    return "/entrainement/simplex/1/any"
