import pytest

from engine.problem.settings import Settings
from engine.study.curves import curves
from engine.study.outputs import runs_csv, tables_markdown
from engine.study.records import Study
from engine.study.tables import tables
from tests.study.examples import record, runs

LEADER = [10, 20, 30, 40, 50, 60]


def test_marks_follow_the_signed_rank_test():
    (table,) = tables(
        runs("gsemo-sr", LEADER)
        + runs("greedy", [9, 18, 27, 36, 45, 54])[::-1]
        + runs("gsemo", [11, 18, 27, 36, 45, 54])
        + runs("auto", [11, 22, 33, 44, 55, 66])
        + runs("moead", LEADER)
    )
    # Of the 64 ways to sign six ranks, 2 are all alike and 2 more differ in the lowest only.
    cells = [table.cells[name, "jobs-60"] for name in ("greedy", "gsemo", "auto", "moead")]
    assert [cell.p_value for cell in cells] == [2 / 64, 4 / 64, 2 / 64, None]
    assert [cell.mark for cell in cells] == ["•", "", "◦", ""]
    assert table.cell_text("gsemo-sr", "jobs-60") == "35.00 ± 17.08"
    assert table.average_rank == {"auto": 1, "gsemo-sr": 2.5, "moead": 2.5, "gsemo": 4, "greedy": 5}
    assert "ahead in 1 of 4 comparisons" in table.headline


def test_ranks_average_over_the_columns_that_all_ran_alike():
    (table,) = tables(
        runs("greedy", [1, 1], "jobs-110")
        + runs("gsemo", [2, 2], "jobs-110")
        + runs("greedy", [4, 4], "jobs-90")
        + runs("gsemo", [3, 3], "jobs-90")
        + runs("greedy", [1, 1], "jobs-60")
        + runs("gsemo", [2, 2], "jobs-60")
        + runs("greedy", [9], "jobs-120")
        + runs("gsemo", [2, 2], "jobs-120")
    )
    assert table.columns == ("jobs-60", "jobs-90", "jobs-110", "jobs-120")
    assert table.average_rank == pytest.approx({"greedy": 5 / 3, "gsemo": 4 / 3})
    assert table.reference == "gsemo"
    assert table.cell_text("greedy", "jobs-120") == "9.00 (1)"
    assert not table.is_best("greedy", "jobs-120")


def test_curves_are_means_over_instances_and_one_shot_algorithms_are_level():
    searches = [
        record("gsemo", 4, 0, curve=((0, 0.0), (40, 4.0))),
        record("gsemo", 8, 1, curve=((1, 2.0), (61, 8.0))),
    ]
    level, climb = curves(searches + runs("greedy", [3, 4]))["jobs-60", "interview"]
    assert (level.evaluations.tolist(), level.values.tolist()) == ([1, 100], [3.5, 3.5])
    assert climb.evaluations[[0, -1]].tolist() == [1, 100]
    assert climb.values.tolist() == pytest.approx(
        [(min(n / 10, 4) + min(1.9 + n / 10, 8)) / 2 for n in climb.evaluations]
    )


def test_a_folders_name_stays_text():
    study = Study(Settings(), tuple(runs("greedy", [1], "=1|<b>")))
    assert rb"=1\|\<b>" in tables_markdown(study).encode()
    assert b"\n=" not in runs_csv(study)
