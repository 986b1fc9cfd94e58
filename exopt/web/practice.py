"""Practice, with no account: a fresh exercise at an address that can be shared."""

import re
import secrets
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, lru_cache

from flask import Blueprint, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from exopt.core.errors import InputError
from exopt.core.exercise import LEVELS, Exercise
from exopt.core.notation import PRESETS
from exopt.generator.draw import draw_exercise, make_settings
from exopt.generator.registry import CHAPTERS, family_ids, get_family
from exopt.generator.seeding import Random
from exopt.grader.grade import grade_exercise
from exopt.render.papers import titled, worked
from exopt.render.wording import Wording
from exopt.web.assignment import fingerprints
from exopt.web.editing import Action
from exopt.web.pages import pdf_response, render_form
from exopt.web.sheet import Sheet
from exopt.web.site import Refusal, current_site

blueprint = Blueprint("practice", __name__)

_EXERCISE = "/entrainement/<family>/<int:level>/<seed>"
_MAX_DRAWS = 30


@cache
def _wording() -> Wording:
    return Wording()


@dataclass(frozen=True)
class _Choice:
    """What an exercise's address says."""

    family: str
    level: int
    seed: str
    notation: str | None
    case: str | None


def _choice(family: str, level: int, seed: str) -> _Choice:
    notation, case = request.args.get("notation"), request.args.get("case")
    if family not in family_ids() or level not in LEVELS or not re.fullmatch(r"\w{1,40}", seed):
        raise Refusal(404, "missing")
    if notation not in (None, *PRESETS) or case not in (None, *get_family(family).cases):
        raise Refusal(404, "missing")
    return _Choice(family, level, seed, None if notation == "tableau" else notation, case)


@lru_cache(maxsize=512)
def _draw(secret: str, choice: _Choice, draw: int) -> Exercise:
    """The site's secret is in the seed, so that no address can replay an exam's own stream."""
    family, cases = get_family(choice.family), [choice.case] if choice.case else []
    settings = make_settings(
        family, choice.level, cases, notation=PRESETS[choice.notation or "tableau"]
    )
    return draw_exercise(family, settings, Random(secret, family.id, choice.seed, draw))


def _exercise(choice: _Choice) -> Exercise:
    """Asks the database every time: another process may have been given a new key."""
    site = current_site()
    for draw in range(_MAX_DRAWS):
        try:
            exercise = _draw(site.practice_secret, choice, draw)
        except InputError:
            break
        if not site.store.is_reserved(fingerprints(exercise.problem.text())):
            return exercise
    raise Refusal(404, "exhausted")


@blueprint.get("/")
def home() -> str:
    known = family_ids()
    chapters = {
        chapter: {family: _wording().title(family) for family in families if family in known}
        for chapter, families in CHAPTERS.items()
    }
    return render_template("home.html", chapters=chapters, levels=LEVELS, presets=PRESETS)


@blueprint.get("/entrainement")
def fresh() -> ResponseReturnValue:
    family, level = request.args.get("family", ""), request.args.get("level", 1, type=int)
    choice = _choice(family, level, secrets.token_hex(4))
    return redirect(url_for(".exercise", **vars(choice)), 303)


@blueprint.route(_EXERCISE, methods=["GET", "POST"])
def exercise(family: str, level: int, seed: str) -> str:
    choice = _choice(family, level, seed)
    drawn, action = _exercise(choice), Action.parse(request.form.get("action", ""))
    sheet = Sheet("ex", drawn, _wording(), request.form)
    sheet.edit(action)
    score = None
    if action.verb == "check":
        results = grade_exercise(drawn, sheet.answers())
        sheet.mark(results, only=action.path)
        sheet.focus = f"remark/{action.path}" if action.path else "score"
        if not action.path:
            score = sum((r.points for r in results.values()), Fraction(0)) / drawn.points
    elif action.verb == "pivot":
        sheet.judge_pivot(action)
    return render_form(
        "practice.html", [sheet], title=_wording().title(family), choice=vars(choice), score=score
    )


@blueprint.get(f"{_EXERCISE}/corrige")
def corrige(family: str, level: int, seed: str) -> str:
    choice = _choice(family, level, seed)
    sheet = Sheet("ex", _exercise(choice), _wording(), {})
    title = _wording().title(family)
    return render_template("practice_corrige.html", sheet=sheet, title=title, choice=vars(choice))


@blueprint.get(f"{_EXERCISE}/corrige.pdf")
def corrige_pdf(family: str, level: int, seed: str) -> ResponseReturnValue:
    drawn = _exercise(_choice(family, level, seed))
    return pdf_response(lambda: titled(_wording().title(family), worked(drawn, _wording())))
