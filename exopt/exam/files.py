"""Reading and writing files so that a failure half-way loses nothing."""

import hashlib
import os
import re
import shutil
import tempfile
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from exopt.core.errors import InputError
from exopt.core.limits import MAX_FILE_BYTES

_STAGE = ".exopt-staging-"
_WINDOWS_DEVICES = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)


def read_bytes(path: Path, limit: int = MAX_FILE_BYTES) -> bytes:
    try:
        with path.open("rb") as stream:
            data = stream.read(limit + 1)
    except FileNotFoundError:
        raise InputError("there is no such file; check its name and folder", str(path)) from None
    except OSError as error:
        raise InputError(f"cannot read this file: {error.strerror}", str(path)) from None
    if len(data) > limit:
        raise InputError(f"the file is over the limit of {limit // 10**6} MB", str(path))
    return data


def file_stem(student: str) -> str:
    """A student's id as a file name that is safe everywhere, and that no other id gets."""
    stem = re.sub(r"[^\w@+.-]", "_", student, flags=re.ASCII).strip(".-")[:80]
    if stem == student and not _WINDOWS_DEVICES.fullmatch(stem):
        return stem
    digest = hashlib.sha256(student.encode(errors="replace")).hexdigest()[:8]
    return f"{stem.replace('.', '_')}_{digest}"


def write_atomically(path: Path, data: bytes) -> None:
    """Afterwards the file holds either all of `data` or all that it held before."""
    with staging(path.parent) as stage:
        (stage / path.name).write_bytes(data)


@contextmanager
def staging(folder: Path, first: Iterable[str] = (), stale: Iterable[str] = ()) -> Iterator[Path]:
    """A scratch folder whose files move into `folder` only if the block ends well.

    Moving needs no free space, so a full disk stops the block and never the move. The files in
    `first` move before the others. Those in `stale` are removed unless written anew; both are
    relative paths.
    """
    try:
        folder.mkdir(parents=True, exist_ok=True)
        _sweep(folder)
        stage = Path(tempfile.mkdtemp(prefix=_STAGE, dir=folder))
    except OSError as error:
        raise _cannot_write(error, folder) from None
    try:
        yield stage
        _move_in(stage, folder, list(first), stale)
    except OSError as error:
        raise _cannot_write(error, folder) from None
    finally:
        shutil.rmtree(stage, ignore_errors=True)


def _sweep(folder: Path) -> None:
    """Removes what a killed run left. A recent stage may be that of a run still going."""
    for stage in folder.glob(f"{_STAGE}*"):
        with suppress(OSError):
            if time.time() - stage.stat().st_mtime > 86_400:
                shutil.rmtree(stage)


def _move_in(stage: Path, folder: Path, first: list[str], stale: Iterable[str]) -> None:
    written = {path.relative_to(stage).as_posix() for path in stage.rglob("*") if path.is_file()}
    for name in written:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        if (folder / name).is_dir():
            raise InputError("a folder stands where this file goes; move it", str(folder / name))
        if "/" not in name:
            with (stage / name).open("r+b") as stream:
                os.fsync(stream.fileno())
    for name in sorted(written, key=lambda name: name not in first):
        (stage / name).replace(folder / name)
    for name in set(stale) - written:
        (folder / name).unlink(missing_ok=True)


def _cannot_write(error: OSError, folder: Path) -> InputError:
    if isinstance(error, FileExistsError | NotADirectoryError):
        return InputError("a file stands where a folder goes; choose another with -o", str(folder))
    cause = error.strerror or error
    mend = "free some space, close any of its files that is open, or choose another place with -o"
    return InputError(f"cannot write here ({cause}); {mend}", str(folder))
