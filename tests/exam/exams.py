"""Small exams for the tests, with answers worked out by hand."""

import json

from exopt.exam.dealing import deal
from exopt.exam.exam_file import read_exam
from exopt.exam.roster import Student

HEAD = 'title = "Partiel"\nseed = 20261221\n'
DRAWN = '[[exercise]]\nid = "ex1"\nfamily = "simplex"\npoints = 8\n'
OWN = '''[[exercise]]
id = "ex1"
family = "simplex"
points = 10
problem = """
max x1 + x2
2x1 + x2 <= 4
x1 + 2x2 <= 3
x1, x2 >= 0
"""
'''
MANUAL = """[[exercise]]
id = "cours"
family = "manual"
points = 10
statement = "Énoncez le théorème de dualité faible."
solution = "Toute valeur du primal est majorée par toute valeur du dual."
"""


def tableau(basis, *rows):
    *rows, objective = (row.split() for row in rows)
    return {"basis": basis.split(), "rows": rows, "objective": objective}


# The solution of OWN.
TABLEAUX = [
    tableau("e1 e2", "2 1 1 0 4", "1 2 0 1 3", "1 1 0 0 0"),
    tableau("x1 e2", "1 1/2 1/2 0 2", "0 3/2 -1/2 1 1", "0 1/2 -1/2 0 -2"),
    tableau("x1 x2", "1 0 2/3 -1/3 5/3", "0 1 -1/3 2/3 2/3", "0 0 -1/3 -1/3 -7/3"),
]
RIGHT = {"tableaux": TABLEAUX, "x": ["5/3", "2/3"], "z": "7/3", "y": "(1/3 ; 1/3)"}
EVEN = "weights = { tableaux = 4, x = 2, z = 2, y = 2 }\n"


def write(folder, text, name="exam.toml"):
    path = folder / name
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(text if isinstance(text, bytes) else text.encode())
    return path


def students(*ids):
    return [Student(name, f"Étudiant {name}", f"{name.lower()}@example.org") for name in ids]


def make_key(folder, text=HEAD + DRAWN, ids=("A", "B", "C"), **arguments):
    return deal(read_exam(write(folder, text)), students(*ids) if ids else None, **arguments)


def problems(key):
    return {(v.student, entry.id): entry.text for v in key.variants for entry in v.exercises}


def answers_of(variant):
    return {e.id: {q.id: q.answer for q in e.questions} for e in variant.exercises}


def write_json(folder, content, name="answers.json"):
    return write(folder, json.dumps(content), name)
