"""What to ask of each locality next year, and what other quotas mean for the rest of this one.

Quotas are best when one more place is worth the same everywhere, apart from localities at their
least or most. So places are moved towards the localities with the highest price, averaged over
fresh imagined years, in ever smaller steps (Robbins and Monro). Simulated years then give the gain.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from engine.problem.arrays import Floats, Ints
from engine.problem.errors import InputError
from engine.problem.instance import NOWHERE, Instance
from engine.problem.plan import Plan
from engine.problem.result import ShouldStop
from engine.problem.settings import Settings
from engine.problem.wording import counted, head_count, named
from engine.solvers.pipeline import as_asked
from engine.year.caseloads import mid_year, without_confirmations
from engine.year.forecast import Forecast
from engine.year.outlook import Outlook
from engine.year.prices import price_places
from engine.year.simulation import Arrivals, Years, imagine_arrivals, simulate
from engine.year.situation import Situation, situation_of

GIVE_OR_TAKE = 0.05
"""The people who come are within this part of those expected, 19 times in 20."""
MOST_PEOPLE = 250_000
_FEWEST_CASES = 20
_STEPS = np.geomspace(0.35, 0.03, 36)
_AVERAGED_STEPS = 12
# Of the interval, since the real planner does not gain just what its stand-in does.
_WIDENING = 1.2


class Effect(NamedTuple):
    """Of some quotas against others, over the same imagined years."""

    gain: float
    """More people in work, on average."""
    low: float
    high: float
    """One year's gain lies between these, 19 times in 20."""
    is_measurable: bool
    """Whether the average is beyond the noise of the simulation."""
    risk: float
    """That at least one person finds no place."""
    risk_before: float
    left_out: float
    left_out_before: float
    """People without a place, on average."""
    people: Floats
    """3 x locality: those placed in a low, a middling and a high year, of 1 in 10 at each end."""


class Request(NamedTuple):
    people: int
    places: int
    """To be shared out."""
    least: tuple[int, ...]
    most: tuple[int, ...]


@dataclass(frozen=True, eq=False)
class QuotaAdvice:
    request: Request
    quotas: Ints
    unchanged: Ints
    """This year's shares of the same places, as far as the least and most allow."""
    cases_seen: int
    optimism: float
    """The part of the simulated gain that comes of fitting the quotas to these very cases."""
    _situation: Situation
    _arrivals: Arrivals
    _before: Years

    def effect(self, quotas: Ints, should_stop: ShouldStop = lambda: False) -> Effect:
        """Of these quotas, or of any that a planner has made of them, against `unchanged`."""
        advised = self.quotas - self.unchanged
        followed = np.clip((quotas - self.unchanged) @ advised / max(advised @ advised, 1), 0, 1)
        years = simulate(_with_quotas(self._situation, quotas), self._arrivals, should_stop)
        return _effect(years, self._before, float(followed) * self.optimism)


def advise_quotas(
    instance: Instance,
    request: Request,
    settings: Settings,
    like: Instance | None = None,
    should_stop: ShouldStop = lambda: False,
) -> QuotaAdvice:
    """`instance` is this year's cases and quotas. Next year's people resemble them and `like`."""
    seen = len(instance.cases) + (len(like.cases) if like else 0)
    require_possible(instance, request)
    if seen < _FEWEST_CASES:
        raise InputError(
            "Next year's people are taken to resemble those seen so far, and "
            f"{counted(seen, 'case')} say too little. It takes {_FEWEST_CASES}."
        )
    instance, settings = as_asked(instance, settings)
    situation, random = _next_year(instance, request, settings, like), np.random.default_rng(0)
    least, most = np.array(request.least), np.array(request.most)
    unchanged = _whole(
        _shared_out(instance.capacity.astype(np.float64) + 1e-9, request.places, least, most)
    )

    def best(believed: Situation) -> Ints:
        return _best_quotas(believed, unchanged, least, most, random, should_stop)

    # Quotas fitted to one half of the cases gain more on that half than on the other. With all the
    # cases, half as much of the gain is of that kind.
    halves, in_work = _halves(situation, random), np.zeros((2, 2))
    fitted = list(map(best, halves))
    for at, half in enumerate(halves):
        arrivals = imagine_arrivals(half, random, years=80)
        years = (simulate(_with_quotas(half, quotas), arrivals, should_stop) for quotas in fitted)
        in_work[at] = [one.in_work.mean() for one in years]
    optimism = max(float(2 * np.trace(in_work) - in_work.sum()) / 4, 0.0)

    arrivals = imagine_arrivals(situation, random)
    before = simulate(_with_quotas(situation, unchanged), arrivals, should_stop)
    return QuotaAdvice(
        request, best(situation), unchanged, seen, optimism, situation, arrivals, before
    )


def rest_of_the_year(
    recorded: Instance,
    tried: Instance,
    placed: Plan,
    settings: Settings,
    outlook: Outlook,
    should_stop: ShouldStop = lambda: False,
) -> tuple[Effect, Forecast]:
    """Of other capacities or jobs than the recorded ones, on open cases and those still to come."""
    situations = []
    for given in (recorded, tried):
        instance, asked = as_asked(given, settings)
        instance = without_confirmations(instance, placed)
        situations.append(situation_of(instance, mid_year(instance, placed), asked, outlook))
    # Who comes must not depend on the quotas, and a case may wait only under the smaller ones.
    first, batch = (
        situations[0],
        max((one.batch for one in situations), key=lambda b: b.permitted.sum()),
    )
    alike = [
        one._replace(batch=batch, examples=first.examples, forecast=first.forecast)
        for one in situations
    ]
    arrivals = imagine_arrivals(alike[0], np.random.default_rng(0))
    before, after = (simulate(one, arrivals, should_stop) for one in alike)
    return _effect(after, before, 0.0), first.forecast


