"""Grades 10,000 simulated copies: valid ones, single slips and named mistakes."""

from tests.simulation import iterates, tableaux, trees

COPIES = {"Tableaux": (tableaux, 6000), "Trees": (trees, 2000), "Iterates": (iterates, 2000)}
COUNTS = (("full_marks", "valid"), ("located", "slips"), ("named", "mistakes"))


def main() -> None:
    print("| Sequence | Copies | Valid, full marks | Slips located | Mistakes named |")
    print("|---|---|---|---|---|")
    for name, (students, copies) in COPIES.items():
        counts = students.simulate(copies)
        shares = " | ".join(f"{counts[good]} of {counts[whole]}" for good, whole in COUNTS)
        print(f"| {name} | {copies} | {shares} |", flush=True)
