"""The conventions that courses disagree on. They change what is printed, never the mathematics."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from functools import lru_cache

from exopt.core.errors import InputError, unknown
from exopt.core.program import indexed


@dataclass(frozen=True)
class Notation:
    preset: str = "tableau"  # decides the layout and signs of a tableau
    slack: str = "e"  # the decision variables' own letter continues their numbering
    artificial: str = "a"
    dual: str = "y"
    equality_form: str = "standard"  # the name of Ax = b; the other word names Ax ≤ b
    kkt: str = "KKT"
    saddle: str = "point selle"
    subject_to: str = "s.c."
    lagrangian: str = "plus"  # L = f + Σλg + Σμh or f − Σλg − Σμh, with g ≤ 0 in both

    def slacks(self, count: int, taken: Sequence[str]) -> tuple[str, ...]:
        return _fresh(self.slack, count, tuple(taken))

    def artificials(self, count: int, taken: Sequence[str]) -> tuple[str, ...]:
        return _fresh(self.artificial, count, tuple(taken))

    def duals(self, count: int, taken: Sequence[str]) -> tuple[str, ...]:
        """One per row and numbered from 1, so a letter that the problem uses gives way."""
        used = {name.rstrip("0123456789") for name in taken}
        return indexed(next((p for p in (self.dual, *"uvw") if p not in used), "pi"), count)


PRESETS: Mapping[str, Notation] = {
    "tableau": Notation(),
    "z-en-haut": Notation("z-en-haut", slack="s"),
    "cj-zj": Notation("cj-zj"),
    "dictionnaire": Notation("dictionnaire", slack="x"),
}

_CHOICES = {
    "equality_form": ("standard", "canonique"),
    "kkt": ("KKT", "Kuhn-Tucker"),
    "saddle": ("point selle", "col"),
    "subject_to": ("s.c.", "sujet à", "sous contraintes"),
    "lagrangian": ("plus", "minus"),
}


def read_notation(setting: str | Mapping[str, str]) -> Notation:
    """A preset's name, or a table of overrides with an optional `preset`."""
    overrides = {"preset": setting} if isinstance(setting, str) else dict(setting)
    preset = overrides.pop("preset", "tableau")
    if preset not in PRESETS:
        raise unknown("notation", preset, PRESETS)
    known = [setting.name for setting in fields(Notation)]
    for name, value in overrides.items():
        if name not in known:
            raise unknown("notation setting", name, known)
        if name in _CHOICES and value not in _CHOICES[name]:
            raise unknown(f"value of {name}", value, _CHOICES[name])
        if name not in _CHOICES and not re.fullmatch(r"[A-Za-z]{1,8}", value):
            raise InputError(f'{name} = "{value}" cannot name variables; use a letter, such as "t"')
    return replace(PRESETS[preset], **overrides)


@lru_cache(maxsize=256)
def _fresh(prefix: str, count: int, taken: tuple[str, ...]) -> tuple[str, ...]:
    suffixes = (name.removeprefix(prefix) for name in taken if name.startswith(prefix))
    last = max((int(s) for s in suffixes if s.isascii() and s.isdigit()), default=0)
    return indexed(prefix, count, last + 1)
