"""Checks of `--out`, made before the long work begins."""

from pathlib import Path

from engine.problem.errors import InputError
from engine.support.files import require_writable


def require_output(
    out: Path | None, *sources: Path | None, mapping: Path | None, table: str | None = None
) -> None:
    """It can be written, and would replace no input but the table that it is itself."""
    if out is None:
        return
    for source in filter(None, (*sources, mapping)) if out.is_file() else ():
        if source.exists() and (out.samefile(source) or _holds(source, out, mapping) - {table}):
            raise InputError(f"{out} is part of the input. Give another name with --out.")
    require_writable(out)


def _holds(folder: Path, file: Path, mapping: Path | None) -> set[str]:
    """The tables of a folder that are read from this file, or that it is named for."""
    from engine.tables.findings import Findings
    from engine.tables.formats.sources import open_sheets
    from engine.tables.inference.locating import locate
    from engine.tables.inference.mapping import read_mapping
    from engine.tables.schema import TABLES

    entries = folder.iterdir() if folder.is_dir() else ()
    names = {entry.name for entry in entries if entry.is_file() and entry.samefile(file)}
    if not names:
        return set()
    checked = read_mapping(mapping)
    located = locate(open_sheets(folder, checked.encoding), checked, Findings())
    read = {table for table, sheet in located.items() if sheet.file in names}
    return read | ({file.stem.lower()} & set(TABLES))
