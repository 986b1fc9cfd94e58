"""`make bench` runs every benchmark; `make bench ARGS="solve draw"` only those."""

import sys
from collections.abc import Callable

from benchmarks import build_speed, core_speed, simulation, site_load, variety
from benchmarks.report import HEADER

SPEED: dict[str, Callable[[], object]] = {
    "build": lambda: build_speed.main([]),
    "solve": core_speed.solving,
    "draw": core_speed.drawing,
    "grade": core_speed.grading,
    "help": core_speed.starting,
}
OTHERS: dict[str, Callable[[], object]] = {
    "site": lambda: site_load.main([]),
    "simulation": simulation.main,
    "variety": variety.main,
}


def main(names: list[str]) -> None:
    known = SPEED | OTHERS
    if not set(names) <= set(known):
        sys.exit(f"choose among: {', '.join(known)}")
    chosen = [name for name in known if name in names or not names]
    if chosen[0] in SPEED:
        print(HEADER)
    for name in chosen:
        if name in OTHERS:
            print()
        known[name]()


if __name__ == "__main__":
    main(sys.argv[1:])
