"""An exercise in French: its statement, questions, corrigé, hints and feedback, as blocks."""

import re
import traceback
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextvars import ContextVar
from functools import cached_property
from itertools import pairwise
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from jinja2 import TemplateError, TemplateSyntaxError, nodes

from exopt.core.errors import InputError
from exopt.core.exercise import Exercise, Question
from exopt.core.results import Note
from exopt.core.serialise import type_name
from exopt.render.answers import is_numeric, show_answer
from exopt.render.document import Block, Blocks, Inlines
from exopt.render.environment import PRINTED_BLOCKS, make_environment
from exopt.render.markdown import parse, parse_inline, parse_with
from exopt.render.views import tex

COMMON = "common.md.j2"
_KEPT_SCOPES = 64


class Scope:
    """The templates as they stand for one exercise: its family's first, then the shared ones."""

    def __init__(self, wording: "Wording", exercise: Exercise | None) -> None:
        self.exercise = exercise
        self._wording = wording
        self._modules: dict[str, Any] = {}
        self.statement: Blocks | None = None  # kept for the corrigé, which repeats it
        self.names: dict[str, Any] = {"ex": exercise}
        if exercise is not None:
            self.names |= {
                "problem": exercise.problem,
                "program": exercise.problem.program,
                "solution": exercise.solution,
                "details": getattr(exercise.solution, "details", None),
                "settings": exercise.settings,
                "options": exercise.settings.options,
                "notation": exercise.settings.notation,
                "asked": {question.id: question for question in exercise.questions},
            }

    def module(self, template: str) -> Any:
        if template not in self._modules:
            source = self._wording.environment.get_template(template)
            self._modules[template] = source.make_module(self.names)
        return self._modules[template]

    def lookup(self, name: str) -> Iterator[Any]:
        own = self.exercise is not None and not self.exercise.parts
        first = [f"families/{self.exercise.family}.md.j2"] if self.exercise and own else []
        for template in (*first, COMMON, *self._wording.notes_naming(name)):
            if (found := getattr(self.module(template), name, None)) is not None:
                yield found

    def call(self, macro: str, *arguments: Any, optional: bool = False) -> str:
        found = next(self.lookup(macro.replace("-", "_")), None)
        if found is None and not optional:
            family = self.exercise.family if self.exercise else "any"
            raise TemplateError(f"no template defines the macro {macro}() for family {family}")
        return str(found(*arguments)) if found else ""

    def entry(self, table: str, *keys: str) -> str | None:
        return next((str(t[k]) for t in self.lookup(table) for k in keys if k in t), None)

    def label(self, name: str, question_id: str = "") -> str:
        found = self.entry("labels", f"{question_id}.{name}", name)
        return found if found is not None else f"${tex.name(name)}$" if name else ""


_SCOPE: ContextVar[Scope] = ContextVar("scope")


