"""The folders in which release 1.1 kept a year. They are only ever read."""

from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

LATEST, PREVIOUS = "project.xlsx", "previous.xlsx"


class KeptFolder(NamedTuple):
    path: Path
    saved: datetime


def kept_folders(home: Path) -> list[KeptFolder]:
    """The latest save first."""
    found = []
    with suppress(OSError):
        for folder in home.iterdir():
            with suppress(OSError):
                if copies := [folder / n for n in (LATEST, PREVIOUS) if (folder / n).is_file()]:
                    saved = datetime.fromtimestamp(copies[0].stat().st_mtime)
                    found.append(KeptFolder(folder, saved))
    return sorted(found, key=lambda kept: kept.saved, reverse=True)
