"""Workbooks as other programs save them.

The fixtures are `workbook(SAVED, add_cells)`, as LibreOffice saved it in each format.
tests/reference/test_libreoffice.py does the same with the LibreOffice that is installed.
"""

import datetime
import random
import re
import subprocess
from collections import Counter

import openpyxl
import pytest

from engine.problem.errors import InputError
from engine.tables import read_instance, size_limits
from engine.tables.formats import calamine_process
from engine.tables.formats.grid import Merged, Numeral, Uncalculated
from engine.tables.formats.sources import open_sheets
from tests.processes import PATIENCE, ROOT
from tests.tables.helpers import assert_same, read, says, unzipped, workbook, zipped
from tests.tables.test_workbooks import SHEETS

KINDS = ["xlsx", "ods", "xls"]
# What is typed, its number format, and how it must be read.
CELLS = [
    ("Ayşe  Öz\nsecond line", None, "Ayşe  Öz\nsecond line"),
    ("007", None, "007"),
    (12000, "#,##0", Numeral("12000")),
    (0.35, "0%", Numeral("0.35")),
    (12.5, '0.00 "€"', Numeral("12.5")),
    (42, "000", "042"),
    (1234, '"M"\\-0000', "M-1234"),
    (datetime.date(2031, 3, 9), None, "2031-03-09"),
    (datetime.datetime(2031, 3, 9, 14, 30), None, "2031-03-09 14:30:00"),
    ("=1+1", None, Numeral("2")),
    ('="Lu"&"nd"', None, "Lund"),
    ("=1/0", None, "#DIV/0!"),
    ("=NA()", None, "#N/A"),
    ("merged", None, "merged"),
    (None, None, Merged("merged")),
]
SAVED = SHEETS | {"Cells": [], "Empty": [], "Repeats": [[1, 1, None, None, "a", "a"]] * 3}


def add_cells(book):
    sheet = book["Cells"]
    for row, (typed, code, _) in enumerate(CELLS, 3):
        sheet.cell(row, 2, f"row {row}")
        cell = sheet.cell(row, 3, typed)
        cell.number_format = code or cell.number_format
    sheet["C5"].comment = openpyxl.comments.Comment("not a value", "")
    sheet.merge_cells("C16:C17")
    sheet.row_dimensions[4].hidden = True


def fixture(kind):
    return (ROOT / "tests" / "fixtures" / f"libreoffice.{kind}").read_bytes()


def grids(data):
    return {sheet.title: sheet.grid for sheet in open_sheets({"book": data})}


@pytest.mark.parametrize("kind", KINDS)
def test_every_format_reads_like_the_csv_files(kind, tmp_path):
    (tmp_path / f"all.{kind}").write_bytes(fixture(kind))
    assert_same(read_instance(tmp_path).instance, read().instance)


@pytest.mark.parametrize("kind", KINDS)
def test_every_format_shows_its_cells_alike(kind):
    found = grids(fixture(kind))
    assert found["Cells"].rows[:2] == [[], []]
    cells = [row[2] for row in found["Cells"].rows[2:]]
    assert [(type(cell), cell) for cell in cells] == [(type(text), text) for *_, text in CELLS]
    assert says(found["Cells"].notices, "hidden rows", "(4)")
    assert found["Empty"].rows == []
    assert found["Repeats"].rows == [["1", "1", "", "", "a", "a"]] * 3


def in_upper_case(parts):
    return {name.upper(): data for name, data in parts.items()}


def in_utf16(parts, order="le"):
    def widened(data):
        text = re.sub(r"\A<\?xml.*?>", "", data.decode())
        return f'\ufeff<?xml version="1.0" encoding="UTF-16"?>{text}'.encode(f"utf-16-{order}")

    return {name: widened(data) for name, data in parts.items()}


def under_another_name(parts):
    parts["_rels/.rels"] = parts["_rels/.rels"].replace(b"xl/workbook", b"/book/my%20main")
    return {
        name.replace("xl/", "book/").replace("workbook.xml", "my main.xml"): data
        for name, data in parts.items()
    }


@pytest.mark.parametrize(
    "repack", [in_upper_case, in_utf16, lambda parts: in_utf16(parts, "be"), under_another_name]
)
def test_a_workbook_may_be_packed_in_any_way_that_the_standard_allows(repack):
    data = zipped(repack(unzipped(fixture("xlsx"))))
    assert_same(read_instance({"all.xlsx": data}).instance, read().instance)


def test_entities_are_refused_in_utf16_too():
    parts = unzipped(workbook(SHEETS))
    parts["xl/workbook.xml"] = b'<!DOCTYPE a [<!ENTITY b "c">]>' + parts["xl/workbook.xml"]
    with pytest.raises(InputError, match="damaged"):
        grids(zipped(in_utf16(parts)))


