"""What `solve` and `replay` share: the earlier caseload and the year's figures."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from engine.cli import options
from engine.cli.terminal import warn
from engine.problem.errors import InputError
from engine.problem.wording import head_count

if TYPE_CHECKING:
    from engine.problem.instance import Instance
    from engine.problem.plan import Plan
    from engine.year import BatchPlan

like = click.option(
    "--like",
    type=options.PATH,
    metavar="PAST",
    help="Tables of an earlier caseload, which later arrivals are taken to resemble.",
)
even_pace = click.option(
    "--even-pace",
    is_flag=True,
    default=None,
    help="Hold each locality near an even pace, and say what it costs.",
)


def read_like(
    source: Path | None, mapping: Path | None, *, require_chances: bool = True
) -> Instance | None:
    from engine.tables import read_instance

    if source is None:
        return None
    # Its files have the same names as the input's, so a message must say which are meant.
    try:
        loaded = read_instance(source, mapping, require_chances=require_chances)
    except InputError as error:
        raise InputError(f"--like: {problem}" for problem in error.problems) from None
    warn(f"--like: {warning}" for warning in loaded.warnings)
    return loaded.instance


def as_exported(instance: Instance, placed: Plan | None) -> Instance:
    """With the earlier placements, if a reason may turn on them."""
    from dataclasses import replace

    from engine.year import mid_year

    if placed is None or not instance.rules:
        return instance
    return replace(mid_year(instance, placed), capacity=instance.capacity)


def in_exports(placed: Plan | None, planned: BatchPlan) -> dict[str, Any]:
    """What `write_plan` needs for its reasons and its record."""
    to_come = planned.forecast.people
    paced = "" if planned.pace_cost is None else ", at an even pace"
    return {
        "settled": () if placed is None else (placed.locality_of >= 0).nonzero()[0].tolist(),
        "saves_room": not planned.forecast.is_nobody,
        "about": {"year": f"about {head_count(to_come)} still to come{paced}"},
    }


def batch_fields(instance: Instance, planned: BatchPlan) -> dict[str, Any]:
    by_locality = instance.localities, planned.heading, planned.price, planned.chance_full
    return {
        "to_come": planned.forecast.people,
        "pace_cost": planned.pace_cost,
        "localities": [
            {"locality": name, "heading": heading, "price": price, "chance_full": chance_full}
            for name, heading, price, chance_full in zip(*by_locality, strict=True)
        ],
    }


def batch_text(instance: Instance, planned: BatchPlan) -> str:
    sizes, forecast = instance.case_size[planned.batch], planned.forecast
    placed = sizes[planned.result.plan.locality_of[planned.batch] >= 0].sum()
    to_come = f"about {head_count(forecast.people)} ({forecast.low:,} to {forecast.high:,})"
    return "\n".join(
        [
            f"This batch:       {placed:,} of {head_count(sizes.sum())} placed",
            f"Still to come:    {'nobody' if forecast.is_nobody else to_come}",
            *pace_lines(planned.pace_cost),
        ]
    )


def pace_lines(cost: float | None) -> list[str]:
    return [] if cost is None else [f"Even pace costs:  {in_work(cost)}"]


def in_work(cost: float) -> str:
    return f"about {cost:,.2f} in work" if cost >= 0.005 else "nothing measurable"
