"""Simulated students of the simplex method, who compute on plain lists of their own."""

import random
from collections import Counter
from fractions import Fraction

from exopt.core.notation import PRESETS
from exopt.generator.draw import draw_exercise, make_settings
from exopt.generator.registry import get_family
from exopt.generator.seeding import Random
from exopt.grader.grade import grade_exercise

CHOICES = ["entering-sign", "non-positive-ratio", "zero-ratio-skipped", "largest-ratio"]
ARITHMETIC = [
    "pivot-row-not-divided",
    "objective-not-updated",
    "rhs-not-updated",
    "row-operation-sign",
]
ENDINGS = ["stopped-early", "past-optimum", "min-max-confused"]
READINGS = ["minus-z", "non-basic-value", "dual-sign", "dual-columns"]
MISTAKES = [*CHOICES, *ARITHMETIC, *ENDINGS, *READINGS]


class Student:
    """A tableau is (basis, lines): column indices, then the rows and the −z row."""

    def __init__(self, ex, rng):
        program = ex.problem.program
        self.ex, self.rng, self.kind = ex, rng, ex.questions[0].kind
        self.n, self.m = len(program.c), len(program.b)
        self.way = 1 if program.sense == "max" else -1
        units = [[Fraction(i == k) for k in range(self.m)] for i in range(self.m)]
        lines = [[*a, *unit, b] for a, unit, b in zip(program.A, units, program.b, strict=True)]
        lines.append([*program.c, *[Fraction(0)] * (self.m + 1)])
        self.path = [(list(range(self.n, self.n + self.m)), lines)]

    def outside(self):
        return [j for j in range(self.n + self.m) if j not in self.path[-1][0]]

    def improving(self, way=1):
        return [j for j in self.outside() if way * self.way * self.path[-1][1][-1][j] > 0]

    def ratios(self, j):
        return {i: row[-1] / row[j] for i, row in enumerate(self.path[-1][1][:-1]) if row[j] > 0}

    def move(self, way=1):
        """A valid pivot, or None at the end."""
        columns = self.improving(way)
        if not columns or not all(map(self.ratios, columns)):
            return None
        if self.ex.settings.pivot_rule == "dantzig":
            sizes = {j: abs(self.path[-1][1][-1][j]) for j in columns}
            columns = [j for j in columns if sizes[j] == max(sizes.values())]
        j = self.rng.choice(columns)
        found = self.ratios(j)
        return self.rng.choice([i for i in found if found[i] == min(found.values())]), j

    def pivot(self, i, j, mistake=None):
        basis, old = self.path[-1]
        unit = [cell / old[i][j] for cell in old[i]]
        lines = [[a - row[j] * u for a, u in zip(row, unit, strict=True)] for row in old]
        lines[i] = list(old[i]) if mistake == "pivot-row-not-divided" else unit
        right = [*lines[:i], list(unit), *(list(row) for row in lines[i + 1 :])]
        if mistake == "objective-not-updated":
            lines[-1] = list(old[-1])
        if mistake == "rhs-not-updated":
            lines = [[*row[:-1], before[-1]] for row, before in zip(lines, old, strict=True)]
        if mistake == "row-operation-sign":
            k = self.rng.choice([k for k, row in enumerate(old) if k != i and row[j]])
            lines[k] = [a + old[k][j] * u for a, u in zip(old[k], unit, strict=True)]
        self.path.append(([j if k == i else name for k, name in enumerate(basis)], lines))
        return lines != right

    def go_on(self, pivots=8, way=1):
        while pivots and (move := self.move(way)):
            self.pivot(*move)
            pivots -= 1

    def wrong_move(self, mistake):
        columns = self.improving(-1 if mistake in ("entering-sign", "past-optimum") else 1)
        for j in self.rng.sample(columns, len(columns)):
            found, rows = self.ratios(j), self.path[-1][1][:-1]
            order = sorted(found, key=found.get)
            positive = [i for i in order if found[i]]
            if mistake == "non-positive-ratio":
                order = [i for i, row in enumerate(rows) if row[j] < 0]
            elif mistake == "zero-ratio-skipped":
                order = positive if positive != order else []
            elif mistake == "largest-ratio":
                order = order[::-1] if len(set(found.values())) > 1 else []
            if order:
                return order[0], j
        return None

    def final_values(self):
        basis, lines = self.path[-1]
        values = {j: row[-1] for j, row in zip(basis, lines, strict=False)}
        x = [values.get(j, Fraction(0)) for j in range(self.n)]
        return {"x": x, "z": -lines[-1][-1], "y": [-cost for cost in lines[-1][self.n : -1]]}

    def printed(self, basis, lines):
        *rows, costs = lines
        preset = self.kind.preset
        if preset == "dictionnaire":
            rows = [
                [(j == b) - a for j, a in enumerate(row[:-1])] + row[-1:]
                for b, row in zip(basis, rows, strict=True)
            ]
        if preset != "tableau":
            sign = -1 if preset == "z-en-haut" else 1
            costs = [sign * cost for cost in costs[:-1]] + [-costs[-1]]
        return rows, costs

    def copy(self, decimals=False, **final):
        """The answers, with rows in a random order; `self.orders` says which."""

        def typed(value):
            if isinstance(value, list):
                return [typed(entry) for entry in value]
            rounded = decimals and value.denominator > 1 and abs(value) > Fraction(1, 100)
            return f"{float(value):.2f}".replace(".", ",") if rounded else str(value)

        tableaux, self.orders = [], []
        for basis, lines in self.path:
            rows, costs = self.printed(basis, lines)
            order = self.rng.sample(range(self.m), self.m)
            self.orders.append([*order, self.m])
            names = [self.kind.columns[basis[i]] for i in order]
            rows = typed([rows[i] for i in order])
            tableaux.append({"basis": names, "rows": rows, "objective": typed(costs)})
        values = {name: typed(value) for name, value in (self.final_values() | final).items()}
        return {"tableaux": tableaux, "status": "optimal", **values}


