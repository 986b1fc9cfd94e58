"""The Markdown table that every benchmark adds its rows to."""

HEADER = "| Work | Measured | Target | Holds |\n|---|---|---|---|"


def row(work: str, measured: str, target: str, holds: bool) -> None:
    print(f"| {work} | {measured} | {target} | {'yes' if holds else 'no'} |", flush=True)
