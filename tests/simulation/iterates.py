"""Simulated students who run the gradient method: rightly, with one slip, or by a wrong rule.

They use their own arithmetic, from the statement's data alone, and none of the solver's.
"""

from collections import Counter
from fractions import Fraction
from math import floor, sqrt

from exopt.generator.draw import draw_exercise, make_settings
from exopt.generator.registry import get_family
from exopt.generator.seeding import Random
from exopt.grader.grade import grade_exercise

FIELDS = ("gradient", "direction", "step", "point")
SEARCHING = ("optimal", "accelerated")
# Each wrong rule, and the methods in which it can be followed.
MISTAKES = {
    "ascent": None,
    "stale-gradient": None,
    "step-forgotten": None,
    "from-start": None,
    "step-not-scaled": ("optimal", "fixed", "predetermined", "accelerated"),
    "step-doubled": SEARCHING,
    "step-inverted": SEARCHING,
    "step-kept": ("optimal", "predetermined", "normalised"),
    "step-index": ("predetermined", "normalised"),
    "not-normalised": ("normalised",),
    "no-shortcut": ("accelerated",),
}
# exact: fractions. scaled: each direction times a factor. shown: exact work, written in decimals.
# rounded: each result is rounded, and the work goes on from the rounded value.
STYLES = ("exact", "scaled", "shown", "rounded")


class NotApplicable(Exception):
    """The fault cannot be made at this step, or would leave the step right."""


def dot(u, v):
    return sum(a * b for a, b in zip(u, v, strict=True))


def to_places(value, places):
    size = Fraction(floor(abs(value) * 10**places + Fraction(1, 2)), 10**places)
    return size if value > 0 else -size


class Student:
    """Makes the `fault` at step `at`. With `carries` they go on from it; else they miscopy."""

    def __init__(self, exercise, rng, style="exact", fault=None, at=None, carries=True):
        self.rng, self.style, self.fault, self.at, self.carries = rng, style, fault, at, carries
        self.program, self.data = exercise.problem.program, exercise.problem.data
        self.method, self.side = self.data["method"], -1 if self.program.sense == "min" else 1
        self.partials = self.program.objective.gradient(self.program.variables)
        told = "decimals" in self.data
        self.places = int(self.data["decimals"]) if told else rng.integer(2, 4)
        self.rounds = style == "rounded" or (told and style == "exact")
        self.in_decimals = told or style in ("shown", "rounded")
        self.points, self.steps, self.written, self.entry = [self.data["start"]], [], [], 0
        self.erred = False

    def gradient(self, x):
        return [partial.at(self.program.point(x)) for partial in self.partials]

    def answers(self):
        for k in range(int(self.data["iterations"])):
            self.written.append({})
            self.iterate(k, self.fault if k == self.at else None)
        x = self.points[-1]
        squared = dot(self.gradient(x), self.gradient(x))
        return {
            "iterates": self.written,
            "value": self.typed(self.program.value(x)),
            "norm": self.typed(squared),
            "stop": "oui" if squared <= self.data["epsilon"] ** 2 else "non",
        }

    def iterate(self, k, fault):
        x = self.points[-1]
        wrong = {"stale-gradient": self.gradient(self.points[k - 1])}
        g = self.write("gradient", self.gradient(x), fault, wrong)
        if not any(g):
            raise NotApplicable
        downhill = [self.side * entry for entry in g]
        length = Fraction(sqrt(dot(g, g))) if self.method == "normalised" else 1
        d = [entry / length for entry in downhill]
        wrong = {"ascent": [-entry for entry in d]}
        if self.method == "accelerated" and k == 2:
            d, wrong = [a - b for a, b in zip(x, self.points[0], strict=True)], {}
            wrong["no-shortcut"] = downhill
        factor = 1
        if fault == "not-normalised":
            factor = length
        elif fault == "step-not-scaled" or (self.style == "scaled" and length == 1):
            factor = self.rng.choice([Fraction(1, 2), Fraction(1, 4), 2, 3])
        d = self.write("direction", [factor * entry for entry in d], fault, wrong)
        step = self.choose_step(k, g, d, factor, fault)
        wrong = {
            "step-forgotten": [a + b for a, b in zip(x, d, strict=True)],
            "from-start": [a + step * b for a, b in zip(self.points[0], d, strict=True)],
        }
        point = [a + step * b for a, b in zip(x, d, strict=True)]
        self.points.append(self.write("point", point, fault, wrong))
        if fault and not self.erred:
            raise NotApplicable

    def choose_step(self, k, g, d, factor, fault):
        rho = self.data.get("step")
        if self.method in SEARCHING:
            image = [
                a - b for a, b in zip(self.gradient(d), self.gradient([0] * len(d)), strict=True)
            ]
            if not dot(g, d):
                raise NotApplicable
            step = -dot(g, d) / dot(d, image) * (-1 if fault == "ascent" else 1)
            wrong = {"step-doubled": [2 * step], "step-inverted": [1 / step]}
        else:
            step = rho / factor / (1 if self.method == "fixed" else k + 1)
            wrong = {"step-index": [rho / (k + 2)]}
        wrong |= {"step-not-scaled": [step * factor], "not-normalised": [step * factor]}
        wrong |= {"step-kept": self.steps[-1:]} if k else {}
        self.steps += self.write("step", [step], fault, wrong)
        return self.steps[-1]

    def write(self, field, right, fault, wrong):
        """Puts the value on the copy, and returns the one that the student goes on from."""
        value = wrong.get(fault, right)
        if fault == field:
            self.entry = self.rng.integer(0, len(right) - 1)
            slip = self.rng.choice([1, -1, 2, -2, Fraction(1, 2), -2 * right[self.entry]])
            value = [entry + slip * (i == self.entry) for i, entry in enumerate(right)]
        if fault == field or fault in wrong:
            self.check_visible(field, value, right)
            self.erred = True
        # An imposed step is known exactly, however it is written.
        if self.rounds and (field != "step" or self.method in SEARCHING):
            value, right = ([to_places(v, self.places) for v in row] for row in (value, right))
        typed = [self.typed(entry) for entry in value]
        self.written[-1][field] = typed[0] if field == "step" else typed
        return value if self.carries else right

    def check_visible(self, field, value, right):
        near = max(abs(a - b) for a, b in zip(value, right, strict=True)) <= Fraction(1, 40)
        parallel = dot(value, right) > 0 and (
            dot(value, right) ** 2 >= Fraction(9999, 10000) * dot(value, value) * dot(right, right)
        )
        if near or not any(value) or (field == "direction" and parallel):
            raise NotApplicable

    def typed(self, value):
        # A rounded 3.004 is written 3,00: the tolerance asks for the places.
        if not self.in_decimals or not value or (value.denominator == 1 and not self.rounds):
            return str(value)
        # A value that would read as zero is given its first significant digits.
        places = next(n for n in range(self.places, 99) if to_places(value, n))
        return f"{float(to_places(value, places)):.{places}f}".replace(".", ",")


