"""From a history and a caseload to a model, with the evidence for it."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

from engine.learning import checks
from engine.learning.cohort import Cohort, IfUnfinished, cohort_of
from engine.learning.evidence import FEW, Evidence, Gain
from engine.learning.gain import Fitted, gains_by_row, interval
from engine.learning.model import ChanceModel, cells_of
from engine.learning.propensity import Placements
from engine.learning.terms import Terms
from engine.learning.validation import (
    Candidates,
    Validated,
    candidates_for,
    cross_validate,
    folds_of,
    on_later_arrivals,
)
from engine.problem.arrays import Bools, Floats, Ints
from engine.problem.errors import PlannerError
from engine.problem.instance import Instance
from engine.problem.wording import listed
from engine.tables.readers.history import History

# The gain is averaged over as many splits into folds as this much work allows.
_MOST_SPLITS, _WORK = 4, 3e9


class Stopped(PlannerError):
    """Learning was asked to stop before it had a model."""


class Cost(NamedTuple):
    """What the columns that were left out would have added."""

    columns: tuple[str, ...]
    log_loss: float
    """With them."""
    gain: Gain
    """The gain with them, less the gain without."""

    @property
    def sentence(self) -> str:
        names, gain = listed(self.columns), self.gain
        if gain.shown:
            return (
                f"Leaving out {names} costs work for about {100 * gain.estimate:.1f} of every 100 "
                f"job seekers (95% interval: {100 * gain.low:.1f} to {100 * gain.high:.1f})."
            )
        return (
            f"Leaving out {names} has no cost that can be shown: using it would mean {gain.span}."
        )


@dataclass(frozen=True, eq=False, repr=False)
class Learning:
    """What `learn` found. Only `model` is needed afterwards.

    Attributes
    ----------
    model : ChanceModel
        It gives any batch its chances, and its `evidence` has the log losses and the gain.
    importance : dict
        By column used, most important first: the rise in log loss if it were unknown.
    unused : dict
        By column, why it was not used.
    losses : dict
        The cross-validated log loss of each candidate model.
    later_losses : tuple or None
        The log loss of the model and of the overall rate on the latest fifth of arrivals.
    cost : Cost or None
        Of the columns that were left out.
    overall, by_locality : Calibration
        Predicted against observed.
    by_trait : dict
        The same for the groups of each column, those left out included.
    suitability : dict
        By column used, which localities suit whom.
    notices : tuple of str
        What was skipped, and what is in doubt.
    supported : dict
        By column used, which cells of `suitability` the outcomes show to differ from zero.
    """

    model: ChanceModel
    importance: dict[str, float]
    unused: dict[str, str]
    losses: dict[str, float]
    later_losses: tuple[float, float] | None
    cost: Cost | None
    overall: checks.Calibration
    by_locality: checks.Calibration
    by_trait: dict[str, checks.Calibration]
    suitability: dict[str, checks.Suitability]
    notices: tuple[str, ...]
    supported: dict[str, Bools] = field(default_factory=dict)


def learn(
    history: History,
    instance: Instance,
    *,
    leave_out: Collection[str] = (),
    keep: Collection[str] = (),
    if_unfinished: IfUnfinished = "leave out",
    seed: int = 0,
    on_progress: Callable[[float, str], None] = lambda fraction, phase: None,
    should_stop: Callable[[], bool] = lambda: False,
) -> Learning:
    """Learn chances of work from past placements, and estimate what they would have gained.

    Parameters
    ----------
    history : History
        From `read_history`.
    instance : Instance
        A caseload, which need hold no probability. Only columns that it has too are used.
    leave_out : collection of str, optional
        Columns that must not affect anybody's chances.
    keep : collection of str, optional
        Columns to use although they seem to give the outcome away.
    if_unfinished : {"leave out", "keep", "ask"}, optional
        What to do if the newest outcomes seem to have been recorded before they were due. To
        ask is to raise `InputError`.
    seed : int, optional
        It has no effect: the gain is averaged over fixed splits, so that nobody can try seeds
        until one shows a gain.
    on_progress : callable, optional
        Called with the part that is done, from 0 to 1, and what is being done.
    should_stop : callable, optional
        Asked often whether to give up.

    Returns
    -------
    Learning

    Raises
    ------
    InputError
        If there is too little data, one outcome only, or one locality only.
    Stopped
        If `should_stop` said so.
    """
    cohort = cohort_of(history, instance, leave_out, keep, if_unfinished)
    used = [trait for trait in cohort.traits if trait.name not in cohort.unused]
    left_out = tuple(trait.name for trait in cohort.traits if trait not in used)
    # The matrices are small, and several threads would slow each other and other planners.
    with threadpool_limits(1):
        with_all = candidates_for(cohort, list(cohort.traits))
        splits = [folds_of(cohort, split) for split in range(_splits_for(with_all))]
        steps = (2 + 2 * len(splits)) * len(splits[0]) * (1 + bool(left_out)) + 11
        progress = _Progress(steps, on_progress, should_stop)
        progress.advance(0, "Studying past placements")
        placements = Placements(cohort, progress.check)
        progress.advance(4, "Studying past placements")

        def validate(candidates: Candidates, phase: str) -> Validated:
            advance = partial(progress.advance, 3, phase)
            return cross_validate(candidates, splits[0], cohort.cluster_of, progress.check, advance)

        models = [validate(with_all, "Comparing models")]
        if left_out:
            models.append(validate(candidates_for(cohort, used), "Leaving columns out"))
        gains = np.array([_gains(models, folds, placements, progress) for folds in splits])
        gain, cost = interval(gains[:, -1], cohort.cluster_of, placements.share), None
        if left_out:
            lost = interval(gains[:, 0] - gains[:, 1], cohort.cluster_of, placements.share)
            cost = Cost(left_out, models[0].losses[models[0].method], lost)
        return _finish(history, cohort, models[-1], gain, cost, progress)


def _splits_for(candidates: Candidates) -> int:
    """By the multiplications in a Newton step: for the rows, and for each locality's block."""
    rows, columns = candidates.rows.design.shape
    varying = len(candidates.layouts["bent"].varying)
    work = rows * columns**2 + 20 * candidates.rows.localities * varying * columns**2
    return int(np.clip(_WORK // work, 1, _MOST_SPLITS))


def _gains(
    models: Sequence[Validated], folds: list[Ints], placements: Placements, progress: "_Progress"
) -> list[Floats]:
    """By model and row, for one split. The first model has every column, and judges all."""
    fitted, advance = [], partial(progress.advance, 1, "Estimating the gain")
    for model in models:
        fits = model.fits
        if folds is not model.folds:
            fits = model.refitted(folds, progress.check)
            progress.advance(len(folds), "Estimating the gain")
        fitted.append(Fitted(model.candidates, fits))
    return [gains_by_row(one, fitted[0], folds, placements, advance) for one in fitted]


class _Progress:
    def __init__(
        self, steps: int, report: Callable[[float, str], None], should_stop: Callable[[], bool]
    ) -> None:
        self._done, self._steps, self._report, self._should_stop = 0, steps, report, should_stop

    def check(self) -> None:
        if self._should_stop():
            raise Stopped("Learning was stopped, so no chances were learned.")

    def advance(self, steps: int, phase: str) -> None:
        self.check()
        self._done += steps
        self._report(self._done / self._steps, phase)


def _finish(
    history: History,
    cohort: Cohort,
    validated: Validated,
    gain: Gain,
    cost: Cost | None,
    progress: _Progress,
) -> Learning:
    method, candidates, predicted = validated.method, validated.candidates, validated.predicted
    later = on_later_arrivals(cohort, validated, progress.check)
    progress.advance(3, "Fitting on every row")
    fitted = candidates.fit_all(np.arange(len(cohort.outcome)), method, progress.check)[method]
    coefficients = fitted.coefficients[:, candidates.time_columns :].round(6)
    progress.advance(3, "Checking the fit")
    terms, importance = candidates.terms[method], checks.importance(validated)
    order = np.argsort(-importance, kind="stable").tolist()
    evidence = Evidence(
        len(cohort.outcome),
        history.outcome_column,
        *cohort.date_range,
        method,
        validated.losses[method],
        validated.baseline_loss,
        gain,
    )
    alike_in = tuple(order[:2])
    model = ChanceModel(
        terms,
        cohort.localities,
        tuple(map(tuple, coefficients.tolist())),
        cohort.not_seeking,
        alike_in,
        _head_counts(cohort, terms, alike_in),
        evidence,
    )
    suitability = checks.suitability(cohort, terms.traits, validated, coefficients)
    learning = Learning(
        model,
        {terms.traits[at].name: float(importance[at]) for at in order},
        cohort.unused,
        validated.losses,
        later,
        cost,
        checks.overall_calibration(cohort, predicted),
        checks.calibration(cohort, predicted, cohort.localities, cohort.locality),
        {
            trait.name: checks.calibration(cohort, predicted, trait.groups, trait.group_of(values))
            for trait, values in cohort.traits.items()
        },
        suitability,
        (*cohort.notices, *_doubts(cohort, model, later)),
        checks.supported(cohort, validated, suitability),
    )
    progress.advance(1, "Done")
    return learning


def _head_counts(
    cohort: Cohort, terms: Terms, alike_in: tuple[int, ...]
) -> tuple[tuple[int, ...], ...]:
    cell, cells = cells_of(terms, alike_in, cohort.values(terms.traits))
    counts = np.bincount(cohort.locality * cells + cell, minlength=len(cohort.localities) * cells)
    return tuple(map(tuple, counts.reshape(-1, cells).tolist()))


def _doubts(cohort: Cohort, model: ChanceModel, later: tuple[float, float] | None) -> list[str]:
    doubts = []
    if not model.columns:
        doubts.append(
            "No column of the history can be used for this caseload, so everybody has the same "
            "chances. Give both tables columns such as age or schooling, under the same headers."
        )
    if model.evidence.log_loss >= model.evidence.baseline_log_loss:
        doubts.append("These chances predict no better than the overall rate does.")
    elif later and later[0] >= later[1]:
        doubts.append(
            "For the latest arrivals, chances learned from earlier ones predicted no better than "
            "the overall rate. Conditions may have changed: try leaving out the oldest rows."
        )
    if len(thin := np.flatnonzero(np.bincount(cohort.locality) < FEW)):
        doubts.append(
            f"{listed([cohort.localities[at] for at in thin])}: fewer than {FEW} outcomes, "
            "so the chances there are mostly borrowed from other localities."
        )
    return doubts
