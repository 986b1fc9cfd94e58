"""The site in real Chromium. Set EXOPT_SCREENSHOTS to a folder to keep a picture of each page."""

import os
import shutil
import typing
from pathlib import Path

import jwt
import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect, sync_playwright

from exopt.core import kinds
from exopt.web.lti.passback import send_marks
from tests.exam.exams import MANUAL, TABLEAUX
from tests.web import every_kind
from tests.web.moodle import Moodle
from tests.web.sites import DATES, SECRET, Served, exam, listening, right_fields

pytestmark = pytest.mark.needs("chromium")

DESKTOP, PHONE = {"width": 1280, "height": 900}, {"width": 375, "height": 740}
expect.set_options(timeout=30_000)


@pytest.fixture(scope="module")
def browser():
    path = shutil.which("chromium") or shutil.which("chromium-browser")
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=path)
        yield chromium
        chromium.close()


@pytest.fixture
def page(browser):
    """Fails on a script error, a breach of the content security policy or a foreign request."""
    with browser.new_context(viewport=DESKTOP, locale="fr-FR") as context:
        page, faults = context.new_page(), []
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("console", lambda m: "Content Security" in m.text and faults.append(m.text))
        page.on("request", lambda r: r.url.startswith("http://127.0.0.1:") or faults.append(r.url))
        yield page
    assert faults == []


def inspect(page, name):
    """Nothing overflows at either width, and axe finds nothing serious."""
    for width, viewport in (("phone", PHONE), ("desktop", DESKTOP)):
        page.set_viewport_size(viewport)
        if folder := os.environ.get("EXOPT_SCREENSHOTS"):
            page.evaluate("() => scrollTo(0, 0)")
            page.screenshot(path=Path(folder, f"{name}-{width}.png"), full_page=True)
        assert page.evaluate("() => document.documentElement.scrollWidth") <= viewport["width"]
    page.set_viewport_size(PHONE)
    found = Axe().run(page).response["violations"]
    serious = [v for v in found if v["impact"] in ("serious", "critical")]
    assert [(v["id"], v["nodes"][0]["html"]) for v in serious] == []
    page.set_viewport_size(DESKTOP)


def field(page, name):
    return page.locator(f'[name="{name}"]')


def element(page, name):
    return page.locator(f'[id="{name}"]')


def type_rows(page, tableau):
    """By keyboard alone, from the first cell: Enter goes on to the next field."""
    for row in (*tableau["rows"], tableau["objective"]):
        for cell in row:
            page.keyboard.type(cell)
            page.keyboard.press("Enter")
        if page.evaluate("() => document.activeElement.tagName") == "SELECT":
            page.keyboard.press("Tab")


def test_a_student_solves_a_simplex_with_a_slip_and_reads_why(page, sqlite, pinned):
    with listening(Served(sqlite).app) as url:
        page.goto(url)
        inspect(page, "home")
        page.get_by_role("button", name="Méthode du simplexe", exact=True).click()
        for row, name in enumerate(("e1", "e2")):
            field(page, f"ex/tableaux/0/basis/{row}").select_option(name)
        field(page, "ex/tableaux/0/rows/0/0").focus()
        slipped = TABLEAUX[2] | {"objective": ["0", "0", "-1/3", "-1/3", "-8/3"]}
        type_rows(page, TABLEAUX[0])
        for number, tableau in enumerate((TABLEAUX[1], slipped)):
            element(page, f"step/ex/tableaux/{number}").get_by_text("Choisir le pivot").click()
            page.locator(f'[value="pivot ex/tableaux {number} {number} {number}"]').press("Enter")
            expect(element(page, f"remark/ex/tableaux/{number}/pivot")).to_contain_text("juste")
            expect(field(page, f"ex/tableaux/{number + 1}/rows/0/0")).to_be_focused()
            type_rows(page, tableau)
        page.get_by_role("button", name="Vérifier la question 1").click()
        expect(page.locator("input.wrong")).to_have_attribute("name", "ex/tableaux/2/rows/2/4")
        expect(page.get_by_role("img", name="faux")).to_be_visible()
        expect(element(page, "remark/ex/tableaux/2").locator("math").first).to_be_visible()
        expect(page.locator("#figure svg")).to_be_visible()
        assert page.evaluate("() => [...document.fonts].map(font => font.status)") == ["loaded"]
        inspect(page, "practice")

        field(page, "ex/tableaux/2/rows/2/4").fill("-7/3")
        expect(page.locator("input.wrong")).to_have_count(0)
        page.get_by_text("Voir le corrigé").click()
        inspect(page, "corrige")
        page.get_by_text("Retour à l’exercice").click()
        expect(field(page, "ex/tableaux/2/rows/2/4")).to_have_value("-7/3")
        page.get_by_text("Tout vérifier").click()
        expect(page.locator("#score")).to_contain_text("60 %")


