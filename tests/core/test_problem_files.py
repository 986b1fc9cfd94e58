from fractions import Fraction as F

import highspy
import pytest
from hypothesis import given, settings

from exopt.core.decoding import decode
from exopt.core.errors import InputError, InputWarning
from exopt.core.problem_files import read_problem
from exopt.core.problem_text import parse_problem
from exopt.solvers.lp import solve_lp
from tests.solvers.linear_cases import awkward_programs, highs

LP = r"""\* a blend *\
Maximize
 gain: 3 x2 + .1 x1
       - 2e1 y + 7
Subject To
 first: x1 + x2 < 4 \ strict signs are not strict here
 -2 <= x1 - y <= 5
 both: x2 + x2 + k => - 1
Bounds
 x1 <= 3
 -inf <= y <= 0
 k = 2
 x2 free
General
 x2
Binaries
 on
End
anything"""
LP_MEANS = """max 3x2 + (1/10)x1 - 20y + 7
x1 + x2 <= 4; x1 - y >= -2; x1 - y <= 5; 2x2 + k >= -1; x1 <= 3; k = 2
x1, k >= 0; y <= 0; x2 libre; x2 entier; on binaire"""

FIXED = """* names are left out where they repeat
NAME          TEST
OBJSENSE
    MAX
ROWS
 N  COST
 L  LIM 1
 G  LOW
 E  MID
 N  OTHER
COLUMNS
    X         COST               1.5   LIM 1               1.
              LOW                 1.   OTHER               9.
    M1        'MARKER'                 'INTORG'
    Y         COST                2.   MID                 1.
    M2        'MARKER'                 'INTEND'
    Z         LIM 1               .1   MID                -1.
RHS
    B         COST                4.   LIM 1               8.
              LOW                 1.   MID                 2.
RANGES
    R         LIM 1               3.   MID                -1.
BOUNDS
 UP BND       Y                   6.
 MI           Z
ENDATA
"""
FIXED_MEANS = """max 1.5X + 2Y - 4
X + 0.1Z >= 5; X + 0.1Z <= 8; X >= 1; Y - Z >= 1; Y - Z <= 2; Y <= 6
X, Y >= 0; Z libre; Y entier"""
FREE = "NAME\nROWS\nN z\nG c\nCOLUMNS\nx z 1 c 1\ny c 2\nRHS\nc 3\n{}ENDATA\n"


def read(text, name):
    return read_problem(text.encode(), name)


@pytest.mark.parametrize(
    ("text", "name", "meaning"),
    [
        (LP, "a.lp", LP_MEANS),
        (LP, "-", LP_MEANS),
        (FIXED, "a.MPS", FIXED_MEANS),
        (FIXED, "-", FIXED_MEANS),
        (FREE.format(""), "a.mps", "min x; x + 2y >= 3; x, y >= 0"),
        (FREE.format("BOUNDS\nBV b x\nLI y 2\n"), "a.mps", "min x; x+2y>=3; y>=2; x bin; y ∈ N"),
        (FREE.format("QUADOBJ\nx x 2\nx y 3\n"), "a.mps", "min x + x² + 3xy; x+2y>=3; x, y >= 0"),
        (FREE.format("QMATRIX\nx y 3\ny x 3\n"), "a.mps", "min x + 3xy; x + 2y >= 3; x, y >= 0"),
        ("min\n x + [ 4 x ^2 - 2 x * y ] / 2\nst\nEnd", "a.lp", "min x + 2x² - xy; x, y >= 0"),
        ("max x\ns.c.\nx <= 2,5\nx >= 0", "own.lp", "max x; x <= 5/2; x >= 0"),
    ],
    ids=range(10),
)
def test_each_format_keeps_its_own_rules(text, name, meaning):
    assert read(text, name) == parse_problem(meaning)


def test_names_that_the_text_form_cannot_hold_are_changed_with_a_warning():
    with pytest.warns(InputWarning, match=r"x\(1,2\) is now x_1_2"):
        problem = read("Minimize\n x(1,2) + x_1 + cos + st\nSubject To\n x_1 >= 1\nEnd", "a.lp")
    assert problem.program.variables == ("x_1_2", "x_1", "x_cos", "x_st")
    assert parse_problem(problem.text()) == problem


def test_a_negative_upper_bound_frees_the_column_below():
    with pytest.warns(InputWarning, match="negative upper bound"):
        program = read(FREE.format("BOUNDS\n UP b y -2\n"), "a.mps").program
    assert (program.signs[1], program.b[-1]) == ("<=0", -2)


