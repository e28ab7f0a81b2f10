import errno
import os

import pytest

from engine.problem.errors import InputError
from engine.support.files import require_writable, write_atomically


def test_a_file_is_replaced_and_nothing_else_is_left(tmp_path):
    path = tmp_path / "new" / "plan.csv"
    write_atomically(path, b"first")
    require_writable(path)
    assert path.read_bytes() == b"first"
    write_atomically(path, b"second")
    assert path.read_bytes() == b"second"
    assert list(path.parent.iterdir()) == [path]


def test_a_full_disk_leaves_the_old_file(tmp_path, monkeypatch):
    def fail(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    path = tmp_path / "plan.csv"
    path.write_bytes(b"old")
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(InputError, match=r"plan\.csv cannot be written \(No space"):
        write_atomically(path, b"new")
    assert path.read_bytes() == b"old"
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize("name", ["", "file/plan.csv"])
def test_a_place_that_cannot_hold_a_file_is_refused(tmp_path, name):
    (tmp_path / "file").touch()
    with pytest.raises(InputError, match=tmp_path.name):
        require_writable(tmp_path / name)


@pytest.mark.skipif(os.name == "nt", reason="Windows has no permission bits.")
def test_a_private_file_stays_private(tmp_path):
    path = tmp_path / "plan.csv"
    path.touch(0o600)
    write_atomically(path, b"new")
    assert path.stat().st_mode & 0o777 == 0o600
