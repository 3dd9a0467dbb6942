"""Files that a release wrote must open in every later one. The samples are never regenerated."""

import csv
import json
import shutil
from pathlib import Path

import pytest

STORED = Path(__file__).parents[1] / "stored"


@pytest.mark.parametrize("file", sorted(STORED.glob("*/*.json")), ids=lambda file: file.stem)
def test_stored_results_open_whole(replicate, file):
    stored = json.loads(file.read_text(encoding="utf-8"))
    again = replicate("solve", stored["paper"], "-f", file, "--json").json()
    assert again["parameters"].items() >= stored["parameters"].items()
    assert again.keys() >= stored.keys() - {"seed", "versions"}


def test_a_stored_parameter_file_opens(replicate):
    done = replicate("solve", "jia-wu", "-f", STORED / "format-1" / "set-2.yaml", "--json")
    assert done.json()["optimum"] == {"n": 18, "cost_rate": pytest.approx(-496.412887)}


def test_a_stored_sweep_folder_is_taken_up_again(replicate, tmp_path):
    def columns():
        with (tmp_path / "a" / "sweep.csv").open(encoding="utf-8-sig") as file:
            return set(next(csv.reader(file)))

    shutil.copytree(STORED / "format-1" / "sweep", tmp_path / "a")
    before = columns()
    assert replicate("sweep", "jia-wu", "--grid", "mean_life=50,100", "--out", "a").code == 0
    assert columns() >= before
