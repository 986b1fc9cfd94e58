import time
from datetime import timedelta
from functools import cache

import jwt
import lxml.html
import pytest
import requests
from cryptography.hazmat.primitives.serialization import load_pem_public_key

from exopt.core.errors import InputError
from exopt.web.lti import platforms
from exopt.web.lti.passback import send_marks
from exopt.web.lti.platforms import read_platforms
from tests.exam.exams import MANUAL
from tests.web.moodle import CLAIM, GRADES, SCORE, Moodle, private_key
from tests.web.sites import DATES, DEADLINE, SECRET, Page, exam, listening, right_fields

TOOL = "https://exopt.example.org"
ONE_KEY = cache(platforms._new_private_key)  # making a key pair takes a while


@pytest.fixture
def moodle():
    platform = Moodle()
    with listening(platform.app) as platform.url:
        yield platform


@pytest.fixture
def registered(serve, moodle, sqlite, monkeypatch):
    monkeypatch.setattr(platforms, "_new_private_key", ONE_KEY)

    def start(text=None, database=sqlite, **options):
        served = serve(
            text, database=database, url=TOOL, platforms=[moodle.registration], **options
        )
        moodle.tool_url = TOOL
        moodle.tool_key = jwt.PyJWK(served.open("/lti/keys").response.json["keys"][0]).key
        return served

    return start


def signed(served, moodle, message):
    """Logs in, and gives the fields that the platform has the browser post back."""
    redirection = served.app.test_client().post("/lti/login", data=moodle.login(message))
    assert redirection.location.startswith(f"{moodle.url}/auth.php?")
    return dict(lxml.html.fromstring(requests.get(redirection.location).text).forms[0].fields)


def post(served, fields):
    client = served.app.test_client()  # a new one, since a frame may be refused its cookies
    return Page(client, client.post("/lti/launch", data=fields, follow_redirects=True))


def launch(served, moodle, **who):
    return post(served, signed(served, moodle, moodle.resource(served.assignment.id, **who)))


def test_a_student_is_found_by_number_or_email_and_by_nothing_else(registered, moodle):
    served = registered()
    page = launch(served, moodle, user="7", number="B")
    assert "Étudiant B" in page.text()
    assert f"frame-ancestors {moodle.url}" in page.response.headers["Content-Security-Policy"]
    assert "Étudiant C" in launch(served, moodle, user="8", email="C@Example.org").text()
    assert "Étudiant C" in launch(served, moodle, user="8").text()
    assert launch(served, moodle, user="9", name="Étudiant A").status == 403
    assert launch(served, moodle, user="9", number="B").status == 403


def test_without_a_roster_each_user_takes_an_unused_subject(registered, moodle):
    served = registered(ids=(), variants=3)
    served.open(served.link("1")).press("save", {"ex1/z": "1"})
    urls = [launch(served, moodle, user=user, number="1", name=f"N{user}").url for user in "787"]
    assert [url.removeprefix("http://localhost") for url in urls] == [*map(served.link, "232")]
    assert launch(served, moodle, user="9").status == 403
    assert "N8" in served.teacher().text()


def test_the_public_key_is_there_before_any_platform_is_registered(serve, registered, moodle):
    pasted = serve().open("/lti/keys.pem").response.data
    assert serve().open("/lti/login").status == 404
    registered()
    assert load_pem_public_key(pasted).public_numbers() == moodle.tool_key.public_numbers()


def test_a_teachers_role_takes_no_seat_and_opens_no_copy(registered, moodle):
    served = registered()
    page = launch(served, moodle, role="Instructor", number="A")
    assert served.site.links.links(served.assignment.id) == {}
    assert page.go(page.tree.xpath("//main//a/@href")[0]).status == 403


def test_a_launch_may_finish_on_another_process_but_only_once(registered, moodle, database):
    first, second = registered(database=database), registered(database=database)
    fields = signed(first, moodle, moodle.resource(first.assignment.id, number="A"))
    assert post(second, fields).status == 200
    assert post(first, fields).status == post(second, fields).status == 403
    fresh = signed(first, moodle, moodle.resource(first.assignment.id, number="B"))
    assert post(first, fields | {"state": fresh["state"]}).status == 403


def resigned(token, key="platform", algorithm="RS256", **changes):
    claims = jwt.decode(token, options={"verify_signature": False}) | changes
    secret = {"RS256": private_key(key), "HS256": "a guess of over thirty-two bytes"}.get(algorithm)
    kept = {name: value for name, value in claims.items() if value is not None}
    return jwt.encode(kept, secret, algorithm, {"kid": "k1"})


@pytest.mark.parametrize(
    "changes",
    [
        {"key": "forger"},
        {"algorithm": "none"},
        {"algorithm": "HS256"},
        {"exp": int(time.time()) - 10},
        {"exp": None},
        {"nonce": "another"},
        {"aud": "another-tool"},
        {"aud": []},
        {"aud": None},
        {"iss": "https://elsewhere.example"},
        {f"{CLAIM}deployment_id": "2"},
        {f"{CLAIM}version": "1.1"},
        {GRADES: {"scope": [SCORE], "lineitem": "https://elsewhere.example/1"}},
    ],
    ids=lambda changes: next(iter(changes)).rpartition("/")[2],
)
def test_a_forged_launch_is_refused(registered, moodle, changes):
    served = registered()

    def attempt(**changed):
        fields = signed(served, moodle, moodle.resource(served.assignment.id, number="A"))
        return post(served, fields | {"id_token": resigned(fields["id_token"], **changed)}).status

    assert attempt(**changes) == 403
    assert served.site.links.links(served.assignment.id) == {}
    assert attempt() == 200