def valid(student):
    student.go_on()
    results = grade_exercise(student.ex, student.copy(decimals=student.rng.random() < 0.3))
    return sum(result.points for result in results.values()) == 100


def slip(student):
    """One wrong cell, which the student then builds on; it must be the only thing charged."""
    rng = student.rng
    student.go_on(rng.randrange(len(student.ex.questions[0].answer)))
    at, lines = len(student.path) - 1, student.path[-1][1]
    i, j = rng.randrange(student.m + 1), rng.choice([*student.outside(), student.n + student.m])
    lines[i][j] += (
        rng.choice([-2, -1, Fraction(1, 2), 1, 3])
        if rng.random() < 0.8 or not lines[i][j]
        else -2 * lines[i][j]
    )
    student.go_on()
    steps = grade_exercise(student.ex, student.copy())["tableaux"].steps
    charged = [(k, step.cells) for k, step in enumerate(steps) if step.cells]
    return charged == [(at, ((student.orders[at].index(i), j),))]


def mistaken(student, mistake):
    """Whether the mistake is named; None when this problem gives no occasion for it."""
    rng, final = student.rng, {}
    pivots = len(student.ex.questions[0].answer) - 1
    if mistake == "min-max-confused":
        student.go_on(way=-1)
    else:
        early = mistake in (*CHOICES, *ARITHMETIC, "stopped-early")
        student.go_on(rng.randrange(pivots) if early else 8)
        if early and not student.move():
            return None
    if mistake in (*CHOICES, "past-optimum"):
        if not (move := student.wrong_move(mistake)):
            return None
        student.pivot(*move)
    if mistake in ARITHMETIC and not student.pivot(*student.move(), mistake):
        return None
    if mistake in (*CHOICES, *ARITHMETIC):
        student.go_on()
    if mistake in READINGS and not (final := misread(student, mistake)):
        return None
    results = grade_exercise(student.ex, student.copy(**final)).values()
    named = {r.mistake for r in results} | {step.mistake for r in results for step in r.steps}
    return mistake in named


def misread(student, mistake):
    read, costs = student.final_values(), student.path[-1][1][-1]
    wrong = {
        "minus-z": {"z": -read["z"]},
        "dual-sign": {"y": [-y for y in read["y"]]},
        "dual-columns": {"y": [-cost for cost in costs[: student.m]]},
        "non-basic-value": {
            "x": [x or abs(cost) for x, cost in zip(read["x"], costs, strict=False)]
        },
    }[mistake]
    return wrong if wrong | read != read | wrong else None


def simulate(copies, seed=0):
    """A third of the copies are valid, a third have one slip, a third one named mistake."""
    rng, family, counts = random.Random(seed), get_family("simplex"), Counter()
    while (done := counts["valid"] + counts["slips"] + counts["mistakes"]) < copies:
        settings = make_settings(
            family,
            rng.choice([1, 2, 3]),
            [rng.choice(["unique", "unique", "degenerate"])],
            rng.choice(["free", "dantzig"]),
            {"sense": rng.choice(["min", "max"])},
            rng.choice(list(PRESETS.values())),
        )
        ex = draw_exercise(family, settings, Random(seed, rng.random().hex()))
        if done % 3 == 0:
            counts.update(valid=1, full_marks=valid(Student(ex, rng)))
        elif done % 3 == 1:
            counts.update(slips=1, located=slip(Student(ex, rng)))
        else:
            mistake = MISTAKES[counts["mistakes"] % len(MISTAKES)]
            if (named := mistaken(Student(ex, rng), mistake)) is not None:
                counts.update({"mistakes": 1, "named": named, f"missed {mistake}": not named})
    return counts
