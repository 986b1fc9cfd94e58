"""Reads one typed cell: a number, an expression or a choice. Raises `Malformed` otherwise."""

import datetime
import re
import unicodedata
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from typing import Any

from exopt.core import numbers
from exopt.core.expansion import NotPolynomial, check_digits, division_by_zero, expand
from exopt.core.kinds import CellKind, ChoiceKind, ExpressionKind
from exopt.core.limits import MAX_ANSWER_CHARACTERS, MAX_EXPRESSION_CHARACTERS
from exopt.core.names import FUNCTIONS, Vocabulary
from exopt.core.numbers import BigM, Exact, simplest
from exopt.core.spelling import respell
from exopt.core.symbolic import to_sympy
from exopt.core.syntax import Malformed, excerpt, parse_expression, read_decimal, too_large
from exopt.core.tolerance import Tolerance
from exopt.core.written import Written
from exopt.grader.closeness import accepts
from exopt.grader.shorthands import bound_in, table_cells

_NONE = re.compile(
    r"(?:i ?= ?)?(?:∅|\{ ?\})|none|aucune?s?|neant|rien|vide|ensemble vide"
    r"|sans objet|n/a|n'existe pas"
    r"|(?:il n'y a )?(?:pas d[e']|aucune?) ?(?:solution|optimum|point|valeur)s?(?: optimale?s?)?"
    r"|(?:pas de|aucune?) (?:poids|contrainte|point[ -]selle|col|contre-exemple)s?"
    r"|il n'(?:y en a|en existe) pas|n'existent pas|inexistante?"
    r"|(?:il n'y a )?(?:pas de|aucun) multiplicateurs?"
)
# What students write for the optimum, or the largest step, that does not exist.
_NO_VALUE = re.compile(
    r"(?:[a-z]\w*\*? ?(?:=|->) ?)?[+-]? ?(?:inf|infinie?|oo)|non bornee?|irrealisable"
)
_UNIQUE = "une seule|(une )?((seule|unique) solution( optimale)?|solution( optimale)? unique)"
_NO_SOLUTION = "(pas de|aucune|sans) solution|systeme impossible"
_MANY = "(une )?infinite( de solutions( optimales)?)?"
_CLOSED = r"(?:(?:on (?:le )?)?(?:fermer?|elaguer?)[ :,(]+(?:par (?:la |sa )?)?)?(?:{})\)?"
_SYNONYMS = {
    "yes": "oui|o|vrai|true|y",
    "no": "non|n|faux|false",
    "optimal": f"optimale?|optimum|une solution optimale existe|solution optimale|{_UNIQUE}",
    "unique": _UNIQUE,
    "multiple": _MANY,
    "many": _MANY,
    "infeasible": "(le probleme est )?(irrealisable|non realisable|infaisable)"
    "|domaine vide|(aucune|pas de) solution realisable|" + _CLOSED.format("irrealisable"),
    "branch": r"(on )?(separer?|separation|brancher?)( sur \w+)?",
    "integer": _CLOSED.format("(solution )?entiere|entier|tournee"),
    "bound": _CLOSED.format("borne"),
    "unbounded": "(le probleme est )?non bornee?",
    "feasible": "realisable|admissible",
    "saddle": "(un )?(point[ -])?(selle|col)",
    "min": "minimum|minimiser",
    "max": "maximum|maximiser",
    "minimum": "(un )?min(imum)?( local| global)?( strict)?",
    "maximum": "(un )?max(imum)?( local| global)?( strict)?",
    "neither": "pas d.?extremum|ni l.?un,? ni l.?autre|ni convexe,? ni concave",
    "inconclusive": "(cas )?douteux|indeterminee?|on ne peut (pas|rien) conclure",
    "positive-definite": "definie positive",
    "negative-definite": "definie negative",
    "positive-semidefinite": "semi[ -]?definie positive(,? (non|sans etre) definie)?",
    "negative-semidefinite": "semi[ -]?definie negative(,? (non|sans etre) definie)?",
    "indefinite": "indefinie",
    "strictly-convex": "strictement convexe",
    "strictly-concave": "strictement concave",
    "convex": "(seulement )?convexe(,? (mais )?(non|pas) strictement)?",
    "concave": "(seulement )?concave(,? (mais )?(non|pas) strictement)?",
    "retained": "retenue?",
    "satisfied": "(conditions )?verifiees|oui",
    "wrong-sign": "mauvais signe",
    "no-solution": _NO_SOLUTION,
    "no-multipliers": "(pas de|aucun) multiplicateurs?|systeme impossible",
}
_OPTIMAL, _FEASIBLE = "optimale?", "(realisable|admissible)"
_SUBJECT = "(il|elle|x|(le|ce) (point|systeme)|(la|cette) solution)"
_IS, _IS_NOT = f"({_SUBJECT} est )?", f"({_SUBJECT} n'est pas |({_SUBJECT} est )?(non|pas)[ -])"
_INFEASIBLE = f"{_IS_NOT}{_FEASIBLE}|{_IS}irrealisable"
# A point that is not feasible is not optimal; one that is feasible may be either.
_IN_WORDS = {
    "optimal": {"yes": _IS + _OPTIMAL, "no": f"{_IS_NOT}{_OPTIMAL}|{_INFEASIBLE}"},
    "feasible": {"yes": _IS + _FEASIBLE, "no": _INFEASIBLE},
}
LABEL = (
    rf"(?!(?:{'|'.join(FUNCTIONS)}|pi)\b)(?:[^\W\d]|[∇∂])[\w\u0302*^'∇∂/ {{}}]*"
    r"(?:\([-\w ,;*^/.]*\)[ *]*)?"
)
_LABEL = re.compile(LABEL)
_DECIMAL = re.compile(r"[+-]?(?:[0-9]+[.,]?([0-9]*)|[.,]([0-9]+))(?:[eE]([+-]?[0-9]+))?")
_FRACTION = re.compile(r"([+-]?[0-9]{1,1000}) ?/ ?([+-]?[0-9]{1,1000})")
_MONTHS = "jan|f[eé][vb]|mar|a[vp]r|ma[iy]|jui?n|jui?l|ao[uû]|aug|sep|oct|nov|d[eé]c"
_DATE = re.compile(
    r"[0-9]{4}-[01][0-9]-[0-3][0-9](?:[ T][0-9:.]+)?"
    r"|[0-9]{1,2}/[0-9]{1,2}/(?:19|20)[0-9]{2}(?: [0-9:]+)?"
    r"|[0-9]{2}/0[0-9]/[0-9]{2}|0[0-9]/[0-9]{2}/[0-9]{2}"
    rf"|[0-9]{{1,2}}[- ](?:{_MONTHS})[a-zéû]*\.?(?:[- ][0-9]{{2,4}})?"
    rf"|(?:{_MONTHS})[a-zéû]*\.?-[0-9]{{1,4}}",
    re.IGNORECASE,
)
_NO_VARIABLE = Vocabulary()
_M = Vocabulary(["M"])


