import os
import re
import socket
import subprocess
import sys
from contextlib import contextmanager

import lxml.html
import pytest
import requests

from exopt.cli.serve import serve as command
from exopt.core.errors import InputError
from exopt.exam.key import key_text
from tests.exam.exams import make_key, write
from tests.web.sites import exam


@contextmanager
def running(folder, *arguments):
    """`exopt serve` as a process, with what it printed on starting."""
    start = [
        sys.executable,
        "-c",
        "from exopt.cli.main import main; main()",
        "serve",
        "--port",
        "0",
    ]
    environment = {name: v for name, v in os.environ.items() if not name.startswith("EXOPT_")}
    with subprocess.Popen(
        [*start, *arguments], cwd=folder, env=environment, stdout=subprocess.PIPE, text=True
    ) as process:
        try:
            lines = []
            for line in process.stdout:
                lines.append(line)
                if "Ctrl-C" in line:
                    break
            yield process, re.search(r"http://127\.0\.0\.1:\d+", lines[0])[0], "".join(lines)
        finally:
            process.kill()


def send(session, url, fields):
    form = lxml.html.fromstring(session.get(url).text).forms[0]
    return session.post(url, dict(form.form_values()) | fields)


def test_a_receipt_outlives_a_killed_server(tmp_path):
    write(tmp_path, key_text(make_key(tmp_path, exam())), "key.json")
    with running(tmp_path, "key.json") as (process, url, printed), requests.Session() as session:
        secret = re.search(r"secret: (\S+)", printed)[1]
        home = send(session, f"{url}/enseignant", {"secret": secret}).text
        links = session.get(
            url + re.search(r"/enseignant/[0-9a-f]+", home)[0] + "/export/liens.csv"
        )
        link = links.text.splitlines()[1].split(",")[-1]
        page = send(session, link, {"action": "submit", "ex1/z": "7/3"}).text
        process.kill()
    receipt = re.search(r'id="receipt">(\w+)', page)[1]
    arguments = ("key.json", "--url", "https://example.org/ro/", "--proxy", "127.0.0.1")
    with running(tmp_path, *arguments) as (process, later, printed):
        assert secret in printed
        answer = requests.get(
            link.replace(url, f"{later}/ro"),
            headers={"X-Forwarded-Proto": "https"},
            allow_redirects=False,
        )
        assert "Strict-Transport-Security" in answer.headers
        assert answer.headers["Location"].startswith("/ro/devoir/")
        assert receipt in requests.get(later + answer.headers["Location"]).text
        process.terminate()
        assert process.wait(timeout=60) == 0


@pytest.mark.parametrize(
    ("arguments", "secret", "mend"),
    [
        (["missing.json"], "", "missing.json"),
        (["--url", "example.org"], "", "https://HOST"),
        (["--lti", "missing.toml"], "", "check --lti"),
        ([], "short", "16 characters"),
        ([], "", "change --host or --port"),
    ],
)
def test_bad_options_are_refused_before_anything_is_written(
    arguments, secret, mend, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("EXOPT_TEACHER_SECRET", secret)
    with socket.create_server(("127.0.0.1", 0)) as taken, pytest.raises(InputError, match=mend):
        command.main([*arguments, "--port", str(taken.getsockname()[1])], standalone_mode=False)
    assert list(tmp_path.iterdir()) == []
