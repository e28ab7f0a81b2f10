"""Checks of `--out`, made before the long work begins."""

from pathlib import Path

from engine.problem.errors import InputError
from engine.support.files import require_writable


def require_output(out: Path | None, *sources: Path | None, table: str | None = None) -> None:
    """It can be written, and would replace no input but the table that it is itself."""
    from engine.tables.schema import TABLES

    if out is None:
        return
    is_other_table = out.stem.lower() in set(TABLES) - {table}
    for source in filter(None, sources) if out.is_file() else ():
        if source.exists() and (
            out.samefile(source) or (is_other_table and out.parent.samefile(source))
        ):
            raise InputError(f"{out} is part of the input. Give another name with --out.")
    require_writable(out)
