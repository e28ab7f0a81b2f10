"""Learning again from the record and its older history, and testing that on later arrivals.

The later half of the people whom the chances in use have never seen is held out. A model learned
from everybody else meets those chances there. The model on offer then learns from them too.
"""

from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from engine.learning import ChanceModel
from engine.learning.clusters import lead
from engine.learning.cohort import IfUnfinished
from engine.learning.learner import Learning, learn, model_without_gain
from engine.learning.validation import log_losses
from engine.problem.arrays import Bools, Floats
from engine.problem.errors import InputError
from engine.problem.instance import Instance
from engine.problem.wording import head_count
from engine.record import training
from engine.record.evaluation import FEWEST_SHOWN, Observations
from engine.record.snapshot import Snapshot

# Standard errors of the difference in log loss.
_CLEAR_LEAD = 2.0


class Trial(NamedTuple):
    """On later arrivals. Each pair is of the chances in use, and of those learned again."""

    people: int
    observed: float
    predicted: tuple[float, float]
    losses: tuple[float, float]
    lead: float
    """By how many standard errors the new ones do better."""
    rival: str

    @property
    def sentence(self) -> str:
        on = f"On the {head_count(self.people)} who arrived last, whom neither had seen,"
        if abs(self.lead) < _CLEAR_LEAD:
            return (
                f"{on} learning again cannot be told apart from {self.rival}. It may be better or "
                "worse: that takes more outcomes to show."
            )
        return (
            f"{on} learning again predicts {'better' if self.lead > 0 else 'worse'} than "
            f"{self.rival}."
        )

    @property
    def table(self) -> pd.DataFrame:
        return pd.DataFrame(
            {
                "Chances": [self.rival.capitalize(), "Learned again"],
                "Predicted in work": [f"{one:.0%}" for one in self.predicted],
                "Observed": [f"{self.observed:.0%}"] * 2,
                "Error (lower is better)": [f"{one:.3f}" for one in self.losses],
            }
        )


@dataclass(frozen=True)
class Relearned:
    learning: Learning
    basis: training.Basis
    trial: Trial | None
    """None if too few later arrivals have an outcome."""


def learn_again(
    snapshot: Snapshot,
    leave_out: Collection[str],
    if_unfinished: IfUnfinished,
    on_progress: Callable[[float, str], None],
    should_stop: Callable[[], bool],
) -> Relearned:
    seen, in_use = Observations.of(snapshot), snapshot.learned
    before = training.basis_of(snapshot) or training.Basis()
    history = training.combined(seen, seen.everybody)
    off, keep = (
        [name for name in one if name in history.columns] for one in (leave_out, before.keep)
    )
    tables = snapshot.caseload.tables
    learning = learn(
        history,
        tables,
        leave_out=off,
        keep=keep,
        if_unfinished=if_unfinished,
        on_progress=lambda done, phase: on_progress(0.8 * done, phase),
        should_stop=should_stop,
    )
    if in_use is not None:
        # Only job seekers' rows are kept, so just the first history showed who seeks no work.
        rules = tuple(rule for rule in in_use.not_seeking if rule.column not in leave_out)
        learning = replace(learning, model=replace(learning.model, not_seeking=rules))
    basis = training.Basis(list(leave_out), keep, [row.person for row in seen.rows])

    later, trial = _later(seen, before.people if in_use else ()), None
    if later.sum() >= FEWEST_SHOWN:
        on_progress(0.8, "Testing on later arrivals")
        earlier = training.combined(seen, ~later)
        answered: IfUnfinished = "keep" if if_unfinished == "ask" else if_unfinished
        with suppress(InputError):  # Without them, there may be too little to learn from.
            challenger = model_without_gain(earlier, tables, off, keep, answered, should_stop)
            trial = _trial(seen, later, challenger)
    return Relearned(learning, basis, trial)


def _later(seen: Observations, already_learned: Collection[int]) -> Bools:
    """Whole cases."""
    known = set(already_learned)
    cases = {row.case.id: row.arrived for row in seen.rows}
    unseen = cases.keys() - {row.case.id for row in seen.rows if row.person in known}
    in_order = sorted(unseen, key=lambda case: (cases[case], case))
    later = set(in_order[len(in_order) // 2 :])
    return np.array([row.case.id in later and not row.case.erased for row in seen.rows], np.bool_)


def _trial(seen: Observations, later: Bools, challenger: ChanceModel) -> Trial:
    in_use, outcome, rival = seen.snapshot.learned, seen.outcome[later], "the chances in use"
    if in_use is not None:
        old = _rates(in_use, seen)[later]
    elif seen.has_prediction[later].all():
        old = seen.predicted[later].clip(0.01, 0.99)
    else:
        old, rival = np.full(len(outcome), seen.outcome[~later].mean()), "one rate for everybody"
    new = _rates(challenger, seen)[later]
    case_of = np.unique([row.case.id for row in seen.rows], return_inverse=True)[1][later]
    old_losses, new_losses = (log_losses(outcome, one) for one in (old, new))
    return Trial(
        len(outcome),
        float(outcome.mean()),
        (float(old.mean()), float(new.mean())),
        (float(old_losses.mean()), float(new_losses.mean())),
        lead(new_losses, old_losses, np.unique(case_of, return_inverse=True)[1]),
        rival,
    )


def _rates(model: ChanceModel, seen: Observations) -> Floats:
    """Each person's, where they were placed."""
    places = [seen.snapshot.locality_name(row.locality) for row in seen.rows]
    localities, where = np.unique(places, return_inverse=True)
    blank = [""] * len(places)
    people = Instance(
        migrants=tuple(map(str, range(len(places)))),
        localities=tuple(localities.tolist()),
        capacity=np.zeros(len(localities), np.int64),
        probability=np.full(len(places), np.nan),
        migrant_columns=tuple(
            (name, tuple(seen.columns.get(name, blank))) for name in model.columns
        ),
    )
    rates: Floats = model.rates(people, seen.everybody)[np.arange(len(places)), where]
    return rates
