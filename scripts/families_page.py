"""Writes docs/families.md from the registry: `python -m scripts.families_page`."""

import json
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from exopt.core.exercise import LEVELS, Exercise
from exopt.core.kinds import Kind, StepsKind
from exopt.exam.single import generate
from exopt.generator.draw import make_settings
from exopt.generator.family import Family
from exopt.generator.registry import CHAPTERS, get_family
from scripts.own_problems import OWN_PROBLEMS

PAGE = Path(__file__).parent.parent / "docs" / "families.md"

HEADINGS = {
    "linear": "Linear programming",
    "duality": "Duality",
    "integer": "Integer programming",
    "networks": "Networks",
    "unconstrained": "Unconstrained optimisation",
    "constrained": "Constrained optimisation",
}

OPENING = """\
<!-- Written by `python -m scripts.families_page`. Edit that script, not this page. -->

# Families of exercises

A family is one kind of exercise. Its id, cases, options and question ids go in
[the exam file](exam-file.md#each-exercise).

- **Cases.** With several, the class draws among them. Where the case is itself the answer, the
  default mixes some.
- **Levels.** All variants of a level share a signature: sizes, number of steps, and bounds such as
  `denominator` and `entry` (the largest number met). The tables give that of the first case.
- **Questions.** Those of level 1, with their [kind of answer](answers.md#kinds). Mixing cases may
  add a `status` question. `exopt list FAMILY` gives the weights.
- **Own problem.** What the exam file's `problem`, or `exopt solve --family`, takes, in
  [the usual forms](problems.md) and within [the limits](limits.md#methods).
- **Sample.** The problem that `exopt generate FAMILY --seed 1` prints with its corrigé. It is also
  a model for your own.

Conventions, ties and what is accepted are in the pages on [geometry](families/geometry.md),
[pivoting](families/pivoting.md), [duality](families/duality.md),
[integer programs](families/integer.md), [flows](families/flows.md), and
[unconstrained](families/unconstrained.md) and [constrained](families/constrained.md) optimisation.
"""


def page() -> str:
    index = [
        [HEADINGS[chapter], ", ".join(f"[`{name}`](#{name})" for name in names)]
        for chapter, names in CHAPTERS.items()
    ]
    parts = [OPENING.rstrip(), _table(["Chapter", "Families"], index)]
    for chapter, names in CHAPTERS.items():
        parts.append(f"## {HEADINGS[chapter]}")
        for name in names:
            parts += _section(get_family(name))
    return "\n\n".join(parts) + "\n"


def _section(family: Family) -> Iterator[str]:
    default = _codes(make_settings(family).cases)
    yield f"### {family.id}"
    yield f"{family.title}. Cases: {_codes(family.cases)}. Default: {default}."
    if family.options:
        yield _options(family)
    yield _levels(family)
    yield _questions([next(generate(family.id, 1, cases=[case])) for case in family.cases])
    yield f"Own problem: {OWN_PROBLEMS[family.id]}"
    problem = next(generate(family.id, 1)).problem
    # A story's entries are long, and are no model for a teacher's own problem.
    text = (replace(problem, data={}) if "story" in problem.data else problem).text()
    yield f"```text\n{text}\n```"


def _options(family: Family) -> str:
    rows = [
        [
            f"`{name}`",
            option.help.rstrip("."),
            _codes(map(json.dumps, option.choices)),
            "left to the draw" if option.default is None else f"`{json.dumps(option.default)}`",
        ]
        for name, option in family.options.items()
    ]
    return _table(["Option", "Meaning", "Choices", "Default"], rows)


def _levels(family: Family) -> str:
    """Leaves out what only repeats an option's default."""
    signatures = [
        family.signature(replace(make_settings(family, level), case=family.cases[0]))
        for level in LEVELS
    ]
    defaults = {name: option.default for name, option in family.options.items()}
    names = [
        name
        for name in dict.fromkeys(name for signature in signatures for name in signature)
        if any(signature.get(name) != defaults.get(name) for signature in signatures)
    ]
    rows = [
        [str(level), *(_shown(signature.get(name, "")) for name in names)]
        for level, signature in zip(LEVELS, signatures, strict=True)
    ]
    return _table(["Level", *(re.sub("[_-]", " ", name) for name in names)], rows)


def _questions(exercises: Sequence[Exercise]) -> str:
    cases: dict[tuple[str, str], list[str]] = {}
    for exercise in exercises:
        for q in exercise.questions:
            cases.setdefault((q.id, _kind(q.kind)), []).append(str(exercise.settings.case))
    rows = [
        [f"`{name}`", kind, "all" if len(found) == len(exercises) else _codes(found)]
        for (name, kind), found in cases.items()
    ]
    return _table(["Question", "Answer", "Cases"], rows)


def _kind(kind: Kind) -> str:
    name = type(kind).__name__.removesuffix("Kind").lower()
    if isinstance(kind, StepsKind):
        return f"{name} of {_codes(field.name for field in kind.fields)}"
    return name


def _shown(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, list | tuple):
        return ", ".join(map(_shown, value))
    return str(value).replace("<=", "≤").replace(">=", "≥")


def _codes(names: Iterable[str]) -> str:
    return ", ".join(f"`{name}`" for name in names)


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    head, *body = (f"| {' | '.join(row)} |" for row in (header, *rows))
    return "\n".join([head, "|---" * len(header) + "|", *body])


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8")
