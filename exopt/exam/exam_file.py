"""Reading an exam file. Every mistake in it is reported with its line."""

import re
import tomllib
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from fractions import Fraction
from importlib.resources import files
from pathlib import Path
from typing import Any

from exopt.core.decoding import decode
from exopt.core.errors import InputError, InputWarning, unknown
from exopt.core.notation import read_notation
from exopt.core.problem import Problem
from exopt.core.problem_files import read_problem
from exopt.core.problem_text import parse_problem, table_problem
from exopt.exam import posing
from exopt.exam.exam_errors import check_backslashes, syntax_error, validated
from exopt.exam.files import read_bytes
from exopt.exam.own_problem import own_exercise
from exopt.exam.settings import MANUAL, MAX_EXERCISES, Exam, Plan
from exopt.exam.toml_lines import KeyPath, key_lines
from exopt.generator.draw import draw_exercise, make_settings
from exopt.generator.registry import family_ids
from exopt.generator.seeding import Random

MAX_EXAM_BYTES = 1_000_000


@dataclass(frozen=True)
class Source:
    """The text of an exam file, to tell where one of its keys stands."""

    file: str
    text: str

    def line(self, path: KeyPath) -> int | None:
        lines = key_lines(self.text)
        return next((lines[path[:n]] for n in range(len(path), 0, -1) if path[:n] in lines), None)

    def error(self, message: str, *path: str | int) -> InputError:
        return InputError(message, self.file, self.line(path))

    @contextmanager
    def blaming(self, *path: str | int) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            raise (error if error.file else self.error(error.message, *path)) from None


@dataclass(frozen=True)
class ExamFile:
    exam: Exam
    plans: tuple[Plan, ...]
    source: Source
    templates: dict[str, str] = field(default_factory=dict)
    stories: dict[str, str] = field(default_factory=dict)


def read_exam(path: str | Path) -> ExamFile:
    """The exam file, with the templates and stories in the folders beside it."""
    path = Path(path)
    source = Source(str(path), decode(read_bytes(path, MAX_EXAM_BYTES), str(path)))
    stories = _texts(path.parent / "stories", "*.toml")
    with posing.telling(stories):
        exam, plans = _read(source, path.parent)
    return ExamFile(exam, plans, source, read_templates(path.parent / "templates"), stories)


def read_templates(folder: Path) -> dict[str, str]:
    templates = _texts(folder, "**/*.j2")
    ours = Path(str(files("exopt") / "templates"))
    known = [path.relative_to(ours).as_posix() for path in ours.rglob("*.j2")] if templates else []
    for name in templates.keys() - known:
        if not any(name in text for text in templates.values()):
            close = [other for other in known if Path(other).name == Path(name).name]
            mend = f"move it to {folder / close[0]}" if close else "check its name"
            warnings.warn(f"{folder / name} replaces no template; {mend}", InputWarning, 2)
    return templates


def _texts(folder: Path, pattern: str) -> dict[str, str]:
    return {
        path.relative_to(folder).as_posix(): decode(read_bytes(path, MAX_EXAM_BYTES), str(path))
        for path in sorted(folder.glob(pattern))
        if not path.name.startswith(".")
    }


def _read(source: Source, folder: Path) -> tuple[Exam, tuple[Plan, ...]]:
    try:
        content = tomllib.loads(source.text, parse_float=_exact)
    except (ValueError, RecursionError) as error:
        raise syntax_error(error, source.text).at(source.file) from None
    check_backslashes(content, source.text, source.error)
    tables = content.pop("exercise", None)
    exam = validated(Exam, content, source.error)
    with source.blaming("notation"):
        read_notation(exam.notation)
    _check_markdown(exam.instructions, source, "instructions")
    if not (tables and isinstance(tables, list) and all(isinstance(t, dict) for t in tables)):
        raise source.error("start each exercise with a line [[exercise]]", "exercise")
    if len(tables) > MAX_EXERCISES:
        message = f"an exam has at most {MAX_EXERCISES} exercises; split this one"
        raise source.error(message, "exercise", MAX_EXERCISES)
    plans: dict[str, Plan] = {}
    for index, table in enumerate(tables):
        reader = _PlanReader(source, ("exercise", index), folder)
        plan = reader.read(table, exam)
        if plans.setdefault(plan.id.casefold(), plan) is not plan:
            raise reader.error(f"two exercises have the id {plan.id!r}; rename this one", "id")
    return exam, tuple(plans.values())


def _exact(text: str) -> Fraction | str:
    """What is not a plain decimal stays text, to be refused with its key and line."""
    return Fraction(text) if re.fullmatch(r"[-+\d._]{1,60}([eE][-+]?\d\d?)?", text) else text


def _check_markdown(text: str | None, source: Source, *path: str | int) -> None:
    """A formula that cannot be set is better found now than by TeX, far from its line."""
    if text and "$" in text:
        from exopt.render.html import to_html
        from exopt.render.markdown import parse

        with source.blaming(*path):
            to_html(parse(text))


