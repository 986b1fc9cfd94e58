import re
import warnings
from fractions import Fraction as F

import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

from exopt.core.errors import InputError, InputWarning
from exopt.core.polynomial import Polynomial
from exopt.core.problem import Problem
from exopt.core.problem_text import parse_problem
from exopt.core.program import Constraint, Program
from exopt.core.symbolic import function_variables, parse_function

pytestmark = pytest.mark.filterwarnings("error::exopt.core.errors.InputWarning")

PLAIN = Program.linear("max", [3, F(5, 2)], [[1, 1], [1, -2]], [4, -1], ["<=", ">="])
SPELLINGS = [
    "max 3x1 + 2.5x2\ns.c.\nx1 + x2 <= 4\nx1 - 2x2 >= -1\nx1, x2 >= 0",
    "Max z = 3x₁ + 2,5x₂\nsujet à\nx₁ + x₂ ≤ 4\nx₁ − 2x₂ ≥ −1\nx₁ ≥ 0, x₂ ≥ 0",
    "Maximiser Z = 3*x_1 + (5/2)*x_2 sous les contraintes : x_1+x_2 =< 4 ; x_1+1 => 2x_2 ; x >= 0",
    "(P) max f(x1, x2) = 5/2 x2 + 3 x1 # profit\r\n"
    "bois : x1 + x2 <= 4\r\n-1 <= x1 - 2x2\r\nxi ≥ 0 ∀ i",
    "z = 3x1 + 5x2/2 → max\n{ x1 + x2 ⩽ 4   (1)\n  x1 – 2x2 ⩾ –1 (2)\n  x1 et x2 positifs",
    "[max] (-z) = 3x1\n + 2,5x2\n"
    "s.t.\n(1) x1 +\n x2 <= 4,\n(2) x1 - 2x2\n >= -1\n0 <= x1 ; 0 <= x2.",
    "/* two\nlines */ max: 3x1 + 2.5x2;\nc1: 2(x1 + x2) - x1 <= 4 + x2;\nx1 >= 2x2 - 1; x1,x2>=0;",
    "\ufeffMAX\n3x1+2½x2\navec\n• x1+x2≤4\n• x1-2x2≥-1\n(x1, x2) ∈ ℝ₊²",
    "max 3x1+2.5x2 (marge en euros)\nx1+x2<=4 (bois)\nx1-2x2>=-1\nx_j >= 0, j = 1, ..., 2",
    r"""\[ \begin{array}{rl} \max & z = 3x_1 + \frac{5}{2}x_{2} \\
    \text{s.c.} & x_1 + x_2 \leq 4 \\ & x_1 - 2x_2 \geqslant -1 \\ & x_1, x_2 \ge 0
    \end{array} \]""",
]


@pytest.mark.parametrize("text", SPELLINGS, ids=range(len(SPELLINGS)))
def test_every_spelling_gives_the_same_program(text):
    assert parse_problem(text).program == PLAIN


@pytest.mark.parametrize(
    ("line", "signs", "integers", "binaries", "rows"),
    [
        ("x1, x2 ∈ ℕ", (">=0", ">=0"), 2, 0, 1),
        ("x1, x2 >= 0 et entiers", (">=0", ">=0"), 2, 0, 1),
        ("x1 ∈ ℤ ; x2 <= 0", ("free", "<=0"), 1, 0, 1),
        ("x1 ∈ {0, 1}, x2 libre", (">=0", "free"), 1, 1, 1),
        ("x1, ..., x2 binaires", (">=0", ">=0"), 2, 2, 1),
        ("0 <= x1 <= 4\nx1, x2 >= 0", (">=0", ">=0"), 0, 0, 2),
        ("x1 ∈ [0 ; 4]\nx2 de signe quelconque", (">=0", "free"), 0, 0, 2),
        ("0 <= x1, x2 <= 4", (">=0", ">=0"), 0, 0, 3),
        ("0 ≤ x1, x2", (">=0", ">=0"), 0, 0, 1),
        ("x1 >= 1\nx2 >= 0", ("free", ">=0"), 0, 0, 2),
        ("x1 <= 0\nx1, x2 >= 0", (">=0", ">=0"), 0, 0, 2),
        ("x1, x2 >= 0\nint x2", (">=0", ">=0"), 1, 0, 1),
        ("x1 ∈ ℕ*\nx2 >= 0", (">=0", ">=0"), 1, 0, 2),
        ("-inf <= x1 <= 3\nx2 >= 0", ("free", ">=0"), 0, 0, 2),
    ],
)
def test_only_sign_constraints_are_not_rows(line, signs, integers, binaries, rows):
    p = parse_problem(f"max x1 + x2\nx1 + 2x2 <= 9\n{line}").program
    found = (p.signs, len(p.integers), len(p.binaries), len(p.constraints))
    assert found == (signs, integers, binaries, rows)


