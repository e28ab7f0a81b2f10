import csv
import signal
import sys

import pytest

from engine.invented.generators import generate
from engine.problem.settings import Settings
from engine.solvers.pipeline import solve
from engine.study.records import read_study
from engine.tables import write_instance
from tests.processes import PATIENCE, RESETTLE, needs_signals, started, text_of, wait_until

SMALL = ("--sweep", "migrants-20", "--model", "interview", "--count", 3, "--evaluations", 2000)
BOTH = ("--algorithm", "greedy,gsemo-sr")


def rows(path):
    return list(csv.DictReader(path.read_text(encoding="utf-8-sig").splitlines()))


def results(folder):
    return [row | {"seconds": None} for row in rows(folder / "runs.csv")]


def test_each_row_is_what_solve_gives_and_the_tables_sum_them_up(resettle, tmp_path):
    ran = resettle("study", *SMALL, *BOTH, "--seed", 7, "--out", tmp_path)
    assert ran.code == 0
    found = rows(tmp_path / "runs.csv")
    assert [(row["instance"], row["algorithm"]) for row in found] == [
        (index, algorithm) for index in "012" for algorithm in ("greedy", "gsemo-sr")
    ]
    for row in found:
        settings = Settings(
            algorithm=row["algorithm"], seed=7, evaluations=2000, allow_unplaced=True
        )
        alone = solve(generate("migrants", 20, 7 + int(row["instance"])), settings)
        assert float(row["expected_employed"]) == alone.score.expected_employed
    mean = sum(float(row["expected_employed"]) for row in found[::2]) / 3
    assert float(rows(tmp_path / "summary.csv")[0]["mean"]) == pytest.approx(mean)
    assert f"{mean:.2f} ± " in ran.out
    assert text_of(tmp_path / "tables.md") in ran.out
    assert rows(tmp_path / "curves.csv")[-1]["evaluations"] == "2000"
    assert "migrants-20, interview model" in text_of(tmp_path / "curves.html")


def test_a_rerun_adds_only_what_is_new_and_refuses_what_does_not_compare(resettle, tmp_path):
    resettle("study", *SMALL, "--algorithm", "greedy", "--out", tmp_path)
    before = (tmp_path / "study.jsonl").read_bytes()
    assert "3 of 6 runs" in resettle("study", *SMALL, *BOTH, "--out", tmp_path).err
    after = (tmp_path / "study.jsonl").read_bytes()
    assert after.startswith(before)
    assert after.count(b"\n") == 7
    for change, message in (("--samples=5", "no --samples"), ("--by-locality", "other data")):
        ran = resettle("study", *SMALL, *BOTH, change, "--out", tmp_path)
        assert ran.code == 2
        assert message in ran.err
    assert (tmp_path / "study.jsonl").read_bytes() == after


@pytest.mark.parametrize(
    ("folder", "options", "expected"),
    [
        ("", [], ["a-5/1", "a-5/2", "a-5/10.zip", "a-40/1", "b/x.xlsx"]),
        ("", ["--sweep", "a", "--count", 2], ["a-5/1", "a-5/2", "a-40/1"]),
        ("", ["--sweep", "a-40", "--sweep", "b"], ["a-40/1", "b/x.xlsx"]),
        ("a-5", [], ["a-5/1", "a-5/2", "a-5/10.zip"]),
        ("a-5/2", [], ["a-5/2"]),
    ],
)
def test_instances_come_from_a_folder(resettle, tmp_path, folder, options, expected):
    for name in ("a-5/1", "a-5/2", "a-5/10.zip", "a-40/1", "b/x.xlsx"):
        write_instance(generate("migrants", 5), tmp_path / "in" / name)
    quick = ("--algorithm", "greedy", "--model", "interview", "--out", tmp_path / "out")
    assert resettle("study", "--instances", tmp_path / "in" / folder, *options, *quick).code == 0
    found = rows(tmp_path / "out" / "runs.csv")
    assert [f"{row['column']}/{row['instance']}" for row in found] == expected


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--sweep", "towns"], "no sweep “towns”"),
        (["--sweep", "localities-500"], "from 1 to 100"),
        (["--sweep", "jobs-60", "--algorithm", "best"], "no algorithm “best”"),
        (["--instances", "missing"], "cannot be read"),
        (["--instances", "empty"], "holds no instance"),
        (["--instances", "bad", "--sweep", "jobs"], "has no “jobs”"),
        (["--instances", "bad"], "bad/0: "),
    ],
)
def test_unusable_input_is_refused_before_any_run(
    resettle, tmp_path, monkeypatch, options, message
):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "empty").mkdir()
    write_instance(generate("migrants", 5), "bad/0")
    (tmp_path / "bad/0/localities.csv").unlink()
    ran = resettle("study", *options, "--out", "out")
    assert ran.code == 2
    assert message in ran.err
    assert not (tmp_path / "out").exists()


@needs_signals
def test_it_resumes_after_a_kill_and_after_ctrl_c(resettle, tmp_path):
    study = ("study", *SMALL, "--algorithm", "gsemo-sr", "--count", 24, "--evaluations", 400_000)
    study += ("--jobs", 2)
    journal, log = tmp_path / "out" / "study.jsonl", tmp_path / "log"
    kept = b"\n"
    for ending, code in ((signal.SIGKILL, -signal.SIGKILL), (signal.SIGINT, 130)):
        lines = kept.count(b"\n") + 2
        with started(*RESETTLE, *study, "--out", journal.parent, log=log) as process:
            wait_until(lambda lines=lines: text_of(journal).count("\n") > lines, process)
            process.send_signal(ending)
            assert process.wait(PATIENCE) == code
        kept = journal.read_bytes() + b'{"column":"cut sh'
        journal.write_bytes(kept)
    assert "The same command resumes" in text_of(log)
    assert 0 < len(rows(journal.parent / "runs.csv")) < 24

    assert resettle(*study, "--out", journal.parent).code == 0
    assert journal.read_bytes().startswith(kept)
    assert journal.read_bytes().count(b'"fingerprint"') == 24
    assert resettle(*study, "--out", tmp_path / "unbroken").code == 0
    assert results(journal.parent) == results(tmp_path / "unbroken")


def test_a_dask_cluster_gives_the_same_results(resettle, tmp_path):
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        worker_dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
    ) as cluster:
        afar = ("--scheduler", cluster.scheduler_address)
        assert resettle("study", *SMALL, *BOTH, *afar, "--out", tmp_path / "dask").code == 0
        assert cluster.scheduler.n_tasks == 6
    assert resettle("study", *SMALL, *BOTH, "--out", tmp_path / "here").code == 0
    assert results(tmp_path / "dask") == results(tmp_path / "here")
    assert len(read_study((tmp_path / "dask" / "study.jsonl").read_bytes()).records) == 6


def test_without_dask_it_says_how_to_install_it(resettle, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    ran = resettle("study", *SMALL, "--scheduler", "unused", "--out", tmp_path)
    assert ran.code == 2
    assert '".[dask]"' in ran.err
