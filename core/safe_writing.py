"""The one way in which a whole file is written, so that a full disk or a kill loses nothing."""

import errno
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from typing import BinaryIO


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """Open a draft that takes the place of `path` once the block ends without an error.

    Until then the old file is untouched. Missing folders are made. Raises OSError, naming `path`.
    """
    if path.exists() and not path.is_file():  # A device or a pipe has no content to lose.
        with path.open("wb") as device:
            yield device
        return
    target = Path(os.path.realpath(path))  # A link goes on pointing to the new content.
    draft = target.with_name(f".serpenoid-{os.urandom(6).hex()}.partial")
    try:
        if target.exists() and not os.access(target, os.W_OK):
            raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))
        if not target.parent.exists():
            target.parent.mkdir(parents=True, exist_ok=True)
        with draft.open("xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())  # Some file systems say only now that they are full.
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        if error.errno is not None:
            error.filename, error.filename2 = str(path), None
        raise
    finally:
        if os.path.lexists(draft):
            draft.unlink()


def write_file(path: Path, content: str | bytes) -> None:
    """Write a whole file, as `replacing` does. Text becomes UTF-8, with its line ends unchanged."""
    with replacing(path) as file:
        file.write(content.encode(errors="replace") if isinstance(content, str) else content)


def back_up(path: Path) -> Path:
    """Copy a file to the first free name of FILE.bak, FILE.bak1, FILE.bak2…, and return that."""
    names = (Path(f"{path}.bak{number or ''}") for number in count())
    backup = next(name for name in names if not os.path.lexists(name))
    with path.open("rb") as original, replacing(backup) as copy:
        shutil.copyfileobj(original, copy)
    shutil.copystat(path, backup)
    return backup
