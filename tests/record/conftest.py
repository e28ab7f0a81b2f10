import pytest

from tests.record.agency import created


@pytest.fixture
def record(tmp_path):
    return created(tmp_path / "agency" / "record.sqlite")
