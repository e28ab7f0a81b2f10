"""Learning in the background, and keeping what was learned."""

import threading
from dataclasses import replace

import numpy as np

from engine.invented.histories import as_csv
from engine.learning import learner
from engine.learning.cohort import SameLocalityError
from engine.project import project_bytes, read_project
from engine.support.runs import Runner
from engine.tables import read_instance
from engine.tables.export.editing import edited, renames, table_text
from engine.workbench import sources
from engine.workbench.bench import Workbench
from engine.workbench.learning import Choices, HistoryUpload
from engine.workbench.saving import to_project
from tests.learning.examples import TRADES, caseload, two_towns, two_towns_learning
from tests.tables.helpers import unzipped
from tests.workbench.desk import PATIENCE

CHOICES = Choices("employed", "locality")


def uploaded(columns, instance=TRADES, mapping=None):
    bench = Workbench(Runner(), instance, "Test")
    bench.load(instance, "Test", mapping=mapping)
    return HistoryUpload.of({"past.csv": as_csv(columns)}, bench.state)


def answer(upload, instance=TRADES):
    upload.start(Workbench(Runner(), instance, "Test").background, instance, CHOICES)
    assert upload.run.wait(PATIENCE)
    return upload.run.result


def test_a_question_is_answered_and_the_result_holds_only_for_what_was_asked():
    upload = uploaded(two_towns(200))
    people = caseload(("Northe", "South"), trade=["farmer"])
    assert upload.on_offer(people, CHOICES) == {"trade": None}
    assert isinstance(answer(upload, people), SameLocalityError)
    upload.same["North"] = "Northe"
    assert upload.run_for(people, CHOICES) is None
    assert answer(upload, people).learning.model.localities == ("Northe", "South")
    assert upload.run_for(caseload(people.localities, trade=["sailor"] * 3), CHOICES)
    assert upload.run_for(TRADES, CHOICES) is None
    assert upload.run_for(people, replace(CHOICES, leave_out=("trade",))) is None


def test_stop_ends_learning_without_a_result(monkeypatch):
    upload, started, stopped = (
        uploaded(two_towns(200)),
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


def test_the_answers_given_on_data_hold_for_a_history():
    past = two_towns()
    past = {
        "Line of work": np.where(past["trade"] == "farmer", "Farming", "sailor"),
        "Office": np.where(past["locality"] == "North", "Saint Olaf", "South"),
        "employed": past["employed"],
    }
    mapping = {
        "migrants": {"columns": {"profession": "Line of work"}},
        "names": {"localities": {"Saint Olaf": "St. Olaf"}, "professions": {"Farming": "farmer"}},
    }
    files = {
        "migrants.csv": b"migrant,Line of work\nAna,Farming\nBo,sailor\n",
        "localities.csv": b"locality,capacity\nSt. Olaf,1\nSouth,1\n",
    }
    people = read_instance(files, mapping, require_chances=False).instance
    upload = uploaded(past, people, mapping)
    assert upload.headers.likely["locality"] == "Office"
    choices = Choices("employed", "Office")
    upload.start(Workbench(Runner(), people, "Test").background, people, choices)
    assert upload.run.wait(PATIENCE)
    rates = upload.run.result.learning.model.rates(people)
    np.testing.assert_allclose(rates, two_towns_learning().model.rates(TRADES)[:, :], atol=0.01)


def test_columns_and_localities_without_a_match_can_be_matched():
    past = two_towns()
    past = {"calling": past.pop("trade"), **past}
    people = caseload(("Upper Town", "South"), trade=["farmer", "sailor"])
    upload = uploaded(past, people)
    assert upload.unmatched_columns(people, CHOICES) == (["calling"], ["trade"])
    assert upload.unmatched_localities(people, CHOICES) == (["North"], ["Upper Town"])
    upload.matched["calling"], upload.same["North"] = "trade", "Upper Town"
    assert upload.on_offer(people, CHOICES) == {"trade": None}
    rates = answer(upload, people).learning.model.rates(people)
    np.testing.assert_allclose(rates, [[0.7, 0.3], [0.3, 0.7]], atol=0.06)


def with_learned_chances():
    bench = Workbench(Runner(), caseload(trade=["farmer", "sailor", "farmer"]), "Test")
    sources.use_chances(bench, two_towns_learning().model)
    return bench, bench.instance.probability.copy()


def type_in(bench, table, row, column, text):
    header, *rows = table_text(bench.tables, table)
    rows[row][header.index(column)] = text
    rows = dict(enumerate(rows))
    changed = edited(bench.tables, table, rows).instance
    sources.edit(bench, bench.state, changed, renamed=renames(bench.tables, table, rows))


def test_a_typed_chance_holds_for_that_person_and_the_others_keep_theirs():
    bench, learned = with_learned_chances()
    type_in(bench, "migrants", 1, "probability", "0.11")
    learned[1] = 0.11
    np.testing.assert_equal(bench.instance.probability, learned)
    type_in(bench, "localities", 0, "capacity", "7")
    np.testing.assert_equal(bench.instance.probability, learned)


def test_learned_chances_follow_a_renamed_locality_and_outlast_an_upload():
    bench, learned = with_learned_chances()
    type_in(bench, "localities", 0, "locality", "Far North")
    assert bench.tables.localities == ("Far North", "South")
    np.testing.assert_equal(bench.instance.probability, learned)
    sources.upload(bench, caseload(("Far North", "South"), trade=["farmer", "sailor"]), "Again")
    np.testing.assert_equal(bench.instance.probability, learned[:2])