@pytest.mark.parametrize(
    ("text", "name", "line", "cause"),
    [
        ("Minimize\n x\nSubject To\n c: x + y\n d: x >= 1\nEnd", "a.lp", 5, "expected <="),
        ("Minimize\n x\nSubject To\n x >= y\nEnd", "a.lp", 4, "expected a number"),
        ("Minimize\n x ^ 3\nSubject To\nEnd", "a.lp", 2, "only power"),
        ("Minimize\n x\nst\n x > 1\nSOS\n s1: x:1\nEnd", "a.lp", 5, "SOS"),
        (FREE.format("").replace("y c 2", "y d 2"), "a.mps", 7, "no row is named 'd'"),
        (FREE.format("").replace("y c 2", "y c 2,5"), "a.mps", 7, "not a number"),
        (FREE.format("BOUNDS\n SC b x 1\n"), "a.mps", 11, "kind of bound"),
        (FREE.format("").replace("ENDATA", ""), "a.mps", None, "ENDATA"),
    ],
    ids=range(8),
)
def test_an_error_names_its_line(text, name, line, cause):
    with pytest.raises(InputError, match=cause) as caught:
        read(text, name)
    assert (caught.value.file, caught.value.line) == (name, line)


@pytest.mark.parametrize("extension", ["lp", "mps"])
@settings(max_examples=25)
@given(program=awkward_programs())
def test_files_that_highs_writes_have_its_optimum(tmp_path_factory, extension, program):
    solver, infinity = highspy.Highs(), highspy.kHighsInf
    solver.silent()
    for cost, sign in zip(program.c, program.signs, strict=True):
        low, high = 0 if sign == ">=0" else -infinity, 0 if sign == "<=0" else infinity
        solver.addCol(float(cost), low, high, 0, [], [])
    for row, relation, b in zip(program.A, program.relations, program.b, strict=True):
        low, high = -infinity if relation == "<=" else b, infinity if relation == ">=" else b
        columns = [j for j, a in enumerate(row) if a]
        solver.addRow(float(low), float(high), len(columns), columns, [row[j] for j in columns])
    if program.sense == "max":
        solver.changeObjectiveSense(highspy.ObjSense.kMaximize)
    path = tmp_path_factory.mktemp("highs") / f"p.{extension}"
    solver.writeModel(str(path))
    if not any(program.c) and not any(map(any, program.A)):
        return  # such a file may name no variable at all
    solution = solve_lp(read_problem(path.read_bytes(), path.name).program)
    status, value = highs(program)
    assert solution.status == status
    assert value is None or solution.value == F(value).limit_denominator(10**4)


@pytest.mark.parametrize(
    "encoding",
    ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "mac_roman"],
)
def test_usual_encodings_give_the_same_text(encoding):
    assert decode("id;nom\r\nE001;Élève Cœur-Témoin\r".encode(encoding)) == (
        "id;nom\nE001;Élève Cœur-Témoin\n"
    )


def test_a_stray_byte_does_not_garble_a_utf8_file():
    assert decode("Élève A\nÉlève B\n".encode() + "Témoin".encode("cp1252")).split()[::2] == [
        "Élève",
        "Élève",
        "Témoin",
    ]


@pytest.mark.parametrize(
    "data", [b"PK\x03\x04...", b"%PDF-1.7", b"\x00\x01\x02abcdefgh", b"\xff\xfea"]
)
def test_what_is_not_text_is_refused(data):
    with pytest.raises(InputError, match="in UTF-8"):
        decode(data, "roster.csv")


@pytest.mark.parametrize("mark", [b"", b"\xef\xbb\xbf"])
@pytest.mark.parametrize("legacy", ["cp1252", "mac_roman"])
def test_lines_in_two_encodings_each_keep_their_letters(mark, legacy):
    first, second = "1;Élève Łódź\n", "2;Étudiante éphémère\n3;Témoin âgé\n" * 3
    assert decode(mark + first.encode() + second.encode(legacy)) == first + second


@pytest.mark.parametrize(
    ("text", "legacy"),
    [("«ÉTÉ»\nTÉMOIN\u00a0É\u00a0:\n", "cp1252"), ("l’été\nl’un\nd’élite\n", "mac_roman")],
)
def test_older_bytes_that_spell_utf8_by_chance_are_not_taken_for_it(text, legacy):
    text += "Élève numéro 1\n"
    assert decode(text.encode(legacy)) == text
