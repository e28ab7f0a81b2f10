"""The examples in docs/data-format.md mean what the page says."""

import json
import re
from pathlib import Path

from engine.tables import read_instance
from tests.tables.helpers import assert_same, read, workbook

PAGE = (Path(__file__).parents[2] / "docs" / "data-format.md").read_text(encoding="utf-8")


def examples(language):
    return re.findall(rf"```{language}\n(.*?)```", PAGE, re.S)


def test_the_tables():
    migrants, localities, *jobs = examples("csv")
    long, wide = (read(migrants=migrants, localities=localities, jobs=j).instance for j in jobs)
    assert_same(wide, long)
    assert long.permitted.tolist() == [[True, False], [False, True]]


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
