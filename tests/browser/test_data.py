"""The Data page, as a planner uses it."""

import json

from playwright.sync_api import expect

from engine.invented.samples import load_sample
from engine.problem.settings import Settings
from engine.project import Project, project_bytes
from engine.tables import read_instance
from tests.tables.helpers import TABLES, files
from tests.tables.test_mapping import EXPORT

AGENCY = "781 people in 300 cases"


def upload(app, contents):
    app.page.locator("input[type=file]").first.set_input_files(
        [{"name": name, "mimeType": "text/csv", "buffer": data} for name, data in contents.items()]
    )


def pick(app, segment):
    app.page.get_by_role("radio", name=segment, exact=True).click()


def type_in_grid(app, row, header, text):
    """The grid is a canvas, with a hidden table that tells what is selected and what it holds."""
    grid = app.page.get_by_test_id("stDataFrame").last
    column, x = {"locality": (1, 180), "capacity": (2, 380)}[header]
    cell = grid.get_by_test_id(f"glide-cell-{column + 1}-{row}")
    expect(cell).to_be_attached()
    # A click that comes with a scroll can be lost.
    for _ in range(20):
        if cell.get_attribute("aria-selected") == "true":
            break
        grid.locator(".dvn-scroller").click(position={"x": x, "y": 50 + 33 * row}, delay=50)
        app.page.wait_for_timeout(600)
    field = app.page.locator("#portal textarea")
    if not field.count():
        app.page.keyboard.press("Enter")
    field.fill(text)
    field.press("Enter")
    expect(cell).to_have_text(text)


def test_a_malformed_table_is_named_and_the_loaded_data_survives(app):
    app.open("data")
    upload(app, files(jobs=TABLES["jobs"].replace("1200", "**many**")))
    app.sees("jobs.csv, row 2, column “jobs”: “**many**” is not a number")
    app.click("Discard these files")
    app.sees("Plan with this data")
    app.sees(AGENCY)
    upload(app, files(jobs=TABLES["jobs"].replace("1200", "few")))
    app.sees("“few” is not a number")
    upload(app, {"jobs.csv": (TABLES["jobs"] + "Total,,1204\n").encode()})
    app.sees("4 people, and 1,252 places in 2 localities")
    app.sees("skipped row 5 (totals)")
    expect(app.page.get_by_text("is not a number")).to_have_count(0)


def test_own_names_are_confirmed_before_they_are_used(app, tmp_path):
    app.open("data")
    upload(app, EXPORT)
    app.sees("the files hold 6 people in 3 cases, and 7 places")
    app.sees(f"the data is still {AGENCY}")
    app.settle()
    expect(app.page.get_by_test_id("stAlertContentError")).to_have_count(0)
    expect(app.page.get_by_text("Plan with this data")).to_have_count(0)
    app.choose("ST OLAF means", "(leave it out)")
    app.sees("nobody has a number for “St. Olaf”")
    app.page.reload()
    app.click("Load these tables")
    app.sees("q3_b.csv and 3 more files")
    app.sees("Plan with this data")
    # It is part of the page, so it can be scrolled to however small the window is.
    app.page.set_viewport_size({"width": 1280, "height": 350})
    mapping = json.loads(app.download("Save the answers", tmp_path).read_text())
    instance = read_instance(EXPORT, mapping).instance
    assert instance.size.tolist() == [4, 1, 1]
    assert not instance.permitted[:, 0].any()


