"""Keeps on disk, beside the kernels, an array that is slow to work out and holds nobody's data."""

import hashlib
import io
import os
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import numpy as np

from engine.problem.arrays import Floats
from engine.problem.errors import InputError
from engine.support.files import write_atomically


def cached_array(key: str, make: Callable[[], Floats]) -> Floats:
    """`key` names all that decides the array. A fault of the disk costs one more `make`."""
    folder = os.environ.get("NUMBA_CACHE_DIR") or Path(__file__).with_name("__pycache__")
    path = Path(folder, f"{key}.array")
    with suppress(OSError):
        checksum, _, data = path.read_bytes().partition(b"\n")
        if checksum == _checksum(data):
            found: Floats = np.load(io.BytesIO(data))
            return found
    array, file = make(), io.BytesIO()
    np.save(file, array)
    with suppress(InputError):
        write_atomically(path, _checksum(file.getvalue()) + b"\n" + file.getvalue())
    return array


def _checksum(data: bytes) -> bytes:
    return hashlib.sha256(data).hexdigest().encode()
