"""Exams to export, and the way from a quiz's responses to marks."""

import warnings

from exopt.core.errors import InputWarning
from exopt.lms.export import export_key
from exopt.lms.marking import grade_answers
from tests.exam.exams import HEAD, OWN, make_key, write
from tests.lms.readers import read_moodle, responses_csv

# The boxes of OWN, worked by hand. The tie at the first pivot gets the second basis printed.
BOXES = [
    "2",
    "1",
    "1",
    "0",
    "4",
    "1",
    "2",
    "0",
    "1",
    "3",
    "1",
    "1",
    "0",
    "0",
    "0",
    "1",
    "1/2",
    "1/2",
    "0",
    "2",
    "0",
    "3/2",
    "-1/2",
    "1",
    "1",
    "0",
    "1/2",
    "-1/2",
    "0",
    "-2",
    "x₁",
    "1",
    "0",
    "2/3",
    "-1/3",
    "5/3",
    "x₂",
    "0",
    "1",
    "-1/3",
    "2/3",
    "2/3",
    "0",
    "0",
    "-1/3",
    "-1/3",
    "-7/3",
    "5/3",
    "2/3",
    "7/3",
    "1/3",
    "1/3",
]
Z = len(BOXES) - 3


def own_key(folder, more="", head=HEAD, ids=("A",)):
    return make_key(folder, head + OWN + more, ids)


def problem_key(folder, problem, family="simplex", more=""):
    exercise = f'[[exercise]]\nid = "ex1"\nfamily = "{family}"\npoints = 10\n{more}\n'
    return make_key(folder, f"{HEAD}{exercise}problem = '''\n{problem}\n'''\n", ("A",))


def exported(key, to):
    """The file, and what the teacher is told."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", InputWarning)
        data = export_key(key, to)
    return data, [str(warning.message) for warning in caught]


def moodle(key):
    return read_moodle(exported(key, "moodle")[0])


def regraded(key, folder, attempts, **layout):
    return grade_answers(key, [write(folder, responses_csv(attempts, **layout), "responses.csv")])


def attempt(questions, email="a@example.org", state="Terminée", date="21 décembre 2026  10:15"):
    return email, state, date, questions
