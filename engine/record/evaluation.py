"""What was predicted on the day of placement, against what was observed.

This tests the chances. It does not measure what placing by them gained, which takes a trial.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from engine.learning.caseload import columns_of
from engine.learning.clusters import correlation_within
from engine.problem.arrays import Bools, Floats
from engine.problem.text import natural_order
from engine.problem.wording import head_count, quoted
from engine.record.details import Details, instance_of
from engine.record.outcomes import SETTLED, answers_of, arrival, placed_on
from engine.record.rows import CaseRow
from engine.record.snapshot import Snapshot

FEWEST_SHOWN = 10
SMALL_GROUPS = "Smaller groups together"
# Of false alarms, by test. They add up to 1 in 20 evaluations of true chances.
_OVERALL, _LATEST, _LOCALITIES = 0.02, 0.015, 0.015
# With thousands of outcomes any chances miss significantly. A smaller miss changes no plan.
_LEAST_DRIFT = 0.05


@dataclass(frozen=True)
class Evaluation:
    """Predicted against observed, for everybody in the record who has an outcome.

    Attributes
    ----------
    people : int
        Those with an outcome. If only some were placed with chances, just those.
    predicted : float or None
        How many of them were expected in work, on the day of placement. None without chances.
    observed : float
        How many are in work.
    low, high : float or None
        The 95% interval of the share in work, from 0 to 1. None for nobody.
    without_prediction : int
        Further people with an outcome, who were placed without chances.
    drift : tuple of str
        A sentence for each sign that the chances no longer hold.
    """

    people: int
    predicted: float | None
    observed: float
    low: float | None
    high: float | None
    without_prediction: int
    drift: tuple[str, ...]


class Observation(NamedTuple):
    case: CaseRow
    person: int
    outcome: float
    predicted: float
    """NaN for none."""
    locality: int
    """Where they were placed, whatever transfers followed."""
    placed: date
    arrived: date


class Share(NamedTuple):
    """Of some people, the part in work, with its 95% interval and the part that was predicted."""

    people: int
    observed: float
    low: float
    high: float
    predicted: float


@dataclass(frozen=True, eq=False)
class Observations:
    snapshot: Snapshot
    rows: Sequence[Observation]

    @classmethod
    def of(cls, snapshot: Snapshot) -> "Observations":
        return cls(snapshot, list(_observations(snapshot)))

    @cached_property
    def outcome(self) -> Floats:
        return np.array([row.outcome for row in self.rows], np.float64)

    @cached_property
    def predicted(self) -> Floats:
        return np.array([row.predicted for row in self.rows], np.float64)

    @property
    def everybody(self) -> Bools:
        return np.ones(len(self.rows), np.bool_)

    @property
    def has_prediction(self) -> Bools:
        return ~np.isnan(self.predicted)

    @cached_property
    def columns(self) -> dict[str, list[str]]:
        """What was known of each person when they were placed, named as learning names it."""
        snapshot, found = self.snapshot, dict[str, list[str]]()
        row_of = {row.person: at for at, row in enumerate(self.rows)}
        for year in snapshot.years:
            cases = dict.fromkeys(row.case for row in self.rows if row.case.year == year.id)
            details = [_as_placed(snapshot, case) for case in cases if not case.erased]
            if not details:
                continue
            ids = sorted(member["id"] for one in details for member in one["members"])
            for name, texts in columns_of(
                instance_of(year, snapshot.quotas(year.id), details)
            ).items():
                cells = found.setdefault(name, [""] * len(self.rows))
                for person, text in zip(ids, texts, strict=True):
                    if person in row_of:
                        cells[row_of[person]] = text
        return found

    def share(self, chosen: Bools) -> Share:
        """Wilson's interval, on as many people as would say the same without sharing their luck."""
        people, observed = int(chosen.sum()), float(self.outcome[chosen].mean())
        spread = 1.96**2 * self._design_effects(chosen).mean() / people
        centre = (observed + spread / 2) / (1 + spread)
        margin = np.sqrt(spread * observed * (1 - observed) + spread**2 / 4) / (1 + spread)
        predicted = float(self.predicted[chosen].mean())
        return Share(people, observed, float(centre - margin), float(centre + margin), predicted)

    def miss(self, chosen: Bools) -> float:
        """In standard errors: how many more are in work than true chances would give."""
        predicted = self.predicted[chosen]
        variance = np.maximum(predicted * (1 - predicted), 0.01) @ self._design_effects(chosen)
        return float((self.outcome[chosen] - predicted).sum() / np.sqrt(variance))

    def _design_effects(self, chosen: Bools) -> Floats:
        _, case, sizes = np.unique(self._case_of[chosen], return_inverse=True, return_counts=True)
        effects: Floats = 1 + self._correlation * (sizes[case] - 1.0)
        return effects

    @cached_property
    def _case_of(self) -> np.ndarray:
        return np.unique([row.case.id for row in self.rows], return_inverse=True)[1]

    @cached_property
    def _correlation(self) -> float:
        residuals = self.outcome - np.nan_to_num(self.predicted, nan=self.outcome.mean())
        return correlation_within(residuals - residuals.mean(), self._case_of)


