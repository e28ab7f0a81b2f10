"""Why a placed job seeker has a low chance of work, and what keeps them from a better one."""

from collections.abc import Collection, Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np

from engine.explaining.elsewhere import CLEARLY, WORK
from engine.explaining.placements import Wording, percent
from engine.explaining.prospects import Prospects
from engine.problem.arrays import Floats, Ints
from engine.problem.instance import NOWHERE, Instance
from engine.problem.plan import Plan, Score
from engine.problem.settings import Settings
from engine.problem.wording import counted, joined
from engine.rules.reasons import has_room

_OFFERS_WEIGHED = 5


class Cause(NamedTuple):
    here: str
    """Why the chance is low where the person is."""
    elsewhere: str
    """Why they are not in a locality where it is higher."""


class _Offer(NamedTuple):
    """A move of the whole case. Changes are in people in work."""

    overall: float
    for_the_case: float
    locality: int
    chance: float


def low_chance_causes(
    instance: Instance,
    plan: Plan,
    score: Score,
    settings: Settings,
    migrants: Sequence[int],
    below: float,
    *,
    settled: Collection[int] = (),
    saves_room: bool = False,
    by_hand: Collection[int] = (),
) -> list[Cause]:
    """For each of these placed job seekers, whose chance is less than `below`.

    `settled` and `by_hand` are cases: confirmed earlier in the year, or decided by the planner.
    """
    wording = Wording(Prospects(instance, plan, score), settings, saves_room)
    causes = _Causes(wording, below, settled, by_hand)
    return [causes.of(migrant) for migrant in migrants]


class _Causes:
    def __init__(
        self, wording: Wording, below: float, settled: Collection[int], by_hand: Collection[int]
    ) -> None:
        self.wording, self.prospects, self.instance = wording, wording.prospects, wording.instance
        self.below, self.settled, self.by_hand = below, settled, by_hand

    def of(self, migrant: int) -> Cause:
        case = int(self.instance.case_of[migrant])
        here, alone = int(self.prospects.plan.locality_of[case]), self.prospects.alone(migrant)
        return Cause(self._here(migrant, here, alone), self._elsewhere(migrant, case, here, alone))

    def _here(self, migrant: int, here: int, alone: Floats) -> str:
        market = self.prospects.market
        if market.competition is None:
            return "Their own chance there is low."
        kind = self.instance.profession_of[migrant]
        profession, jobs = self.instance.professions[kind], int(market.jobs[here, kind])
        if not jobs:
            return f"No jobs in {profession} there."
        if alone[here] < self.below:
            return "Their own chance there is low, even without rivals."
        return f"Others compete for the {counted(jobs, 'job')} in {profession}."

    def _elsewhere(self, migrant: int, case: int, here: int, alone: Floats) -> str:
        instance, enough = self.instance, f"{self.below:.0%} or more"
        promising = np.argsort(-alone, kind="stable")[: (alone >= self.below).sum()]
        promising = promising[promising != here]
        if not len(promising):
            return f"No other locality offers them {enough}, even without rivals."
        if case in self.settled:
            return "The placement is confirmed."
        if instance.locked_to[case] != NOWHERE:
            how = "by hand" if case in self.by_hand else "in the tables"
            return f"The case is locked there {how}."
        if case in self.by_hand:
            return "The case was moved there by hand."
        reachable = promising[instance.permitted[case, promising]]
        if not len(reachable):
            closed = self._closed(case, int(promising[0]))
            return f"No locality open to the case offers them {enough}. {closed}"
        fits = has_room(instance, self.prospects.plan, np.array([case]))[0, reachable]
        if fits.any() and self.prospects.work >= WORK:
            return f"{instance.localities[reachable[fits][0]]} has room, and might offer more."
        if offer := self._best_offer(migrant, case, reachable[fits]):
            return self._declined(case, here, offer)
        if fits.all():
            return f"With the rivals placed there, no other open locality offers them {enough}."
        full = instance.localities[reachable[~fits][0]]
        return (
            f"No locality with room for the case offers them {enough}. "
            f"{full} might, but has too little room left."
        )

    def _closed(self, case: int, there: int) -> str:
        instance, name = self.instance, self.instance.localities[there]
        if lacking := [need for need in instance.needs[case] if need not in instance.offers[there]]:
            return f"{name} might, but lacks {joined(lacking)}."
        return f"{name} might, but the tables rule it out."

    def _best_offer(self, migrant: int, case: int, roomy: Ints) -> _Offer | None:
        """Of the first few localities that lift the person, the best for the total."""
        prospects = self.prospects
        moves = ((there, *prospects.members_joining(case, there)) for there in roomy.tolist())
        lifting = (move for move in moves if move[1][migrant] >= self.below)
        offers = []
        for there, chances, for_rivals in islice(lifting, _OFFERS_WEIGHED):
            own = sum(chances.values()) - prospects.in_work[case]
            offers.append(_Offer(own + for_rivals, own, there, chances[migrant]))
        if not offers:
            return None
        best = max(offers)
        return best._replace(overall=best.overall + prospects.relief(case))

    def _declined(self, case: int, here: int, offer: _Offer) -> str:
        name = self.instance.localities[offer.locality]
        start = f"{name} has room and would offer {percent(offer.chance)}"
        if offer.overall > CLEARLY:
            return start + self.wording.obstacle(case, here, offer.locality)
        if offer.for_the_case < 0:
            return f"{start}, but their relatives would lose more than that adds."
        return f"{start}, but no more people would find work in all."
