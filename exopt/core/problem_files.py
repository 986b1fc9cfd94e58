"""A problem from the bytes of a file, whatever its format and encoding."""

import re

from exopt.core.decoding import decode
from exopt.core.errors import InputError
from exopt.core.lp_format import parse_lp
from exopt.core.mps_format import parse_mps
from exopt.core.problem import Problem
from exopt.core.problem_text import check_length, parse_problem

_OWN_FORM = re.compile(r"^[^\\\n]*(?:(?<!\w)s\.c\.|sujet à|[≤≥∈]|, \w+ >= 0)", re.MULTILINE)
_LP_HEADING = re.compile(
    r"^[ \t]*(?:subject to|such that|s\.t\.|st|bounds?|generals?|binary|binaries|end)(?!\w)",
    re.IGNORECASE | re.MULTILINE,
)


def read_problem(data: bytes, name: str) -> Problem:
    """The name's extension tells the format; without a known one, the content does."""
    text, extension = decode(data, name), name.lower().rpartition(".")[2]
    try:
        check_length(text)
        if extension == "mps":
            return Problem(parse_mps(text, name))
        # A teacher may well give that extension to a problem in our own form.
        if extension == "lp" and _LP_HEADING.search(text) and not _OWN_FORM.search(text):
            return Problem(parse_lp(text, name))
        return parse_problem(text, name)
    except InputError as error:
        raise error.at(name) from None
