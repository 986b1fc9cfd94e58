"""The CPLEX `.lp` format, with quadratic terms between square brackets.

>>> parse_lp("Maximize\\n z: 2e1 x + y\\nst\\n c1: x + y < 4\\nBounds\\n y free\\nEnd").text()
'max 20x + y\\ns.c.\\nx + y <= 4\\nx >= 0\\ny libres'
"""

import re
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from exopt.core.columns import Model, Terms, add_term, bound, number
from exopt.core.errors import InputError
from exopt.core.names import column_order
from exopt.core.numbers import ONE, ZERO
from exopt.core.program import REVERSED, Program, Relation
from exopt.core.syntax import excerpt

_SECTION = re.compile(
    r"\s*(?:(?P<max>max(?:imi[sz]e|imum)?)|(?P<min>min(?:imi[sz]e|imum)?)"
    r"|(?P<rows>subject\s+to|such\s+that|s\.t\.|st\.?|lazy\s+constraints)|(?P<bounds>bounds?)"
    r"|(?P<integers>gen(?:erals?)?|int(?:egers?)?)|(?P<binaries>bin(?:ary|aries)?)"
    r"|(?P<refused>semi-continuous|semis?|sos|pwlobj|general\s+constraints)|(?P<end>end))"
    r"(?:\s*:\s*$|$|\s+(?![\s:<>=]))",
    re.IGNORECASE,
)
_TOKEN = re.compile(
    r"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?)"
    r"|(?P<relation><=|=<|>=|=>|==|[<>=])|(?P<sign>[+-])|(?P<symbol>[\[\]:*^/])"
    r"|(?P<name>[^\s\[\]:*^/<>=+-](?:[^\s\[\]:*^<>=+-]|\[[\w,.]{1,60}\])*)"
)
_RELATIONS: dict[str, Relation] = {"<": "<=", ">": ">=", "": "="}


class _Token(NamedTuple):
    kind: str
    text: str
    line: int


def is_lp(text: str) -> bool:
    """Whether a text bears this format's marks, which our own form never has together."""
    sections = {name for name, _, _ in _headed_lines(text) if name}
    return (
        "end" in sections
        and bool(sections & {"rows", "bounds"})
        and not re.search("[≤≥]|s\\.c", text)
    )


def parse_lp(text: str, file: str | None = None) -> Program:
    model, seen = Model(), False
    for section, stream in _sections(text):
        try:
            if section in ("min", "max"):
                if seen:
                    raise InputError("this is a second objective; keep only one")
                model.sense, seen = "max" if section == "max" else "min", True
                stream.label()
                model.objective = _terms(stream, model)
            while stream.peek():
                _statement(section, stream, model)
        except InputError as error:
            raise error.at(file, stream.line) from None
    if not seen:
        raise InputError("there is no objective; start with a line Minimize or Maximize", file, 1)
    model.columns = {name: model.columns[name] for name in column_order(model.columns)}
    return model.program(file)


def _headed_lines(text: str) -> Iterator[tuple[str | None, str, int]]:
    text = re.sub(r"\\\*.{0,2000}?\*\\", lambda m: "\n" * m[0].count("\n"), text, flags=re.DOTALL)
    for at, whole in enumerate(text.split("\n"), 1):
        line = " ".join(whole.split("\\")[0].split())
        match = _SECTION.match(line)
        yield (match.lastgroup, line[match.end() :], at) if match else (None, line, at)


def _sections(text: str) -> Iterator[tuple[str, "_Stream"]]:
    section, tokens, start = "", list[_Token](), 1
    for heading, line, at in _headed_lines(text):
        if heading == "end":
            break
        if heading:
            yield section, _Stream(tokens, start)
            section, tokens, start = heading, [], at
        tokens += (_Token(m.lastgroup or "", m[0], at) for m in _TOKEN.finditer(line))
    yield section, _Stream(tokens, start)


class _Stream:
    def __init__(self, tokens: list[_Token], line: int) -> None:
        self._tokens = tokens[::-1]
        self.line = line

    def peek(self, ahead: int = 0) -> _Token | None:
        return self._tokens[-1 - ahead] if ahead < len(self._tokens) else None

    def take(self, wanted: str) -> str:
        """The next token if it is of that kind, or that very symbol; else nothing."""
        token = self.peek()
        if token is None or wanted != (token.text if token.kind == "symbol" else token.kind):
            return ""
        self.line = token.line
        return self._tokens.pop().text

    def need(self, wanted: str) -> str:
        return self.take(wanted) or self.fail(
            {"relation": "<=, >= or ="}.get(wanted, f"a {wanted}")
        )

    def fail(self, wanted: str) -> str:
        token = self.peek()
        found = repr(excerpt(token.text)) if token else "the end of the section"
        message = f"expected {wanted} but found {found}; write rows as 'c1: 2 x + 3 y <= 4'"
        raise InputError(message, line=token.line if token else self.line)

    def label(self) -> str | None:
        following = self.peek(1)
        if following is None or following.text != ":":
            return None
        name = self.take("name") or self.need("number")
        self.take(":")
        return name

    def signs(self) -> int | None:
        """None when there is no sign."""
        signs = list(iter(lambda: self.take("sign"), ""))
        return (-1) ** signs.count("-") if signs else None

    def relation(self) -> Relation:
        return _RELATIONS[self.need("relation").strip("=")]

    def value(self) -> str:
        sign = "-" if self.signs() == -1 else ""
        token = self.peek()
        infinite = token is not None and token.text.lower() in ("inf", "infinity")
        return sign + self.need("name" if infinite else "number")

    def starts_with_value(self) -> bool:
        """Whether a number and a relation come next, as in `-2 <= x`."""
        first = self.peek()
        value, after = (self.peek(n + (first is not None and first.kind == "sign")) for n in (0, 1))
        if value is None or after is None or after.kind != "relation":
            return False
        return value.kind == "number" or value.text.lower() in ("inf", "infinity")


