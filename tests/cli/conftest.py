import pytest
from click.testing import CliRunner

from exopt.cli.main import main


@pytest.fixture
def exopt(tmp_path, monkeypatch):
    """Runs the command in an empty folder, and checks its exit status."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments, status=0, stdin=None):
        words = [str(argument) for argument in arguments]
        result = CliRunner().invoke(main, words, stdin, catch_exceptions=False, prog_name="exopt")
        assert result.exit_code == status, result.output
        return result

    return run
