"""Whatever the readers are given, the outcome is a valid result or one of our own errors."""

import csv
import io
import os
import random
import re
from collections import Counter
from dataclasses import replace
from functools import cache

import pytest

from engine.problem.errors import PlannerError
from engine.problem.plan import Plan, require_match
from engine.problem.settings import Settings
from engine.project import Override, Project, Scenario, project_bytes, read_project
from engine.tables import read_instance, read_plan
from engine.tables.formats.workbook_writer import workbook_bytes
from engine.tables.inference.mapping_options import OPTIONS
from engine.tables.inference.questions import Question
from engine.tables.inference.upload import Upload
from engine.tables.schema import FIELDS, TABLES
from tests.tables.helpers import assert_same, files, unzipped, zipped
from tests.tables.published import CASES

pytestmark = pytest.mark.filterwarnings("error")

ROUNDS = int(os.environ.get("FUZZ_ROUNDS", "150"))
FILES = files(
    migrants="migrant,case,profession,probability,size,locked_to,needs,uses school,age\n"
    "a,F,baker,0.5,1,Lund,ramp,0,31\nb,F,,,2,,,1.5,4\n7,G,welder,0.25,1,,,0,50\n",
    localities="locality,capacity,minimum,offers,capacity school\nMalmö,4,1,,\nLund,3,0,ramp,2\n",
    probabilities="case,Malmö,Lund\nF,0.1,0.2\nG,NA,0.3\n",
    skills="migrant,profession,probability\na,welder,0.1\n7,baker,0.2\n",
    allowed="migrant,Malmö,Lund\na,1,1\n7,0,yes\n",
)
PLAN = b"migrant,case,locality\na,F,Lund\nb,F,Lund\n7,G,\n"
NAMES = sorted({field for fields in FIELDS.values() for field in fields})
TOKENS = [
    *NAMES,
    *("", " ", "NA", "-", ".", "Total", "Sum", "name", "ID", "adults", "uses x", "capacity x"),
    *("0", "1", "-1", "2", "0.5", "1,5", "1.000", "1e400", "9" * 30, "nan", "inf", "5%", "²", "٣"),
    *("a", "F", "Lund", "baker", "yes", '"', "'", "=1", "#N/A", "\n", "\x00", "\u200b", "(%)"),
]


def shuffled_cells(data, rng):
    rows = list(csv.reader(io.StringIO(data.decode())))
    for _ in range(rng.randint(1, 3)):
        row, column = rng.randrange(len(rows)), rng.randrange(len(rows[0]) or 1)
        match rng.randrange(9):
            case 0:
                rows.insert(rng.randint(0, len(rows)), list(rows[row]))
            case 1:
                rows.insert(row, rng.choices(TOKENS, k=rng.randint(0, 5)))
            case 2:
                rows = rows[:row] + rows[row + 1 :] or [[]]
            case 3:
                rows = [cells[:column] + cells[column + 1 :] for cells in rows]
            case 4:
                rows = [cells + cells[column : column + 1] for cells in rows]
            case 5:
                rows = [list(cells) for cells in zip(*rows, strict=False)] or [[]]
            case _:
                rows[row][column : column + 1] = [rng.choice(TOKENS)]
    return rows


def damaged_bytes(data, rng):
    at = rng.randrange(len(data))
    rest = rng.choice([data[at:], data[at + 1 :], data[at + 9 :], b""])
    return data[:at] + rng.randbytes(rng.randint(0, 3)) + rest


def damaged_workbook(data, rng):
    if rng.random() < 0.15:
        return damaged_bytes(data, rng)
    parts = unzipped(data)
    name = rng.choice([name for name in parts if name.startswith("xl/") and "theme" not in name])
    text = parts[name].decode()
    pattern = rng.choice([r'(?<==")[^"]*', r"(?<=>)[^<]+", r"<(c|row|si|sheet) .*?(/>|</\1>)"])
    if found := list(re.finditer(pattern, text)):
        start, end = rng.choice(found).span()
        parts[name] = text[:start] + rng.choice([*TOKENS, *map(str, range(60))]) + text[end:]
    return zipped(parts)


def damaged_table(data, rng):
    if rng.random() < 0.15:
        return damaged_bytes(data, rng)
    rows = shuffled_cells(data, rng)
    if rng.random() < 0.1:
        return workbook_bytes({"Sheet1": rows})
    output = io.StringIO()
    csv.writer(output, delimiter=rng.choice(",,,;\t")).writerows(rows)
    return output.getvalue().encode(rng.choice(["utf-8", "utf-8", "utf-16", "cp1252"]), "replace")


