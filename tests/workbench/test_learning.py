"""Learning in the background, and keeping what was learned."""

import threading
from dataclasses import replace

import numpy as np

from engine.invented.histories import as_csv
from engine.learning import learner
from engine.learning.cohort import SameLocalityError
from engine.project import project_bytes, read_project
from engine.support.runs import Runner
from engine.workbench import sources
from engine.workbench.bench import Workbench
from engine.workbench.learning import Choices, HistoryUpload
from engine.workbench.saving import to_project
from tests.learning.examples import TRADES, caseload, two_towns, two_towns_learning
from tests.tables.helpers import unzipped
from tests.workbench.desk import PATIENCE

CHOICES = Choices("employed", "locality")


def answer(upload, instance=TRADES):
    upload.start(Workbench(Runner(), instance, "Test").background, instance, CHOICES)
    assert upload.run.wait(PATIENCE)
    return upload.run.result


def test_a_question_is_answered_and_the_result_holds_only_for_what_was_asked():
    upload = HistoryUpload({"past.csv": as_csv(two_towns(200))})
    people = caseload(("Northe", "South"), trade=["farmer"])
    assert upload.shared_with(people) == ["trade"]
    assert isinstance(answer(upload, people), SameLocalityError)
    upload.same["North"] = "Northe"
    assert upload.run_for(people, CHOICES) is None
    assert answer(upload, people).model.localities == ("Northe", "South")
    assert upload.run_for(caseload(people.localities, trade=["sailor"] * 3), CHOICES)
    assert upload.run_for(TRADES, CHOICES) is None
    assert upload.run_for(people, replace(CHOICES, leave_out=("trade",))) is None


def test_stop_ends_learning_without_a_result(monkeypatch):
    upload, started, stopped = (
        HistoryUpload({"past.csv": as_csv(two_towns(200))}),
        *(threading.Event() for _ in range(2)),
    )
    folds_of = learner.folds_of

    def held_up(*arguments):
        started.set()
        stopped.wait(PATIENCE)
        return folds_of(*arguments)

    monkeypatch.setattr(learner, "folds_of", held_up)
    upload.start(Workbench(Runner(), TRADES, "Test").background, TRADES, CHOICES)
    assert started.wait(PATIENCE)
    upload.stop()
    stopped.set()
    assert upload.run.wait(PATIENCE)
    assert upload.run.result is None
    assert "stopped" in upload.run.problems[0]


def test_a_saved_project_scores_a_later_batch_without_the_history():
    bench, model = Workbench(Runner(), TRADES, "Test"), two_towns_learning().model
    sources.use_chances(bench, model)
    np.testing.assert_equal(bench.instance.probability, model.rates(TRADES))
    saved = project_bytes(to_project(bench.state))
    assert b"".join(unzipped(saved).values()).count(b"sailor") < 5
    later = caseload(trade=["sailor"])
    np.testing.assert_equal(read_project(saved).learned.rates(later), model.rates(later))
    sources.use_chances(bench, None)
    assert not bench.instance.has_chances