def _as_placed(snapshot: Snapshot, case: CaseRow) -> Details:
    """Under names that are sure to differ, since a number may have passed to somebody else."""
    details: Details = snapshot.value(snapshot.value(case.placement)["details"])
    members = [one | {"name": str(one["id"])} for one in details["members"]]
    return details | {"name": str(case.id), "members": members}


def _observations(snapshot: Snapshot) -> Iterator[Observation]:
    for case in snapshot.cases:
        if case.outcomes is None or case.status not in SETTLED:
            continue
        frozen, days = (
            snapshot.value(case.placement),
            (placed_on(snapshot, case), arrival(snapshot, case)),
        )
        chances = dict(frozen["chances"])
        members = {member["id"] for member in snapshot.details(case)["members"]}
        for person, answer in answers_of(snapshot, case).items():
            if person in members and not isinstance(answer, str):
                predicted = np.nan_to_num(chances[person]) if person in chances else np.nan
                yield Observation(case, person, answer, float(predicted), frozen["locality"], *days)


def evaluate(snapshot: Snapshot) -> Evaluation:
    seen = Observations.of(snapshot)
    chosen = seen.has_prediction if seen.has_prediction.any() else seen.everybody
    share = seen.share(chosen) if chosen.any() else None
    return Evaluation(
        int(chosen.sum()),
        float(seen.predicted[chosen].sum()) if seen.has_prediction.any() or not seen.rows else None,
        float(seen.outcome[chosen].sum()),
        share and share.low,
        share and share.high,
        int((~chosen).sum()),
        tuple(drift(seen)),
    )


def groups_shown(labels: Sequence[str]) -> dict[str, Bools]:
    """By name, who is in each group. None is small, nor can a small one be worked out from them."""
    cells = np.array(labels, object)
    names = sorted(
        set(labels), key=lambda name: (not name.startswith("under "), natural_order(name))
    )
    groups: dict[str, Bools] = {name: cells == name for name in names}
    rest = np.zeros(len(labels), np.bool_)
    for name in sorted(groups, key=lambda name: groups[name].sum()):
        if groups[name].sum() < FEWEST_SHOWN or 0 < rest.sum() < FEWEST_SHOWN:
            rest |= groups.pop(name)
    return groups | {SMALL_GROUPS: rest} if groups and rest.any() else groups


def drift(seen: Observations) -> Iterator[str]:
    """Overall, among the later half of the placements, and by locality."""
    known = seen.has_prediction
    if known.sum() < FEWEST_SHOWN:
        return
    days = np.array([row.placed.toordinal() for row in seen.rows])
    latest = known & (days > np.median(days[known]))
    tests = [("Of all those with a prediction", known, _OVERALL)]
    if (known & ~latest).sum() >= FEWEST_SHOWN <= latest.sum():
        since = date.fromordinal(int(days[latest].min()))
        tests.append((f"Of those placed from {since} on", latest, _LATEST))
    names = [seen.snapshot.locality_name(row.locality) for row in seen.rows]
    places = {
        name: one & known for name, one in groups_shown(names).items() if name != SMALL_GROUPS
    }
    places = {name: one for name, one in places.items() if FEWEST_SHOWN <= one.sum() < known.sum()}
    tests += [
        (f"In {quoted(name)}", one, _LOCALITIES / len(places)) for name, one in places.items()
    ]
    for whom, chosen, level in tests:
        share = seen.share(chosen)
        is_large = abs(share.observed - share.predicted) >= _LEAST_DRIFT
        if is_large and abs(seen.miss(chosen)) > -ndtri(level / 2):
            yield (
                f"{whom} ({head_count(share.people)}), {share.observed:.0%} are in work where "
                f"{share.predicted:.0%} were predicted. That is more than luck explains."
            )