class Wording:
    """`overrides` is a teacher's templates: a folder, or texts by relative path."""

    def __init__(self, overrides: Path | Mapping[str, str] | None = None) -> None:
        self.environment = make_environment(overrides)
        self.environment.globals.update(explain=self._explain, label=_label)
        self.environment.filters.update(listed=_listed, vars=_variables)
        self._overridden = bool(overrides)
        self._scopes: dict[int, Scope] = {}
        self._titles: dict[str, str] = {}
        self._naming: dict[str, list[str]] = {}

    @cached_property
    def _notes(self) -> dict[str, str]:
        names = self.environment.list_templates(filter_func=lambda name: name.startswith("notes/"))
        return {name: self._source(name) for name in names}

    def notes_naming(self, name: str) -> list[str]:
        """The shared notes that may define it. The others need not be compiled, nor run."""
        if name not in self._naming:
            word = re.compile(rf"\b{re.escape(name)}\b")
            self._naming[name] = [note for note, text in self._notes.items() if word.search(text)]
        return self._naming[name]

    def title(self, family: str) -> str:
        """Read without running the template, whose other values may need an exercise."""
        if family not in self._titles:
            template = COMMON if "+" in family else f"families/{family}.md.j2"
            self._titles[family] = self._run(None, lambda _: self._read_title(template))
        return self._titles[family]

    def statement(self, ex: Exercise) -> Blocks:
        scope = self._scope(ex)
        if scope.statement is None:
            scope.statement = self._statement(ex)
        return scope.statement

    def _statement(self, ex: Exercise) -> Blocks:
        first = ex.parts[0] if ex.parts else ex
        data = self._blocks(first, lambda scope: scope.call("data", optional=True))
        if ex.statement is not None:
            return (*parse(ex.statement), *data)
        return (*self._blocks(first, lambda scope: scope.call("opening")), *data)

    def part_statement(self, ex: Exercise, part: Exercise) -> Blocks:
        """A later part's own lead-in, which repeats no earlier answer unless `recall` is set."""
        if part is ex.parts[0]:
            return ()
        if ex.settings.options.get("recall"):
            return self.statement(part)
        before = next(a for a, b in pairwise(ex.parts) if b is part)
        changed = part.problem != before.problem
        lead = self.macro(COMMON, "integrality", ex=part) if changed else ()
        return (*lead, *self._optional(part, "as_part"))

    def question(self, ex: Exercise, q: Question) -> Blocks:
        ex, q = _part_of(ex, q)
        return self._blocks(ex, lambda scope: scope.call(f"question_{q.id}", q))

    def tolerance(self, ex: Exercise) -> Blocks:
        """Each rule in force, with the numbers of its questions unless it governs them all."""
        numeric = [(i, q) for i, q in enumerate(ex.questions, 1) if is_numeric(q.kind)]
        groups: dict[Any, list[int]] = {}
        for number, q in numeric:
            if q.rounding is None:
                groups.setdefault(q.tolerance, []).append(number)
        rules = [(t, [] if len(found) == len(numeric) else found) for t, found in groups.items()]
        return self.macro("tolerance.md.j2", "announce", rules, ex=ex)

    def solution(self, ex: Exercise) -> Blocks:
        if not ex.parts:
            return self._blocks(ex, lambda scope: scope.call("corrige"))
        blocks: list[Block] = []
        for number, part in enumerate(ex.parts, 1):
            blocks += self.macro(COMMON, "part_heading", number, self.title(part.family))
            blocks += self.solution(part)
        return tuple(blocks)

    def hints(self, ex: Exercise) -> tuple[Blocks, ...]:
        if ex.parts:
            return tuple(hint for part in ex.parts for hint in self.hints(part)[:1])
        stages = (self._optional(ex, f"hint_{stage}") for stage in (1, 2, 3))
        return tuple(filter(None, stages))

    def label(self, ex: Exercise, name: str, q: Question | None = None) -> Inlines:
        if q is None:
            q = next((question for question in ex.questions if question.id == name), None)
        if q is not None:
            whole_id = q.id
            ex, q = _part_of(ex, q)
            name = q.id if name == whole_id else name
        return parse_inline(self._run(ex, lambda scope: scope.label(name, q.id if q else "")))

    def answer(self, ex: Exercise, q: Question, value: Any) -> Blocks:
        value = tex.as_decimals(value) if q.rounding else value
        return show_answer(
            q.kind, value, lambda name: self.label(ex, name, q), ex.settings.notation
        )

    def note(self, ex: Exercise, q: Question, note: Note) -> Blocks:
        ex, q = _part_of(ex, q)
        known = {"question": q, **note.facts}
        facts = SimpleNamespace(**(tex.as_decimals(known) if q.rounding else known))
        return self._blocks(ex, lambda scope: scope.call(f"note_{note.name}", facts))

    def mistake(self, ex: Exercise, q: Question, name: str) -> Inlines:
        """The short title of a named mistake."""
        title = self._run(_part_of(ex, q)[0], lambda scope: scope.entry("mistakes", name) or name)
        return parse_inline(title)

    def own_figure(self, ex: Exercise, given: Mapping[str, Any]) -> Blocks:
        if not ex.parts:
            return self._optional(ex, "own_figure", given)
        blocks: list[Block] = []
        for part in ex.parts:
            prefix = f"{part.family}."
            own = {k.removeprefix(prefix): v for k, v in given.items() if k.startswith(prefix)}
            blocks += self.own_figure(part, own) if own else ()
        return tuple(blocks)

    def macro(
        self, template: str, name: str, /, *args: Any, ex: Exercise | None = None, **kwargs: Any
    ) -> Blocks:
        return self._blocks(ex, lambda s: str(getattr(s.module(template), name)(*args, **kwargs)))

    def _source(self, template: str) -> str:
        assert self.environment.loader is not None
        return self.environment.loader.get_source(self.environment, template)[0]

    def _read_title(self, template: str) -> str:
        source = self._source(template)
        for assignment in self.environment.parse(source, template).find_all(nodes.Assign):
            target, value = assignment.target, assignment.node
            if getattr(target, "name", "") == "title" and isinstance(value, nodes.Const):
                return str(value.value).replace("'", "’")
        raise TemplateError(f"{template} does not set its title to a plain text")

    def _optional(self, ex: Exercise, macro: str, *arguments: Any) -> Blocks:
        return self._blocks(ex, lambda scope: scope.call(macro, *arguments, optional=True))

    def _explain(self, step: Any, **extra: Any) -> str:
        template = self.environment.get_template(f"steps/{type_name(step)}.md.j2")
        return f"\n\n{template.render(_SCOPE.get().names, step=step, **extra)}\n\n"

    def _blocks(self, ex: Exercise | None, write: Callable[[Scope], str]) -> Blocks:
        printed: list[Block] = []
        token = PRINTED_BLOCKS.set(printed)
        try:
            return parse_with(self._run(ex, write), printed)
        finally:
            PRINTED_BLOCKS.reset(token)

    def _scope(self, ex: Exercise | None) -> Scope:
        # A scope keeps its exercise alive, so the id cannot come to mean another one.
        scope = self._scopes.get(id(ex))
        if scope is None:
            if len(self._scopes) >= _KEPT_SCOPES:
                self._scopes.clear()
            scope = self._scopes[id(ex)] = Scope(self, ex)
        return scope

    def _run(self, ex: Exercise | None, write: Callable[[Scope], str]) -> str:
        scope = self._scope(ex)
        token = _SCOPE.set(scope)
        try:
            return write(scope)
        except Exception as error:
            if self._overridden and not isinstance(error, InputError):
                raise _template_error(error) from error
            raise
        finally:
            _SCOPE.reset(token)


def _part_of(ex: Exercise, q: Question) -> tuple[Exercise, Question]:
    family, _, own_id = q.id.partition(".")
    for part in ex.parts:
        if part.family == family:
            return part, next(question for question in part.questions if question.id == own_id)
    return ex, q


def _template_error(error: Exception) -> InputError:
    mend = "mend the file in your templates folder, or remove it to use the built-in wording"
    if isinstance(error, TemplateSyntaxError):
        return InputError(f"{error.message}; {mend}", error.name, error.lineno)
    frames = traceback.extract_tb(error.__traceback__)
    lines = [f.lineno for f in frames if f.filename.endswith((".j2", "<template>"))]
    return InputError(f"{error}; {mend}", "templates", lines[-1] if lines else None)


def _label(name: str, question_id: str = "") -> str:
    return _SCOPE.get().label(name, question_id)


def _listed(items: Iterable[Any], last_word: str = "") -> str:
    *first, last = [str(item) for item in items] or [""]
    return f"{', '.join(first)} {last_word or _label('and')} {last}" if first else last


def _variables(names: Iterable[str]) -> str:
    return _listed(f"${tex.name(name)}$" for name in names)
