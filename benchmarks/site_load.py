"""A class hands in at once, on a server that this script starts on loopback.

Every student opens their page, then submits at a random moment within the window. A latency
runs from that moment to the end of the receipt. The class then meets a server that is
killed half-way, and every receipt that was shown must still be in the database.

    python -m benchmarks.site_load [--students 300] [--seconds 10] [--database URL]
"""

import argparse
import os
import random
import re
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from dataclasses import dataclass
from http.client import HTTPConnection, HTTPException
from pathlib import Path
from tempfile import TemporaryDirectory
from urllib.parse import urlencode

from benchmarks.report import HEADER, row
from exopt.exam.dealing import deal
from exopt.exam.exam_file import read_exam
from exopt.exam.key import Key, Variant, key_text, read_key
from exopt.web.database import open_database
from exopt.web.store import Store

HOST = "127.0.0.1"
TARGET = 0.3  # seconds, at the 95th percentile
EXAM = 'title = "Devoir"\nseed = 1\n[site]\nurl = "http://127.0.0.1"\n' + "".join(
    f'[[exercise]]\nid = "ex{level}"\nfamily = "simplex"\nlevel = {level}\npoints = 5\n'
    for level in (1, 2, 3)
)


@dataclass(frozen=True)
class Server:
    process: subprocess.Popen[str]
    port: int

    def request(self, path: str, body: str | None = None) -> str:
        """The page, after the redirection that follows a submission."""
        with closing(HTTPConnection(HOST, self.port, timeout=30)) as connection:
            form = {"Content-Type": "application/x-www-form-urlencoded"}
            connection.request("POST" if body else "GET", path, body, form if body else {})
            response = connection.getresponse()
            page = response.read().decode()
        return self.request(response.headers["Location"]) if response.status == 303 else page


@contextmanager
def serving(key: Path, database: str) -> Iterator[Server]:
    start = "from exopt.cli.main import main; main()"
    options = ["serve", str(key), "--host", HOST, "--port", "0", "--database", database]
    command = [sys.executable, "-c", start, *options]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            address = re.search(rf"{HOST}:(\d+)", process.stdout.readline())
            if not address:
                sys.exit("the server did not start")
            yield Server(process, int(address[1]))
        finally:
            process.kill()


def answer_fields(variant: Variant) -> dict[str, str]:
    fields = {}
    for entry in variant.exercises:
        for question in entry.questions:
            fields.update(_flat(question.answer, f"{entry.id}/{question.id}"))
    return fields


def _flat(answer: object, path: str) -> Iterator[tuple[str, str]]:
    if isinstance(answer, dict):
        yield from _flat(answer["basis"], f"{path}/basis")
        yield from _flat([*answer["rows"], answer["objective"]], f"{path}/rows")
    elif isinstance(answer, list):
        yield path, str(len(answer))
        for index, item in enumerate(answer):
            yield from _flat(item, f"{path}/{index}")
    else:
        yield path, str(answer)


def fill_in(server: Server, key: Key, variant: Variant) -> tuple[str, str]:
    path = f"/devoir/{key.token(variant.student)}"
    hidden = re.findall(r'name="(csrf|code|attempt)" value="([^"]*)"', server.request(path))
    return path, urlencode(dict(hidden) | answer_fields(variant) | {"action": "submit"})


def hand_in(server: Server, form: tuple[str, str], moment: float) -> tuple[str | None, float]:
    """The receipt, if one was shown, and how long after `moment` it came."""
    time.sleep(max(0, moment - time.monotonic()))
    try:
        receipt = re.search(r'id="receipt">(\w+)<', server.request(*form))
    except (OSError, HTTPException):
        receipt = None
    return receipt and receipt[1], time.monotonic() - moment


def write_key(folder: Path, students: int) -> None:
    (folder / "exam.toml").write_text(EXAM)
    key = deal(read_exam(folder / "exam.toml"), None, students)
    (folder / "key.json").write_text(key_text(key))


def run_class(
    folder: Path, options: argparse.Namespace, kill: bool
) -> tuple[int, int, list[float]]:
    """How many receipts were shown, how many of them the database lacks, and their latencies."""
    key = read_key(folder / "key.json")
    database, draw = options.database or str(folder / "site.sqlite3"), random.Random(0)
    with serving(folder / "key.json", database) as server, ThreadPoolExecutor(300) as pool:
        forms = [fill_in(server, key, variant) for variant in key.variants]
        start = time.monotonic() + 0.5
        moments = sorted(start + draw.uniform(0, options.seconds) for _ in forms)
        if kill:
            threading.Timer(0.5 + options.seconds / 2, server.process.kill).start()
        outcomes = list(pool.map(hand_in, [server] * len(forms), forms, moments))
    with closing(open_database(database)) as opened:
        stored = Store(opened).class_attempts(key.id)
        Store(opened).erase(key.id, still_served=False)
    shown = [(v, *outcome) for v, outcome in zip(key.variants, outcomes, strict=True) if outcome[0]]
    lost = sum(
        [(a.receipt, a.answers) for a in stored.get(v.student, [])] != [(receipt, _answers(v))]
        for v, receipt, _ in shown
    )
    return len(shown), lost, sorted(latency for *_, latency in shown)


def _answers(variant: Variant) -> dict[str, object]:
    return {e.id: {q.id: q.answer for q in e.questions} for e in variant.exercises}


def main(arguments: list[str] | None = None) -> bool:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--students", type=int, default=300, choices=range(10, 3001), metavar="N")
    parser.add_argument("--seconds", type=int, default=10, choices=range(1, 61), metavar="S")
    parser.add_argument("--database", metavar="URL", help="a temporary SQLite file by default")
    options = parser.parse_args(arguments)
    with TemporaryDirectory() as folder:
        write_key(Path(folder), options.students)
        shown, lost, latencies = run_class(Path(folder), options, kill=False)
        load = os.getloadavg()[0]
        before_kill, lost_by_kill, _ = run_class(Path(folder), options, kill=True)
    median, high = (
        latencies[int(share * shown)] if shown else float("inf") for share in (0.5, 0.95)
    )
    is_fast = shown == options.students and not lost and high < TARGET
    is_safe = 0 < before_kill < options.students and not lost_by_kill
    times = f"median {1000 * median:.0f} ms, 95th percentile {1000 * high:.0f} ms"
    measured = f"{shown} receipts, {lost} lost, {times} (load average {load:.1f})"
    work = f"Site, {options.students} submissions in {options.seconds} s"
    print(HEADER)
    row(work, measured, "none lost, under 300 ms", is_fast)
    row(
        "Site, killed half-way",
        f"{before_kill} receipts, {lost_by_kill} lost",
        "none lost",
        is_safe,
    )
    return is_fast and is_safe


if __name__ == "__main__":
    sys.exit(0 if main() else 1)
