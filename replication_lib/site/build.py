"""`replicate build`: Jupyter Book, made strict, from nothing each time."""

import shutil
from pathlib import Path
from tempfile import TemporaryDirectory

from jupyter_book.sphinx import build_sphinx

from replication_lib.resources import ROOT
from replication_lib.runs.folders import replacing


def build_site(out: Path, source: Path = ROOT) -> None:
    """Build into `out`. A warning, a failing cell or a broken link leaves it as it was."""
    with replacing(out, "build", last="index.html") as stage, TemporaryDirectory() as scratch:
        html = Path(scratch, "html")
        toc = (source / "_toc.yml").as_posix()
        status = build_sphinx(
            source,
            html,
            noconfig=True,
            path_config=source / "_config.yml",
            confoverrides={"external_toc_path": toc, "latex_individualpages": False},
            quiet=True,
            warningiserror=True,
            keep_going=True,
        )
        if isinstance(status, KeyboardInterrupt):
            raise status
        if status:
            raise ValueError("the book did not build; the messages above say why")
        shutil.copytree(html, stage, dirs_exist_ok=True)
        (stage / ".nojekyll").touch()  # or GitHub Pages would leave out _static