def test_a_draft_survives_a_lost_connection_and_a_double_click_submits_once(page, serve):
    served = serve(exam(DATES + "attempts = 2", more=MANUAL))
    served.open(served.link("A")).press("save", right_fields() | {"ex1/z": ""})
    with listening(served.app) as url:
        page.goto(url + served.link("A"))
        page.context.set_offline(True)
        field(page, "ex1/z").fill("-7/3")
        expect(page.locator("#status")).to_contain_text("Le serveur ne répond pas")
        page.context.set_offline(False)
        field(page, "cours/answer").fill("cx ≤ by")
        expect(page.locator("#remaining")).to_contain_text("Toutes les questions ont une réponse")
        expect(page.locator("#status")).to_contain_text("Brouillon enregistré")
        page.reload()
        expect(field(page, "ex1/z")).to_have_value("-7/3")
        inspect(page, "assignment")
        page.get_by_text("Rendre ma copie…").click()
        page.get_by_text("Confirmer la remise").dblclick()
        expect(page.locator("#receipt")).to_be_visible()
        assert [a.receipt for a in served.attempts("A")] == [page.locator("#receipt").inner_text()]
        page.get_by_text("Voir ma note").click()
        expect(element(page, "remark/ex1/z")).to_contain_text("Faux")
        inspect(page, "feedback")

        page.goto(f"{url}/enseignant")
        page.get_by_label("Secret").fill(SECRET)
        page.keyboard.press("Enter")
        page.get_by_role("link", name="Partiel").click()
        inspect(page, "class")
        page.get_by_role("link", name="A", exact=True).click()
        element(page, "question/cours/answer").get_by_label("Points").fill("7,5")
        page.keyboard.press("Enter")
        expect(page.locator(".mark")).to_contain_text("15,5 / 20")
        inspect(page, "copy")


TYPED = {
    "number": "2,5",
    "expression": "x1(x1 + 2x2)",
    "vector/0": "1.5",
    "vector/1": "−2",
    "matrix/0/0": "3",
    "matrix/1/1": "7",
    "interval/low": "1/3",
    "interval/high": "+inf",
    "constraints": "2x1 + 2x2 <= 8",
    "program": "max z = x1 + 2x2\nx1 + x2 <= 4\nx1, x2 >= 0",
    "manual": "Par dualité.",
    **{"record/x/0": "1", "record/x/1": "2", "record/f": "4"},
    **{"set/0/0": "2", "set/0/1": "3", "set/1/0": "0", "set/1/1": "1"},
    **{"steps/0/x/0": "1", "steps/0/x/1": "2", "steps/0/f": "4"},
    **{"steps/1/x/0": "1/2", "steps/1/x/1": "1", "steps/1/f": "1"},
}


