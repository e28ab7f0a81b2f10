"""What only a workbook can hold: formats, formulas, merged and hidden cells."""

import datetime
import io

import pytest
import xlsxwriter

from engine.problem.errors import InputError
from engine.tables import read_instance
from engine.tables.export.template import template_bytes
from tests.tables.helpers import assert_same, files, read, says, workbook

SHEETS = {
    "Read me": [["Prepared in spring"]],
    "Migrants": [
        ["migrant", "profession", "probability"],
        ["Renée", "baker", 0.4],
        ["NA", "baker", "35%"],
        ["042", "welder", 0.7],
        [42, "welder", 0.125],
    ],
    "Localities ": [["locality", "capacity"], ["Malmö", 1250], ["Lund", 2.0]],
    "JOBS": [["locality", "baker", "welder"], ["Malmö", 1200, 1], ["Lund", None, 3]],
}


def load(adjust=lambda book: None, **sheets):
    return read_instance({"all.xlsx": workbook(SHEETS | sheets, adjust)})


def test_a_workbook_reads_like_the_csv_files():
    assert_same(load().instance, read().instance)


def test_a_workbook_for_one_table_may_have_other_sheets():
    data = workbook({"Notes": [["locality list"]], "Sheet1": SHEETS["Localities "]})
    loaded = read_instance(files(localities=None) | {"localities.xlsx": data})
    assert_same(loaded.instance, read().instance)


@pytest.mark.parametrize(
    ("code", "shown"), [("000", "042"), ('"M"\\-0000', "M-0042"), ("00-00", "00-42")]
)
def test_an_identifier_is_what_its_format_shows(code, shown):
    def adjust(book):
        book["Migrants"]["A4"] = 42
        book["Migrants"]["A4"].number_format = code

    assert load(adjust).instance.migrants[2:] == (shown, "42")


def test_percent_formats_are_not_divided_twice():
    def adjust(book):
        book["Migrants"]["C1"] = "Probability %"
        book["Migrants"]["C2"].number_format = "0%"

    assert_same(load(adjust).instance, read().instance)


def test_dates_are_kept_as_dates_and_refused_as_numbers():
    def own(book):
        book["Migrants"]["D1"], book["Migrants"]["D2"] = "arrives", datetime.date(2031, 3, 9)

    def mistyped(book):
        book["Localities "]["B3"] = datetime.date(2031, 5, 1)

    assert load(own).instance.migrant_columns == (("arrives", ("2031-03-09", "", "", "")),)
    with pytest.raises(InputError, match="row 3, column “capacity”: “2031-05-01” is not a number"):
        load(mistyped)


def test_a_formula_gives_its_saved_result():
    output = io.BytesIO()
    with xlsxwriter.Workbook(output) as book:
        sheet = book.add_worksheet()
        sheet.write_column(0, 0, ["locality", "Malmö"])
        sheet.write_formula(2, 0, '="Lu"&"nd"', value="Lund")
        sheet.write_column(0, 1, ["capacity", 1250])
        sheet.write_formula(2, 1, "=1+1", value=2)
    loaded = read_instance(files(localities=None) | {"localities.xlsx": output.getvalue()})
    assert_same(loaded.instance, read().instance)


def test_a_formula_without_a_result_is_refused_except_in_totals():
    totals = [*SHEETS["JOBS"], ["Total", "=SUM(B2:B3)", "=SUM(C2:C3)"]]
    assert_same(load(JOBS=totals).instance, read().instance)
    with pytest.raises(InputError, match=r"“JOBS”, row 3, column “baker”.*no saved result"):
        load(lambda book: book["JOBS"].cell(3, 2, "=1+1"))


def test_merged_headers():
    def adjust(book):
        for cells in ("A1:C1", "A2:A3", "B2:C2"):
            book["JOBS"].merge_cells(cells)

    rows = [["Spring"], ["Locality", "Jobs"], [None, "baker", "welder"], *SHEETS["JOBS"][1:]]
    assert_same(load(adjust, JOBS=rows).instance, read().instance)


def test_a_group_header_names_a_further_capacity():
    loaded = read(
        migrants="migrant,probability,uses school\na,0.5,1\n",
        localities="Locality,Capacity,\n,People,School\nMalmö,5,3\nLund,2,1\n",
    )
    assert loaded.instance.capacity.tolist() == [5, 2]
    assert loaded.instance.limits.tolist() == [[3], [1]]


def test_a_merged_case_holds_for_its_rows_but_a_merged_number_is_refused():
    rows = [["migrant", "case", "probability"], ["a", "F", 0.5], ["b", None, 0.5], ["c", "G", 0.1]]
    loaded = load(lambda book: book["Migrants"].merge_cells("B2:B3"), Migrants=rows)
    assert loaded.instance.case_size.tolist() == [2, 1]
    with pytest.raises(InputError, match=r"row 3, column “capacity”.*merged"):
        load(lambda book: book["Localities "].merge_cells("B2:B3"))


def test_hidden_rows_are_read_and_pointed_out():
    def adjust(book):
        book["Migrants"].row_dimensions[3].hidden = True

    loaded = load(adjust)
    assert loaded.instance.people == 4
    assert says(loaded.notices, "hidden rows", "(3)")


def test_formatting_far_from_the_table_costs_nothing():
    def adjust(book):
        book["JOBS"]["XFD1048576"].number_format = "0.0"

    assert_same(load(adjust).instance, read().instance)


def test_the_template_is_a_valid_instance():
    instance = read_instance({"template.xlsx": template_bytes()}).instance
    assert instance.cases == ("001", "002", "003")
    assert (instance.people, instance.resources) == (6, ("school",))
    assert instance.permitted.tolist() == [[True, False], [False, True], [True, True]]
