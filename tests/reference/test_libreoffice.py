"""Files as the installed LibreOffice saves them, and our exports once it has opened them."""

import subprocess
from pathlib import Path

import pytest

from engine.invented.samples import load_sample
from engine.models import score
from engine.problem.plan import Plan
from engine.problem.settings import Settings
from engine.project import Project, project_bytes, read_project
from engine.tables import plan_bytes, read_instance, read_plan, write_instance
from engine.tables.export.template import template_bytes
from engine.tables.formats.encodings import decode
from tests.processes import PATIENCE
from tests.tables.helpers import assert_same, unzipped, workbook
from tests.tables.test_formats import KINDS, SAVED, add_cells, fixture, grids

SHARED = Path(__file__).parents[3] / "shared"


@pytest.fixture(scope="module")
def saved_as(tmp_path_factory):
    """Opens files, given by name, and saves them in a format. Gives the paths in their order."""
    profile = f"-env:UserInstallation={tmp_path_factory.mktemp('profile').as_uri()}"

    def save(kind, files):
        folder, ending = tmp_path_factory.mktemp("files"), kind.partition(":")[0]
        for name, data in files.items():
            (folder / name).write_bytes(data)
        command = ["soffice", profile, "--headless", "--convert-to", kind, "--outdir", "out"]
        subprocess.run(
            [*command, *files], cwd=folder, check=True, capture_output=True, timeout=PATIENCE
        )
        return [(folder / "out" / name).with_suffix(f".{ending}") for name in files]

    return save


def cells(data):
    return {
        title: [[(type(cell), cell) for cell in row] for row in grid.rows]
        for title, grid in grids(data).items()
    }


@pytest.fixture(scope="module")
def resaved(saved_as, tmp_path_factory):
    """By format: our awkward cells, the agency sample, and every workbook of the reference data."""
    agency = tmp_path_factory.mktemp("agency") / "agency.xlsx"
    write_instance(load_sample("agency"), agency)
    books = [workbook(SAVED, add_cells), agency.read_bytes()]
    books += [path.read_bytes() for path in sorted(SHARED.rglob("*.xlsx"))]
    files = {f"{number}.xlsx": data for number, data in enumerate(books)}
    return {kind: saved_as(kind, files) for kind in KINDS}


@pytest.mark.parametrize("kind", KINDS)
def test_what_it_saves_is_read_rightly(resaved, kind):
    awkward, agency, *_ = resaved[kind]
    assert cells(awkward.read_bytes()) == cells(fixture(kind))
    assert_same(read_instance(agency).instance, load_sample("agency"))


@pytest.mark.parametrize("kind", ["ods", "xls"])
def test_every_workbook_gives_the_cells_that_it_gives_as_xlsx(resaved, kind):
    assert len(resaved[kind]) > 2
    for path, as_xlsx in zip(resaved[kind], resaved["xlsx"], strict=True):
        assert cells(path.read_bytes()) == cells(as_xlsx.read_bytes()), path.name


# LibreOffice's number for a code page, and names that need it.
NAMES = {
    36: ["Ayşe Yılmaz", "Çağrı Doğan", "İbrahim Şahin"],
    39: ["Jānis Bērziņš", "Līga Kalniņa", "Žydrūnas Šimkus"],
    37: ["דוד כהן", "שרה לוי", "משה מזרחי"],
    60: ["さとう はなこ", "山田 太郎", "タナカ ケン"],
}


@pytest.mark.parametrize("number", NAMES)
def test_text_that_it_saves_in_an_old_code_page_is_spelt_rightly(saved_as, number):
    book = workbook({"migrants": [["migrant"], *([name] for name in NAMES[number])]})
    (path,) = saved_as(f"csv:Text - txt - csv (StarCalc):44,34,{number}", {"names.xlsx": book})
    text, guessed = decode(path.read_bytes(), path.name, None)
    assert guessed
    assert text.splitlines() == ["migrant", *NAMES[number]]


def test_what_we_export_survives_being_opened_and_saved(saved_as):
    six, plan, notes = load_sample("six"), Plan([0, 1, 0, 1, 1, -1]), {0: "=1+1"}
    exports = {
        "plan.xlsx": plan_bytes(six, plan, score(six, plan), kind="xlsx", notes=notes),
        "plain.csv": plan_bytes(six, plan, score(six, plan), kind="csv", notes=notes),
        "project.xlsx": project_bytes(Project(six, Settings(seed=7), plan)),
        "template.xlsx": template_bytes(),
    }
    *plans, project, template = saved_as("ods", exports)
    for path in plans:
        assert read_plan(six, path).plan == plan
        assert b"table:formula" not in unzipped(path.read_bytes())["content.xml"]
    reopened = read_project(project.read_bytes())
    assert_same(reopened.instance, six)
    assert (reopened.plan, reopened.settings.seed) == (plan, 7)
    original = read_instance({"template.xlsx": exports["template.xlsx"]})
    assert_same(read_instance(template).instance, original.instance)
