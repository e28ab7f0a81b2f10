"""Writing a file whole or not at all."""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from engine.problem.errors import InputError


def write_atomically(path: str | Path, data: bytes) -> None:
    """Whatever goes wrong, an existing file stays as it was and no part of a new one is left."""
    with _draft_beside(path) as (draft, target):
        with draft.open("wb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    sync_folder(target.parent)


def require_writable(path: str | Path) -> None:
    """Find out before a long search that its result could not be saved."""
    with _draft_beside(path):
        pass


def sync_folder(folder: Path) -> None:
    """Or a power cut could undo the renaming. Windows and some network drives do not allow it."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


@contextmanager
def _draft_beside(path: str | Path) -> Iterator[tuple[Path, Path]]:
    target = Path(os.path.realpath(path))
    draft = target.parent / f".{secrets.token_hex(8)}.part"
    try:
        mode = 0o666
        if target.exists():
            if not target.is_file():
                raise InputError(f"{path} is a folder or a device. Give the name of a file.")
            target.open("r+b").close()  # Renaming would replace even a read-only file.
            mode = target.stat().st_mode & 0o777  # A private file stays private.
        target.parent.mkdir(parents=True, exist_ok=True)
        draft.touch(mode, exist_ok=False)
        yield draft, target
    except OSError as error:
        raise InputError(
            f"{path} cannot be written ({error.strerror}). "
            "Close it if it is open in another program, or choose another place."
        ) from error
    finally:
        with suppress(OSError):
            draft.unlink()
