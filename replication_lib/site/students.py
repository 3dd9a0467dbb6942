"""A page of the book as a plain notebook, with an empty cell in place of each solution."""

import re
from typing import Any

import nbformat
from myst_nb.core.read import read_myst_markdown_notebook

_SOLUTION = re.compile(r"^```\{solution-start\}.*?^```\{solution-end\}\s*^```$", re.M | re.S)
_EXERCISE = re.compile(
    r"^(`{3,})\{exercise(?:-start)?\} *([^\n]*)\n(?::\w+:[^\n]*\n)*(.*?)^\1$", re.M | re.S
)


def student_notebook(page: str) -> Any:
    text = _SOLUTION.sub("```{code-cell} ipython3\n# Your answer\n```", page)
    text = _EXERCISE.sub(lambda match: f"### Exercise: {match[2]}\n{match[3]}", text)
    text = re.sub(r"^```\{exercise-end\}\s*^```$", "", text, flags=re.M)
    notebook = read_myst_markdown_notebook(text)
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            if directive := re.search(r"(```|:::)\{[\w-]+\}", cell.source):
                raise ValueError(f"a student notebook cannot show {directive[0]}")
            # A downloaded notebook has no book around it to link to.
            cell.source = re.sub(r"\[([^\]]*)\]\([\w./-]+\.(?:md|ipynb)[^)]*\)", r"\1", cell.source)
        elif cell.metadata.pop("tags", None):
            cell.metadata["jupyter"] = {"source_hidden": True}
    notebook.metadata = nbformat.from_dict({"kernelspec": notebook.metadata["kernelspec"]})
    return notebook