def is_blank(raw: Any) -> bool:
    if isinstance(raw, str):
        return not raw.strip()
    level = [raw]
    for _ in range(8):
        if any(e.strip() if isinstance(e, str) else _is_scalar(e) for e in level):
            return False
        nested = (e.values() if isinstance(e, dict) else e for e in level if not isinstance(e, str))
        level = [entry for entries in nested for entry in entries or ()]
    return not level


def _is_scalar(raw: Any) -> bool:
    return raw is not None and not isinstance(raw, list | tuple | dict)


def typed_text(raw: Any) -> str:
    """One cell or one typed string, respelt."""
    if isinstance(raw, datetime.date | datetime.time | datetime.timedelta):
        raise Malformed("date")
    if isinstance(raw, int | Fraction) and not isinstance(raw, bool):
        return str(check_digits(Fraction(raw)))
    if isinstance(raw, float):
        # A spreadsheet's own division is not right to the last of its 17 digits.
        short = len(Decimal(repr(raw)).as_tuple().digits) <= 14
        return repr(raw).removesuffix(".0") if short else f"{raw:.12g}"
    if not isinstance(raw, str | bool | Decimal):
        raise Malformed("shape")
    text = str(raw)
    if len(text) > MAX_ANSWER_CHARACTERS:
        raise too_large(f"an answer has over {MAX_ANSWER_CHARACTERS:,} characters")
    if _DATE.fullmatch(text.strip()):
        raise Malformed("date")
    return re.sub(" {2,}", " ", respell(text))


