"""From the statements of a program's text to a `Program`."""

import re
import warnings
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from fractions import Fraction
from typing import cast

from exopt.core.errors import InputWarning
from exopt.core.expansion import NotPolynomial, expand
from exopt.core.limits import check_program_size
from exopt.core.names import WORD, Vocabulary, column_order, indexed_by, plain_name
from exopt.core.polynomial import Polynomial
from exopt.core.program import REVERSED, Constraint, Program, Relation, Sign
from exopt.core.statements import EVERY_VARIABLE, Comparison, Statements, is_keyword
from exopt.core.syntax import Malformed, excerpt, leaves, parse_expression

_SIGN_OF_DOMAIN: dict[str, Sign] = {
    "natural": ">=0",
    "counting": ">=0",
    "binary": ">=0",
    "free": "free",
    ">=0": ">=0",
    "<=0": "<=0",
}
_INTEGER_DOMAINS = ("integer", "natural", "counting", "binary")


class NonPolynomialObjective(Malformed):
    def __init__(self, text: str) -> None:
        super().__init__(
            "not-polynomial",
            "under constraints the objective must be a polynomial with rational coefficients; "
            "remove the constraints, or its functions and divisions by a variable" + _if_pi(text),
        )


def _if_pi(text: str) -> str:
    return "; if pi is a variable, add 'pi libre'" if "pi" in WORD.findall(text) else ""