@pytest.mark.parametrize(
    ("text", "variables"),
    [
        ("min x10^2 + x2 + x1", ("x1", "x2", "x10")),
        ("min y^2 + x^2", ("y", "x")),
        ("max 3tables + 2chaises\ntables, chaises >= 0", ("tables", "chaises")),
        ("max 4xy − x⁴ − y⁴", ("x", "y")),
        ("max x1x2", ("x1", "x2")),
        ("max a + b + ab\na, b, ab >= 0", ("a", "b", "ab")),
        ("max 2e1 + x\ne1, x >= 0", ("e1", "x")),
        ("max maxi + blé\nmaxi + blé <= 1\nmaxi, blé >= 0", ("maxi", "blé")),
        ("max y + x\nx, y >= 0\nvariables x, y", ("x", "y")),
    ],
)
def test_names_and_their_order(text, variables):
    assert parse_problem(text).program.variables == variables


def test_a_word_is_split_before_its_power_applies():
    x, y = Polynomial.variable("x"), Polynomial.variable("y")
    assert parse_problem("min xy² - 1/2x").program.objective == x * y**2 - x / 2


def test_a_system_may_be_strict():
    program = parse_problem("-x1 - x2 < -30\nx1 <= 20").program
    assert (program.is_system, program.relations, program.b) == (True, ("<", "<="), (-30, 20))


@pytest.mark.parametrize(
    "text",
    [
        'costs = [[0.1, "2/6"], [3, "-1,5"]]  # prices\nsense = "max"',
        '{"costs": [[1e-1, "1/3"], [3, -1.5]], "sense": "max"}',
    ],
)
def test_tables_are_read_exactly(text):
    costs = ((F(1, 10), F(1, 3)), (3, F(-3, 2)))
    assert parse_problem(text) == Problem(None, {"costs": costs, "sense": "max"})


def test_a_function_is_kept_as_text_for_sympy():
    problem = parse_problem("Min f(x,y) = ye^(-x²) + cos 2y + 1/x\n@start = [1, 0.5]")
    x, y = sympy.symbols("x y")
    text = problem.data["function"]
    assert parse_function(text) == y * sympy.exp(-(x**2)) + sympy.cos(2 * y) + 1 / x
    assert function_variables(text) == ("x", "y")
    assert (problem.data["sense"], problem.data["start"]) == ("min", (1, F(1, 2)))
    assert parse_problem(problem.text()) == problem


@pytest.mark.parametrize(
    ("text", "line", "mend"),
    [
        ("max x\n\nx + * 2 <= 3", 3, "write terms such as"),
        ("max x\nx + y\nx >= 0", 2, "<=, >= or ="),
        ("max x\nx < 3", 2, "write <= instead"),
        ("max x\nmin x", 2, "keep only one"),
        ("max x\n2(x + 1 <= 3", 2, "brackets|<="),
        ("max x\nx <= 1/0", 2, "division by zero"),
        ("max x\nsqrt(x) <= 2", 2, "without functions"),
        ("max exp(x)\nx <= 2", 1, "remove the constraints"),
        ("max x\nx + min4 <= 2", 2, "another name"),
        ("max x\nx <= 1 variables", 2, "another name"),
        ("max x\nx != 2", 2, "≠"),
        ("max x\nx<=4,2x+y<=5", 2, "one constraint on each line"),
        ("max x\nx >= 0\n@start = [1, 1/2]", 3, "quoted"),
        ("max x\nx libre\nx ∈ N", 3, "two different signs"),
        ("costs = [[1, 2],\n [3, 1/2]]", 2, "quoted"),
        ('{"costs": [[1, 2],\n [3,]]}', 2, "commas"),
        ("costs = [[1, inf]]", None, "finite"),
        ("costs = 2026-04-03", None, "numbers, words or lists"),
        ("[[1, 2], [3, 4]]", None, "needs a name"),
        (" \n# nothing\n", None, "empty"),
        ("max", 1, "objective is empty"),
    ],
)
def test_an_error_names_file_line_and_mend(text, line, mend):
    with pytest.raises(InputError, match=mend) as caught:
        parse_problem(text, "p.txt")
    assert (caught.value.file, caught.value.line) == ("p.txt", line)


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        ("max x + y\nx + y <= 1", "no sign constraint"),
        ("max x\nx <= 40 heures\nx >= 0", "'heures' appears once"),
        ("max x1 + X1\nx1 + X1 <= 1\nx1 >= 0", "capitals"),
    ],
)
def test_doubtful_input_is_read_with_a_warning(text, doubt):
    with pytest.warns(InputWarning, match=doubt):
        parse_problem(text)