def folded(text: str) -> str:
    """Without capitals, accents, quotation marks or a final full stop."""
    letters = unicodedata.normalize("NFD", text.lower())
    return "".join(c for c in letters if not unicodedata.combining(c)).strip(' .«»"')


def says_none(raw: Any) -> bool:
    return isinstance(raw, str) and len(raw) < 60 and bool(_NONE.fullmatch(folded(respell(raw))))


def says_no_value(raw: Any) -> bool:
    short = isinstance(raw, str) and len(raw) < 60
    return short and (says_none(raw) or bool(_NO_VALUE.fullmatch(folded(respell(raw)))))


def read_cell(kind: CellKind, raw: Any) -> Any:
    """None for a cell that is blank, or says that there is no value."""
    if raw is None or (isinstance(raw, str) and not raw.strip()):
        return None
    try:
        if isinstance(kind, ChoiceKind):
            return _yes_or_no(kind, raw) or read_choice(kind.options, raw)
        if isinstance(kind, ExpressionKind):
            return read_expression(kind, raw)
        if kind.bound and isinstance(raw, str):
            raw = bound_in(typed_text(raw), kind.bound)
        return read_number(raw)
    except Malformed:
        if says_no_value(raw):
            return None
        raise


def _yes_or_no(kind: ChoiceKind, raw: Any) -> str | None:
    """`non optimal` or `oui, elle est réalisable`, if that is what the question asks."""
    if not kind.affirms:
        return None
    text = folded(typed_text(raw))
    for option, words in _IN_WORDS[kind.affirms].items():
        if re.fullmatch(f"(({_SYNONYMS[option]}) ?[,:] ?)?({words})", text):
            return option
    return None


def read_number(raw: Any, big_m: bool = False) -> Exact:
    """With `big_m`, the number may be a + bM."""
    if type(raw) is str and len(raw) <= 12:
        return _short_number(raw, big_m)
    value = _number(typed_text(raw), big_m)
    if isinstance(raw, float) and isinstance(value, Written):
        return Written(value, value.places, padded=True)
    return value


@lru_cache(maxsize=8192)
def _short_number(raw: str, big_m: bool) -> Exact:
    """A class types the same few hundred cells over and over."""
    return _number(typed_text(raw), big_m)


def _number(text: str, big_m: bool) -> Exact:
    """In `z = 7/3 ≈ 2,33` the first value counts, provided that the others agree with it."""
    _check_length(text)
    members = [m.strip() for m in re.split("[=≈≃]", text.removeprefix("'").rstrip("."))]
    while len(members) > 1 and (not members[0] or _is_name(members[0])):
        del members[0]
    first, *others = (_value(re.sub(r" ?(?:€|euros?)$", "", m), big_m) for m in members)
    if not all(accepts(other, first, Tolerance(decimals=1)) for other in others):
        raise Malformed("several-values")
    return first


def _is_name(text: str) -> bool:
    """Also a difference of two names, such as a gap `f* - θ*` or an error `|x - x*|`."""
    parts = text.strip("| ").split("-", 1)
    return bool(_LABEL.fullmatch(text)) or all(_LABEL.fullmatch(p.strip()) for p in parts)


def _value(text: str, big_m: bool) -> Exact:
    bare = re.sub(r"^([+-]?) ?\(([^()]*)\)$", r"\1\2", text).strip()
    bare = re.sub(r"^([+-]) |(?<=[0-9]) (?=[0-9]{3}(?![0-9]))", lambda m: m[1] or "", bare)
    if decimal := _DECIMAL.fullmatch(bare):
        value = read_decimal(bare.replace(",", "."))
        return Written(value, len(decimal[1] or decimal[2] or "") - int(decimal[3] or 0))
    if fraction := _FRACTION.fullmatch(bare):
        top, bottom = int(fraction[1]), int(fraction[2])
        if not bottom:
            raise division_by_zero()
        value = Fraction(top, bottom)
        return value if value.denominator == abs(bottom) else Written(value, reduced=False)
    if re.fullmatch(r"[0-9]+(?:,[0-9]+){2,}|[^;]*;.*", bare):
        raise Malformed("one-number")
    return _computed(text, _M if big_m else _NO_VARIABLE)


