"""Where the year stands when a batch is to be placed."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from engine.models.registry import market_for
from engine.problem.arrays import Bools, Floats, Ints
from engine.problem.constraints import Regions, balanced_minimums
from engine.problem.instance import NOWHERE, Instance
from engine.problem.plan import Plan
from engine.problem.settings import Settings
from engine.rules.reasons import has_room
from engine.year.caseloads import SLACK, loads, room_left, still_missing, unlocked
from engine.year.floors import Floors, floors_of, group_shares
from engine.year.forecast import Forecast, forecast
from engine.year.futures import Examples, are_ties, examples_from, tie_prior, with_ties_spread
from engine.year.likeness import restated
from engine.year.outlook import Outlook
from engine.year.pools import Pools, pools_holding
from engine.year.profiles import Profiles, profiles_of

# A later arrival with no place weighs as much as the employment of this many average people.
LEFT_OUT = 4.0
# What breaks a rule weighs this many times more again: a missed minimum, or a lock with no room.
RULE_BROKEN = 8.0


class Situation(NamedTuple):
    cases: Ints
    """The open cases that fit somewhere."""
    batch: Profiles
    """Of those cases."""
    held: Floats
    """By locality: the people placed earlier."""
    examples: Examples
    forecast: Forecast
    pools: Pools
    floors: Floors
    room: Floats
    """Locality x resource: what is left of each quota."""
    shortfall: Floats
    """Likewise: what is still missing from each minimum."""
    regions: Regions
    """What is left of their limits."""
    tie_prior: Floats
    """By locality: the tied cases that are imagined to have been seen there."""
    left_out: float
    """The weight of one person without a place, in people in work."""
    spread: float
    """How much a case's value usually differs between localities."""
    random: np.random.Generator

    def open_to(self, profiles: Profiles) -> Bools:
        """Case x locality: where each may go and still fits."""
        return _open_to(profiles, self.room, self.regions)

    @property
    def taken(self) -> Ints:
        """Each number of the batch's people that a locality can hold, even during a swap."""
        sizes = self.batch.size
        return np.arange(
            int(min(sizes.sum(), self.room[:, 0].max() + 2 * sizes.max(initial=0))) + 1
        )

    @property
    def in_people(self) -> Floats:
        """By resource: how many people use one unit of it."""
        usual = self.examples.mean(self.examples.profiles.demand)
        ratio: Floats = usual[0] / np.where(usual > 0, usual, usual[0])
        return ratio


def situation_of(
    instance: Instance, rules: Instance, settings: Settings, outlook: Outlook
) -> Situation:
    """`rules` are those of `mid_year`."""
    model, at = str(settings.model), np.where(rules.is_settled, rules.locked_to, NOWHERE)
    random = np.random.default_rng([settings.seed, len(instance.cases)])
    market, to_come = market_for(instance, model), forecast(instance, outlook)
    groups = group_shares(instance, settings.fair_by, instance)
    seen = so_far = profiles_of(market)._replace(groups=groups)
    is_decided = instance.held is not None or instance.declined is not None
    if not are_ties(so_far.is_tied) or is_decided or instance.terms.links:
        seen = _as_examples(instance, model)._replace(groups=groups)
    like = None
    if outlook.like is not None:
        like = _as_examples(restated(outlook.like, instance), model)
        like = like._replace(groups=group_shares(outlook.like, settings.fair_by, instance))
    examples = examples_from(seen, np.array(outlook.arrived), like, random)
    prior = tie_prior(examples, instance.capacity)
    examples = with_ties_spread(examples, prior, random)
    alone, load = examples.profiles.alone, loads(instance, at)
    value = float(examples.mean(alone.mean(axis=1))) or 1.0
    room, shortfall = np.maximum(room_left(instance, at), 0), still_missing(instance, at)
    people = min(instance.people + to_come.high, int(instance.capacity.sum()))
    balanced = balanced_minimums(instance.capacity, settings.balance or 0, people)
    shortfall[:, 0] = np.maximum(shortfall[:, 0], balanced - load[:, 0])
    regions = instance.regions.less(load[:, 0])
    regions = regions._replace(upper=np.maximum(regions.upper, 0))
    cases = np.flatnonzero(at == NOWHERE)
    is_open = rules.permitted[cases] & has_room(rules, Plan(at), cases)
    cases, is_open = cases[is_open.any(axis=1)], is_open[is_open.any(axis=1)]
    return Situation(
        cases=cases,
        batch=so_far.of(cases)._replace(permitted=is_open, is_tied=rules.locks[cases] != NOWHERE),
        held=load[:, 0],
        examples=examples,
        forecast=to_come,
        pools=pools_holding(market, so_far, at),
        floors=floors_of(so_far, at, instance.capacity, settings.least_chance, value),
        room=room,
        shortfall=shortfall,
        regions=regions,
        tie_prior=prior,
        left_out=LEFT_OUT * value / float(examples.mean(examples.profiles.size)),
        spread=max(float(examples.mean(alone.std(axis=1))), value / 10),
        random=random,
    )


def _open_to(profiles: Profiles, room: Floats, regions: Regions) -> Bools:
    fits = (profiles.demand[:, None] <= room + SLACK).all(axis=2)
    fits &= profiles.size[:, None] <= regions.by_locality(regions.upper, np.inf)
    is_open: Bools = profiles.permitted & fits
    return is_open


def _as_examples(instance: Instance, model: str) -> Profiles:
    """A hold, a declined offer or a link says nothing of where later arrivals can go."""
    unlinked = replace(instance.rules, with_case="")
    instance = replace(instance, held=None, declined=None, rules=unlinked)
    ties = are_ties(instance.locked_to != NOWHERE)
    return profiles_of(market_for(instance if ties else unlocked(instance), model))