def _statement(section: str, stream: _Stream, model: Model) -> None:
    if section == "rows":
        _row(stream, model)
    elif section == "bounds":
        _bound(stream, model)
    elif section in ("integers", "binaries"):
        column = model.column(stream.need("name"))
        column.integer = True
        if section == "binaries":
            column.low = max(column.low or ZERO, ZERO)
            column.high = ONE if column.high is None else min(column.high, ONE)
    elif section == "refused":
        raise InputError("exopt reads no semi-continuous, SOS or piecewise section; remove it")
    else:
        stream.fail("a sign or a line Subject To" if section else "Minimize or Maximize")


def _terms(stream: _Stream, model: Model, bracketed: bool = False) -> Terms:
    terms: Terms = {}
    started = False
    while (token := stream.peek()) and token.kind != "relation" and token.text != "]":
        sign = stream.signs()
        if sign is None and started:
            break
        started, factor = True, Fraction(sign or 1)
        if not bracketed and stream.take("["):
            inner = _terms(stream, model, bracketed=True)
            stream.need("]")
            divisor = number(stream.need("number")) if stream.take("/") else ONE
            if not divisor:
                raise InputError("there is a division by zero; write ] / 2")
            for names, coefficient in inner.items():
                add_term(terms, names, factor * coefficient / divisor)
        else:
            digits = stream.take("number")
            names = _names(stream, model, optional=bool(digits))
            add_term(terms, names, factor * number(digits or "1"))
    return terms


def _names(stream: _Stream, model: Model, optional: bool) -> tuple[str, ...]:
    starred = optional and stream.take("*")
    first = stream.take("name") if optional and not starred else stream.need("name")
    names = [first] if first else []
    if first and stream.take("^"):
        if stream.need("number") != "2":
            raise InputError("the only power in an .lp file is ^ 2; use exopt's own text form")
        names.append(first)
    elif first and stream.take("*"):
        names.append(stream.need("name"))
    for name in names:
        model.column(name)
    return tuple(sorted(names))


def _row(stream: _Stream, model: Model) -> None:
    label = stream.label()
    sides: list[tuple[Relation, str]] = []
    if stream.starts_with_value():
        value = stream.value()
        sides.append((stream.relation(), value))
        if stream.starts_with_value() or _is_lone_value(stream):
            model.rows.append(({(): number(value)}, sides[0][0], number(stream.value()), label))
            return
        sides[0] = (REVERSED[sides[0][0]], value)
    terms = _terms(stream, model)
    following = stream.peek()
    if not sides or (following and following.kind == "relation"):
        sides.append((stream.relation(), stream.value()))
    for relation, value in sides:
        if (limit := bound(value)) is not None:
            model.rows.append((terms, relation, limit, label))
        elif relation != (">=" if value.startswith("-") else "<="):
            raise InputError("no value can reach an infinite right-hand side; check its sign")


def _is_lone_value(stream: _Stream) -> bool:
    """Whether the row was `0 <= 5`, which some programs write for an empty one."""
    first = stream.peek()
    at = int(first is not None and first.kind == "sign")
    value, after = stream.peek(at), stream.peek(at + 1)
    return value is not None and value.kind == "number" and (not after or after.line > value.line)


def _bound(stream: _Stream, model: Model) -> None:
    sides: list[tuple[Relation, str]] = []
    if stream.starts_with_value():
        value = stream.value()
        sides.append((REVERSED[stream.relation()], value))
    column = model.column(stream.need("name"))
    following = stream.peek()
    if following and following.text.lower() == "free" and not sides:
        stream.take("name")
        column.low = column.high = None
    elif not sides or (following and following.kind == "relation"):
        sides.append((stream.relation(), stream.value()))
    for relation, value in sides:
        if bound(value) is None and relation != (">=" if value.startswith("-") else "<="):
            raise InputError("no value can reach an infinite bound; check its sign")
        if relation != "<=":
            column.low = bound(value)
        if relation != ">=":
            column.high = bound(value)