def test_malformed_and_stale_messages_are_refused(registered, moodle):
    served = registered()
    message = moodle.resource(served.assignment.id, number="A")
    for token in ("", "a.b.c", "W10.W10.W10"):
        assert post(served, signed(served, moodle, message) | {"id_token": token}).status == 403
    fields = signed(served, moodle, message)
    served.clock.advance(minutes=11)
    assert post(served, fields).status == post(served, {}).status == 403
    assert served.open("/lti/login?iss=https://elsewhere.example&login_hint=1").status == 400
    assert served.open("/lti/login").status == 400


def test_deep_linking_places_an_assignment_for_the_holder_of_the_secret(registered, moodle):
    served = registered()
    assert post(served, signed(served, moodle, moodle.linking("Learner"))).status == 403
    page = post(served, signed(served, moodle, moodle.linking()))

    def choose(page, secret):
        fields = {"assignment": served.assignment.id, "secret": secret}
        return page.send(fields, page.form("name='ticket'"))

    again = choose(page, "a guess")
    assert again.status == choose(page, SECRET).status == 403
    form = choose(again, SECRET).form("name='JWT'")
    assert requests.post(form.action, dict(form.fields)).ok
    (item,) = moodle.items
    assert (item["type"], item["title"]) == ("ltiResourceLink", "Partiel")
    assert (item["url"], item["lineItem"]["scoreMaximum"]) == (f"{TOOL}/lti/launch", 20)
    message = moodle.resource(item["custom"]["assignment"], number="A")
    assert "Étudiant A" in post(served, signed(served, moodle, message)).text()
    assert "S’entraîner" in post(served, signed(served, moodle, moodle.resource(""))).text()


def marks(moodle):
    assert all(score["gradingProgress"] == "FullyGraded" for score in moodle.scores)
    return [(s["userId"], s["scoreGiven"], s["scoreMaximum"]) for s in moodle.scores]


def test_a_mark_is_sent_again_until_it_is_taken_even_after_a_restart(registered, moodle, database):
    served = registered(database=database)
    launch(served, moodle, number="A").press("submit", right_fields() | {"ex1/z": "1"})
    moodle.outages = 2
    for _ in range(2):
        send_marks(served.site)
        send_marks(served.site)  # too soon to try again
        served.clock.advance(seconds=10)
    assert (marks(moodle), moodle.outages) == ([], 0)
    assert "Refusée (HTTP 503)" in served.teacher().text()
    restarted = registered(database=database, now=served.clock)
    for _ in range(2):
        send_marks(restarted.site)
        served.clock.advance(hours=2)
    assert marks(moodle) == [("7", 16, 20)]
    assert "Envoyée" in served.teacher().text()


def test_a_second_mark_within_the_same_second_is_not_lost(registered, moodle):
    served = registered(exam("attempts = 2"))
    for fields in ({}, right_fields()):
        launch(served, moodle, number="A").press("submit", fields)
        send_marks(served.site)
    served.clock.advance(seconds=10)
    send_marks(served.site)
    assert marks(moodle) == [("7", 0, 20), ("7", 20, 20)]


def test_a_mark_waits_for_its_release_and_for_the_teacher(registered, moodle):
    served = registered(exam(DATES + 'feedback = "deadline"', more=MANUAL))
    launch(served, moodle, user="7", number="A").press("submit", right_fields())
    launch(served, moodle, user="8", number="B").press("submit", right_fields())
    page = served.teacher()
    page = page.go(f"{page.url}/copie?student=A")
    page.send({"points": "5"}, page.form("value='cours/answer'"))
    send_marks(served.site)
    assert marks(moodle) == []
    served.clock.now = DEADLINE + timedelta(seconds=1)
    send_marks(served.site)
    assert marks(moodle) == [("7", 15, 20)]


PLATFORM = """[[platform]]
issuer = "https://moodle.example.org"
client_id = "abc"
deployments = [3]
auth_url = "https://moodle.example.org/mod/lti/auth.php"
token_url = "https://moodle.example.org/mod/lti/token.php"
keys_url = "https://moodle.example.org/mod/lti/certs.php"
"""


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "platform: field required"),
        ("[[platform]", "not valid TOML"),
        (PLATFORM.replace("client_id", "client"), "client_id: field required"),
        (PLATFORM.replace('keys_url = "https', 'keys_url = "http'), "keys_url: must be an address"),
    ],
)
def test_the_platform_file_is_read_or_refused_with_its_mend(tmp_path, text, message):
    path = tmp_path / "lti.toml"
    path.write_text(PLATFORM, encoding="utf-8-sig")
    assert read_platforms(path)[0].deployments == ("3",)
    path.write_text(text)
    with pytest.raises(InputError, match=message):
        read_platforms(path)
