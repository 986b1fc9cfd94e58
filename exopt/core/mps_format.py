"""The `.mps` format, fixed or free, with ranges, bounds, integer markers and a quadratic objective.

>>> parse_mps("ROWS\\n N z\\n L r\\nCOLUMNS\\n x z -1 r 2\\nRHS\\n b r 3\\nENDATA").text()
'min -x\\ns.c.\\n2x <= 3\\nx >= 0'
"""

import re
import warnings
from collections.abc import Sequence
from fractions import Fraction

from exopt.core.columns import Column, Model, Terms, add_term, bound, number
from exopt.core.errors import InputError, InputWarning, unknown
from exopt.core.limits import check_program_size
from exopt.core.numbers import ONE, ZERO
from exopt.core.program import Program, Relation
from exopt.core.syntax import excerpt

_SECTIONS = (
    *("NAME", "OBJSENSE", "OBJNAME", "ROWS", "COLUMNS", "RHS", "RANGES", "BOUNDS"),
    *("QUADOBJ", "QMATRIX", "QSECTION", "ENDATA"),
)
_RELATIONS: dict[str, Relation] = {"L": "<=", "G": ">=", "E": "="}
_FIXED_FIELDS = ((1, 3), (4, 12), (14, 22), (24, 36), (39, 47), (49, 61))
_VALUED_BOUNDS, _BARE_BOUNDS = ("UP", "LO", "FX", "UI", "LI"), ("FR", "MI", "PL", "BV")


def is_mps(text: str) -> bool:
    return all(re.search(rf"^{name}\s*$", text, re.MULTILINE) for name in ("ROWS", "COLUMNS"))


def parse_mps(text: str, file: str | None = None) -> Program:
    """Fields are read as words; by columns if that fails, since a fixed name may hold a space."""
    try:
        reader = _Reader(fixed=False).read(text)
    except InputError as error:
        try:
            reader = _Reader(fixed=True).read(text)
        except InputError:
            raise error.at(file) from None
    for doubt in reader.doubts:
        warnings.warn(f"{file or 'problem'}: {doubt}", InputWarning, stacklevel=2)
    return reader.finish().program(file)


