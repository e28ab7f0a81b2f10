"""Next year's quotas and the rest of this year, as sentences, tables and sheets for the offices."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd

from engine.problem.arrays import Floats, Ints
from engine.problem.constraints import Regions
from engine.problem.instance import Instance
from engine.problem.result import ShouldStop
from engine.problem.wording import counted, head_count, joined, quoted
from engine.record import outlook
from engine.record.plans import WhatIfs
from engine.solvers.without_chances import as_needed
from engine.tables.export.locality_lists import zipped_lists
from engine.tables.formats.grid import Cell
from engine.workbench.state import State
from engine.workbench.year.steps import snapshot_of
from engine.year.forecast import Forecast
from engine.year.quotas import (
    GIVE_OR_TAKE,
    Effect,
    QuotaAdvice,
    Request,
    advise_quotas,
    rest_of_the_year,
)

SPARE_PERCENT = 10
_LEEWAY = 0.25
_MONTHS = 12
# A few hundred imagined years cannot show a smaller one.
_LEAST_RISK = 0.01


def usual_bounds(tables: Instance, places: int) -> tuple[Ints, Ints]:
    """A quarter either side of this year's shares, within twelve months' limits where that fits."""
    shares = _within_regions(tables, places)
    most = np.ceil(shares * (1 + _LEEWAY) - 1e-6)
    by_months = np.minimum(most, _MONTHS * tables.terms.monthly_capacity)
    most = by_months if by_months.sum() >= places else most
    return np.minimum(np.floor(shares * (1 - _LEEWAY)), most).astype(np.int64), most.astype(
        np.int64
    )


def _within_regions(tables: Instance, places: int) -> Floats:
    """This year's shares. What a region cannot take goes to the others, while they have room."""
    regions, weights = _regions(tables), tables.capacity + 1e-9
    shares, is_full = weights * places / weights.sum(), np.zeros(len(weights), np.bool_)
    for _ in regions.upper:
        fit = regions.by_locality(regions.upper / np.maximum(regions.totals(shares), 1e-9), np.inf)
        is_full |= fit < 1
        if is_full.all():
            break
        shares = shares * np.minimum(fit, 1)
        shares[~is_full] *= (places - shares[is_full].sum()) / shares[~is_full].sum()
    return shares


def _regions(tables: Instance) -> Regions:
    return replace(tables, settled=None).regions


def beyond_regions(tables: Instance, quotas: Ints) -> str | None:
    """The regions' limits hold next year too, so places above them are of no use."""
    regions = _regions(tables)
    excess = np.maximum(regions.totals(quotas.astype(np.float64)) - regions.upper, 0)
    if not excess.any():
        return None
    full = [
        f"{quoted(one.name)} takes at most {one.capacity:,}"
        for one, over in zip(tables.rules.regions, excess, strict=True)
        if over
    ]
    return (
        f"Only {int(quotas.sum() - excess.sum()):,} of these {counted(int(quotas.sum()), 'place')} "
        f"can be used, since {joined(full)}. If next year's limits differ, change them under Rules."
    )


def places_for(people: int, spare_percent: int) -> int:
    return math.ceil(people * (100 + spare_percent) / 100)


def advise(state: State, request: Request, should_stop: ShouldStop) -> QuotaAdvice:
    instance = state.with_chances(state.settings.model)
    like = outlook.guide_with_chances(snapshot_of(state), state.settings.model)
    # A year without cases has stand-ins for them, which are the guide's own.
    like = like if state.has_cases else None
    return advise_quotas(instance, request, as_needed(instance, state.settings), like, should_stop)


def of_the_what_ifs(state: State, should_stop: ShouldStop) -> tuple[Effect, Forecast]:
    recorded = state.instance_for(state.settings.model, WhatIfs())
    believed = outlook.outlook_of(snapshot_of(state), state.settings.model)
    settings = as_needed(recorded, state.settings)
    return rest_of_the_year(recorded, state.instance, state.placed, settings, believed, should_stop)


def gain(effect: Effect, against: str) -> str:
    if not effect.is_measurable:
        return f"No measurable difference in work from {against}"
    return (
        f"About {abs(effect.gain):,.1f} {'more' if effect.gain > 0 else 'fewer'} in work than "
        f"with {against}"
    )


def spread(effect: Effect) -> str:
    if max(abs(effect.low), abs(effect.high)) < 0.05:
        return "The imagined years go alike."
    return (
        f"In 19 of 20 imagined years the difference is from {effect.low:+,.1f} to "
        f"{effect.high:+,.1f}."
    )


def risk(effect: Effect, against: str) -> str:
    def told(chance: float, people: float) -> str:
        if chance < _LEAST_RISK:
            return f"under {_LEAST_RISK:.0%}"
        share = f"over {1 - _LEAST_RISK:.0%}" if chance > 1 - _LEAST_RISK else f"about {chance:.0%}"
        return f"{share} (then typically {head_count(round(people / chance))})"

    return (
        f"The risk that someone finds no place is {told(effect.risk, effect.left_out)}, against "
        f"{told(effect.risk_before, effect.left_out_before)} with {against}."
    )


def assumptions(advice: QuotaAdvice, tables: Instance) -> str:
    has_months = bool(np.isfinite(tables.terms.monthly_capacity).any())
    return (
        f"Estimates from imagined years of {head_count(advice.request.people)}, give or take "
        f"{GIVE_OR_TAKE:.0%}, who resemble the {counted(advice.cases_seen, 'case')} seen so far, "
        "under today's rules."
        + " The gain is only as true as the chances." * tables.has_chances
        + " Monthly limits are not simulated." * has_months
    )


def table(advice: QuotaAdvice, quotas: Ints, effect: Effect, tables: Instance) -> pd.DataFrame:
    low, _, high = np.rint(effect.people).astype(np.int64)
    return pd.DataFrame(
        {
            "Locality": tables.localities,
            "This year": tables.capacity,
            "Same share": advice.unchanged,
            "Advised": advice.quotas,
            "To ask": quotas,
            "Likely to receive": [f"{a:,} to {b:,}" for a, b in zip(low, high, strict=True)],
        }
    )


def office_sheets(advice: QuotaAdvice, quotas: Ints, effect: Effect, state: State) -> bytes:
    """A workbook for each office, with its own figures alone."""
    tables, used = state.tables, state.placed.people_by_locality(state.tables)

    def sheet(at: int) -> Iterator[Sequence[Cell]]:
        low, middle, high = np.rint(effect.people[:, at]).tolist()
        yield ["locality", tables.localities[at]]
        yield ["quota asked for next year", int(quotas[at])]
        yield ["a month, at an even pace", round(int(quotas[at]) / _MONTHS, 1)]
        yield ["people likely to come (an estimate)", middle]
        yield ["in 8 of 10 years, from", low]
        yield ["to", high]
        yield ["least that it takes", advice.request.least[at]]
        yield ["most that it takes", advice.request.most[at]]
        yield ["quota this year", int(tables.capacity[at])]
        yield ["placed this year so far", int(used[at])]
        yield ["people expected in all localities", advice.request.people]
        yield ["made on", str(date.today())]

    sheets = {at: list(sheet(at)) for at in range(len(quotas))}
    return zipped_lists(tables.localities, sheets, {})
