"""The package as a stranger gets it: in a clean environment that is never activated."""

import json
import os
import sys

import pytest

from replication_lib.resources import ROOT


@pytest.mark.skipif(not os.environ.get("CI"), reason="it installs packages; set CI=1 to run it")
def test_the_wheel_works_from_any_folder(tmp_path, shell):
    home = tmp_path / "mes données"
    scripts, rival = home / "un env" / "bin", home / "jupyter" / "kernels" / "python3"
    rival.mkdir(parents=True)
    (rival / "kernel.json").write_text('{"argv": ["false"], "display_name": "Another"}')
    shell(sys.executable, "-m", "pip", "wheel", "--no-deps", "-w", home, ROOT)
    shell(sys.executable, "-m", "venv", scripts.parent)
    (wheel,) = home.glob("*.whl")
    pins = ROOT / "requirements.txt"
    shell(scripts / "python", "-m", "pip", "install", "--no-compile", "-c", pins, wheel)

    there = {"cwd": home, "env": {"PATH": os.defpath, "JUPYTER_PATH": str(home / "jupyter")}}
    shell(scripts / "replicate", "run", "jia-wu", "--out", "à moi", **there)
    assert json.loads((home / "à moi" / "results.json").read_text())["optimum"]["n"] == 2
    shell(scripts / "replicate", "build", "--out", "le livre", **there)
    assert "Jia and Wu" in (home / "le livre" / "index.html").read_text(encoding="utf-8")
    assert (home / "le livre" / "notebooks" / "rizwan-baig.html").exists()