@pytest.mark.parametrize("number", [27, 31, 36, 50, 57, 58, 71, 81])
def test_east_asian_date_formats_give_dates(number):
    def adjust(book):
        book["Dates"]["A1"].number_format = "mm-dd-yy"  # Built in as number 14.

    parts = unzipped(workbook({"Dates": [[47916]]}, adjust))
    assert b'numFmtId="14"' in parts["xl/styles.xml"]
    parts["xl/styles.xml"] = parts["xl/styles.xml"].replace(b'Id="14"', b'Id="%d"' % number)
    assert grids(zipped(parts))["Dates"].rows == [["2031-03-09"]]


def ods_with(rows):
    parts = unzipped(fixture("ods"))
    sheet = f'<table:table table:name="One">{rows}</table:table></office:spreadsheet>'
    parts["content.xml"] = re.sub(
        "<table:table .*</office:spreadsheet>", sheet, parts["content.xml"].decode(), flags=re.S
    )
    return zipped(parts)


def block(rows=1, columns=1, text="x"):
    kind = 'office:value-type="string"' if text else ""
    return (
        f'<table:table-row table:number-rows-repeated="{rows}"><table:table-cell {kind} '
        f'table:number-columns-repeated="{columns}"><text:p>{text}</text:p>'
        "</table:table-cell></table:table-row>"
    )


def xls_with_far_cell():
    data = fixture("xls")
    at = data.index(b"\xfd\x00\x0a\x00", data.index(b"\x09\x08\x10\x00\x00\x06\x10\x00")) + 4
    return data[:at] + b"\xff\xff\xff\x3f" + data[at + 4 :]


OVERSIZED = {
    "repeated rows": (lambda: ods_with(block(rows=10**12)), "rows is over"),
    "repeated columns": (lambda: ods_with(block(columns=10**9)), "columns is over"),
    "both": (lambda: ods_with(block(10**6, 10**4)), "cells is over"),
    "far corners": (
        lambda: ods_with(block(columns=16_000) + block(10**6, text="") + block()),
        "cells is over",
    ),
    "repeated text": (lambda: ods_with(block(1000, 1000, "x" * 1000)), "characters is over"),
    "repeated spaces": (lambda: ods_with(block(text='<text:s text:c="999999999"/>')), "characters"),
    "negative count": (lambda: ods_with(block(rows=-5)), "damaged"),
    "far cell in .xls": (xls_with_far_cell, "cells is over"),
}


@pytest.mark.parametrize("kind", OVERSIZED)
def test_a_small_file_that_stands_for_too_much_is_refused_before_it_is_expanded(kind, monkeypatch):
    make, message = OVERSIZED[kind]
    monkeypatch.delattr(subprocess, "run")
    with pytest.raises(InputError, match=message):
        grids(make())


def test_a_formula_without_a_result_is_not_taken_for_an_empty_cell():
    row = '<table:table-row><table:table-cell table:formula="of:=1+1"/></table:table-row>'
    [[cell]] = grids(ods_with(row))["One"].rows
    assert (type(cell), cell) == (Uncalculated, "=1+1")


@pytest.mark.parametrize(
    ("script", "seconds", "message"),
    [("import os; os._exit(134)", PATIENCE, "damaged"), ("while True: pass", 0.1, "too large")],
)
def test_a_reader_that_crashes_or_hangs_is_a_refusal(
    script, seconds, message, tmp_path, monkeypatch
):
    (tmp_path / "reader.py").write_text(script)
    monkeypatch.setattr(calamine_process, "__file__", str(tmp_path / "reader.py"))
    monkeypatch.setattr(size_limits, "WORKBOOK_SECONDS", seconds)
    with pytest.raises(InputError, match=message):
        grids(fixture("xls"))


def test_shared_text_counts_each_time_that_it_is_used(monkeypatch):
    monkeypatch.setattr(size_limits, "WORKBOOK_TEXT", 100)
    with pytest.raises(InputError, match="too large"):
        grids(fixture("xls"))


def test_a_password_is_named_as_the_cause():
    parts = unzipped(fixture("ods"))
    parts["META-INF/manifest.xml"] += b"<manifest:encryption-data/>"
    # The record that follows the opening one is replaced by that of a password.
    locked_xls = fixture("xls").replace(b"\xe1\x00\x02\x00", b"\x2f\x00\x02\x00", 1)
    for data in (zipped(parts), locked_xls):
        with pytest.raises(InputError, match="password"):
            grids(data)


def test_a_damaged_xls_gives_cells_or_our_own_error():
    outcomes = Counter()
    for seed in range(25):
        rng, data = random.Random(seed), bytearray(fixture("xls"))
        for _ in range(rng.choice([1, 30])):
            data[rng.randrange(4, len(data))] = rng.choice([0, 255, rng.randrange(256)])
        try:
            outcomes["read"] += bool(grids(bytes(data)))
        except InputError:
            outcomes["refused"] += 1
    assert min(outcomes["read"], outcomes["refused"]) > 2