def draw_pool(rng, size):
    family = get_family("gradient")
    settings = [
        make_settings(family, level, [case], options={"sense": sense})
        for sense in ("min", "max")
        for level in (1, 2, 3)
        for case in family.cases
    ]
    return [draw_exercise(family, settings[i % len(settings)], rng) for i in range(size)]


def _copy(pool, rng, fault):
    """A graded copy with this fault, and its author; None if the pool has no room for it."""
    methods = MISTAKES.get(fault)
    fitting = [ex for ex in pool if methods is None or ex.problem.data["method"] in methods]
    for _ in range(30 if fitting else 0):
        exercise = rng.choice(fitting)
        at = rng.integer(0, len(exercise.solution.steps) - 1)
        style = "exact" if fault else rng.choice(STYLES)
        carries = fault not in FIELDS or rng.integer(0, 3) > 0
        student = Student(exercise, rng, style, fault, at, carries)
        try:
            answers = student.answers()
        except NotApplicable:
            continue
        results = grade_exercise(exercise, answers)
        return {name: results[name] for name in answers}, student
    return None


def _is_located(result, student):
    cells = [step.cells for step in result.steps]
    slip = ((FIELDS.index(student.fault), student.entry),)
    return cells == [slip if k == student.at else () for k in range(len(cells))]


def simulate(copies, seed=0, failures=None):
    """Counts, over `copies` copies in three equal lots: `valid` and `full_marks`, `slips` and
    `located`, `mistakes` and `named`. `failures` collects those that the grader got wrong.
    """
    rng, counts = Random("iterates", seed), Counter()
    pool = draw_pool(rng, min(300, max(15, copies // 20)))
    for index in range(copies):
        faults = rng.shuffled([(None,), FIELDS, MISTAKES][index % 3])
        results, student = next(filter(None, (_copy(pool, rng, fault) for fault in faults)))
        fault, iterates = student.fault, results["iterates"]
        if fault is None:
            lot = "valid", "full_marks"
            success = all(result.points == result.max_points for result in results.values())
        elif fault in FIELDS:
            lot, success = ("slips", "located"), _is_located(iterates, student)
        else:
            lot, success = ("mistakes", "named"), iterates.mistake == fault
        counts.update({lot[0]: 1, lot[1]: int(success)})
        if failures is not None and not success:
            failures.append((student, results))
    return counts
