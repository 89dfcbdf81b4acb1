"""Write a set of files whole or not at all, and never over somebody's work.

A hidden ledger in the folder holds a digest of each file that imgmaze wrote there, which is how a
rerun tells its own untouched outputs from everything else.
"""

import hashlib
import json
import os
import secrets
import shutil
import sys
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass, replace
from pathlib import Path

from imgmaze.core.errors import ImgmazeError

LEDGER = ".imgmaze.json"
STAGING_PREFIX = ".imgmaze-staging-"
OUTDATED_BY = {"route": "extract"}
"""Routes in a folder were made from its matrix, so they must not outlive it."""


@dataclass(frozen=True)
class _Entry:
    command: str
    digests: list[str]
    """Two while files are being swapped, so that after a kill either version is known as ours."""
    precious: bool = False


def write_outputs(
    folder: Path,
    files: Mapping[str, bytes | str],
    *,
    command: str,
    overwrite: bool = False,
    precious: Collection[str] = (),
) -> list[Path]:
    """Put `files` (name to content; text is saved as UTF-8) in `folder`, and return their paths.

    Untouched files that the same `command` wrote earlier and no longer writes are removed. Names
    in `precious` hold a person's effort: no later run removes them, and they are replaced
    unasked only by a precious file from the same command.
    """
    contents = {
        name: data.encode("utf-8", "backslashreplace") if isinstance(data, str) else data
        for name, data in files.items()
    }
    new = _entries(contents, command, precious)
    check_outputs(folder, command=command)
    with _explained(folder), _created(folder), _staging(folder) as staging:
        _refuse_clashes(folder, new, overwrite)
        old = _read_ledger(folder)
        for name in new.keys() & old.keys():
            if old[name].precious and old[name].digests == new[name].digests:
                new[name] = old[name]
        stale = [name for name in _stale(folder, old, command) if name not in new]
        either = {
            name: replace(entry, digests=entry.digests + old[name].digests)
            for name, entry in new.items()
            if name in old
        }
        kept = {name: entry for name, entry in old.items() if name not in stale}
        steps = [
            (LEDGER, _ledger_bytes(old | new | either)),
            *contents.items(),
            *((name, None) for name in stale),
            (LEDGER, _ledger_bytes(kept | new)),
        ]
        _refuse_open_files(folder, [*contents, *stale])
        _apply(steps, folder, staging)
    return [folder / name for name in contents]


def check_outputs(
    folder: Path, names: Iterable[str] = (), *, command: str, overwrite: bool = False
) -> None:
    """Fail now, before a long job, if `names` could not be written. Leaves nothing behind."""
    with _explained(folder):
        nearest = next(path for path in (folder, *folder.absolute().parents) if _exists(path))
        if not nearest.is_dir():
            raise ImgmazeError(f"{nearest} is not a folder: choose another place with --out.")
        with _scratch_folder(nearest):
            pass
        unknown = dict.fromkeys(names, _Entry(command, [], precious=True))
        _refuse_clashes(folder, unknown, overwrite)
        _refuse_open_files(folder, unknown)


def find_clashes(
    folder: Path, files: Mapping[str, bytes], *, command: str, precious: Collection[str] = ()
) -> dict[str, str]:
    """Each file that `write_outputs` would refuse to replace, with the cause."""
    with _explained(folder):
        return dict(_clashes(folder, _entries(files, command, precious), overwrite=False))


def is_untouched(path: Path) -> bool:
    """Whether imgmaze wrote this file, and nobody has changed it since."""
    entry = _read_ledger(path.parent).get(path.name)
    try:
        return entry is not None and _digest(path) in entry.digests
    except (OSError, ImgmazeError):
        return False


def _entries(
    contents: Mapping[str, bytes], command: str, precious: Collection[str]
) -> dict[str, _Entry]:
    return {
        name: _Entry(command, [hashlib.sha256(data).hexdigest()], name in precious)
        for name, data in contents.items()
    }


