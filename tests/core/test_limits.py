"""Past a limit, and on any garbage, the parsers refuse with an `InputError` and nothing else."""

import subprocess
import sys
import warnings
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from exopt.core.errors import InputError
from exopt.core.limits import MAX_FILE_BYTES
from exopt.core.problem_files import read_problem
from exopt.core.problem_text import parse_problem
from tests.core.test_problem_files import FIXED, LP
from tests.core.test_problem_text import SPELLINGS

SUM = "+".join(f"x{i}" for i in range(30))
TOO_MUCH = {
    "digits": "max " + "7" * 1001 + "x",
    "tower": "max 9^9^9^9x",
    "degree": "min x^41",
    "nested powers": "min ((((x^9)^9)^9)^9)^9",
    "terms": f"min ({SUM})^30",
    "nesting": "min " + "(1+" * 5000 + "x" + ")" * 5000,
    "functions": "min " + "exp(" * 6 + "x" + ")" * 6,
    "radicand": "min x*sqrt(" + "7" * 900 + ")",
    "variables": "max " + "+".join(f"x{i}" for i in range(20_000)),
    "rows": "max x\n" + "x <= 1\n" * 20_000,
    "characters": "max x" + " " * 600_000,
    "toml digits": "a = [" + "7" * 5000 + "]",
    "toml exponent": "a = [1e999999999]",
    "toml nesting": "a = " + "[" * 5000 + "]" * 5000,
    "json nesting": '{"a": ' + "[" * 50_000 + "]" * 50_000 + "}",
    "lp exponent": "Minimize\n 1e999999 x\nSubject To\nEnd",
    "mps exponent": "ROWS\n N z\nCOLUMNS\n x z 1e-999999\nENDATA",
}


@pytest.mark.parametrize("name", TOO_MUCH)
def test_past_a_limit_the_message_says_so(name):
    with pytest.raises(InputError, match=r"limit|at most"):
        parse_problem(TOO_MUCH[name])


def test_a_file_that_is_too_large_is_refused():
    with pytest.raises(InputError, match="limit"):
        read_problem(b" " * (MAX_FILE_BYTES + 1), "p.txt")


LONG_RUNS = r"""
import resource, warnings
from exopt.core.errors import InputError
from exopt.core.problem_text import parse_problem
from exopt.grader.reading import understand
from tests.grader.test_reading import READINGS

resource.setrlimit(resource.RLIMIT_AS, (2**31, 2**31))
resource.setrlimit(resource.RLIMIT_CPU, (60, 60))
warnings.simplefilter("ignore")
refused, kinds = 0, {type(row[0]): row[0] for row in READINGS}.values()
for unit in ("a", "1", "(", "x ", "x,", "\\frac{", "x=", "\n+"):
    calls = [(parse_problem, f"max x\n{unit * (n // len(unit))}?") for n in (19_000, 400_000)]
    calls += [(understand, kind, unit * (19_000 // len(unit)) + "?") for kind in kinds]
    for function, *arguments in calls:
        try:
            function(*arguments)
        except InputError:
            refused += 1
        else:
            raise SystemExit(f"accepted a run of {unit!r}")
print(refused)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's resource limits")
def test_long_runs_of_one_sign_are_refused_under_a_cap_on_memory_and_time(repository):
    run = subprocess.run(
        [sys.executable, "-c", LONG_RUNS], cwd=repository, capture_output=True, text=True
    )
    assert run.returncode == 0, run.stderr
    assert int(run.stdout) > 80


PIECES = [
    *"0123456789xyeM+-*/^()[]{},;:.=<>|_' \n@#\\\"$",
    *[
        "²",
        "₁",
        "−",
        "≤",
        "∈",
        "ℕ",
        "√",
        "½",
        "λ",
        "é",
        "∞",
        "٣",
        "\x00",
        "\u2028",
        "...",
        "inf",
        "max",
        "min",
        "s.c.",
        "et",
        "entiers",
        "libres",
        "sqrt",
        "exp",
        "ln",
    ],
    *[
        "variables",
        "End",
        "Bounds",
        "free",
        "RHS",
        "ENDATA",
        "'MARKER'",
        "\\frac",
        "1e5",
        "aucun",
        "x1",
        "x2",
        "±",
        "->",
    ],
]
garbage = st.lists(st.sampled_from(PIECES), max_size=12).map("".join)


@st.composite
def damaged(draw, texts):
    text = draw(st.sampled_from(texts))
    for _ in range(draw(st.integers(1, 3))):
        at = draw(st.integers(0, len(text)))
        text = text[:at] + draw(garbage)[:6] + text[at + draw(st.integers(0, 8)) :]
    return text


TEXTS = [*SPELLINGS, LP, FIXED, "min xe^y + ln(x)/2", 'a = [[1, "1/2"]]', '{"a": [1.5]}']


@settings(max_examples=300)
@given(damaged(TEXTS) | garbage, st.sampled_from(["-", "a.lp", "a.mps"]))
def test_damaged_text_is_refused_or_read_as_a_problem_that_can_be_stored(text, name):
    problem = None
    with warnings.catch_warnings(action="ignore"):
        with suppress(InputError):
            problem = read_problem(text.encode(), name)
        assert problem is None or parse_problem(problem.text()) == problem
