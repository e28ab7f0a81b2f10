"""Where one more place, or one more job, would add the most.

Each figure is the gain from one change that keeps the rules, so a full re-plan may find more.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from engine.models import MODELS
from engine.problem.instance import NO_PROFESSION, NOWHERE
from engine.rules import broken_rules
from engine.workbench.effects import Effects, Moves, best_few
from engine.workbench.outcome import Outcome
from engine.year import BatchPlan

_CASES_TRIED = 8
_SWAPPERS_TRIED = 3
_WORTH_SHOWING = 0.005


@dataclass(frozen=True)
class ExtraPlace:
    locality: int
    gain: float
    people_placed: int
    """How many more people it would house."""


@dataclass(frozen=True)
class ExtraJob:
    locality: int
    profession: int
    gain: float


def extra_places(outcome: Outcome, should_stop: Callable[[], bool]) -> list[ExtraPlace]:
    """Best first. As in a plan, housing people comes before employment."""
    effects = Effects(outcome)
    housing_first = not outcome.settings.allow_unplaced

    def merit(place: ExtraPlace) -> tuple[int, float]:
        return place.people_placed * housing_first, place.gain

    places = []
    for locality in range(len(outcome.instance.localities)):
        if should_stop():
            break
        uses = [(_effect(effects, locality, moves), moves) for moves in _uses(effects, locality)]
        uses = [use for use in uses if merit(use[0]) > (0, _WORTH_SHOWING)]
        if not uses:
            continue
        capacity = outcome.instance.capacity.copy()
        capacity[locality] += 1
        roomier = replace(outcome, instance=replace(outcome.instance, capacity=capacity)).rules
        for place, moves in sorted(uses, key=lambda use: merit(use[0]), reverse=True):
            if not broken_rules(roomier, effects.plan_after(moves)):
                places.append(place)
                break
    return sorted(places, key=merit, reverse=True)


def extra_places_in_a_year(foresight: BatchPlan) -> list[ExtraPlace]:
    """Best first, by the worth of a place to the rest of the year. Plan and Year both go by it."""
    order, price = np.argsort(-foresight.price, kind="stable").tolist(), foresight.price
    return [ExtraPlace(at, float(price[at]), 0) for at in order if price[at] >= _WORTH_SHOWING]


def extra_jobs(outcome: Outcome, should_stop: Callable[[], bool]) -> list[ExtraJob]:
    """Best first, with everyone staying where they are."""
    model = MODELS[outcome.score.model]
    if model.competition is None:
        return []
    instance, effects = outcome.instance, Effects(outcome)
    jobs = []
    for locality in range(len(instance.localities)):
        if should_stop():
            break
        here = effects.locality_of[instance.case_of] == locality
        professions = set(instance.profession_of[here].tolist()) - {NO_PROFESSION}
        if instance.skills is not None and model.crosses_professions:
            professions.update(np.flatnonzero(instance.skills[here].any(axis=0)).tolist())
        jobs += [
            ExtraJob(locality, profession, effects.gain_from_job(locality, profession))
            for profession in sorted(professions)
        ]
    return sorted((job for job in jobs if job.gain > _WORTH_SHOWING), key=lambda job: -job.gain)


def _effect(effects: Effects, locality: int, moves: Moves) -> ExtraPlace:
    placed = effects.plan_after(moves).people_placed(effects.instance)
    return ExtraPlace(locality, effects.gain(moves), placed - effects.outcome.score.people_placed)


def _uses(effects: Effects, locality: int) -> Iterator[Moves]:
    """Promising changes that fit only thanks to the extra place: a case comes, or two swap."""
    instance, size = effects.instance, effects.instance.case_size
    room = effects.spare[locality] + 1
    may_come = instance.permitted[:, locality] & (effects.locality_of != locality)
    merit = effects.rough_gain(locality)
    if not effects.outcome.settings.allow_unplaced:
        merit += instance.people * (effects.locality_of == NOWHERE)
    for case in best_few(np.flatnonzero(may_come & (size == room)), merit, _CASES_TRIED):
        yield {case: locality}
    residents = effects.cases_in(locality)
    residents = residents[instance.locked_to[residents] == NOWHERE]
    may_swap = may_come & np.isin(size - room, size[residents])
    for case in best_few(np.flatnonzero(may_swap), merit, _CASES_TRIED):
        origin = int(effects.locality_of[case])
        partners = residents[size[residents] == size[case] - room]
        if origin != NOWHERE:
            partners = partners[instance.permitted[partners, origin]]
        for partner in best_few(partners, effects.rough_gain(origin), _SWAPPERS_TRIED):
            yield {case: locality, partner: origin}
