"""Output folders that lose nothing.

A marker file says which command made a folder and which files it wrote. New files are made
aside and moved in only when all are ready. Files that the user added are left alone.
"""

import json
import os
import shutil
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

MARKER, _LOCK, _STAGE = ".replicate.json", ".replicate.lock", ".unfinished"


def _written(folder: Path, kind: str) -> list[str]:
    """The files that `kind` wrote here before. Raises if the folder is not its own."""
    if folder.exists() and not folder.is_dir():
        raise ValueError(f"{folder} is a file. Choose a new or empty folder for --out")
    if not folder.exists() or {f.name for f in folder.iterdir()} <= {_LOCK, f"{MARKER}.new"}:
        return []
    with suppress(OSError, ValueError, KeyError, TypeError):
        marker = json.loads((folder / MARKER).read_text(encoding="utf-8"))
        if marker["made_by"] == kind:
            inside = folder.resolve()
            return [f for f in marker["files"] if inside in (folder / f).resolve().parents]
    raise ValueError(
        f"{folder} holds files that `replicate {kind}` did not make, so nothing was written. "
        "Choose a new or empty folder for --out"
    )


def _mark(folder: Path, kind: str, files: list[str]) -> None:
    new = folder / f"{MARKER}.new"
    new.write_text(json.dumps({"made_by": kind, "files": files}, indent=0), encoding="utf-8")
    new.replace(folder / MARKER)


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """Let the last few renames finish, whatever Ctrl-C says."""
    main = threading.current_thread() is threading.main_thread()
    stops = (signal.SIGINT, signal.SIGTERM) if main else ()
    before = [signal.signal(stop, signal.SIG_IGN) for stop in stops]
    try:
        yield
    finally:
        for stop, handler in zip(stops, before, strict=True):
            signal.signal(stop, handler)


def _move_in(folder: Path, kind: str, old: list[str], last: str) -> None:
    stage = folder / _STAGE
    new = [f.relative_to(stage).as_posix() for f in sorted(stage.rglob("*")) if f.is_file()]
    if taken := [name for name in set(new) - set(old) if (folder / name).exists()]:
        raise ValueError(f"{folder / taken[0]} is not ours to overwrite. Move it and try again")
    with _uninterrupted():
        _mark(folder, kind, sorted({*old, *new}))
        for name in (last, *set(old) - set(new)):
            (folder / name).unlink(missing_ok=True)
        for name in sorted(new, key=lambda name: name == last):
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            os.replace(stage / name, folder / name)
        _mark(folder, kind, new)


@contextmanager
def replacing(folder: Path, kind: str, last: str) -> Iterator[Path]:
    """Yield a place to write. On success its files replace those that `kind` wrote before.

    The file `last` goes out first and comes in last, so it exists only in a finished folder.
    """
    _written(folder, kind)
    is_new = not folder.exists()
    folder.mkdir(parents=True, exist_ok=True)
    lock, stage = FileLock(folder / _LOCK), folder / _STAGE
    try:
        lock.acquire(timeout=0)
    except Timeout:
        raise ValueError(f"another `replicate` command is writing to {folder}") from None
    try:
        old = _written(folder, kind)
        _mark(folder, kind, old)
        shutil.rmtree(stage, ignore_errors=True)
        stage.mkdir()
        yield stage
        _move_in(folder, kind, old, last)
    finally:
        shutil.rmtree(stage, ignore_errors=True)
        lock.release()
        with suppress(OSError):
            (folder / _LOCK).unlink(missing_ok=True)
        if is_new and [f.name for f in folder.iterdir()] == [MARKER]:
            shutil.rmtree(folder)
