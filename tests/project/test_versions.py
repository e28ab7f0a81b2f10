"""Files that each released format wrote. Never write them again: users have files like them."""

from datetime import date
from pathlib import Path

import numpy as np
import pytest

from engine.project import Override, project_bytes, read_project
from engine.record.projects import record_of
from engine.workbench import saving
from tests.project.test_project import assert_same_work, rewritten

FIXTURES = Path(__file__).parents[1] / "fixtures"
WORKED = FIXTURES / "project-v1-worked.xlsx"
SISTER, PAPERS = Override(4, 2, True, "near her sister"), Override(1, -1, False, "papers missing")


def from_project(project, title):
    return saving.from_project(project, record_of(project), title)


def test_work_done_in_the_first_release_opens_whole():
    project = read_project(WORKED)
    assert project.instance.fingerprint.startswith("1f0f04e7433956757e6ea03de82dbb8a")
    assert project.plan.locality_of.tolist() == [0, -1, 1, 1, 2]
    assert project.capacity.tolist() == [2, 3, 3]
    assert project.jobs.tolist() == [[1, 1], [2, 3], [0, 2]]
    assert project.locked_to.tolist() == [-1, -1, -1, -1, 2]
    assert project.overrides == (SISTER, PAPERS)
    chosen = project.settings
    assert (chosen.model, chosen.algorithm, chosen.seed) == ("coordination", "gsemo-sr", 7)
    assert (chosen.evaluations, chosen.allow_unplaced, chosen.aims) == (500, False, ())
    assert [
        (one.name, one.plan.locality_of.tolist(), one.capacity[0], one.overrides)
        for one in (project.baseline, *project.scenarios)
    ] == [
        ("First plan", [0, 2, 1, 1, 2], 2, (SISTER,)),
        ("As loaded", [0, 2, 1, 2, 1], 3, ()),
        ("North is smaller", [0, 2, 1, 1, 2], 2, (SISTER,)),
    ]
    assert (project.year, project.learned, project.mapping) == (None, None, None)


def test_its_plans_are_worth_what_that_release_said():
    state = from_project(read_project(WORKED), "Old")
    values = [one.score.expected_employed for one in (state.current, *state.scenarios)]
    assert values == pytest.approx([2.1380172, 3.797, 2.921])


def test_it_is_the_same_after_saving_in_the_present_format():
    assert_same_work(read_project(project_bytes(read_project(WORKED))), read_project(WORKED))


@pytest.mark.parametrize("upgrade", [False, True])
def test_sheets_go_by_name_and_not_by_position(upgrade):
    def shuffle(book):
        for title in ("project", "scenarios", "overrides", "plans", "what-if jobs"):
            header, *rows = book[title].values
            del book[title]
            sheet = book.create_sheet(title, 0)
            sheet.append(["my remark", *reversed(header)])
            for row in reversed(rows) if title in ("plans", "what-if jobs") else rows:
                sheet.append(["seen", *reversed(row)])

    data = project_bytes(read_project(WORKED)) if upgrade else WORKED.read_bytes()
    assert_same_work(read_project(rewritten(data, shuffle)), read_project(WORKED))


def test_a_year_of_format_2_opens_whole():
    project = read_project(FIXTURES / "project-v2.xlsx")
    tables, year = project.instance, project.year
    assert tables.migrants == ("Amal", "Ali", "Zoë", "Di", "Baby")
    assert tables.ranks.tolist() == [[0, 0, 0], [0, 0, 1], [2, 1, 0]]
    assert (tables.capacity.tolist(), project.capacity.tolist()) == ([1, 6, 5], [1, 6, 7])
    assert (year.name, year.as_of, year.expected) == ("2030", date(2030, 1, 15), 12)
    assert year.even_pace and year.like.migrants == ("Ada", "Bo", "Cy") and len(year.declined) == 1
    assert year.arrived == {"A": date(2030, 1, 8), "007": year.as_of, "D": year.as_of}
    assert [(one.case, one.locality, one.batch, one.note) for one in year.placements] == [
        ("A", "North", 1, ""),
        ("007", "East", 2, "Locked by hand: near her sister"),
    ]
    assert "clinic" in year.placements[0].reason
    assert [(event.kind, event.case, event.reason) for event in year.events[3:]] == [
        ("birth", "007", "born on the way"),
        ("transferred", "D", "a job offer"),
        ("quota", "", "office closing"),
        ("cancelled", "B", "visa withdrawn"),
        ("reversed", "D", "wrong case"),
    ]
    assert project.mapping["migrants"]["columns"] == {"migrant": "Wer"}
    assert project.overrides == (Override(2, 1, True, "an aunt"),)
    now, kept = project.settings, project.scenarios[0].settings
    assert (now.priority_order, now.least_chance, kept.wishes) == (("now", "soon"), 0.2, 5)
    assert from_project(project, "Old").current.score.expected_employed == 0.5 + 0.75 + 0.5


def test_chances_learned_in_format_2_are_as_they_were():
    project = read_project(FIXTURES / "project-v2-learned.xlsx")
    rates = project.learned.rates(project.instance)[0]
    np.testing.assert_allclose(rates, [0.203751, 0.465969, 0.252063, 0.284698], atol=1e-6)
