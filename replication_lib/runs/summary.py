"""What a finished sweep shows: its table, its plot and its index page."""

import csv
import math
import re
from collections import defaultdict
from html import escape
from pathlib import Path
from statistics import median
from typing import TYPE_CHECKING, Any
from urllib.parse import quote

from replication_lib.papers import Paper
from replication_lib.parameters import typed
from replication_lib.runs.report import page
from replication_lib.style import figure
from replication_lib.text import flatten, num

if TYPE_CHECKING:
    from replication_lib.runs.sweep import Row


def _as_text(text: str) -> str:
    """A spreadsheet runs a cell that starts like a formula, unless an apostrophe comes first."""
    return f"'{text}" if text.lstrip().startswith(tuple("=+-@")) else text


def _write_table(paper: Paper, rows: list["Row"], results: list[str], file: Path) -> None:
    names = [entry["Parameter"] for entry in paper.parameters.manual()]
    with file.open("w", encoding="utf-8", newline="") as stream:
        if not all((row.case.label + row.error).isascii() for row in rows):
            stream.write("\ufeff")  # without it Excel reads UTF-8 as a legacy code page
        writer = csv.DictWriter(stream, ["label", *names, *results, "error", "report"])
        writer.writeheader()
        for row in rows:
            inputs = {name: _as_text(typed(value)) for name, (value, _) in row.case.given.items()}
            inputs |= {name: typed(value) for name, value in row.parameters or ()}
            notes = {"label": row.case.label, "error": row.error, "report": row.report}
            writer.writerow(
                inputs | flatten(row.results) | {k: _as_text(v) for k, v in notes.items()}
            )


def _write_plot(rows: list["Row"], axes: dict[str, list[str]], keys: list[str], file: Path) -> None:
    """Each result against the longest axis of the grid, with a line per setting of the rest."""
    along = max(axes, key=lambda name: len(axes[name]))
    lines: dict[str, list[tuple[Any, dict[str, Any]]]] = defaultdict(list)
    for row in rows:
        if row.results:
            x = getattr(row.parameters, along)
            rest = ", ".join(f"{n}={row.case.given[n].value}" for n in axes if n != along)
            is_number = isinstance(x, int | float) and not isinstance(x, bool)
            lines[rest].append((x if is_number else typed(x), flatten(row.results)))
    places = [x for points in lines.values() for x, _ in points]
    down = math.ceil(len(keys) / 2)
    fig, panels = figure(down, 2, height=2.6 * down + 0.9, squeeze=False)
    for ax, key in zip(panels.flat, keys, strict=False):
        for label, points in lines.items():
            if not isinstance(points[0][0], str):
                points.sort(key=lambda point: point[0])
            xs, ys = [x for x, _ in points], [results[key] for _, results in points]
            (line,) = ax.plot(xs, ys, marker="o", markersize=3, label=label)
            if endless := [x for x, y in zip(xs, ys, strict=True) if math.isinf(y)]:
                top = {"transform": ax.get_xaxis_transform(), "clip_on": False}
                ax.plot(endless, [1] * len(endless), "^", color=line.get_color(), **top)
                ax.set_title("▲ no finite optimum", loc="right")
        ax.set(xlabel=along, ylabel=key)
        if any(isinstance(x, str) for x in places):
            ax.tick_params(axis="x", labelrotation=30)
        elif min(places) > 0 and max(places) >= max(100 * min(places), 4 * median(places)):
            ax.set_xscale("log")  # a grid of decades
        if all(math.isinf(results[key]) for points in lines.values() for _, results in points):
            ax.set_yticks([])
    for ax in panels.flat[len(keys) :]:
        ax.set_visible(False)
    if 1 < len(lines) <= 12:
        fig.legend(*panels[0, 0].get_legend_handles_labels(), loc="outside upper center", ncols=2)
    elif len(lines) > 12:
        fig.suptitle(f"One line for each of {len(lines)} settings of the other parameters", size=10)
    fig.savefig(file, dpi=130)


def _index(paper: Paper, rows: list["Row"], keys: list[str], plotted: bool) -> str:
    def line(row: "Row") -> str:
        label, flat = escape(row.case.label), flatten(row.results)
        label = f'<a href="{quote(row.report)}">{label}</a>' if row.report else label
        if row.error:
            return f'<tr><td>{label}</td><td colspan="{len(keys)}">✗ {escape(row.error)}</td></tr>'
        cells = "".join(f'<td class="number">{num(flat[key])}</td>' for key in keys)
        return f"<tr><td>{label}</td>{cells}</tr>"

    head = "".join(f'<th class="number">{key}</th>' for key in keys)
    failed = sum(bool(row.error) for row in rows)
    return page(
        f"{paper.subject}: sweep",
        f"<h1>{escape(paper.subject)}</h1><p>Cases: {len(rows)}. Failed: {failed}. "
        '<a href="sweep.csv">sweep.csv</a> has every input and result.</p>'
        + '<img src="sweep.png" alt="Each result against the swept parameter.">'
        * plotted
        + '<div class="rr-table"><div class="rr-scroll"><table>'
        f"<tr><th>Case</th>{head}</tr>{''.join(map(line, rows))}</table></div></div>",
    )


def write_summary(
    paper: Paper, rows: list["Row"], axes: dict[str, list[str]], folder: Path
) -> None:
    results = list(dict.fromkeys(key for row in rows for key in flatten(row.results)))
    headline = [key for key in results if re.search(r"^(optimum|measures)\.|availability$", key)]
    _write_table(paper, rows, results, folder / "sweep.csv")
    if plotted := bool(axes and headline):
        _write_plot(rows, axes, headline, folder / "sweep.png")
    (folder / "index.html").write_text(_index(paper, rows, headline, plotted), encoding="utf-8")