@dataclass(frozen=True)
class _PlanReader:
    source: Source
    path: KeyPath
    folder: Path

    def error(self, message: str, *keys: str | int) -> InputError:
        return self.source.error(message, *self.path, *keys)

    def blaming(self, *keys: str) -> Any:
        return self.source.blaming(*self.path, *keys)

    def read(self, table: dict[str, Any], exam: Exam) -> Plan:
        plan = validated(Plan, table, self.error)
        if bool(plan.family) == bool(plan.parts):
            message = 'give either a family, as in family = "simplex", or a list of parts'
            raise self.error(message, "parts")
        if plan.family and plan.family not in (MANUAL, *family_ids()):
            error = unknown("family", plan.family, (*family_ids(), MANUAL))
            raise self.error(error.message, "family")
        for key in ("statement", "solution"):
            _check_markdown(getattr(plan, key), self.source, *self.path, key)
        if plan.family == MANUAL:
            return self._manual(plan)
        if plan.solution is not None:
            message = f'`solution` is for family = "{MANUAL}"; exopt writes the other corrigés'
            raise self.error(message, "solution")
        if plan.recall and not plan.parts:
            raise self.error("`recall` needs `parts`; drop it", "recall")
        inherited = {
            "notation": plan.notation or exam.notation,
            "tolerance": plan.tolerance or exam.tolerance,
            "problem": self._problem_text(plan),
            "problem_file": None,
        }
        plan = self._with_defaults(plan.model_copy(update=inherited))
        self._try_out(plan)
        return plan

    def _manual(self, plan: Plan) -> Plan:
        if not (plan.statement or "").strip():
            raise self.error('a manual question needs its text; add statement = "..."', "family")
        useful = {"id", "family", "points", "title", "statement", "solution", "grids"}
        for key in sorted(plan.model_fields_set - useful):
            self._warn(f"`{key}` has no effect on a manual question", key)
        return Plan(**{key: getattr(plan, key) for key in useful})

    def _with_defaults(self, plan: Plan) -> Plan:
        """Frozen with the key, so that a later change of default cannot alter the grading."""
        with self.blaming("parts"):
            family = posing.family_of(plan)
        with self.blaming("notation"):
            read_notation(plan.notation or "tableau")
        with self.blaming("level"):
            make_settings(family, level=plan.level)
        with self.blaming("case"):
            make_settings(family, cases=plan.case)
        with self.blaming("pivot_rule"):
            make_settings(family, pivot_rule=plan.pivot_rule)
        for name, value in plan.options.items():
            with self.blaming("options", name):
                make_settings(family, options={name: value})
        if plan.case and not plan.is_drawn:
            self._warn("`case` has no effect on your own problem", "case")
        settings = posing.settings_of(plan)
        options = {k: v for k, v in settings.options.items() if v is not None and k != "recall"}
        return plan.model_copy(update={"case": settings.cases, "options": options})

    def _problem_text(self, plan: Plan) -> str | None:
        if plan.problem is not None and plan.problem_file is not None:
            raise self.error("give `problem` or `problem_file`, not both", "problem_file")
        if plan.problem_file is not None:
            path = self.folder / plan.problem_file.replace("\\", "/")
            if not path.is_file():
                message = f"there is no file {path}; name it from the exam file's folder"
                raise self.error(message, "problem_file")
            return read_problem(read_bytes(path), str(path)).text()
        if isinstance(plan.problem, dict):
            with self.blaming("problem"):
                return table_problem(plan.problem).text()
        return None if plan.problem is None else self._typed(plan.problem).text()

    def _typed(self, text: str) -> Problem:
        try:
            with self._locating_doubts():
                return parse_problem(text)
        except InputError as error:
            line = self.source.line((*self.path, "problem")) or 1
            opening = self.source.text.split("\n")[line - 1]
            if error.line and (quotes := re.search("(\"\"\"|''')(.*)", opening)):
                line += error.line - bool(quotes[2].strip())
            raise InputError(error.message, self.source.file, line) from None

    @contextmanager
    def _locating_doubts(self) -> Iterator[None]:
        with warnings.catch_warnings(record=True) as doubts:
            warnings.simplefilter("always", InputWarning)
            yield
        for doubt in doubts:
            self._warn(f"in this problem, {doubt.message}", "problem")

    def _try_out(self, plan: Plan) -> None:
        """Poses one variant, as only that tells which questions there are."""
        family, settings = posing.family_of(plan), posing.settings_of(plan)
        if plan.is_drawn:
            with self.blaming("options" if plan.options else "family"):
                exercise = draw_exercise(family, settings, Random("trial"))
        else:
            with self.blaming("problem"), self._locating_doubts():
                exercise = own_exercise(family, parse_problem(str(plan.problem)), settings)
        with self.blaming("questions"):
            questions = posing.asked(plan, exercise)
        with self.blaming("weights"):
            posing.weights(plan, questions)
        with self.blaming("question_tolerance"):
            posing.check_question_ids(tuple(plan.question_tolerance), exercise)

    def _warn(self, message: str, key: str) -> None:
        warnings.warn(str(self.error(message, key)), InputWarning, 2)