def build_program(statements: Statements, variables: Sequence[str] | None = None) -> Program:
    """With `variables`, as for a student's model, those are the columns and no other is known."""
    statements = _without_shorthands(statements, variables or statements.variables)
    declared = _declared(statements)
    check_program_size(len(declared), len(statements.comparisons) - len(declared))
    if variables is None:
        words = _words(statements)
        check_program_size(len(set(words)) // 4, 0)
        builder = _Builder(Vocabulary.guess(words, declared))
    else:
        builder = _Builder(Vocabulary(variables))
    objective = builder.read(statements)
    names = tuple(variables or dict.fromkeys([*statements.variables, *column_order(builder.seen)]))
    check_program_size(len(names), len(builder.rows))
    if variables is None and (word := next(filter(is_keyword, names), None)):
        mend = "put that word where it belongs, or give the variable another name"
        line = next((r.line for r in statements.comparisons if word in "".join(r.members)), None)
        raise Malformed("syntax", f"{word!r} cannot name a variable; {mend}").at(None, line)
    if not names:
        raise Malformed("syntax", "the problem has no variable; write one such as 'max 2x1 + x2'")
    return Program(
        statements.sense or "min",
        names,
        objective,
        tuple(builder.rows),
        tuple(builder.signs.get(name, "free") for name in names),
        frozenset(builder.integers),
        frozenset(builder.binaries),
        is_system=statements.sense is None,
    )


def build_constraints(statements: Statements, variables: Sequence[str]) -> tuple[Constraint, ...]:
    """Every comparison as a row, sign constraints included."""
    builder = _Builder(Vocabulary(variables))
    links = (link for chain in statements.comparisons for link in _each_to_its_value(chain))
    return tuple(row for link in links for row, _ in builder.compare(link, strict=True))


def _each_to_its_value(chain: Comparison) -> list[Comparison]:
    """`x1 = x2 = 1` fixes each variable, rather than tying one to the other."""
    values = [member for member in chain.members if not WORD.search(member)]
    if len(chain.members) == 2 or set(chain.relations) != {"="} or len(values) != 1:
        return [chain]
    others = (member for member in chain.members if member != values[0])
    return [replace(chain, members=(member, values[0]), relations=("=",)) for member in others]


def warn_of_doubts(program: Program, statements: Statements, file: str | None) -> None:
    declared = {plain_name(declaration.name) for declaration in statements.declarations}
    doubts = []
    free = [n for n, sign in zip(program.variables, program.signs, strict=True) if sign == "free"]
    said_free = any(d.domain in ("free", "real") for d in statements.declarations)
    if program.is_linear and not program.is_system:
        if len(free) == len(program.variables) and not said_free:
            listed = ", ".join(free[:3]) + (", ..." if len(free) > 3 else "")
            doubts.append(
                f"no sign constraint, so every variable is free; add '{listed} >= 0', "
                f"or '{listed} libres' if that is meant"
            )
        else:
            uses = Counter(n for row in program.constraints for n in row.lhs.variables)
            doubts += [
                f"{name!r} appears once and is taken for a free variable; remove it if it is a "
                f"unit or a slip, or add '{name} libre'"
                for name in free
                if uses[name] == 1 and name not in (*declared, *program.objective.variables)
                if not said_free
            ]
    if "e" in free and "e" not in _declared(statements) and not program.is_linear:
        doubts.append("'e' is taken for a variable; write exp(1) for the number, or add 'e libre'")
    spellings = Counter(name.lower() for name in program.variables)
    if twins := [name for name in program.variables if spellings[name.lower()] > 1]:
        doubts.append(f"{' and '.join(twins)} are different variables; check the capitals")
    for doubt in doubts:
        warnings.warn(f"{file}: {doubt}" if file else doubt, InputWarning, stacklevel=2)


def _words(statements: Statements) -> list[str]:
    members = (member for row in statements.comparisons for member in row.members)
    return WORD.findall(" ".join([statements.objective, *members]))


def _declared(statements: Statements) -> set[str]:
    """Words that are surely one variable, though they may look like a product."""
    names = [declaration.name for declaration in statements.declarations]
    for row in statements.comparisons:
        if row.listed or (
            _is_sign(row) and not re.fullmatch(r"(?:[xyz]_?[0-9]*)+", row.members[0])
        ):
            names += filter(WORD.fullmatch, row.members)
    verbatim = set(statements.variables)
    return verbatim | {plain_name(name) for name in names if name not in verbatim}


def _is_sign(row: Comparison) -> bool:
    return row.members[1:] == ("0",) and bool(WORD.fullmatch(row.members[0]))


def _without_shorthands(statements: Statements, known: Sequence[str]) -> Statements:
    """`x >= 0` and `xi entiers` speak of x1, x2, ... when there is no variable of that name."""
    rows = [row for row in statements.comparisons if not _is_sign(row)]
    used = [*known, *map(plain_name, _words(replace(statements, comparisons=rows)))]
    used = list(dict.fromkeys(used))

    def meant(name: str) -> list[str]:
        if name == EVERY_VARIABLE:
            return list(known or Vocabulary.guess(used).variables)
        return [name] if name in used else indexed_by(name, used) or [name]

    comparisons = [
        replace(row, members=(name, *row.members[1:]))
        for row in statements.comparisons
        for name in (meant(row.members[0]) if _is_sign(row) else row.members[:1])
    ]
    declarations = [
        replace(d, name=name) for d in statements.declarations for name in meant(d.name)
    ]
    return replace(statements, comparisons=comparisons, declarations=declarations)


@contextmanager
def _on_line(line: int) -> Iterator[None]:
    try:
        yield
    except Malformed as error:
        error.line = line
        raise


class _Builder:
    def __init__(self, vocabulary: Vocabulary) -> None:
        self.vocabulary = vocabulary
        self.known = frozenset(vocabulary.variables)
        self.seen: list[str] = []
        self.rows: list[Constraint] = []
        self.signs: dict[str, Sign] = {}
        self.integers: set[str] = set()
        self.binaries: set[str] = set()

    def read(self, statements: Statements) -> Polynomial:
        objective = Polynomial()
        if statements.sense:
            with _on_line(statements.objective_line):
                objective = self.objective(statements.objective)
        rows: list[tuple[Constraint, str | None]] = []
        for comparison in statements.comparisons:
            with _on_line(comparison.line):
                rows += self.compare(comparison, strict=statements.sense is None)
        counting = []
        for declaration in statements.declarations:
            with _on_line(declaration.line):
                name = self.declare(declaration.name, declaration.domain)
            if declaration.domain == "counting":
                counting.append(Constraint(Polynomial.variable(name), ">=", Fraction(1)))
        self.rows = [*self.without_signs(rows), *counting]
        return objective

    def objective(self, text: str) -> Polynomial:
        if not text:
            raise Malformed("syntax", "the objective is empty; write one such as 'max 2x1 + x2'")
        try:
            return self.polynomial(text)
        except NotPolynomial:
            raise NonPolynomialObjective(text) from None

    def polynomial(self, text: str) -> Polynomial:
        if text.isascii() and text.isdigit() and len(text) < 20:
            return Polynomial.of(int(text))
        tree = parse_expression(text, self.vocabulary)
        self.seen += [leaf for leaf in leaves(tree) if isinstance(leaf, str)]
        return expand(tree, self.known)

    def compare(self, row: Comparison, strict: bool) -> Iterator[tuple[Constraint, str | None]]:
        """Each link of a chain, and how it was written if it reads as a sign constraint."""
        for left, typed, right in zip(row.members, row.relations, row.members[1:], strict=False):
            relation = cast(Relation, typed)
            if (
                re.fullmatch(r"[+-]? ?inf", left if "<" in relation else right)
                and "-" in left + right
            ):
                continue
            if re.fullmatch(r"\+? ?inf", right if "<" in relation else left):
                continue
            if relation in ("<", ">") and not strict:
                message = f"a program cannot have a strict inequality; write {relation}= instead"
                raise Malformed("strict", message)
            lhs, rhs = self.member(left), self.member(right)
            if not lhs.degree and rhs.degree:
                lhs, relation, rhs, left = rhs, REVERSED[relation], lhs, right
            difference = lhs - rhs
            constant = difference.constant
            constraint = Constraint(difference - constant, relation, -constant, row.name)
            is_sign = relation in ("<=", ">=") and not rhs and self.vocabulary.find(left)
            alone = _is_sign(row) and not row.listed
            yield constraint, ("alone" if alone else "among") if is_sign else None

    def member(self, text: str) -> Polynomial:
        if not text:
            raise Malformed("syntax", "one side of the constraint is empty; write it as 'x1 <= 4'")
        try:
            return self.polynomial(text)
        except NotPolynomial:
            raise Malformed(
                "not-polynomial",
                f"{excerpt(text)!r} is not a polynomial with rational coefficients; rewrite the "
                "constraint without functions or division by a variable" + _if_pi(text),
            ) from None

    def declare(self, word: str, domain: str) -> str:
        name = self.vocabulary.find(word)
        if name is None:
            facts = {"name": excerpt(word), "variables": self.vocabulary.variables}
            raise Malformed("unknown-name", f"{word!r} is not a variable; check it", **facts)
        self.seen.append(name)
        sign = _SIGN_OF_DOMAIN.get(domain)
        if sign and self.signs.setdefault(name, sign) != sign:
            message = f"{name} is given two different signs; keep one"
            raise Malformed("two-signs", message, name=name)
        if domain in _INTEGER_DOMAINS:
            self.integers.add(name)
        if domain == "binary":
            self.binaries.add(name)
        return name

    def without_signs(self, rows: list[tuple[Constraint, str | None]]) -> list[Constraint]:
        """A variable's last sign constraint is its sign.

        An earlier one on a line of its own stays a row, as a branch `x1 <= 0` must.
        """
        kept = []
        implied = {n for n, sign in self.signs.items() if sign != "free"} - self.binaries
        for row, written in reversed(rows):
            if written:
                name = row.lhs.variables[0]
                sign: Sign = ">=0" if row.relation == ">=" else "<=0"
                repeated = name in self.signs and written == "alone" and name not in implied
                if self.signs.setdefault(name, sign) == sign and not repeated:
                    continue
            kept.append(row)
        return kept[::-1]
