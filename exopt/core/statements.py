"""Cuts the text of a program into its objective, its comparisons and its declarations."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from exopt.core.limits import MAX_CONSTRAINTS, MAX_LINE_CHARACTERS, MAX_LINES, check_program_size
from exopt.core.names import WORD
from exopt.core.program import Sense
from exopt.core.spelling import respell
from exopt.core.syntax import Malformed, excerpt, too_large

RELATION = re.compile(r"(<=|>=|=|<|>)")
_NAME = WORD.pattern
_SENSE = r"(max|min)(?:imi[sz]er?|imum|imisation|imization)?"
_HEAD = rf"(?:-? ?{_NAME}(?: ?\([\w ,;]*\))?|\( ?-? ?{_NAME} ?\)) ?="
_OBJECTIVES = tuple(
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        rf"(?:\(\w+\) ?:? ?|{_HEAD} ?)?\[?{_SENSE}\]?(?:_\{{[^{{}}]*\}}|_\w+)?(?![^\W\d]) ?:? ?"
        rf"(?:{_NAME} ?: ?)?(?:{_HEAD})?(?P<body>.*)",
        rf"(?:{_HEAD})?(?P<body>[^<>=]*)(?:-> ?|\(){_SENSE}\)?",
    )
)
_FUNCTION = re.compile(rf"{_NAME} ?\( ?{_NAME}(?: ?[,;] ?{_NAME})* ?\) ?=(?P<body>[^<>=]+)")
_SUBJECT_TO = re.compile(
    r"(?<!\w)(?:s\. ?l\. ?c\b\.?|s[./] ?[ctà]\b\.?|t\. ?q\b\.?|sujette à|sujet (?:à|a|aux)\b"
    r"|soumis (?:à|aux)\b|sous (?:(?:les|la) )?contraintes?\b|subject to\b|such that\b"
    r"|tel(?:le)?s? que\b)(?: contraintes)? ?:?"
    r"|^(?:sc|st|sous|avec|où|contraintes?|constraints?)(?: ?:|$| (?=[\w(]))| avec ",
    re.IGNORECASE,
)
_COMMENT = re.compile(r"#.*|//.*|(?:^|\s)%.*|^\s*\\[ *].*")
_LEADING_LABEL = re.compile(
    r"(?:\(([A-Z]?[0-9]+)\) :?(?![*/^<>=])|([0-9]+)[.)] |([^\W\d][\w' ]*):)"
)
_TRAILING_LABEL = re.compile(r"(?<=[0-9]) \(([A-Z]?[0-9]+|[^\W\d]{3}[\w' ]*)\)$")
_REMARK = re.compile(r"(?<=[0-9xyz]) \([^\W\d]{3}[\w' ]*\)$")
# `0 <= x1, x2 <= 4` bounds both variables on both sides.
_BOUNDED_LIST = re.compile(
    rf"(?:^|(?<=;)) ?(-?[0-9][0-9/.,]* ?<=?) ?({_NAME}(?: ?, ?{_NAME})+) ?"
    r"(<=? ?-?[0-9][0-9/.,]*)? ?(?=;|$)"
)
_FOR_ALL = re.compile(
    r"[,(]? ?(?:∀|pour (?:tou[st]|toutes?|chaque)\b|for all\b).*"
    r"|[,(]? ?(?:pour )?\b[ij] ?(?:=|∈) ?\{?1 ?(?:,? ?\.{2,3}|à|, ?2).*"
)
_DOMAINS = {
    "integer": r"enti[eè]re?s?(?: relatifs?)?|integers?|int|(?:∈|in|dans) ?Z",
    "natural": r"(?:entiers? )?naturels?|entiers? positifs?(?: ou nuls?)?"
    r"|(?:∈|in|dans) ?(?:I?N|Z_?\+)",
    "counting": r"(?:∈|in|dans) ?I?N ?\^?\{?\*\}?",
    "binary": r"binaires?|binary|binaries|bin|bool[ée]en(?:ne)?s?|= ?0 ou 1"
    r"|(?:∈|in|dans) ?\{ ?0 ?[,;] ?1 ?\}",
    "free": r"libres?|free|quelconques?|qcq|(?:de signes? (?:quelconques?|libres?))"
    r"|sans (?:restriction|contrainte) de signe|s\.?r\.?s\.?|unrestricted",
    "real": r"r[ée]el(?:le)?s?|continue?s?|(?:∈|in|dans) ?I?R",
    ">=0": r"positi(?:f|ve)s?(?: ou nul(?:le)?s?)?|(?:∈|in|dans) ?I?R ?[_^]?[({]?\+[)}]?",
    "<=0": r"n[ée]gati(?:f|ve)s?(?: ou nul(?:le)?s?)?|(?:∈|in|dans) ?I?R ?[_^]?[({]?-[)}]?",
}
_DOMAIN_SUFFIXES = {
    domain: re.compile(
        rf"(?:(?:^| )(?:sont |est )?|(?=[∈=]))(?:{words})(?:\^[({{]?\w+[)}}]?)?$", re.IGNORECASE
    )
    for domain, words in _DOMAINS.items()
}
_ANY_DOMAIN = "|".join(_DOMAINS.values())
_DOMAIN_THEN_SIGN = re.compile(
    rf"(?<=\w) ((?:sont |est )?(?:{_ANY_DOMAIN})) ?([<>]= ?0)(?= ?(?:[;,] |;|$))"
)
EVERY_VARIABLE = "variables"  # a keyword, so never the name of one
_EVERY = re.compile(
    rf"(?<!\w)(?:toutes )?(?:les )?variables(?: sont)?(?= ?[<>]= ?0| (?:{_ANY_DOMAIN})(?!\w))",
    re.IGNORECASE,
)
_DOMAIN_PREFIX = re.compile(rf"(int|bin|free|entiers?|binaires?|libres?) ?[: ] ?({_NAME}.*)")
_IN_INTERVAL = re.compile(rf"(?<!\w)({_NAME}) ?∈ ?\[([^;\]]+)(?:;|, )([^;\]]+)\]")


@dataclass(frozen=True)
class Comparison:
    line: int
    members: tuple[str, ...]
    relations: tuple[str, ...]
    name: str | None = None
    listed: bool = False  # one of several, as in `x1, x2 >= 0`


@dataclass(frozen=True)
class Declaration:
    line: int
    name: str
    domain: str


@dataclass
class Statements:
    sense: Sense | None = None
    objective: str = ""
    objective_line: int = 1
    variables: list[str] = field(default_factory=list)  # from a `variables` line
    comparisons: list[Comparison] = field(default_factory=list)
    declarations: list[Declaration] = field(default_factory=list)


def split_outside_brackets(text: str, separator: re.Pattern[str]) -> list[str]:
    parts, start, depth = [], 0, 0
    for match in re.finditer(rf"{separator.pattern}|(?P<open>[(\[{{])|(?P<close>[)\]}}])", text):
        if match["open"] or match["close"]:
            depth += 1 if match["open"] else -1
        elif depth <= 0:
            parts.append(text[start : match.start()])
            start = match.end()
    return [part.strip() for part in (*parts, text[start:])]


# A comma between two digits is a decimal comma, unless the first ends a name.
SEPARATOR = re.compile(r";|(?<![0-9]),|,(?![0-9])|(?<=[^\W\d][0-9]),| (?:et|and) ")


def is_keyword(name: str) -> bool:
    """Whether a variable of this name could be taken for a word of the text form."""
    words = rf"{_SENSE}(?:[0-9_]\w*)?|sc|st|sous|avec|et|and|in|dans|inf|end|fin|variables|est|sont"
    whole = (words, "contraintes?|constraints?", *_DOMAINS.values())
    return any(re.fullmatch(pattern, name.rstrip("'"), re.IGNORECASE) for pattern in whole)


def read_statements(text: str) -> Statements:
    found = Statements()
    lines = list(_logical_lines(text))
    for number, line in lines:
        try:
            if len(lines) == 1 and (function := _FUNCTION.fullmatch(line)):
                found.sense, found.objective = "min", function["body"].strip()
            else:
                _read_line(found, number, line)
        except Malformed as error:
            error.line = number
            raise
    return found


def _logical_lines(text: str) -> Iterator[tuple[int, str]]:
    text = re.sub(r"/\*.{0,2000}?\*/", lambda m: "\n" * m[0].count("\n"), text, flags=re.DOTALL)
    if text.count("\n") > MAX_LINES:
        raise too_large(f"the problem has over {MAX_LINES:,} lines")
    start, pending = 0, ""
    for number, raw in enumerate(text.split("\n"), 1):
        if max(len(raw), len(pending)) > MAX_LINE_CHARACTERS:
            raise too_large(f"a line has over {MAX_LINE_CHARACTERS:,} characters").at(None, number)
        line = " ".join(respell(" ".join(_COMMENT.sub("", raw).split())).split())
        line = _SUBJECT_TO.sub(" ; ", line).lstrip("⎧⎨⎩⎪•; ").rstrip("; ")
        line = re.sub(r"(?:^|(?<=;)) ?\{(?![^{]*\})|^\}$", "", line).strip()
        if line.endswith(".") and not line.endswith(".."):
            line = line[:-1].strip()
        if not line or line.lower() in ("end", "fin"):
            continue
        if pending and _continues(pending, line):
            pending += f" {line}"
            continue
        if pending:
            yield start, pending
        start, pending = number, line
    if pending:
        yield start, pending


def _continues(previous: str, line: str) -> bool:
    if previous[-1] in "+-*/=<>" and "∈" not in previous[-8:]:
        return True
    if objective := _objective(previous):
        unfinished = not objective[1].strip()
        return unfinished or (line[0] in "+-" and not RELATION.search(line))
    return line[0] in "+-<>=" and not RELATION.search(previous) and not _domain(previous)[1]


def _objective(line: str) -> tuple[Sense, str] | None:
    for pattern in _OBJECTIVES:
        if match := pattern.fullmatch(line):
            word = next(g for g in match.groups() if g and g.lower() in ("min", "max"))
            # `max1 + x <= 3` is a row, about a variable named max1.
            if not re.match(r"(?i)(?:max|min)\w*[0-9_]\w*\b[^;]*[<>]", line):
                return ("max" if word.lower() == "max" else "min"), match["body"]
    return None


def _read_line(found: Statements, number: int, line: str) -> None:
    line = _EVERY.sub(EVERY_VARIABLE, line)
    if not found.sense and not found.comparisons:
        line = re.sub(r"(?i)^([zw])[ _]?(max|min) ?=", r"\2 \1 =", line)
    if not _EVERY.match(line) and (
        declared := re.fullmatch(rf"variables ?[: ] ?({_NAME}(?: ?, ?{_NAME})*)", line)
    ):
        found.variables += [name.strip() for name in declared[1].split(",")]
        return
    if objective := _objective(line):
        if found.sense:
            raise Malformed("two-objectives", "this is a second objective; keep only one")
        found.sense, found.objective_line = objective[0], number
        found.objective, *rest = split_outside_brackets(objective[1], SEPARATOR)
        found.objective = _REMARK.sub("", found.objective)
        line = " ; ".join(rest)
    if prefixed := _DOMAIN_PREFIX.fullmatch(line):
        line = f"{prefixed[2]} {prefixed[1]}"
    line = _IN_INTERVAL.sub(r"\2 <= \1 <= \3", _FOR_ALL.sub("", line))
    line = _DOMAIN_THEN_SIGN.sub(r" \2 \1", _BOUNDED_LIST.sub(_each_bounded, line))
    line = re.sub(rf"\(({_NAME}(?: ?[,;] ?{_NAME})+)\)(?= ?[∈<>])", r"\1", line)
    _read_items(found, number, [item for item in split_outside_brackets(line, SEPARATOR) if item])


def _each_bounded(match: re.Match[str]) -> str:
    return " ; ".join(f"{match[1]} {name} {match[3] or ''}" for name in match[2].split(","))


def _read_items(found: Statements, number: int, items: list[str]) -> None:
    """In `x1, x2 >= 0, entiers`, what is said of the last name is said of those before it."""
    waiting: list[str] = []
    subjects: list[str] = []
    for item in items:
        item, domains = _domain(item)
        if re.fullmatch(rf"{_NAME}|\.\.\.?", item):
            waiting.append(item)
            if not domains:
                continue
            subjects, waiting = _spelt_out(waiting), []
        elif item:
            subjects, waiting = _read_comparison(found, number, item, waiting, subjects), []
        elif waiting:
            subjects, waiting = _spelt_out(waiting), []
        if domains and not subjects:
            raise _no_relation(items[-1], "name the variables, as in 'x1, x2 entiers'")
        found.declarations += [Declaration(number, n, d) for n in subjects for d in domains]
    if waiting:
        raise _no_relation(", ".join(waiting))


def _domain(item: str) -> tuple[str, list[str]]:
    """Takes words such as `entiers` off the end."""
    domains: list[str] = []
    for _ in range(3):
        tail = max(len(item) - 60, 0)
        matches = ((d, p.search(item, tail)) for d, p in _DOMAIN_SUFFIXES.items())
        starts = [(match.start(), domain) for domain, match in matches if match]
        if not starts or item[: min(starts)[0]].rstrip().endswith(tuple("+-*/<>=")):
            break
        item = item[: min(starts)[0]].strip()
        domains.append(min(starts)[1])
    return item, domains


def _read_comparison(
    found: Statements, number: int, item: str, waiting: list[str], subjects: list[str]
) -> list[str]:
    name = None
    if label := _LEADING_LABEL.match(item):
        name, item = next(filter(None, label.groups())).strip(), item[label.end() :]
    if label := _TRAILING_LABEL.search(item):
        name, item = label[1], item[: label.start()]
    if re.search("≠|!=|<>", item):
        raise Malformed("no-relation", "a constraint cannot use ≠; use <=, >= or =")
    pieces = [piece.strip() for piece in RELATION.split(item)]
    members, relations = pieces[::2], tuple(pieces[1::2])
    if not relations:
        raise _no_relation(item)
    # Sign constraints are not rows, but there are at most as many as variables.
    check_program_size(len(waiting), len(found.comparisons) + len(relations) - MAX_CONSTRAINTS)
    if len(members) > 2 and re.search("[0-9],[0-9]", members[1]) and re.search(_NAME, members[0]):
        message = f"the comma in {excerpt(item)!r} is ambiguous; put one constraint on each line"
        raise Malformed("ambiguous-commas", message)
    if waiting and not re.fullmatch(_NAME, members[0]):
        raise _no_relation(", ".join(waiting))
    firsts = _spelt_out([*waiting, members[0]]) if members[0] else subjects or [""]
    for first in firsts:
        row = Comparison(number, (first, *members[1:]), relations, name, len(firsts) > 1)
        found.comparisons.append(row)
    return [member for member in (*firsts, *members[1:]) if re.fullmatch(_NAME, member)]


def _spelt_out(names: list[str]) -> list[str]:
    """`x1, ..., x4` in full."""
    result: list[str] = []
    for at, name in enumerate(names):
        if not name.startswith(".."):
            result.append(name)
            continue
        ends = " ".join([*result[-1:], *names[at + 1 : at + 2]])
        match = re.fullmatch(r"(\D+)([0-9]{1,3}) \1([0-9]{1,3})", ends)
        if not match:
            raise _no_relation(", ".join(names), "name both ends, as in 'x1, ..., x4 >= 0'")
        check_program_size(len(result), 0)
        result += [f"{match[1]}{index}" for index in range(int(match[2]) + 1, int(match[3]))]
    return result


def _no_relation(text: str, mend: str = "") -> Malformed:
    mend = mend or "start an objective with max or min, and give a constraint <=, >= or ="
    message = f"{excerpt(text)!r} is neither an objective nor a constraint; {mend}"
    return Malformed("no-relation", message, text=excerpt(text))
