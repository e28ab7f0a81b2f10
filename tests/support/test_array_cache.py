import numpy as np
import pytest

from engine.support.array_cache import cached_array
from tests.native.test_compiling import DAMAGE


@pytest.fixture
def ask(tmp_path, monkeypatch):
    """Each array that is made holds a number one higher than the last."""
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    numbers = iter(range(1, 10))
    return lambda key="a": cached_array(key, lambda: np.full((50, 2), next(numbers), float)).mean()


def test_it_is_made_once_for_each_key(ask):
    assert [ask("a"), ask("b"), ask("a")] == [1, 2, 1]


@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_file_is_made_again(ask, tmp_path, damage):
    ask()
    (file,) = (tmp_path / "cache").iterdir()
    file.write_bytes(DAMAGE[damage](file.read_bytes()))
    assert [ask(), ask()] == [2, 2]


def test_it_works_where_nothing_can_be_written(ask, tmp_path):
    (tmp_path / "cache").touch()
    assert [ask(), ask()] == [1, 2]