def damaged_files(rng):
    name = rng.choice(list(FILES))
    kept = {other: data for other, data in FILES.items() if other == name or rng.random() < 0.93}
    return kept | {name: damaged_table(FILES[name], rng)}


@cache
def instance():
    return read_instance(FILES).instance


@cache
def saved():
    tables, plan, overrides = instance(), Plan([1, -1]), (Override(0, 1, True, "why"),)
    one = Scenario("x", tables.capacity, tables.jobs, tables.locked_to, Settings(), plan, overrides)
    return project_bytes(Project(tables, Settings(seconds=2.5), plan, overrides, (one,), one))


def tables(rng):
    found = read_instance(damaged_files(rng)).instance
    assert found.permitted.shape == (len(found.cases), len(found.localities))
    if rng.random() < 0.1:
        assert_same(read_project(project_bytes(Project(found, Settings()))).instance, found)


def archives(rng):
    data = (
        damaged_workbook(saved(), rng) if rng.random() < 0.7 else damaged_bytes(zipped(FILES), rng)
    )
    assert read_instance({"upload": data}).instance.people > 0


def uploads(rng):
    upload = Upload({f"{n}.csv": data for n, data in enumerate(damaged_files(rng).values())})
    assert all(table is None or table.headers for table in map(upload.preview, TABLES))
    if upload.loaded is None:
        raise PlannerError(upload.problems)


def statistics(rng):
    case = CASES[rng.choice([name for name in CASES if isinstance(CASES[name].contents, str)])]
    name = f"{case.table}.csv"
    upload = Upload(case.files | {name: damaged_table(case.files[name], rng)})
    for _ in range(3):
        if asked := [problem for problem in upload.problems if isinstance(problem, Question)]:
            upload.choose(rng.choice(asked[0].answers), rng.choice([0, 3]))
    assert all(table is None or table.labels() for table in map(upload.preview, TABLES))
    if upload.loaded is None:
        raise PlannerError(upload.problems)


def plans(rng):
    require_match(instance(), read_plan(instance(), {"p.csv": damaged_table(PLAN, rng)}).plan)


def projects(rng):
    project = read_project(damaged_workbook(saved(), rng))
    for state in filter(None, (project, project.baseline, *project.scenarios)):
        changes = {name: getattr(state, name) for name in ("capacity", "jobs", "locked_to")}
        changed = replace(project.instance, **{k: v for k, v in changes.items() if v is not None})
        if state.plan is not None:
            require_match(changed, state.plan)


def mappings(rng):
    def anything():
        return rng.choice([None, True, 2, -1, 1.5, [], {}, [1], [[]], rng.choice(TOKENS)])

    table, word = rng.choice(TABLES), rng.choice(TOKENS)
    header = rng.choice([anything(), rng.choice(NAMES), rng.sample(NAMES, 2)])
    entry = rng.choice(
        [
            {table: anything()},
            {table: rng.choice(list(FILES))},
            {table: {rng.choice(list(OPTIONS)): anything()}},
            {table: {rng.choice(list(OPTIONS)): rng.choice([[word], {word: anything()}])}},
            {table: {"columns": {rng.choice([*FIELDS[table], "uses x", "capacity x"]): header}}},
            {
                "names": {
                    rng.choice(["localities", "professions"]): {rng.choice(TOKENS): anything()}
                }
            },
            {rng.choice(["names", "encoding", "x"]): anything()},
        ]
    )
    assert read_instance(FILES, entry).instance.people > 0


@pytest.mark.parametrize(
    "attempt", [tables, archives, uploads, statistics, plans, projects, mappings]
)
def test_only_a_result_or_our_own_error(attempt):
    outcomes = Counter()
    for seed in range(ROUNDS):
        try:
            attempt(random.Random(seed))
            outcomes["read"] += 1
        except PlannerError as error:
            assert error.problems, f"seed {seed}"
            outcomes["refused"] += 1
        except Exception as error:
            error.add_note(f"seed {seed}")
            raise
    # Otherwise the damage is too light or too heavy to test anything.
    assert min(outcomes["read"], outcomes["refused"]) > ROUNDS / 20
