"""Counts distinct variants: 1,000 a level for `simplex`, 100 for every other family."""

from exopt.core.exercise import LEVELS
from exopt.generator.draw import draw_exercise, make_settings
from exopt.generator.registry import family_ids, get_family
from exopt.generator.seeding import Random


def distinct(name: str, level: int, wanted: int) -> int:
    family = get_family(name)
    settings = make_settings(family, level)
    seen: set[str] = set()
    for seed in range(wanted):
        seen.add(draw_exercise(family, settings, Random(seed), seen).problem.text())
    return len(seen)


def main() -> None:
    print("| Family | Distinct variants at levels 1, 2, 3 | Wanted |\n|---|---|---|")
    for name in family_ids():
        wanted = 1000 if name == "simplex" else 100
        counts = ", ".join(str(distinct(name, level, wanted)) for level in LEVELS)
        print(f"| `{name}` | {counts} | {wanted} |", flush=True)
