import pytest


@pytest.fixture
def tables(tmp_path):
    """Small enough to solve by hand: Ana and Bo go to different towns, for 0.5 + 0.8 in work."""
    folder = tmp_path / "tables"
    folder.mkdir()
    files = {
        "migrants": "migrant,profession,probability,size\nAna,cook,0.5,2\nBo,cook,0.8,1\n",
        "localities": "locality,capacity\nNorth,3\nSüd,1\n",
        "jobs": "locality,profession,jobs\nNorth,cook,1\nSüd,cook,1\n",
    }
    for name, text in files.items():
        (folder / f"{name}.csv").write_text(text, encoding="utf-8")
    return folder
