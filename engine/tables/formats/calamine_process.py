"""A script: a workbook's bytes in, its sheets as JSON out. `calamine_reader` runs it.

Calamine is native code that ends its whole process when a damaged file asks for too much memory.
Here that costs nobody's work. Nothing of the engine is imported, so that it starts quickly.
"""

import io
import json
import sys
from contextlib import suppress

TOO_LARGE = 3
_MOST_MEMORY = 4 * 1024**3


def main(most_characters: int) -> int:
    from python_calamine import CalamineWorkbook

    _limit_this_process()
    book = CalamineWorkbook.from_filelike(io.BytesIO(sys.stdin.buffer.read()))
    sheets = {
        name: book.get_sheet_by_name(name).to_python(skip_empty_area=False)
        for name in book.sheet_names
    }
    cells = (cell for rows in sheets.values() for row in rows for cell in row)
    if sum(len(cell) for cell in cells if isinstance(cell, str)) > most_characters:
        return TOO_LARGE
    sys.stdout.write(json.dumps(sheets, default=lambda when: str(when).removesuffix(" 00:00:00")))
    return 0


def _limit_this_process() -> None:
    if sys.platform != "win32":
        import resource

        # A core dump would leave the workbook on disk.
        for kind, limit in ((resource.RLIMIT_CORE, 0), (resource.RLIMIT_AS, _MOST_MEMORY)):
            with suppress(ValueError, OSError):  # A lower limit is in force, or macOS has none.
                resource.setrlimit(kind, (limit, limit))


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1])))