NAMES = [
    "x",
    "y",
    "z",
    "x1",
    "x2",
    "x10",
    "y1",
    "e1",
    "e",
    "t",
    "xy",
    "x_1",
    "ab",
    "a",
    "b",
    "x2'",
    "xi",
]
numbers = st.fractions(-4, 4, max_denominator=3)


@st.composite
def problems(draw):
    names = draw(st.lists(st.sampled_from(NAMES), min_size=1, max_size=4, unique=True))
    factors = st.lists(st.sampled_from(names).map(Polynomial.variable), min_size=1, max_size=2)

    def polynomial():
        terms = draw(st.lists(st.tuples(st.just(F(1)) | numbers, factors), max_size=3))
        return sum((c * f[0] * (f[-1] if len(f) > 1 else 1) for c, f in terms), Polynomial())

    is_system = draw(st.booleans())
    relations = st.sampled_from(["<=", ">=", "=", *(["<", ">"] * is_system)])
    rows = [
        Constraint(polynomial(), draw(relations), draw(st.just(F(0)) | numbers))
        for _ in range(draw(st.integers(int(is_system), 3)))
    ]
    kinds = [draw(st.sampled_from([">=0", "<=0", "free", "binary"])) for _ in names]
    binaries = frozenset(n for n, kind in zip(names, kinds, strict=True) if kind == "binary")
    program = Program(
        "min" if is_system else draw(st.sampled_from(["min", "max"])),
        tuple(names),
        Polynomial() if is_system else polynomial() + draw(numbers),
        tuple(rows),
        tuple(">=0" if kind == "binary" else kind for kind in kinds),
        binaries | draw(st.frozensets(st.sampled_from(names))),
        binaries,
        is_system,
    )
    words = st.sampled_from(["", "max", 'a "b" # c', "x <= 1", "é\n\\"])
    values = st.recursive(numbers | words, lambda inner: st.tuples(inner, inner), max_leaves=3)
    return Problem(program, draw(st.dictionaries(st.sampled_from(["start", "a-b"]), values)))


@given(problems())
def test_a_problem_is_read_back_from_its_text(problem):
    with warnings.catch_warnings(action="ignore"):
        assert parse_problem(problem.text()) == problem
        if problem.data:
            table = Problem(None, problem.data)
            assert parse_problem(table.text()) == table


def test_the_examples_of_the_manual_are_read(repository):
    page = (repository / "docs" / "problems.md").read_text(encoding="utf-8")
    problems = [parse_problem(block) for block in re.findall(r"```text\n(.*?)```", page, re.DOTALL)]
    assert [sorted(problem.data) for problem in problems] == [
        [],
        ["start"],
        ["function", "sense"],
        ["costs", "demand", "supply"],
    ]


def test_the_lead_in_is_not_a_first_appearance_of_s_or_c():
    problem = Problem(Program.linear("max", [1, 0, 0], [[0, 0, 1]], [4], variables="acb"))
    assert parse_problem(problem.text()) == problem


def test_pi_is_the_number_unless_it_is_declared():
    x = sympy.Symbol("x")
    function = parse_problem("min x^2 + pi*x").data["function"]
    assert parse_function(function) == x**2 + sympy.pi * x
    with pytest.raises(InputError, match="add 'pi libre'"):
        parse_problem("max x; x + π <= 4; x >= 0")
    for sign in ("pi >= 0", "pi libre"):
        problem = parse_problem(f"max x + 2pi; x + pi <= 4; x >= 0; {sign}")
        assert problem.program.variables == ("x", "pi")
        assert parse_problem(problem.text()) == problem


def test_an_undeclared_e_in_a_polynomial_is_pointed_out():
    with pytest.warns(InputWarning, match=r"write exp\(1\)"):
        parse_problem("min x^2 + e*x")
    assert parse_problem("min x^2 + e*x; e libre").program.variables == ("x", "e")


@pytest.mark.parametrize(
    "typed",
    [
        "z max = x1 + x2\nx1 + 2x2 <= 4\nx1, x2 entiers >= 0",
        "Zmax = x1 + x2\nx1 + 2x2 <= 4\nx_j >= 0 pour tous j\nvariables entières",
        "max x1 + x2\nx1 + 2x2 <= 4\nToutes les variables ≥ 0 et entières",
        "max x1 + x2; x1 + 2x2 <= 4; toutes les variables sont entières et positives",
    ],
)
def test_signs_and_domains_may_be_said_in_words(typed):
    assert parse_problem(typed) == parse_problem("max x1 + x2; x1 + 2x2 <= 4; x1, x2 ∈ ℕ")
