import io

import pytest
from pypdf import PdfReader

from exopt.core.kinds import ManualKind, to_json
from exopt.generator.registry import family_ids
from exopt.web import practice
from tests.exam.exams import HEAD, make_key
from tests.web.sites import Served, right_fields, typed


@pytest.fixture
def served(sqlite):
    return Served(sqlite)


def drawn(served, family, level, seed, notation=None):
    choice = practice._Choice(family, level, seed, notation, None)
    return practice._draw(served.site.practice_secret, choice, 0)


def test_the_home_page_leads_to_a_fresh_exercise_that_another_process_shares(served, sqlite):
    offered = served.open("/").tree.xpath("//button[@name='family']/@value")
    assert offered == list(family_ids())
    first, second = (served.open("/entrainement?family=simplex&level=2") for _ in range(2))
    assert first.url != second.url
    practice._draw.cache_clear()
    assert Served(sqlite).open(first.url).text() == first.text()
    assert "Set-Cookie" not in first.response.headers


@pytest.mark.parametrize(
    "address",
    ["nothing/1/a", "simplex/4/a", "simplex/1/a.b", "simplex/1/a?notation=x", "simplex/1/a?case=x"],
)
def test_an_address_that_names_no_exercise_gets_a_french_page(served, address):
    page = served.open(f"/entrainement/{address}")
    assert (page.status, page.text()[:16]) == (404, "Page introuvable")


@pytest.mark.parametrize("family", family_ids())
def test_every_family_can_be_answered_in_its_widgets(sqlite, family):
    sqlite_site = Served(sqlite)
    object.__setattr__(sqlite_site.site, "practice_secret", "fixed")
    exercise = drawn(sqlite_site, family, 2, "a")
    fields = {}
    for q in exercise.questions:
        fields |= typed(q.kind, to_json(q.kind, q.answer), f"ex/{q.id}")
    # The second request holds only what the first page's own fields kept.
    page = sqlite_site.open(f"/entrainement/{family}/2/a").press("save", fields).press("check")
    marked = [f"ex/{q.id}" for q in exercise.questions if not isinstance(q.kind, ManualKind)]
    assert {page.verdicts()[path] for path in marked} == {"correct"}
    assert "Illisible" not in page.text()
    assert not page.tree.xpath("//*[@style]")


def test_a_slip_is_marked_in_its_cell_and_what_follows_it_is_carried(served, pinned):
    slip = {"ex/tableaux/2/rows/2/4": "-8/3", "ex/z": "8/3"}
    page = served.open(pinned).press("check", right_fields("ex") | slip)
    assert page.wrong_fields() == {"ex/tableaux/2/rows/2/4"}
    assert page.verdicts()["ex/tableaux/1"] == "correct"
    assert page.verdicts()["ex/z"] == "carried"


def test_checking_one_question_says_nothing_of_the_others(served, pinned):
    page = served.open(pinned).press("check ex/z", right_fields("ex"))
    assert page.verdicts() == {"ex/z": "correct"}


def test_a_blank_step_does_not_shift_the_marks(served, pinned):
    fields = {name.replace("tableaux/2", "tableaux/3"): v for name, v in right_fields("ex").items()}
    fields |= {"ex/tableaux": "4", "ex/tableaux/3/rows/0/2": "9"}
    page = served.open(pinned).press("check", fields)
    assert page.wrong_fields() == {"ex/tableaux/3/rows/0/2"}


def first_tableau():
    return {name: v for name, v in right_fields("ex").items() if name.startswith("ex/tableaux/0")}


@pytest.mark.parametrize(
    ("row", "column", "basis", "is_right"),
    [(0, 0, ["x1", "e2"], True), (1, 1, ["e1", "x2"], True), (1, 0, ["e1", "x1"], False),
     (1, 2, ["e1", "e1"], False)],
)  # fmt: skip
def test_a_clicked_pivot_is_judged_and_opens_the_next_tableau(
    served, pinned, row, column, basis, is_right
):
    picking = served.open(pinned).press("pick ex/tableaux 0", first_tableau())
    assert len(picking.tree.xpath("//button[@class='pick']")) == 8
    page = picking.press(f"pivot ex/tableaux 0 {row} {column}")
    fields = dict(page.form().form_values())
    assert [fields[f"ex/tableaux/1/basis/{i}"] for i in range(2)] == basis
    assert first_tableau().items() <= fields.items()
    assert (page.verdicts()["ex/tableaux/0/pivot"] == "correct") is is_right


