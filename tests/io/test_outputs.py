import errno
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from imgmaze.core.errors import ImgmazeError
from imgmaze.io.results.outputs import (
    LEDGER,
    check_outputs,
    is_untouched,
    write_outputs,
)

OLD = {"a.csv": b"old a", "b.csv": b"old b", "stale.csv": b"old c"}
NEW = {"a.csv": b"new a", "b.csv": b"new b", "fresh.csv": b"new d"}


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.name != LEDGER}


@pytest.fixture
def folder(tmp_path):
    write_outputs(tmp_path / "out", OLD, command="extract")
    return tmp_path / "out"


def test_a_rerun_replaces_its_outputs_and_removes_stale_ones(folder):
    write_outputs(folder, NEW, command="extract")
    assert contents(folder) == NEW


def test_an_edited_file_stops_the_whole_write_until_overwrite(folder):
    (folder / "b.csv").write_bytes(b"mine")
    assert is_untouched(folder / "a.csv") and not is_untouched(folder / "b.csv")
    with pytest.raises(ImgmazeError, match=r"b\.csv was edited.*--overwrite"):
        write_outputs(folder, NEW, command="extract")
    assert contents(folder) == OLD | {"b.csv": b"mine"}
    write_outputs(folder, NEW, command="extract", overwrite=True)
    assert contents(folder) == NEW


def test_a_foreign_file_is_refused_early_too(folder):
    (folder / "fresh.csv").write_bytes(b"mine")
    with pytest.raises(ImgmazeError, match=r"fresh\.csv was not written by imgmaze.*--overwrite"):
        check_outputs(folder, NEW, command="extract")


def test_an_edited_stale_file_survives_even_overwrite(folder):
    (folder / "stale.csv").write_bytes(b"mine")
    write_outputs(folder, NEW, command="extract", overwrite=True)
    assert contents(folder) == NEW | {"stale.csv": b"mine"}


def test_commands_share_a_folder(folder):
    write_outputs(folder, {"a.csv": b"route's", "maze.csv": b"m"}, command="compare")
    assert contents(folder) == OLD | {"a.csv": b"route's", "maze.csv": b"m"}
    write_outputs(folder, NEW, command="extract")
    assert contents(folder) == NEW | {"maze.csv": b"m"}


def test_single_files_are_kept_from_later_runs(folder):
    for name, text in (("one.toml", "é"), ("two.toml", "2"), ("two.toml", "3")):
        write_outputs(folder, {name: text}, command="tune", precious=[name])
    with pytest.raises(ImgmazeError, match="saved by imgmaze tune"):
        write_outputs(folder, {"one.toml": "x"}, command="extract")
    assert contents(folder) == OLD | {"one.toml": "é".encode(), "two.toml": b"3"}


def test_precious_files_are_never_stale(folder):
    write_outputs(folder, {"work.json": "w"}, command="extract", precious=["work.json"])
    write_outputs(folder, NEW, command="extract")
    assert contents(folder) == NEW | {"work.json": b"w"}


@pytest.mark.parametrize("step", range(5))
@pytest.mark.parametrize(
    ("owner", "name", "failure", "seen"),
    [
        (os, "fsync", OSError(errno.ENOSPC, "No space left on device"), ImgmazeError),
        (Path, "replace", PermissionError(errno.EACCES, "In use"), ImgmazeError),
        (Path, "replace", KeyboardInterrupt(), KeyboardInterrupt),
    ],
)
def test_a_failure_at_any_step_leaves_the_earlier_results(
    folder, monkeypatch, step, owner, name, failure, seen
):
    real, calls = getattr(owner, name), iter(range(99))

    def failing(*args):
        if next(calls) == step:
            raise failure
        return real(*args)

    monkeypatch.setattr(owner, name, failing)
    with pytest.raises(seen):
        write_outputs(folder, NEW, command="extract")
    assert contents(folder) == OLD
    assert all(is_untouched(folder / name) for name in OLD)


def test_a_failed_first_write_leaves_no_folder(tmp_path, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(ImgmazeError, match="no space left"):
        write_outputs(tmp_path / "a" / "b", NEW, command="extract")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("call", ["fsync", "replace"])
def test_a_rerun_recovers_from_a_kill(folder, call):
    script = f"""
import os, pathlib
from imgmaze.io.results.outputs import write_outputs
owner = os if {call!r} == "fsync" else pathlib.Path
real, calls = getattr(owner, {call!r}), iter(range(9))
setattr(owner, {call!r}, lambda *args: os._exit(9) if next(calls) == 2 else real(*args))
write_outputs(pathlib.Path({str(folder)!r}), {NEW!r}, command="extract")
"""
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 9
    first = b"old a" if call == "fsync" else b"new a"
    assert [(folder / name).read_bytes() for name in OLD] == [first, b"old b", b"old c"]
    write_outputs(folder, {"a.csv": b"third"}, command="extract")
    assert contents(folder) == {"a.csv": b"third"}


def test_a_damaged_ledger_vouches_for_nothing(folder):
    (folder / LEDGER).write_text(json.dumps({"files": [1]}))
    with pytest.raises(ImgmazeError, match="--overwrite"):
        write_outputs(folder, NEW, command="extract")


def test_a_file_in_the_way_of_the_folder(folder):
    with pytest.raises(ImgmazeError, match=r"a\.csv is not a folder"):
        check_outputs(folder / "a.csv" / "sub", command="extract")


def test_a_read_only_folder(tmp_path):
    tmp_path.chmod(0o500)
    try:
        if os.access(tmp_path, os.W_OK):
            pytest.skip("this user may write anywhere")
        with pytest.raises(ImgmazeError, match=r"Cannot write to .*permission denied"):
            check_outputs(tmp_path / "out", command="extract")
    finally:
        tmp_path.chmod(0o700)


@pytest.mark.parametrize("refused", ["open", "replace"])
def test_a_result_that_is_open_in_excel_is_named_and_nothing_is_lost(folder, monkeypatch, refused):
    real = getattr(Path, refused)

    def sharing_violation(path, *args, **options):
        if folder / "b.csv" in (path, *args):
            raise PermissionError(errno.EACCES, "Permission denied")
        return real(path, *args, **options)

    with monkeypatch.context() as windows:
        windows.setattr(Path, refused, sharing_violation)
        windows.setattr(sys, "platform", "win32")
        with pytest.raises(ImgmazeError, match=r"b\.csv is open in another program.*close it"):
            write_outputs(folder, NEW, command="extract", overwrite=True)
    assert contents(folder) == OLD
    assert all(is_untouched(folder / name) for name in OLD)


def test_a_refused_folder_is_tried_once_and_no_folder_is_private(folder, monkeypatch):
    modes = []

    def refuse(path, mode=0o777):
        modes.append(mode)
        raise PermissionError(errno.EACCES, "Access is denied")

    monkeypatch.setattr(os, "mkdir", refuse)
    with pytest.raises(ImgmazeError, match="access is denied"):
        write_outputs(folder, NEW, command="extract")
    assert modes == [0o777]