def _apply(steps: list[tuple[str, bytes | None]], folder: Path, staging: Path) -> None:
    """Set or remove each file. All that needs time or space is done before the first change."""
    for index, (_, data) in enumerate(steps):
        if data is not None:
            with (staging / f"new{index}").open("wb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
    backups = {name: staging / f"old{index}" for index, (name, _) in enumerate(steps)}
    for name, backup in backups.items():
        if _exists(folder / name):
            _back_up(folder / name, backup)
    begun = {}
    try:
        for index, (name, data) in enumerate(steps):
            begun[name] = backups[name]
            with _not_in_use(folder / name):
                if data is None:
                    (folder / name).unlink(missing_ok=True)
                else:
                    (staging / f"new{index}").replace(folder / name)
    except BaseException:
        for name, backup in begun.items():
            with suppress(OSError):
                if _exists(backup):
                    backup.replace(folder / name)
                else:
                    (folder / name).unlink(missing_ok=True)
        raise


def _back_up(path: Path, backup: Path) -> None:
    try:
        os.link(path, backup, follow_symlinks=False)
    except (OSError, NotImplementedError):  # FAT and many network drives have no hard links.
        shutil.copy2(path, backup, follow_symlinks=False)


def _refuse_open_files(folder: Path, names: Iterable[str]) -> None:
    """Windows cannot replace a file that Excel or QGIS has open. Find that out first."""
    if sys.platform == "win32":
        for name in names:
            with _not_in_use(folder / name), suppress(FileNotFoundError):
                (folder / name).open("r+b").close()


@contextmanager
def _not_in_use(path: Path) -> Iterator[None]:
    try:
        yield
    except PermissionError as error:
        raise ImgmazeError(
            f"{path} is open in another program, such as Excel, or is protected: close it and "
            "run this again, or choose another --out. Nothing was changed."
        ) from error


def _refuse_clashes(folder: Path, entries: Mapping[str, _Entry], overwrite: bool) -> None:
    for name, cause in _clashes(folder, entries, overwrite):
        raise ImgmazeError(
            f"{folder / name} {cause}: choose another --out, or replace it with --overwrite."
        )


def _clashes(
    folder: Path, entries: Mapping[str, _Entry], overwrite: bool
) -> Iterator[tuple[str, str]]:
    ledger = _read_ledger(folder)
    for name, wanted in entries.items():
        path, entry = folder / name, ledger.get(name)
        if path.is_dir():
            raise ImgmazeError(f"{path} is a folder: move it, or choose another place with --out.")
        if overwrite or not _exists(path):
            continue
        found = _digest(path)
        if found in wanted.digests:
            continue
        if entry is None:
            cause = "was not written by imgmaze"
        elif found not in entry.digests:
            cause = "was edited after imgmaze wrote it"
        elif entry.precious and entry.command != wanted.command:
            cause = f"was saved by imgmaze {entry.command}"
        elif entry.precious and not wanted.precious:
            cause = "holds someone's own changes"
        else:
            continue
        yield name, cause


def _stale(folder: Path, ledger: Mapping[str, _Entry], command: str) -> Iterator[str]:
    for name, entry in ledger.items():
        mine = command in (entry.command, OUTDATED_BY.get(entry.command)) and not entry.precious
        if mine and _digest(folder / name) in entry.digests:
            yield name


def _digest(path: Path) -> str | None:
    if path.is_symlink() or not path.is_file():
        return None
    with _not_in_use(path), path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _exists(path: Path) -> bool:
    return os.path.lexists(path)


def _read_ledger(folder: Path) -> dict[str, _Entry]:
    """A missing or damaged ledger vouches for nothing, which errs towards keeping files."""
    try:
        files = json.loads((folder / LEDGER).read_bytes())["files"]
        return {
            name: _Entry(entry["command"], list(entry["digests"]), entry["precious"])
            for name, entry in files.items()
            if Path(name).name == name
        }
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        return {}


def _ledger_bytes(ledger: Mapping[str, _Entry]) -> bytes:
    files = {name: asdict(entry) for name, entry in sorted(ledger.items())}
    return json.dumps({"format": 1, "files": files}, indent=1).encode()


@contextmanager
def _explained(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        cause = (error.strerror or str(error)).lower()
        raise ImgmazeError(
            f"Cannot write to {folder} ({cause}): put that right, or choose another place "
            "with --out."
        ) from error


@contextmanager
def _created(folder: Path) -> Iterator[None]:
    """Make the folder, and take away what was made if the block fails."""
    missing = [path for path in (folder, *folder.parents) if not _exists(path)]
    try:
        folder.mkdir(parents=True, exist_ok=True)
        yield
    except BaseException:
        for path in missing:
            with suppress(OSError):
                path.rmdir()
        raise


@contextmanager
def _staging(folder: Path) -> Iterator[Path]:
    """A scratch folder on the same disk. Runs take turns, and clear up after killed ones."""
    with _lock(folder) as alone:
        if alone:
            for leftover in folder.glob(f"{STAGING_PREFIX}*"):
                shutil.rmtree(leftover, ignore_errors=True)
        with _scratch_folder(folder) as staging:
            yield staging


@contextmanager
def _scratch_folder(parent: Path) -> Iterator[Path]:
    """`tempfile` will not do on Windows.

    It takes a refusal for a name that is in use, and tries two billion more. And its folders are
    for their owner alone, as files then remain when they are moved out.
    """
    scratch = parent / f"{STAGING_PREFIX}{secrets.token_hex(6)}"
    scratch.mkdir()
    try:
        yield scratch
    finally:
        shutil.rmtree(scratch, ignore_errors=True)


@contextmanager
def _lock(folder: Path) -> Iterator[bool]:
    """Wait for other writers. Yields False where the system cannot lock a folder."""
    if sys.platform == "win32":
        yield False
        return
    import fcntl

    handle, locked = os.open(folder, os.O_RDONLY), False
    try:
        with suppress(OSError):
            fcntl.flock(handle, fcntl.LOCK_EX)
            locked = True
        yield locked
    finally:
        os.close(handle)
