"""Where the book's sources are: inside an installed wheel, or beside the package in a checkout."""

import csv
from pathlib import Path

PACKAGE = Path(__file__).resolve().parent
ROOT = PACKAGE / "_book" if (PACKAGE / "_book").is_dir() else PACKAGE.parent


def printed_table(paper: str, name: str) -> dict[str, list[str]]:
    """The columns of `data/PAPER/NAME.csv`, as text so that the printed digits are kept."""
    with (ROOT / "data" / paper / f"{name}.csv").open(encoding="utf-8", newline="") as file:
        header, *rows = csv.reader(line for line in file if not line.startswith("#"))
    return {column: [row[i] for row in rows] for i, column in enumerate(header)}