def test_questions_are_answered_with_a_click_and_can_be_withdrawn(app, tmp_path):
    given = files(
        localities="locality,capacity (%)\nSverige,100\nMalmö,60\nLund,25\nYstad,15\n",
        jobs="locality,year,baker,welder\nMalmö,2030,9,9\nMalmö,2031,<5,1\nLund,2031,6,2\n",
    )
    app.open("data")
    upload(app, given)
    app.click("Yes, leave it out")
    app.sees("Leaves out these rows: “Sverige”")
    app.click("Share out N places")
    app.sees("Type the number N")
    app.page.get_by_placeholder("N", exact=True).fill("40")
    app.click("Share out N places")
    app.click("Only “2030”")
    app.sees("Only rows count where “year” is “2030”")
    app.settle()
    app.button("Withdraw").last.click()
    app.click("Only “2031”")
    app.sees("“<5” is not a number")
    app.settle()
    app.page.get_by_placeholder("N", exact=True).fill("2")
    app.click("The number N")
    app.click("Load these tables")
    app.sees("Plan with this data")
    app.sees("This could change the plan")
    instance = read_instance(given, app.download("Save the answers", tmp_path)).instance
    assert instance.capacity.tolist() == [24, 10, 6]
    assert instance.jobs.tolist() == [[2, 1], [6, 2], [0, 0]]


def add(app, label, *options):
    for option in options:
        app.choose(label, option)
        app.settle()
    app.page.keyboard.press("Escape")


def test_tables_are_prepared_and_professions_matched(app, tmp_path):
    given = files(
        localities="town,state,open,capacity\nLund,N,yes,4\nLund,S,yes,3\nYstad,S,no,9\n",
        jobs="locality,Bakers and cooks,welder\nLund N,5,1\nLund S,2,0\n",
    )
    app.open("data")
    upload(app, given)
    app.sees("Which rows count?")
    app.tab("localities")
    app.choose("Prepare the localities table", "Build a name from several columns")
    add(app, "From these columns", "A: town", "B: state")
    app.click("Apply")
    app.sees("16 places in 3 localities")
    app.choose("Prepare the localities table", "Keep only some rows")
    app.choose("Where this column", "C: open")
    app.settle()
    add(app, "Is one of", "yes")
    app.click("Apply")
    app.sees("7 places in 2 localities")
    app.sees("there are no jobs for “baker”")
    add(app, "Also count as baker", "Bakers and cooks")
    expect(app.page.get_by_text("there are no jobs for")).to_have_count(0)
    instance = read_instance(given, app.download("Save the answers", tmp_path)).instance
    assert instance.localities == ("Lund N", "Lund S")
    assert instance.jobs.tolist() == [[5, 1], [2, 0]]


def test_the_template_loads_and_can_be_edited(app, tmp_path):
    app.open("data")
    template = app.download("Template workbook", tmp_path)
    upload(app, {template.name: template.read_bytes()})
    app.sees("6 people in 3 cases, and 9 places")
    pick(app, "localities")
    app.sees("Where they can go.")
    type_in_grid(app, 0, "capacity", "lots")
    app.click("Apply changes")
    app.sees("row 2, column “capacity”: “lots” is not a number")
    type_in_grid(app, 0, "capacity", "40")
    app.page.get_by_test_id("stDataFrame").last.hover()
    app.page.get_by_role("button", name="Add row").click()
    type_in_grid(app, 2, "locality", "Westtown")
    type_in_grid(app, 2, "capacity", "3")
    app.click("Apply changes")
    app.sees("6 people in 3 cases, and 48 places in 3 localities")
    saved = read_instance(app.download("All as a workbook", tmp_path)).instance
    assert saved.capacity.tolist() == [40, 5, 3]


def test_samples_generated_data_and_projects(app):
    app.open("data")
    pick(app, "A sample")
    app.click("Six people, two localities")
    app.sees("6 people, and 6 places")
    pick(app, "Generate")
    app.fill("Number of migrants", 30)
    app.settle()
    app.click("Generate and load")
    app.sees("30 people, and 30 places")
    pick(app, "A saved project")
    app.sees("A workbook made with")
    upload(app, {"broken.xlsx": b"PK\x03\x04"})
    app.sees("damaged")
    app.sees("30 people, and 30 places")
    upload(app, {"work.xlsx": project_bytes(Project(load_sample("hundred"), Settings()))})
    app.sees("100 people, and 100 places")
