"""The examples in docs/data-format.md mean what the page says."""

import json
import re
from pathlib import Path

from engine import solve
from engine.tables import read_instance
from engine.tables.inference.mapping_options import OPTIONS
from engine.tables.readers.rules import KINDS_OF_RULE
from engine.tables.schema import SCHEMA
from tests.tables.helpers import assert_same, read, workbook

PAGE, RULES = (
    (Path(__file__).parents[2] / "docs" / name).read_text(encoding="utf-8")
    for name in ("data-format.md", "rules.md")
)


def examples(language, page=PAGE):
    return re.findall(rf"```{language}\n(.*?)```", page, re.S)


def test_the_tables():
    migrants, localities, *jobs = examples("csv")[:4]
    long, wide = (read(migrants=migrants, localities=localities, jobs=j).instance for j in jobs)
    assert_same(wide, long)
    assert long.permitted.tolist() == [[True, False], [False, True]]


def test_the_preferences():
    migrants, localities, *_, long, choices = examples("csv")
    for table in (long, choices):
        loaded = read(migrants=migrants, localities=localities, jobs=None, preferences=table)
        assert loaded.instance.ranks.tolist() == [[1, 2], [0, 1]]


def test_the_prepared_table():
    towns = (
        "Town,State,Year,Residents\nAsh,NY,2030,9\nAll,,2031,30\nAsh,NY,2031,20\nAsh,TX,2031,8\n"
        "Bow,TX,2031,<5\n"
    )
    instance = read(json.loads(examples("json")[1]), localities=towns, jobs=None).instance
    assert instance.localities == ("Ash, NY", "Ash, TX", "Bow, TX")
    assert instance.capacity.tolist() == [60, 24, 6]


def test_every_column_and_option_is_described():
    columns = [column.name for table in SCHEMA.values() for column in table.columns]
    names = (*SCHEMA, *columns, *OPTIONS, *KINDS_OF_RULE)
    assert [name for name in names if f"`{name}`" not in PAGE + RULES] == []


def test_the_rules():
    kinds = "migrants", "localities", "places", "regions", "rules"
    tables = dict(zip(kinds, examples("csv", RULES), strict=True))
    instance = read(**tables, jobs=None).instance
    # Only Cleveland is near Erie, and A then takes its one place for January.
    assert solve(instance).plan.locality_of.tolist() == [0, 0, 1]


def test_the_mapping():
    instance = read_instance(
        {
            "arrivals.csv": b"Ref,Men,Women,Minors\nK1,1,1,2\n",
            "partners.xlsx": workbook(
                {"2025": [["Partner", "Agreed", "Desks"], ["St. Olaf", 9, 3]]}
            ),
            "model output.csv": b"Ref,St Olaf,Closed office\nK1,80,10\nK0,5,5\n",
        },
        json.loads(examples("json")[0]),
    ).instance
    assert (instance.people, instance.probability.tolist()) == (4, [[0.8]])
    assert (instance.uses.tolist(), instance.limits.tolist()) == ([[2]], [[3]])