def require_possible(instance: Instance, request: Request) -> None:
    least, most = np.array(request.least), np.array(request.most)
    problems = []
    if not 1 <= request.people <= MOST_PEOPLE:
        problems.append(f"Expect from 1 to {head_count(MOST_PEOPLE)}.")
    if len(crossed := np.flatnonzero((least > most) | (least < 0))):
        where = named(instance.localities, crossed)
        problems.append(f"The least must be from 0 to the most. Change them for {where}.")
    elif not least.sum() <= request.places <= most.sum():
        problems.append(
            f"The localities take from {least.sum():,} to {most.sum():,} people in all, so "
            f"{counted(request.places, 'place')} cannot be shared out. Change that number, or some "
            "locality's least or most."
        )
    if problems:
        raise InputError(problems)


def _next_year(
    instance: Instance, request: Request, settings: Settings, like: Instance | None
) -> Situation:
    nobody = Plan(np.full(len(instance.cases), NOWHERE))
    instance = replace(instance, held=None, declined=None, settled=None)
    plain = Settings(model=settings.model, without_chances=settings.without_chances)
    outlook = Outlook(to_come=0, like=like)
    situation = situation_of(instance, mid_year(instance, nobody), plain, outlook)
    sizes = request.people * (1 + GIVE_OR_TAKE / 1.96 * ndtri((np.arange(200) + 0.5) / 200))
    none = np.zeros(0, np.int64)
    return situation._replace(cases=none, batch=situation.batch.of(none), forecast=Forecast(sizes))


def _with_quotas(situation: Situation, quotas: Floats | Ints) -> Situation:
    room = situation.room.copy()
    room[:, 0] = quotas
    return situation._replace(room=room, shortfall=np.minimum(situation.shortfall, room))


def _halves(situation: Situation, random: np.random.Generator) -> list[Situation]:
    profiles, weight = situation.examples
    is_first = random.permutation(len(weight)) % 2 == 0
    return [
        situation._replace(
            examples=situation.examples._replace(profiles=profiles.of(at), weight=2 * weight[at])
        )
        for at in (np.flatnonzero(is_first), np.flatnonzero(~is_first))
    ]


def _best_quotas(
    situation: Situation,
    start: Ints,
    least: Ints,
    most: Ints,
    random: np.random.Generator,
    should_stop: ShouldStop,
) -> Ints:
    family = float(situation.examples.mean(situation.examples.profiles.size))
    quotas, path = start.astype(np.float64), []
    for step in _STEPS:
        prices = price_places(
            _with_quotas(situation, quotas), random, should_stop, to_be_averaged=True
        )
        price = np.maximum(prices.price[:, 0], 0)
        # A locality without places has no price, so it gets a trial.
        usual = float(np.average(price, weights=quotas + 1e-9))
        price[quotas < family] = np.maximum(
            price, 2 * usual * (step > _STEPS[-2 * _AVERAGED_STEPS])
        )[quotas < family]
        lead = np.clip((price - usual) / (usual + 0.1 * situation.spread / family), -1, 3)
        wanted = np.maximum(quotas + step * lead * (quotas + family), 1e-9)
        quotas = _shared_out(wanted, int(start.sum()), least, most)
        path.append(quotas)
    return _whole(np.mean(path[-_AVERAGED_STEPS:], axis=0))


def _shared_out(weights: Floats, places: int, least: Ints, most: Ints) -> Floats:
    """In proportion to the weights, which are above 0, within each locality's least and most."""
    low, high = -60.0, 60.0
    for _ in range(100):
        middle = (low + high) / 2
        is_short = np.clip(np.exp(middle) * weights, least, most).sum() < places
        low, high = (middle, high) if is_short else (low, middle)
    shares: Floats = np.clip(np.exp(high) * weights, least, most)
    return shares


def _whole(quotas: Floats) -> Ints:
    """By the largest remainders, which keeps the total and every whole bound."""
    whole = np.floor(quotas + 1e-9).astype(np.int64)
    whole[np.argsort(whole - quotas, kind="stable")[: round(quotas.sum()) - whole.sum()]] += 1
    return whole


def _effect(after: Years, before: Years, optimism: float) -> Effect:
    gains = after.in_work - before.in_work - optimism
    ends = np.quantile(gains, [0.025, 0.975])
    low, high = (gains.mean() + _WIDENING * (ends - gains.mean())).tolist()
    noise = 1.96 * gains.std() / np.sqrt(len(gains))
    return Effect(
        float(gains.mean()),
        low,
        high,
        bool(abs(gains.mean()) > max(noise, 0.05)),
        float((after.left_out > 0).mean()),
        float((before.left_out > 0).mean()),
        float(after.left_out.mean()),
        float(before.left_out.mean()),
        np.quantile(after.people, [0.1, 0.5, 0.9], axis=0),
    )
