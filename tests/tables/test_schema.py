"""What follows from the schema: lower limits, tables without chances, projects read by name."""

import io
from dataclasses import fields, replace

import openpyxl
import pytest

from engine.problem.instance import Instance
from engine.problem.settings import Settings
from engine.project import Project, project_bytes, read_project
from engine.tables import read_instance, write_instance
from engine.tables.definitions import NAMES_OF
from engine.tables.export.describing import rules_in_use
from engine.tables.export.editing import edited, table_text
from engine.tables.inference.upload import Upload
from engine.tables.schema import SCHEMA
from tests.tables.helpers import assert_same, files, problems, read, says
from tests.tables.test_preferences import reopened

PUPILS = "migrant,profession,probability,uses school\na,baker,0.5,1\nb,welder,0.5,2\n"
NO_CHANCES = "migrant,case,profession,age\na,F,baker,31.5\nb,F,,4\nc,G,welder,50\n"


def test_the_schema_stores_every_field_of_an_instance_but_the_records_decisions():
    stored, decisions = (
        {*NAMES_OF.values(), "resources", "rules"},
        {"held", "declined", "settled", "wish_scores"},
    )
    for table in SCHEMA.values():
        stored |= {column.attribute for column in (*table.columns, *table.per_resource)}
        stored |= {table.own_columns, table.problems}
    assert stored - {""} == {item.name for item in fields(Instance)} - decisions


@pytest.mark.parametrize(
    "header", ["minimum school", "Min. school", "School minimum", "Minimum (school)"]
)
def test_a_lower_limit_on_a_further_capacity(header, tmp_path):
    towns = f"locality,capacity,capacity school,{header}\nMalmö,5,3,1.5\nLund,4,,\n"
    instance = read(migrants=PUPILS, localities=towns).instance
    assert instance.lower_limits.tolist() == [[1.5], [0]]
    assert (instance.minimum.tolist(), instance.locality_columns) == ([0, 0], ())
    write_instance(instance, tmp_path)
    assert_same(read_instance(tmp_path).instance, instance)
    assert_same(reopened(instance), instance)


def test_a_lower_limit_needs_no_upper_one_but_needs_a_use():
    towns = "locality,capacity,Pupils,minimum wage\nMalmö,5,1,12\nLund,4,2,11\n"
    mapping = {"localities": {"columns": {"minimum school": "Pupils"}}}
    instance = read(mapping, migrants=PUPILS, localities=towns).instance
    assert instance.lower_limits.tolist() == [[1], [2]]
    assert instance.limits.tolist() == [[float("inf")]] * 2
    assert instance.locality_columns == (("minimum wage", ("12", "11")),)


def test_a_saved_column_of_the_users_own_does_not_become_a_limit():
    towns = "locality,capacity,capacity school\nMalmö,5,3\nLund,4,\n"
    instance = read(migrants=PUPILS, localities=towns).instance
    instance = replace(instance, locality_columns=(("minimum school", ("1", "ask")),))
    assert_same(reopened(instance), instance)


def test_a_caseload_without_chances_loads_only_if_asked():
    assert says(problems(migrants=NO_CHANCES), "“probability”", "resettle learn")
    loaded = read_instance(files(migrants=NO_CHANCES), require_chances=False)
    instance = loaded.instance
    assert (instance.has_chances, loaded.warnings) == (False, ())
    assert rules_in_use(instance) == "No chances of work yet for its 2 job seekers."
    assert_same(reopened(instance), instance)
    assert_same(Upload(files(migrants=NO_CHANCES)).loaded.instance, instance)
    rows = dict(enumerate(table_text(instance, "migrants")[1:]))
    assert_same(edited(instance, "migrants", rows).instance, instance)


def test_a_project_is_read_by_name():
    instance = read(probabilities="migrant,Malmö,Lund\nNA,0.1,0.2\n42,0.3,0.4\n").instance
    book = openpyxl.load_workbook(io.BytesIO(project_bytes(Project(instance, Settings()))))
    for title in ("migrants", "localities", "jobs", "probabilities"):
        header, *rows = book[title].values
        book.remove(book[title])
        sheet = book.create_sheet(title)
        for row in (header, *(rows if SCHEMA[title].required else rows[::-1])):
            sheet.append(row[::-1])
    book.save(output := io.BytesIO())
    assert_same(read_project(output.getvalue()).instance, instance)
