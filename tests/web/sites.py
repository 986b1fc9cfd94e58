"""A site on a temporary database, and a visitor who fills in its pages as a browser would."""

import threading
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta

import lxml.html
from jinja2 import BytecodeCache
from werkzeug.serving import make_server

from exopt.core import kinds
from exopt.web.app import create_app, open_site
from tests.exam.exams import EVEN, HEAD, OWN, RIGHT

SECRET = "the teacher's own secret"
START = datetime(2027, 1, 10, 12, tzinfo=UTC)
DEADLINE = datetime(2027, 1, 15, 17, tzinfo=UTC)  # 18:00 in Paris
DATES = "opens = 2027-01-08T08:00:00\ndeadline = 2027-01-15T18:00:00\n"
TABLEAUX = kinds.TableauxKind(("x1", "x2", "e1", "e2"), 2, "tableau")
PAIR = kinds.VectorKind(("", ""))


def exam(site="", top="", more=""):
    """The two-pivot problem of `tests.exam.exams`: tableaux 4, x 2, z 2 and y 2 points."""
    return f"{HEAD}{top}\n[site]\n{site}\n{OWN}{EVEN}{more}"


class _Compiled(BytecodeCache):
    """Spares each test's application the compiling of the same templates."""

    def __init__(self):
        self.codes = {}

    def load_bytecode(self, bucket):
        bucket.code = self.codes.get(bucket.key)

    def dump_bytecode(self, bucket):
        self.codes[bucket.key] = bucket.code


COMPILED = _Compiled()


class Clock:
    def __init__(self, now=START):
        self.now = now

    def __call__(self):
        return self.now

    def advance(self, **delta):
        self.now += timedelta(**delta)


class Served:
    def __init__(self, database, keys=(), **options):
        self.clock = options.pop("now", None) or Clock()
        self.site = open_site(database, keys, teacher_secret=SECRET, now=self.clock, **options)
        self.app = create_app(self.site)
        self.app.jinja_env.bytecode_cache = COMPILED
        self.assignment = next(iter(self.site.assignments.values()), None)

    def link(self, student):
        return f"/devoir/{self.assignment.token(student)}"

    def open(self, url):
        client = self.app.test_client()
        return Page(client, client.get(url, follow_redirects=True))

    def hand_in(self, student, fields):
        """The copy, as the receipt leads to it."""
        return self.open(self.link(student)).press("submit", fields).onward()

    def teacher(self):
        """The class's page."""
        home = self.open("/enseignant").send({"secret": SECRET})
        return home.go(f"/enseignant/{self.assignment.id}")

    def attempts(self, student):
        return self.site.store.attempts(self.assignment.seat(student))


class Page:
    def __init__(self, client, response):
        self.client, self.response, self.status = client, response, response.status_code
        self.url = response.request.url
        is_html = response.mimetype == "text/html"
        self.html = response.text if is_html else ""
        self.tree = lxml.html.document_fromstring(self.html or "<p>")

    def text(self, element_id="main"):
        return " ".join(self.tree.get_element_by_id(element_id).text_content().split())

    def go(self, url):
        return Page(self.client, self.client.get(url, follow_redirects=True))

    def onward(self):
        return self.go(self.tree.xpath("//a[@class='button main']/@href")[0])

    def form(self, holding="name='csrf'"):
        return self.tree.xpath(f"//main//form[.//*[@{holding}] or @{holding}]")[0]

    def send(self, fields=(), form=None, **options):
        form = self.form() if form is None else form
        data = dict(form.form_values()) | dict(fields)
        response = self.client.post(
            form.action or self.url, data=data, follow_redirects=True, **options
        )
        return Page(self.client, response)

    def press(self, action, fields=()):
        return self.send({**dict(fields), "action": action})

    def verdicts(self):
        remarks = self.tree.xpath("//*[starts-with(@id, 'remark/')]")
        return {r.get("id").removeprefix("remark/"): r.get("class").split()[1] for r in remarks}

    def wrong_fields(self):
        return {field.name for field in self.tree.xpath("//*[@name][contains(@class, 'wrong')]")}


def typed(kind, answer, path):
    """What a student puts in each field of a widget to give this JSON answer."""
    if answer == kinds.NONE and not isinstance(kind, kinds.ChoiceKind):
        return {f"{path}!none": "on"}
    match kind:
        case kinds.VectorKind() | kinds.PathKind():
            return {f"{path}/{i}": cell for i, cell in enumerate(answer)}
        case kinds.MatrixKind():
            return {f"{path}/{i}/{j}": c for i, row in enumerate(answer) for j, c in enumerate(row)}
        case kinds.IntervalKind():
            low, high = answer[1:-1].split(" ; ")
            parts = {"left": answer[0], "low": low, "high": high, "right": answer[-1]}
            return {f"{path}/{name}": text for name, text in parts.items()}
        case kinds.SubsetKind():
            return {f"{path}/{kind.options.index(option)}": "on" for option in answer}
        case kinds.ConstraintsKind():
            return {path: "\n".join(answer)}
        case kinds.RecordKind():
            given = (field for field in kind.fields if field.name in answer)
            return _merged(typed(f.kind, answer[f.name], f"{path}/{f.name}") for f in given)
        case kinds.SetKind() | kinds.StepsKind() | kinds.TableauxKind():
            items = (_item(kind, item, f"{path}/{i}") for i, item in enumerate(answer))
            return {path: str(len(answer))} | _merged(items)
    return {path: answer}


def _item(kind, item, path):
    if isinstance(kind, kinds.SetKind):
        return typed(kind.element, item, path)
    if isinstance(kind, kinds.StepsKind):
        return typed(kinds.RecordKind(kind.fields), item, path)
    rows = [*item["rows"], item["objective"]]
    basis = typed(PAIR, item["basis"], f"{path}/basis")
    return basis | typed(kinds.MatrixKind((), ()), rows, f"{path}/rows")


def _merged(mappings):
    return {name: text for mapping in mappings for name, text in mapping.items()}


def right_fields(prefix="ex1"):
    return {
        **typed(TABLEAUX, RIGHT["tableaux"], f"{prefix}/tableaux"),
        **typed(PAIR, RIGHT["x"], f"{prefix}/x"),
        **typed(PAIR, ["1/3", "1/3"], f"{prefix}/y"),
        f"{prefix}/z": RIGHT["z"],
    }


@contextmanager
def listening(app):
    """Serves a WSGI application on a free loopback port, and gives its address."""
    server = make_server("127.0.0.1", 0, app, threaded=True)
    thread = threading.Thread(target=server.serve_forever, args=(0.02,))
    thread.start()
    try:
        yield f"http://127.0.0.1:{server.port}"
    finally:
        server.shutdown()
        thread.join()
        server.server_close()
