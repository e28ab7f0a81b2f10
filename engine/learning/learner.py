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
from engine.learning.traits import Trait
from engine.learning.validation import (
    Validated,
    candidates_for,
    cross_validate,
    folds_of,
    on_later_arrivals,
)
from engine.problem.arrays import Bools, Floats
from engine.problem.errors import PlannerError
from engine.problem.instance import Instance
from engine.problem.wording import listed
from engine.tables.readers.history import History

# The gain is averaged over splits into folds, as far as this much work allows. The further ones
# are made only while another deal of the folds could change the verdict.
_SPLITS, _MOST_SPLITS, _WORK = 4, 16, 2.5e9
_STEPS_OF_THE_GAIN = 12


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
    folds = folds_of(cohort, 0)
    steps = 3 * len(folds) * (1 + bool(left_out)) + _STEPS_OF_THE_GAIN + 11
    progress = _Progress(steps, on_progress, should_stop)

    def validate(traits: Sequence[Trait], phase: str) -> Validated:
        progress.advance(0, phase)
        candidates, advance = candidates_for(cohort, traits), partial(progress.advance, 3, phase)
        return cross_validate(candidates, folds, cohort.cluster_of, progress.check, advance)

    # The matrices are small, and several threads would slow each other and other planners.
    with threadpool_limits(1):
        progress.advance(0, "Studying past placements")
        placements = Placements(cohort, progress.check)
        progress.advance(4, "Studying past placements")
        models = [validate(list(cohort.traits), "Comparing models")]
        if left_out:
            models.append(validate(used, "Leaving columns out"))
        gains = _gains(cohort, models, placements, progress)
        gain, cost = interval(gains[:, -1], cohort.cluster_of, placements.share), None
        if left_out:
            lost = interval(gains[:, 0] - gains[:, 1], cohort.cluster_of, placements.share)
            cost = Cost(left_out, models[0].losses[models[0].method], lost)
        return _finish(history, cohort, models[-1], gain, cost, progress)


def _gains(
    cohort: Cohort, models: Sequence[Validated], placements: Placements, progress: "_Progress"
) -> Floats:
    """Split x model x row. The first model has every column, and judges all."""
    splits = min(1 + int(_WORK // sum(map(_work, models))), _MOST_SPLITS)
    found: list[list[Floats]] = []
    for split in range(splits):
        if split >= _SPLITS and _is_settled(np.array(found)[:, -1], cohort, placements):
            break
        folds = folds_of(cohort, split)
        fitted = [
            Fitted(one.candidates, one.refitted(folds, progress.check) if split else one.fits)
            for one in models
        ]
        found.append(
            [gains_by_row(one, fitted[0], folds, placements, progress.check) for one in fitted]
        )
        steps = _STEPS_OF_THE_GAIN // min(splits, _SPLITS) if split < _SPLITS else 0
        progress.advance(steps, "Estimating the gain")
    return np.array(found)


def _is_settled(gains: Floats, cohort: Cohort, placements: Placements) -> bool:
    """Whether the interval's lower end is clear of zero, by the noise of split x row."""
    noise = gains.mean(axis=1).std(ddof=1) / np.sqrt(len(gains))
    return bool(abs(interval(gains, cohort.cluster_of, placements.share).low) >= 3 * noise)


def _work(validated: Validated) -> int:
    """The multiplications in a Newton step: for the rows, and for each locality's block."""
    rows, layout = validated.candidates.rows, validated.candidates.layouts[validated.method]
    return (len(rows.outcome) + 20 * rows.localities * len(layout.varying)) * layout.columns**2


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
    later, predicted = on_later_arrivals(cohort, validated, progress.check), validated.predicted
    progress.advance(3, "Fitting on every row")
    importance = checks.importance(validated)
    order = np.argsort(-importance, kind="stable").tolist()
    model = _fitted(history, cohort, validated, gain, tuple(order[:2]), progress.check)
    progress.advance(3, "Checking the fit")
    terms, coefficients = model.terms, np.array(model.coefficients)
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


def model_without_gain(
    history: History,
    instance: Instance,
    leave_out: Collection[str],
    keep: Collection[str],
    if_unfinished: IfUnfinished,
    should_stop: Callable[[], bool],
) -> ChanceModel:
    """The chances that `learn` would give, in a fraction of its time. It serves to try them out."""
    cohort, check = (
        cohort_of(history, instance, leave_out, keep, if_unfinished),
        _Progress(1, lambda *_: None, should_stop).check,
    )
    with threadpool_limits(1):
        candidates = candidates_for(
            cohort, [one for one in cohort.traits if one.name not in cohort.unused]
        )
        validated = cross_validate(candidates, folds_of(cohort, 0), cohort.cluster_of, check, check)
        return _fitted(history, cohort, validated, Gain(0.0, -1.0, 1.0), (), check)


def _fitted(
    history: History,
    cohort: Cohort,
    validated: Validated,
    gain: Gain,
    alike_in: tuple[int, ...],
    check: Callable[[], None],
) -> ChanceModel:
    """On every row."""
    method, candidates = validated.method, validated.candidates
    fitted = candidates.fit_all(np.arange(len(cohort.outcome)), method, check)[method]
    coefficients, terms = (
        fitted.coefficients[:, candidates.time_columns :].round(6),
        candidates.terms[method],
    )
    evidence = Evidence(
        len(cohort.outcome),
        history.outcome_column,
        *cohort.date_range,
        method,
        validated.losses[method],
        validated.baseline_loss,
        gain,
    )
    return ChanceModel(
        terms,
        cohort.localities,
        tuple(map(tuple, coefficients.tolist())),
        cohort.not_seeking,
        alike_in,
        _head_counts(cohort, terms, alike_in),
        evidence,
    )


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