class _Reader:
    def __init__(self, fixed: bool) -> None:
        self.fixed = fixed
        self.model = Model()
        self.kinds: dict[str, str] = {}  # by row
        self.terms: dict[str, Terms] = {}
        self.values: dict[str, dict[str, Fraction]] = {"RHS": {}, "RANGES": {}}
        self.sets: dict[str, str] = {}  # by section: only its first set of values counts
        self.objective = self.current = ""
        self.integer = False
        self.bounded_below: set[str] = set()
        self.doubts: list[str] = []

    def read(self, text: str) -> "_Reader":
        section = ""
        for at, line in enumerate(text.split("\n"), 1):
            if re.match(r"\*\s*SENSE:\s*Maximize", line):  # how PuLP says it
                self.model.sense = "max"
            if not line.strip() or line.lstrip().startswith("*"):
                continue
            try:
                words = line.split()
                if not line[0].isspace() and self.is_heading(words, section):
                    section = words[0].upper()
                    if section == "ENDATA":
                        return self
                    if len(words) > 1 and section.startswith("OBJ"):
                        self.entry(section, words[1:])
                else:
                    self.entry(section, self.fields(line, section))
            except InputError as error:
                raise error.at(None, at) from None
        raise InputError("the file stops before its ENDATA line; check that it is complete")

    def is_heading(self, words: Sequence[str], section: str) -> bool:
        """Free files may start their data in the first column too."""
        name = words[0].upper()
        if name in _SECTIONS:
            return len(words) == 1 or name in ("NAME", "OBJSENSE", "OBJNAME", "QSECTION")
        if name in ("QCMATRIX", "SOS", "INDICATORS") or (len(words) == 1 and section[:3] != "OBJ"):
            raise unknown("section", excerpt(words[0]), _SECTIONS)
        return False

    def fields(self, line: str, section: str) -> list[str]:
        line = re.sub(r"\s\$(?:\s.*)?$", "", line)
        if not self.fixed or section.startswith("OBJ"):
            return line.split()
        return [word for start, end in _FIXED_FIELDS if (word := line[start:end].strip())]

    def entry(self, section: str, fields: list[str]) -> None:
        if not fields:
            return
        if section == "OBJSENSE" and fields[0].upper()[:3] in ("MAX", "MIN"):
            self.model.sense = "max" if fields[0].upper().startswith("MAX") else "min"
        elif section == "OBJNAME":
            self.objective = fields[0]
        elif section == "ROWS" and len(fields) == 2:
            self.row(fields[0].upper(), fields[1])
        elif section == "COLUMNS" and 2 <= len(fields) <= 5:
            self.column(fields)
        elif section in self.values and 2 <= len(fields) <= 5:
            if self.is_first_set(section, fields[0] if len(fields) % 2 else ""):
                self.values[section].update(self.pairs(fields))
        elif section == "BOUNDS" and 2 <= len(fields) <= 4:
            self.bound(fields[0].upper(), fields[1:])
        elif section.startswith("Q") and len(fields) == 3:
            # The objective is half of xᵀQx; QUADOBJ lists one triangle of Q, QMATRIX all of it.
            half = section == "QMATRIX" or fields[0] == fields[1]
            names = tuple(sorted(self.known(name) for name in fields[:2]))
            add_term(self.model.objective, names, number(fields[2]) / (2 if half else 1))
        else:
            place = f"the {section} section" if section else "an .mps file, before ROWS"
            raise InputError(f"{excerpt(' '.join(fields))!r} is not a line of {place}; check it")

    def row(self, kind: str, name: str) -> None:
        if kind not in ("N", *_RELATIONS):
            raise unknown("kind of row", excerpt(kind), ("N", *_RELATIONS))
        if name in self.kinds:
            raise InputError(f"two rows are named {excerpt(name)!r}; rename one")
        check_program_size(0, len(self.kinds) - 1)
        self.kinds[name], self.terms[name] = kind, {}
        if kind == "N" and not self.objective:
            self.objective = name

    def pairs(self, fields: Sequence[str]) -> list[tuple[str, Fraction]]:
        """After the column's or the set's name, which a line may leave out."""
        rest = fields[len(fields) % 2 :]
        for name in rest[::2]:
            if name not in self.kinds:
                raise InputError(f"no row is named {excerpt(name)!r}; add it under ROWS")
        return list(zip(rest[::2], map(number, rest[1::2]), strict=True))

    def column(self, fields: list[str]) -> None:
        if fields[-2].strip("'").upper() == "MARKER" and "INT" in fields[-1].upper():
            self.integer = "INTORG" in fields[-1].upper()
            return
        self.current = fields[0] if len(fields) % 2 else self.current
        if not self.current:
            raise InputError("this line names no column; start it with the variable's name")
        self.model.column(self.current).integer |= self.integer
        for row, value in self.pairs(fields):
            add_term(self.terms[row], (self.current,), value)

    def is_first_set(self, section: str, name: str) -> bool:
        if name and self.sets.setdefault(section, name) != name:
            doubt = f"only the first {section} set, {excerpt(self.sets[section])}, is read"
            self.doubts += [] if doubt in self.doubts else [doubt]
        self.sets[f"last {section}"] = name or self.sets.get(f"last {section}", "")
        return self.sets[f"last {section}"] in ("", self.sets.get(section))

    def known(self, name: str) -> str:
        if name not in self.model.columns:
            raise InputError(f"no column is named {excerpt(name)!r}; add it under COLUMNS")
        return name

    def bound(self, kind: str, fields: list[str]) -> None:
        if kind not in (*_VALUED_BOUNDS, *_BARE_BOUNDS):
            raise unknown("kind of bound", excerpt(kind), (*_VALUED_BOUNDS, *_BARE_BOUNDS))
        valued = kind in _VALUED_BOUNDS or len(fields) == 3 or fields[-1] not in self.model.columns
        if valued and len(fields) < 2:
            raise InputError(f"a {kind} bound needs a known column and a value; check this line")
        *sets, name = fields[:-1] if valued else fields
        if not self.is_first_set("BOUNDS", sets[0] if sets else ""):
            return
        column = self.model.columns[self.known(name)]
        _apply(column, kind, bound(fields[-1]) if kind in _VALUED_BOUNDS else None)
        if kind not in ("UP", "UI", "PL"):
            self.bounded_below.add(name)
        elif (column.high or ZERO) < 0 and name not in self.bounded_below:
            column.low = None
            self.doubts.append(f"{excerpt(name)} has a negative upper bound, so none below it")

    def finish(self) -> Model:
        model, sides, ranges = self.model, self.values["RHS"], self.values["RANGES"]
        for names, coefficient in self.terms.get(self.objective, {}).items():
            add_term(model.objective, names, coefficient)
        add_term(model.objective, (), -sides.get(self.objective, ZERO))
        for name, kind in self.kinds.items():
            if kind == "N":
                continue
            terms, rhs, width = self.terms[name], sides.get(name, ZERO), ranges.get(name)
            if width is None:
                model.rows.append((terms, _RELATIONS[kind], rhs, name))
            else:
                other = rhs + {"L": -abs(width), "G": abs(width), "E": width}[kind]
                model.rows.append((terms, ">=", min(rhs, other), name))
                model.rows.append((terms, "<=", max(rhs, other), name))
        return model


def _apply(column: Column, kind: str, value: Fraction | None) -> None:
    if kind in ("LO", "LI", "FX", "FR", "MI"):
        column.low = value
    if kind in ("UP", "UI", "FX", "FR", "PL"):
        column.high = value
    if kind == "BV":
        column.low, column.high = ZERO, ONE
    column.integer |= kind in ("UI", "LI", "BV")