def test_removing_a_step_keeps_the_others(served, pinned):
    page = served.open(pinned).press("remove ex/tableaux 1", right_fields("ex"))
    fields = dict(page.form().form_values())
    assert (fields["ex/tableaux"], fields["ex/tableaux/1/rows/2/4"]) == ("2", "-7/3")


@pytest.mark.parametrize(
    "action",
    ["", "remove ex/tableaux 9", "pivot ex/tableaux 0 7 0", "pivot ex/z 0 0 0", "add ex/z",
     "pivot ex/tableaux 0 0", "pivot ex/tableaux 0 0 0", "remove ex/tableaux -1", "check nowhere"],
)  # fmt: skip
def test_a_button_that_does_not_fit_the_work_loses_nothing(served, pinned, action):
    page = served.open(pinned).press(action, {"ex/z": "7/3", "ex/tableaux": "-5"})
    assert page.status == 200
    assert dict(page.form().form_values())["ex/z"] == "7/3"


@pytest.mark.parametrize(
    ("notation", "names", "rows"),
    [
        ("z-en-haut", "s1 s2", ["2 1 1 0 4", "1 2 0 1 3", "-1 -1 0 0 0"]),
        ("cj-zj", "e1 e2", ["2 1 1 0 4", "1 2 0 1 3", "1 1 0 0 0"]),
        ("dictionnaire", "x3 x4", ["-2 -1 _ _ 4", "-1 -2 _ _ 3", "1 1 _ _ _"]),
    ],
)
def test_each_notation_takes_its_own_signs(served, pinned, notation, names, rows):
    fields = {f"ex/tableaux/0/basis/{i}": name for i, name in enumerate(names.split())}
    for i, row in enumerate(rows):
        fields |= {f"ex/tableaux/0/rows/{i}/{j}": c.strip("_") for j, c in enumerate(row.split())}
    page = served.open(f"{pinned}?notation={notation}").press("save", fields).press("check")
    assert page.verdicts()["ex/tableaux/0"] == "correct"


def test_the_figure_follows_the_students_own_path(served, pinned):
    def figure(fields):
        return served.open(pinned).press("check", fields).tree.xpath("//*[@id='figure']//@points")

    assert figure({}) == []
    assert figure(right_fields("ex")) != figure(right_fields("ex") | {"ex/tableaux": "2"}) != []


def test_typed_text_is_echoed_as_understood_and_stays_text(served, pinned):
    fields = {"ex/z": r"z = \frac{14}{6}", "ex/x/0": '"><script>alert(1)</script>'}
    page = served.open(pinned).press("save", fields)
    fraction = page.tree.xpath("//*[@id='echo/ex/z']//mfrac/mn/text()")
    assert fraction == ["7", "3"]
    assert page.text("echo/ex/x").startswith('Illisible : "><script>alert(1)</script>')
    assert len(page.tree.xpath("//script")) == 1


def test_hints_come_one_inside_the_other_and_then_the_corrige(served, pinned):
    assert served.open(pinned).tree.xpath("//details[@class='hint']/details/details")
    assert "Corrigé" in served.open(f"{pinned}/corrige").text()
    pdf = served.open(f"{pinned}/corrige.pdf").response
    assert "simplexe" in PdfReader(io.BytesIO(pdf.data)).pages[0].extract_text()


def test_practice_never_shows_an_assigned_problem(served, sqlite, tmp_path):
    """Even one that a teacher took from practice, and gave to another process."""
    address = "/entrainement/simplex/1/a/corrige"
    before = served.open(address).text()
    problem = drawn(served, "simplex", 1, "a").problem.text()
    own = f'[[exercise]]\nid = "ex1"\nfamily = "simplex"\npoints = 8\nproblem = """{problem}"""'
    Served(sqlite, [make_key(tmp_path, HEAD + own)])
    after = served.open(address)
    assert after.status == 200
    assert after.text() != before


def test_practice_refuses_when_only_assigned_problems_are_left(serve, pinned):
    served = serve()
    assert {served.open(pinned + end).status for end in ("", "/corrige", "/corrige.pdf")} == {404}