def test_every_other_answer_kind_can_be_filled_in(page, sqlite, monkeypatch):
    covered = {type(question.kind) for question in every_kind.QUESTIONS} | {kinds.TableauxKind}
    assert covered == set(typing.get_args(kinds.Kind))
    monkeypatch.setattr("exopt.web.practice._draw", lambda *_: every_kind.EXERCISE)
    monkeypatch.setattr("exopt.web.practice._wording", lambda: every_kind.WORDING)
    with listening(Served(sqlite).app) as url:
        page.goto(f"{url}/entrainement/simplex/1/a")
        for action, step in (
            ("add ex/set", "set/1"),
            ("add ex/steps", "steps/1"),
            ("add ex/steps", "steps/2"),
        ):
            page.locator(f'[value="{action}"]').click()
            expect(element(page, f"step/ex/{step}")).to_be_visible()
        page.get_by_role("button", name="Supprimer : Étape 2").click()
        expect(element(page, "step/ex/steps/2")).to_have_count(0)
        field(page, "ex/number").fill("3/0")
        expect(element(page, "echo/ex/number")).to_contain_text("Illisible")
        for name, text in TYPED.items():
            field(page, f"ex/{name}").fill(text)
        for name in ("absent!none", "subset/0", "subset/2"):
            field(page, f"ex/{name}").check()
        page.get_by_label("non borné").check()
        for name, option in {
            "interval/left": "]",
            "path/0": "s",
            "path/1": "b",
            "path/2": "t",
        }.items():
            field(page, f"ex/{name}").select_option(option)
        expect(element(page, "echo/ex/expression").locator("msup, msubsup")).to_be_visible()
        page.get_by_text("Tout vérifier").click()
        expect(page.locator(".question > .remark.correct")).to_have_count(
            len(every_kind.QUESTIONS) - 1
        )
        expect(element(page, "remark/ex/manual")).to_be_visible()
        inspect(page, "kinds")


def test_a_dictionary_hides_its_basic_variables_and_the_site_needs_no_script(
    browser, page, sqlite, pinned
):
    with listening(Served(sqlite).app) as url:
        page.goto(f"{url}{pinned}?notation=dictionnaire")
        expect(field(page, "ex/tableaux/0/rows/1/2")).to_be_visible()
        field(page, "ex/tableaux/0/basis/0").select_option("x3")
        expect(field(page, "ex/tableaux/0/rows/1/2")).to_be_hidden()
        inspect(page, "dictionary")
        page.goto(f"{url}{pinned}?notation=cj-zj")
        inspect(page, "cj-zj")
        with browser.new_context(java_script_enabled=False) as context:
            plain = context.new_page()
            plain.goto(f"{url}{pinned}?notation=z-en-haut")
            field(plain, "ex/z").fill("7/3")
            plain.get_by_text("Ajouter un tableau").click()
            expect(element(plain, "step/ex/tableaux/1")).to_be_visible()
            plain.get_by_text("Tout vérifier").click()
            expect(element(plain, "remark/ex/z")).to_contain_text("Juste")


def test_a_platform_places_launches_and_marks_an_assignment_in_a_frame(page, serve):
    moodle, sites = Moodle(), []
    moodle.app.get("/frame/<hint>")(lambda hint: f'<iframe src="/course/{hint}" height="600">')
    with (
        listening(moodle.app) as moodle.url,
        listening(lambda *request: sites[0].app(*request)) as moodle.tool_url,
    ):
        served = serve(url=moodle.tool_url, platforms=[moodle.registration])
        sites.append(served)
        moodle.tool_key = jwt.PyJWK(served.open("/lti/keys").response.json["keys"][0]).key
        moodle.messages["place"], frame = moodle.linking(), page.frame_locator("iframe")
        page.goto(f"{moodle.url}/frame/place")
        frame.get_by_label("Partiel").check()
        frame.get_by_label("Secret").fill(SECRET)
        frame.get_by_text("Ajouter au cours").click()
        expect(frame.get_by_text("Added")).to_be_visible()
        moodle.messages["sit"] = moodle.resource(
            moodle.items[0]["custom"]["assignment"], number="B"
        )
        page.goto(f"{moodle.url}/frame/sit")
        field(frame, "ex1/z").fill("7/3")
        frame.get_by_text("Rendre ma copie…").click()
        frame.get_by_text("Confirmer la remise").click()
        expect(frame.locator("#receipt")).to_be_visible()
        send_marks(served.site)
    assert [score["scoreGiven"] for score in moodle.scores] == [4]