def _computed(text: str, vocabulary: Vocabulary) -> Exact:
    tree = parse_expression(text, vocabulary, exponents=True)
    try:
        polynomial = expand(tree, vocabulary.variables)
    except NotPolynomial:
        value = simplest(to_sympy(tree, vocabulary.variables))
        if getattr(value, "free_symbols", None):
            raise Malformed("syntax") from None
        return value
    if polynomial.degree > 1:
        raise Malformed("syntax")
    if polynomial.degree:
        a, b = polynomial.constant, polynomial.coefficients("M")[0]
        value = numbers.big_m(a, b)
        return BigM(_as_typed(value.a, text), _as_typed(value.b, text))
    value = polynomial.constant
    digits = [int(found) for found in re.findall("[0-9]+", text)]
    plain = not re.search(r"[0-9)] ?[-+*^(]|[.,]", text) and len(digits) <= 2
    lowest = plain and [*digits, 1][:2] == [abs(value.numerator), value.denominator]
    return value if lowest else Written(value, reduced=False)


def _as_typed(part: Fraction, text: str) -> Fraction:
    for decimal in re.finditer("[0-9]*[.,]([0-9]+)", text):
        if read_decimal(decimal[0].replace(",", ".")) == abs(part):
            return Written(part, len(decimal[1]))
    return part


def read_expression(kind: ExpressionKind, raw: Any) -> Any:
    text = typed_text(raw)
    _check_length(text)
    label, equals, rest = text.partition("=")
    if equals and (not label or _LABEL.fullmatch(label.strip())):
        text = rest
    # A derivative is often copied with the equation that it stands in.
    text = re.sub(r"= ?0 ?$", "", text)
    tree = parse_expression(text, Vocabulary(kind.variables))
    try:
        return expand(tree, kind.variables)
    except NotPolynomial:
        return to_sympy(tree, kind.variables)


def _check_length(text: str) -> None:
    if len(text) > MAX_EXPRESSION_CHARACTERS:
        raise too_large(f"an expression has over {MAX_EXPRESSION_CHARACTERS:,} characters")


def loosely(text: str) -> str:
    """How a name is compared: `X_1` is `x1`, and `s → a` is `s-a`."""
    return re.sub(r"[\s_]", "", folded(text)).replace("->", "-")


def read_choice(options: Sequence[str], raw: Any) -> str:
    if isinstance(raw, str) and raw in options:
        return raw
    text = typed_text(raw)
    if text in options:
        return text
    found = [o for o in options if loosely(respell(o)).replace("-", "") == _squeezed(text)]
    found = [o for o in found if loosely(respell(o)) == loosely(text)] or found
    found = found or [o for o in options if re.fullmatch(_SYNONYMS.get(o, "(?!)"), folded(text))]
    if not found and _can_only_be_infeasible(folded(text), options):
        found = [o for o in options if o == "infeasible"]
    found = found or table_cells(text, options) or []
    found = found or [name for name in [Vocabulary(options).find(text)] if name]
    found = found or [o for o in options if o.isdigit() and loosely(text) == f"g{o}"]
    found = found or [o for o in options if o == "none" and says_none(text)]
    if len(found) != 1:
        raise Malformed("unknown-choice", text=excerpt(text), options=tuple(options))
    return found[0]


def _can_only_be_infeasible(text: str, options: Sequence[str]) -> bool:
    """These words also fit any KKT condition that fails; « pas de solution », an unbounded LP."""
    if "wrong-sign" in options:
        return False
    if re.fullmatch("(le probleme est )?impossible", text):
        return True
    return "unbounded" not in options and bool(re.fullmatch(_NO_SOLUTION, text))


def _squeezed(text: str) -> str:
    """Hyphens between words do not count; a minus sign does."""
    loose = loosely(text)
    return loose if loose.startswith("-") else loose.replace("-", "")
