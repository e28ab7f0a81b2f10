"""Input past the limits is refused before it can fill the memory."""

import subprocess
import sys
import tracemalloc
import zipfile

import pytest

from engine.problem.errors import InputError
from engine.project import read_project
from engine.tables import read_instance, size_limits
from tests.tables.helpers import files, read, unzipped, workbook, zipped

SHEET = "xl/worksheets/sheet1.xml"


def with_sheet(xml):
    """A workbook for the migrants table, with this inside its sheet."""
    parts = unzipped(workbook({"migrants": [["migrant"]]}))
    parts[SHEET] = f'<worksheet xmlns="urn:sheet">{xml}</worksheet>'
    return files(migrants=None) | {"migrants.xlsx": zipped(parts)}


def claiming(data, size):
    """A zip whose directory gives its last file another size."""
    at = data.rindex(b"PK\x01\x02") + 24
    return data[:at] + size.to_bytes(4, "little") + data[at + 4 :]


def far_cells():
    return "".join(f'<row r="{n}"><c r="XFD{n}"><v>1</v></c></row>' for n in range(1, 5000))


OVERSIZED = {
    "unpacked size": (lambda: {"a.zip": claiming(zipped(files()), 2**31)}, "MB when unpacked"),
    "understated size": (
        lambda: {"a.zip": claiming(zipped(files(jobs=bytes(210 * size_limits.MEGABYTE))), 99)},
        "damaged",
    ),
    "unbounded method": (lambda: {"a.zip": zipped(files(), zipfile.ZIP_BZIP2)}, "compression"),
    "rows": (lambda: files(jobs=b"\n" * (size_limits.ROWS + 1)), "rows is over the limit"),
    "cells": (lambda: files(jobs=(b"1," * 9999 + b"\n") * 1600), "cells is over the limit"),
    "columns": (lambda: files(jobs=b"a," * 5_000_000), "columns is over the limit"),
    "one long row": (lambda: files(jobs="x," * 16000 + "\n1" * 16000), "cells is over the limit"),
    "far cells": (lambda: with_sheet(far_cells()), "cells is over the limit"),
    "far row": (lambda: with_sheet('<row r="999999999"><c><v>1</v></c></row>'), "rows is over"),
    "entities": (lambda: with_sheet('<!DOCTYPE a [<!ENTITY b "c">]>'), "damaged"),
    "people": (lambda: files(migrants="case,size,probability\na,999999,1"), "people is over"),
    "localities": (
        lambda: files(localities="locality,capacity\n" + "".join(f"t{n},1\n" for n in range(2001))),
        "limit of 2,000",
    ),
    "files": (lambda: {f"{n}.csv": b"" for n in range(501)}, "files is over the limit"),
}


@pytest.mark.parametrize("kind", OVERSIZED)
def test_oversized_input_is_refused_in_little_memory(kind):
    make, message = OVERSIZED[kind]
    source = make()
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match=message):
            read_instance(source)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 200 * size_limits.MEGABYTE


@pytest.mark.parametrize("clutter", ["<a/>", "<a>", "<row/><a/><a/>"])
def test_clutter_in_a_workbook_counts_against_the_limit(monkeypatch, clutter):
    monkeypatch.setattr(size_limits, "WORKBOOK_ITEMS", 20_000)
    with pytest.raises(InputError, match="limit of 20,000"):
        read_instance(with_sheet(clutter * 30_000))


def test_a_large_file_is_refused_unread(tmp_path):
    with (tmp_path / "big.zip").open("wb") as file:
        file.truncate(size_limits.FILE_BYTES + 1)
    with pytest.raises(InputError, match="201 MB of files is over the limit of 200"):
        read_instance(tmp_path / "big.zip")


def test_an_oversized_project_is_refused():
    with pytest.raises(InputError, match="MB when unpacked"):
        read_project(claiming(workbook({"project": []}), 2**31))


def test_a_large_caseload_is_within_the_limits():
    instance = read(
        migrants="migrant,profession,probability\n"
        + "".join(f"m{n},baker,0.{n % 97}\n" for n in range(100_000)),
        localities="locality,capacity\n" + "".join(f"t{n},100\n" for n in range(1000)),
        jobs="locality,baker\n" + "".join(f"t{n},50\n" for n in range(1000)),
    ).instance
    assert (instance.people, instance.jobs.sum()) == (100_000, 50_000)


def test_reading_csv_needs_no_heavy_library():
    code = (
        "import sys; from engine.samples import load_sample; load_sample('six');"
        "sys.exit(bool({'pandas', 'openpyxl', 'xlsxwriter', 'streamlit'} & set(sys.modules)))"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
