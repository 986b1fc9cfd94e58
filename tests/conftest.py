import os
import shutil
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

SYSTEM_PARTS = {
    "tex": lambda: shutil.which("pdflatex"),
    "poppler": lambda: shutil.which("pdftotext"),
    "chromium": lambda: shutil.which("chromium") or shutil.which("chromium-browser"),
    "postgresql": lambda: os.environ.get("EXOPT_TEST_POSTGRESQL"),
}


def pytest_runtest_setup(item):
    for marker in item.iter_markers("needs"):
        for part in marker.args:
            if not SYSTEM_PARTS[part]():
                reason = f"needs {part}, which this machine lacks"
                if os.environ.get("EXOPT_REQUIRE_SYSTEM_PARTS"):
                    pytest.fail(reason)
                pytest.skip(reason)


@pytest.fixture(scope="session")
def repository():
    return Path(__file__).parent.parent
