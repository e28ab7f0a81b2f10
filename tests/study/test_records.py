import json
import random
from functools import partial

import pytest

from engine.problem.errors import InputError
from engine.problem.settings import Settings
from engine.study import outputs
from engine.study.background import run_study
from engine.study.curves import curves
from engine.study.records import Study, read_study, study_bytes
from engine.support.runs import Runner
from tests.study.examples import record

STUDY = Study(
    Settings(seed=3, samples=10),
    (record("greedy", 2), record("gsemo", 3, curve=((1, 1.0), (9, 3.0)))),
)
ODD_VALUES = (None, "", "x²", "\ud800", -1, 0, 1e999, 10**400, 2**63 - 1, [], [[5, 1], [2, 2]], {})


def test_a_study_reads_back_whole():
    assert read_study(study_bytes(STUDY)) == STUDY


def test_half_a_line_costs_one_run_and_is_counted():
    study = read_study(study_bytes(STUDY)[:-20])
    assert (study.records, study.damaged_lines) == (STUDY.records[:1], 1)


def test_a_newer_version_or_another_file_is_refused():
    with pytest.raises(InputError, match="newer"):
        read_study(study_bytes(STUDY).replace(b'"version":1', b'"version":2'))
    for data in (b"", b"migrant,locality\n", b"\xff\xfe\x00", b"[" * 10**5):
        with pytest.raises(InputError, match="not a study"):
            read_study(data)


def test_any_damage_gives_a_study_that_can_be_shown_or_our_own_error():
    draw, shown = random.Random(0), 0
    for _ in range(400):
        lines = [json.loads(line) for line in study_bytes(STUDY).splitlines()]
        line = draw.choice([*lines, lines[0]["settings"], lines[-1]])
        line[draw.choice(list(line))] = draw.choice(ODD_VALUES)
        try:
            study = read_study("\n".join(map(json.dumps, lines)).encode())
        except InputError:
            continue
        assert len(study.records) + study.damaged_lines == 2
        assert outputs.tables_markdown(study).encode()
        assert all(len(line.values) for lines in curves(study.records).values() for line in lines)
        shown += 1
    assert shown > 200


def test_a_study_in_the_dashboard_goes_on_from_its_finished_runs():
    def run(algorithms, finished=()):
        design = {"columns": ["migrants-100"], "count": 2, "models": ["interview"]}
        work = partial(
            run_study, algorithms=algorithms, settings=Settings(), finished=finished, **design
        )
        started = Runner().submit(work)
        assert started.wait(300) and not started.problems
        return started

    saved = read_study(study_bytes(run(["greedy"]).result)).records
    resumed = run(["greedy", "additive"], saved)
    assert resumed.result.records[:2] == saved and len(resumed.result.records) == 4
    assert resumed.status.total == 2
