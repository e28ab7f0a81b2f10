import io
from dataclasses import fields, replace
from pathlib import Path

import numpy as np
import openpyxl
import pytest

from engine.invented.samples import load_sample
from engine.problem.errors import InputError
from engine.problem.instance import Instance
from engine.problem.plan import Plan
from engine.problem.settings import Settings
from engine.project import FORMAT_VERSION, Override, Project, Scenario, project_bytes, read_project
from engine.tables import read_instance, size_limits
from engine.tables.export.template import template_bytes
from tests.random_instances import EDGE_INSTANCES, random_instance
from tests.tables.helpers import assert_same

# Saved by the first version of the format. Never write it again: users have files like it.
FIXTURE = Path(__file__).parents[1] / "fixtures" / "project-v1.xlsx"
ODD = (
    " padded ",
    "=1+1",
    "Total",
    "total",
    "007",
    "a\r\nb\t\x01",
    "<r>&</r>",
    "_x000D_",
    "🙂 سارة",
)


def worked_project():
    instance = Instance(
        migrants=ODD,
        cases=("unused order", "#N/A", "1e5"),
        case_of=[2, 2, 1, 0, 0, 0, 1, 2, 2],
        localities=("case", "current"),
        capacity=[6, 4],
        professions=("z", "nobody's", "a"),
        profession_of=[0, 2, -1, 0, 0, 2, 2, -1, 0],
        jobs=[[1, 0, 2], [0, 3, 1]],
        probability=[0.1 + 0.2, 1 / 3, np.nan, 0, 1, 5e-324, 0.7, np.nan, 1 - 2**-53],
        needs=((), ("ramp", "Dari"), ()),
        offers=(("Dari", "ramp"), ()),
        resources=("school",),
        uses=np.arange(9).reshape(9, 1) / 7,
        limits=[[np.inf], [2 / 3]],
        migrant_columns=(("size", ODD), ("empty", ("",) * 9)),
    )
    overrides = (Override(1, 0, True, "=near her sister"), Override(2, -1, False, ""))
    settings = Settings(
        model="coordination", seed=2**63 - 1, seconds=0.1 + 0.2, allow_unplaced=True
    )
    first = Scenario(
        "current", instance.capacity, instance.jobs, instance.locked_to, Settings(), Plan([0, 0, 1])
    )
    second = Scenario(
        "@more",
        np.array([9, 0]),
        instance.jobs * 2,
        np.array([-1, 0, -1]),
        settings,
        Plan([0, 0, -1]),
        overrides,
    )
    return Project(
        instance, settings, Plan([1, 1, 1]), overrides, (first, second), first, np.array([7, 4])
    )


def assert_same_work(found, expected):
    assert found.instance.fingerprint == expected.instance.fingerprint
    assert_same(found, expected, but=("instance", "scenarios", "baseline"))
    assert (found.baseline is None) == (expected.baseline is None)
    for one, other in zip(
        filter(None, (found.baseline, *found.scenarios)),
        filter(None, (expected.baseline, *expected.scenarios)),
        strict=True,
    ):
        assert_same(one, other)


def rewritten(data, change):
    book = openpyxl.load_workbook(io.BytesIO(data))
    change(book)
    output = io.BytesIO()
    book.save(output)
    return output.getvalue()


def test_everything_comes_back():
    assert_same_work(read_project(project_bytes(worked_project())), worked_project())


def test_a_file_of_the_first_version_opens():
    assert_same_work(read_project(FIXTURE.read_bytes()), worked_project())


@pytest.mark.parametrize("instance", [*map(random_instance, range(15)), *EDGE_INSTANCES.values()])
def test_any_instance_comes_back(instance):
    project = read_project(project_bytes(Project(instance, Settings())))
    assert_same(project.instance, instance)
    assert (project.plan, project.baseline, project.scenarios) == (None, None, ())


def test_every_setting_is_saved():
    settings = replace(worked_project().settings, algorithm="moead", evaluations=7, samples=9)
    settings = replace(settings, mutation_probability=1e-7, population_size=4, move_cost=0.02)
    settings = replace(settings, priority="7", priority_order=("now", "1"), fair_by="true")
    settings = replace(settings, wishes=0, least_chance=0.1, balance=0.5, without_chances=True)
    assert all(getattr(settings, item.name) != item.default for item in fields(Settings))
    assert read_project(project_bytes(Project(load_sample("six"), settings))).settings == settings


@pytest.mark.parametrize("text", [*ODD, "", "null", "two\nlines", "\ud800", '"', "1"])
def test_an_aim_comes_back_whatever_characters_it_holds(text):
    aims = Settings(priority=text, fair_by=text, priority_order=(text, "", text), seed=np.int64(3))
    six = load_sample("six")
    kept = Scenario("Kept", six.capacity, six.jobs, six.locked_to, aims, Plan([0] * 6))
    project = read_project(project_bytes(Project(six, aims, scenarios=(kept,))))
    assert project.settings == project.scenarios[0].settings == aims


def test_a_project_can_be_read_as_tables():
    agency = load_sample("agency")
    data = project_bytes(Project(agency, Settings(), jobs=agency.jobs + 1))
    assert_same(read_instance({"work.xlsx": data}).instance, agency)


def test_work_that_could_not_be_opened_again_is_not_saved(monkeypatch):
    project = Project(load_sample("agency"), Settings())
    monkeypatch.setattr(size_limits, "CELLS", 1000)
    with pytest.raises(InputError, match="cells is over the limit"):
        project_bytes(project)


def resaved(sheet, cell, value):
    data = project_bytes(Project(load_sample("six"), Settings()))
    return rewritten(data, lambda book: book[sheet].__setitem__(cell, value))


def test_a_number_changed_in_another_program_is_read():
    assert read_project(resaved("localities", "B2", 5)).instance.capacity.tolist() == [5, 3]


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: resaved("project", "B2", FORMAT_VERSION + 1), "newer Resettlement Planner"),
        (lambda: resaved("localities", "B2", "x"), "“localities”, row 2, column “capacity”"),
        (lambda: resaved("jobs", "A3", "x"), "“jobs”, row 3, column “locality”"),
        (lambda: resaved("project", "B2", 0), "is no format"),
        (lambda: resaved("scenarios", "D2", "greedy"), "column “algorithm”.*double quotes"),
        (lambda: resaved("scenarios", "D2", "[1]"), "not a value of this setting"),
        (template_bytes, "not a saved project"),
        (lambda: b"", "not a saved project"),
        (lambda: FIXTURE.read_bytes()[:-99], "damaged"),
    ],
)
def test_other_files_are_refused(make, message):
    with pytest.raises(InputError, match=message):
        read_project(make())
