import pytest

from replication_lib.runs.folders import replacing


def write(folder, kind="run", **files):
    with replacing(folder, kind, last="done") as stage:
        for name, text in files.items():
            (stage / name).write_text(text)


def contents(folder):
    return {f.name: f.read_text() for f in folder.iterdir() if not f.name.startswith(".")}


def test_a_folder_of_someone_else_is_left_alone(tmp_path):
    (tmp_path / "done").write_text("mine")
    with pytest.raises(ValueError, match="did not make"):
        write(tmp_path, done="new")
    with pytest.raises(ValueError, match="is a file"):
        write(tmp_path / "done", done="new")
    assert [file.read_text() for file in tmp_path.iterdir()] == ["mine"]


def test_a_folder_of_another_command_is_left_alone(tmp_path):
    write(tmp_path, "sweep", done="old")
    with pytest.raises(ValueError, match="did not make"):
        write(tmp_path, done="new")


def test_writing_again_replaces_only_its_own_files(tmp_path):
    write(tmp_path, done="old", stale="old")
    (tmp_path / "notes").write_text("mine")
    write(tmp_path, done="new")
    assert contents(tmp_path) == {"done": "new", "notes": "mine"}
    with pytest.raises(ValueError, match="not ours to overwrite"):
        write(tmp_path, done="newer", notes="theirs")
    assert contents(tmp_path) == {"done": "new", "notes": "mine"}


def test_an_interruption_keeps_the_old_and_leaves_nothing_new(tmp_path):
    write(tmp_path / "old", done="old")
    for name in ("old", "new"):
        with pytest.raises(KeyboardInterrupt), replacing(tmp_path / name, "run", "done") as stage:
            (stage / "done").write_text("half")
            raise KeyboardInterrupt
    assert contents(tmp_path / "old") == {"done": "old"}
    assert not (tmp_path / "new").exists()


def test_two_commands_cannot_share_a_folder(tmp_path):
    with replacing(tmp_path, "run", "done"), pytest.raises(ValueError, match="another"):
        write(tmp_path, done="second")
