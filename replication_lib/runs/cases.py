"""The cases of a sweep, from a grid or from a CSV file as a spreadsheet saves it."""

import csv
import io
import math
import re
from collections.abc import Sequence
from decimal import Decimal
from itertools import islice, product
from pathlib import Path
from typing import NamedTuple

from replication_lib.papers import Paper
from replication_lib.parameters import unknown
from replication_lib.runs.inputs import (
    MAX_CSV_BYTES,
    Given,
    known_name,
    plain_name,
    read_text,
    split_pair,
)

MAX_CASES = 100_000
_NUMBER = r"\s*[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{1,3})?\s*"


class Case(NamedTuple):
    """One case as given. `problem` says why it cannot be read, if so."""

    label: str
    given: dict[str, Given]
    problem: str = ""


def _limit(count: float) -> None:
    if count > MAX_CASES:
        raise ValueError(f"a sweep of {count:,.0f} cases is beyond the limit of {MAX_CASES:,}")


def _holds_list(paper: Paper, name: str) -> bool:
    return isinstance(paper.parameters.model_fields[name].default, tuple)


def _expand(name: str, item: str) -> list[str]:
    """An item of a grid: one value, or START:STOP:STEP with both ends included."""
    if not re.fullmatch(f"{_NUMBER}(:{_NUMBER})+", item):
        return [item]
    start, stop, *step = map(Decimal, item.split(":"))
    if len(step) != 1 or not step[0] or (stop - start) / step[0] < 0:
        raise ValueError(f"{name}={item} is not a range: give START:STOP:STEP, such as 10:50:5")
    count = int((stop - start) / step[0]) + 1
    _limit(min(count, 1e99))
    return [str(start + i * step[0]) for i in range(count)]


def read_grid(paper: Paper, specs: Sequence[str]) -> dict[str, list[str]]:
    """The values of each `NAME=A,B,C`. Commas inside brackets belong to a list."""
    axes: dict[str, list[str]] = {}
    for text, values in map(split_pair, specs):
        name = known_name(paper, text)
        if "tuple" not in str(paper.parameters.model_fields[name].annotation):
            values = re.sub(r"^\[(.*)\]$", r"\1", values)
        items = re.split(r",(?![^\[]*\])", values)
        if len(set(items)) < len(items) or any(re.fullmatch(r"0\d+", item) for item in items):
            raise ValueError(
                f"{name}={values} repeats a value or splits a number: commas separate the "
                "values, so write each with a decimal point and no thousands separator"
            )
        axis = [value for item in items for value in _expand(name, item.strip())]
        if axes.setdefault(name, axis) != axis:
            raise ValueError(f"{name} is given twice in the grid, with different values")
    _limit(math.prod(map(len, axes.values())))
    return axes


def grid_cases(axes: dict[str, list[str]]) -> list[Case]:
    return [
        Case(
            ", ".join(f"{name}={value}" for name, value in zip(axes, values, strict=True)),
            dict(zip(axes, map(Given, values), strict=True)),
        )
        for values in product(*axes.values())
    ]


def _rows(path: Path, text: str, delimiter: str, most: int) -> list[tuple[int, list[str]]]:
    """The rows that are not empty, each with the number that a spreadsheet shows for it."""
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    rows = ((i, [cell.strip() for cell in row]) for i, row in enumerate(reader, 1))
    try:
        return list(islice(((i, row) for i, row in rows if any(row)), most))
    except csv.Error as error:
        raise ValueError(f"{path}, row {reader.line_num}: not readable as CSV: {error}") from None


def _decimal_marks(cells: list[str], delimiter: str) -> set[str]:
    """The marks that the file's unambiguous numbers show to be decimal ones."""
    marks = {
        match[1]
        for cell in cells
        if (match := re.fullmatch(r"[-+]?\d*([.,])\d+([eE][-+]?\d+)?", cell)) and not _grouped(cell)
    }
    return marks or (set() if delimiter == ";" else {"."})


def _grouped(cell: str) -> str:
    """The mark in a number such as 1,500 or 1.500, which may separate thousands."""
    match = re.fullmatch(r"[-+]?[1-9]\d{0,2}([.,])\d{3}", cell)
    return match[1] if match else ""


def _value(name: str, cell: str, is_list: bool, marks: set[str]) -> str:
    """A cell with decimal points, whichever mark the file uses."""
    if not cell:
        raise ValueError(f"{name} is empty: fill it in, or leave the column out for the default")
    if _grouped(cell) and marks != {_grouped(cell)}:
        whole, decimal = re.sub("[.,]", "", cell), cell.replace(",", ".")
        raise ValueError(f"{name} = {cell} is ambiguous: write {whole} or {decimal}0")
    is_list = is_list or cell.startswith("[")
    if is_list and ";" not in cell:
        if re.fullmatch(r"\d+,\d+", cell) and marks != {"."}:
            raise ValueError(f"{name} = {cell} is ambiguous: put a list in [brackets]")
        return cell
    return cell.replace(",", ".") if is_list or cell.count(",") == 1 and "." not in cell else cell


def file_cases(paper: Paper, path: Path, encoding: str | None = None) -> list[Case]:
    """A case for each row under the header, which is the row that names most parameters."""
    text = read_text(path, MAX_CSV_BYTES, encoding)
    known = {"label", *paper.parameters.model_fields}
    headers = [
        (sum(plain_name(cell) in known for cell in row), delimiter, number, row)
        for delimiter in ",;\t|"
        for number, row in _rows(path, text, delimiter, 30)
    ]
    if not headers:
        raise ValueError(f"{path} is empty: it needs a header of parameter names, then the cases")
    _, delimiter, top, header = max(headers, key=lambda h: (h[0], -h[2], len(h[3])))
    names = list(map(plain_name, header))
    for cell, name in zip(header, names, strict=True):
        if name and name not in known:
            problem = unknown("parameter", cell, paper.parameters.model_fields)
            raise ValueError(f"{path}, row {top}: {problem} For names, head the column `label`.")
    if twice := [name for name in names if name and names.count(name) > 1]:
        raise ValueError(f"{path}, row {top}: the column {twice[0]} is given twice")
    rows = [(i, row) for i, row in _rows(path, text, delimiter, MAX_CASES + 31) if i > top]
    if len(rows) > MAX_CASES:
        raise ValueError(f"{path} has more cases than the limit of {MAX_CASES:,}")
    if not rows:
        raise ValueError(f"{path} has a header but no cases")
    single = {name for name in names if name not in ("label", "") and not _holds_list(paper, name)}
    numbers = [c for _, row in rows for n, c in zip(names, row, strict=False) if n in single]
    marks = _decimal_marks(numbers, delimiter)

    def case(number: int, row: list[str]) -> Case:
        where, cells = (
            f"{path}, row {number}",
            dict(zip(names, row + [""] * len(names), strict=False)),
        )
        label = cells.pop("label", "") or f"row {number}"
        try:
            if any(cell for i, cell in enumerate(row) if i >= len(names) or not names[i]):
                raise ValueError(
                    "a value stands under no heading. Quote a list, a label with a comma, "
                    "or a number with a decimal comma"
                )
            values = {n: _value(n, c, n not in single, marks) for n, c in cells.items() if n}
        except ValueError as error:
            return Case(label, {}, f"{where}: {error}")
        return Case(label, {name: Given(value, where) for name, value in values.items()})

    return [case(number, row) for number, row in rows]
