"""The loop: a history, placements, their outcomes, the board's report, and learning again."""

import re
from datetime import date

import numpy as np
import pytest

from engine import Record
from engine.invented.histories import as_csv
from engine.record import decisions, erasure, training
from engine.record.evaluation import Observations, evaluate
from engine.support.runs import Runner
from engine.workbench import learning
from engine.workbench.bench import Workbench
from engine.workbench.outcomes import findings, service
from engine.workbench.outcomes.board_report import board_report
from engine.workbench.outcomes.relearning import learn_again
from engine.workbench.outcomes.upload import OutcomesUpload
from engine.workbench.year import steps
from tests.learning.examples import caseload, two_towns
from tests.record.agency import bytes_beside
from tests.workbench.desk import PATIENCE, finish
from tests.workbench.year.office import CALENDAR, confirm, happen, week

PEOPLE = 160
TRADES = np.resize(["farmer", "<b>sailor"], PEOPLE)


@pytest.fixture
def bench():
    """Farmers go north and sailors south, but for twelve farmers whom an officer moves."""
    people = caseload(trade=TRADES, Surname=[f"Secret{n}" for n in range(PEOPLE)])
    bench = Workbench(Runner(slots=2), people, "Test")
    steps.begin(bench, bench.state, week(1), name="2030", expected=PEOPLE, **CALENDAR)
    past = two_towns(400)
    past["trade"] = np.where(past["trade"] == "farmer", "farmer", "<b>sailor")
    # The last of them is in the record too.
    past["migrant"] = [f"Old{n}" for n in range(399)] + ["P0"]
    upload = learning.HistoryUpload.of({"past.csv": as_csv(past)}, bench.state)
    choices = learning.Choices("employed", "locality")
    upload.start(bench.background, bench.tables, choices)
    assert upload.run.wait(PATIENCE)
    upload.adopt(bench, upload.run.result, choices, keeps_history=True)
    finish(bench)
    happen(bench, decisions.move, names=[f"P{n}" for n in range(0, 24, 2)], to="South")
    confirm(bench, "offered")
    happen(bench, decisions.decline, names=["P159"])
    happen(bench, decisions.accept, names=[f"P{n}" for n in range(159)])
    return bench


def give_outcomes(bench, in_work):
    upload = OutcomesUpload(
        {"o.csv": as_csv({"who": [f"P{n}" for n in range(len(in_work))], "employed": in_work})}
    )
    upload.record(
        bench, bench.state, upload.table(bench.state.snapshot, "employed", None), None, False
    )
    return Observations.of(bench.state.snapshot)


def test_the_report_describes_and_names_nobody(bench):
    seen = give_outcomes(bench, [int(n >= 24) for n in range(40)])
    snapshot = seen.snapshot
    events = bench.state.record.opened().events(snapshot)
    assert findings.headline(seen) == "16 of 40 people with a known outcome are in work"
    assert "So few outcomes show little" in " ".join(findings.summary(seen))
    assert "119 placed job seekers have no outcome" in " ".join(findings.caveats(seen))
    overridden, followed = findings.by_decision(seen, events)
    assert (overridden.everybody[:2], followed.everybody[:2]) == ((12, 0), (28, 16 / 28))
    assert overridden.everybody.predicted < 0.4 < 0.6 < followed.everybody.predicted
    assert list(findings.groupings(seen)) == ["trade"]
    sentence, refused = service.refusals(snapshot, events)
    assert sentence == "Of 160 offers, localities refused 1."
    assert refused.values.tolist() == [["North", 68, 0], ["South", 92, 1]]
    report = board_report(seen, events, date(2030, 12, 1))
    assert "only a randomised trial" in report and "may have drifted" in report
    assert not re.search(r"Secret|\bP\d|<b>|<script", report)


def test_learning_again_is_tested_on_later_arrivals_and_changes_no_old_prediction(bench):
    # Fortunes have turned: hardly anybody finds work.
    seen = give_outcomes(bench, [int(n % 10 == 3) for n in range(159)])
    before, in_use = evaluate(seen.snapshot), bench.state.learned
    assert training.kept_rows(seen.snapshot) == 399
    found = learn_again(seen.snapshot, (), "keep", lambda *_: None, lambda: False)
    assert found.learning.model.evidence.rows == 399 + 159
    assert (found.trial.people, found.trial.predicted[0]) == (79, pytest.approx(0.7, abs=0.08))
    assert (
        found.trial.predicted[1] < found.trial.predicted[0] - 0.05
        and "predicts better" in found.trial.sentence
    )
    assert bench.state.learned == in_use

    learning.adopt_again(bench, found.learning.model, found.basis)
    assert bench.state.learned == found.learning.model
    assert evaluate(bench.state.snapshot) == before
    # The chances in use have now seen everybody, so there is nobody to test on.
    assert (
        learn_again(bench.state.snapshot, (), "keep", lambda *_: None, lambda: False).trial is None
    )


def test_the_kept_history_has_no_identifiers_and_can_be_erased(bench):
    record = Record(bench.state.record.path)
    assert b"had_identifiers" in bytes_beside(record) and b"Old17" not in bytes_beside(record)
    bench.decide("erasing", erasure.erase_history, final=True)
    assert b"had_identifiers" not in bytes_beside(record)
    assert training.kept_rows(bench.state.snapshot) == 0 and bench.state.learned
    record.check()
