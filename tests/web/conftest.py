import os
import uuid

import psycopg
import pytest
from sqlalchemy import make_url

from exopt.web.database import open_database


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
