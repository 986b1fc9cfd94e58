import pytest

from exopt.web import limits
from exopt.web.limits import Rate, RateLimiter
from tests.web.sites import SECRET


def test_a_post_needs_its_own_pages_token_and_its_own_site(serve):
    served = serve()
    page = served.open(served.link("A"))
    foreign = dict(served.open(served.link("B")).form().form_values())["csrf"]
    for token in ("", "é", foreign):
        assert page.press("submit", {"csrf": token}).status == 403
    assert page.send({"action": "submit"}, headers={"Sec-Fetch-Site": "cross-site"}).status == 403
    assert served.attempts("A") == []


def test_the_teachers_token_belongs_to_one_session(serve):
    served = serve()
    served.hand_in("A", {})
    other = served.open("/enseignant").form().fields["csrf"]
    home = served.teacher().go("/enseignant")
    assert home.send({"sure": "on", "csrf": other}, home.form("name='sure'")).status == 403
    assert len(served.attempts("A")) == 1


def test_pages_forbid_other_hosts_frames_caches_and_referrers(serve):
    served = serve()
    for page in (served.open(served.link("A")), served.open("/nowhere"), served.teacher()):
        headers = page.response.headers
        assert "default-src 'none'" in headers["Content-Security-Policy"]
        assert "frame-ancestors 'none'" in headers["Content-Security-Policy"]
        assert "unsafe" not in headers["Content-Security-Policy"]
        assert (headers["Referrer-Policy"], headers["Cache-Control"]) == ("no-referrer", "no-store")
        assert all(url.startswith("/") for url in page.tree.xpath("//@src | //link/@href"))


@pytest.mark.parametrize(("host", "secure"), [("exopt.example.org", True), ("localhost", False)])
def test_the_teachers_cookie_is_secure_at_an_https_address(serve, host, secure):
    served = serve(url="https://exopt.example.org")
    cookie = served.app.test_client().get(f"http://{host}/enseignant").headers["Set-Cookie"]
    assert "HttpOnly" in cookie
    assert "SameSite=Lax" in cookie
    assert ("Secure" in cookie) is secure


@pytest.mark.parametrize("size", [limits.MAX_LINE + 1, limits.MAX_REQUEST_BYTES])
def test_an_oversized_answer_is_refused_and_the_draft_is_kept(serve, size):
    served = serve()
    page = served.open(served.link("A")).press("save", {"ex1/z": "4321"})
    refused = page.press("submit", {"ex1/z": "1" * size})
    assert (refused.status, refused.text()[:15]) == (413, "Envoi trop long")
    assert "4321" in served.open(served.link("A")).html


def test_a_null_character_is_dropped(serve, database):
    served = serve(database=database)
    served.hand_in("A", {"ex1/z": "7/\x003"})
    assert served.attempts("A")[0].answers == {"ex1": {"z": "7/3"}}


def test_a_bucket_empties_and_fills_again():
    now = [0.0]
    limiter, rate = RateLimiter(lambda: now[0]), Rate("test", 3, 2)
    assert [limiter.allows(rate, "a") for _ in range(4)] == [True, True, True, False]
    assert limiter.allows(rate, "b")
    now[0] = 1.0
    assert [limiter.allows(rate, "a") for _ in range(3)] == [True, True, False]


def test_a_busy_address_or_neighbour_does_not_shut_a_student_out(serve, monkeypatch):
    monkeypatch.setattr(limits, "ADDRESS", Rate("address", 2, 0))
    monkeypatch.setattr(limits, "STUDENT", Rate("student", 4, 0))
    served = serve()
    assert [served.open("/devoir/guess").status for _ in range(3)] == [404, 404, 429]
    assert [served.open(served.link("A")).status for _ in range(5)] == [200] * 4 + [429]
    assert served.hand_in("B", {}).status == 200


def test_guessing_the_secret_is_slowed(serve, monkeypatch):
    monkeypatch.setattr(limits, "SIGN_IN", Rate("sign-in", 2, 0))
    page = serve().open("/enseignant")
    assert [page.send({"secret": s}).status for s in ("a", "", SECRET)] == [403, 403, 429]
