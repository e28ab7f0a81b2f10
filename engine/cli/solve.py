"""`resettle solve`."""

from __future__ import annotations

import json
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from engine.cli import options, year
from engine.cli.outputs import require_output
from engine.cli.summary import aim_fields, aims_text, result_fields, result_text
from engine.cli.terminal import INTERRUPTED, Bar, say, stop_on_interrupt, warn
from engine.problem.errors import InputError
from engine.problem.wording import joined

if TYPE_CHECKING:
    from engine.problem.instance import Instance
    from engine.problem.plan import Plan
    from engine.problem.result import Progress

# The options that are named after fields of `Outlook`.
_BELIEFS = ("to_come", "in_year", "elapsed", "even_pace")


@click.command("solve")
@options.source
@options.model
@options.algorithm
@options.search
@options.allow_unplaced
@options.without_chances
@click.option("--start", type=options.PATH, metavar="PLAN", help="Re-plan from this plan.")
@click.option(
    "--move-cost",
    type=float,
    metavar="C",
    help="With --start, move a case only to gain more expected employment than this.",
)
@click.option(
    "--placed",
    type=options.PATH,
    metavar="PLAN",
    help="Earlier placements, which stay as they are.",
)
@click.option("--expect", "to_come", type=float, metavar="N", help="People still to come.")
@year.like
@click.option(
    "--expect-in-year",
    "in_year",
    type=float,
    metavar="N",
    help="People expected in the whole year, as believed on its first day.",
)
@click.option(
    "--elapsed",
    type=float,
    metavar="PART",
    help="How much of the year has gone by, from 0 to 1. The pace then corrects the forecast.",
)
@year.even_pace
@options.aims
@options.mapping
@options.plan_out
@options.as_json
def command(
    source: Path,
    start: Path | None,
    placed: Path | None,
    like: Path | None,
    mapping: Path | None,
    out: Path | None,
    as_json: bool,
    **chosen: Any,
) -> int:
    """Make a plan for INPUT.

    INPUT is a folder or zip of tables, or an .xlsx workbook. In the middle of a year it lists every
    case so far, with the whole year's quotas. Ctrl-C ends the search early and keeps the best plan
    so far.
    """
    from engine.tables import read_instance, write_plan
    from engine.tables.export.provenance import warnings_fact

    beliefs = options.given({name: chosen.pop(name) for name in _BELIEFS})
    settings = options.settings_from(chosen)
    if settings.move_cost and start is None:
        raise InputError("--move-cost counts moves from a plan. Give that plan with --start.")
    if "to_come" in beliefs and "in_year" in beliefs:
        raise InputError("Give --expect or --expect-in-year, but not both.")
    if start is not None:
        _require_replanning(settings.algorithm)
    loaded = read_instance(source, mapping, require_chances=not settings.without_chances)
    warn(loaded.notices)
    instance = loaded.instance.without_chances() if settings.without_chances else loaded.instance
    first = _plan_in(start, instance, mapping, in_part=placed is not None)
    earlier = _plan_in(placed, instance, mapping, in_part=True)
    past = year.read_like(like, mapping, require_chances=instance.has_chances)
    require_output(out, source, like, mapping=mapping)

    from engine.solvers.pipeline import solve

    planned = None
    with closing(Bar("Searching")) as bar, stop_on_interrupt() as stop:
        show = partial(show_progress, bar)
        if placed or like or beliefs:
            from engine.year import Outlook, plan_batch

            outlook = Outlook(like=past, **beliefs)
            planned = plan_batch(
                instance,
                earlier,
                settings,
                outlook,
                start=first,
                on_progress=show,
                should_stop=stop,
            )
            result = planned.result
        else:
            result = solve(instance, settings, start=first, on_progress=show, should_stop=stop)
    warn(result.notes)
    if out is not None:
        in_year = year.in_exports(earlier, planned) if planned else {}
        rules = year.as_exported(instance, earlier) if planned else instance
        given = {"settings": result.settings, "about": warnings_fact(result.notes), **in_year}
        write_plan(out, rules, result.plan, result.score, **given)
    if as_json:
        aims = aim_fields(instance, settings, result.plan, result.employment_given_up)
        batch = year.batch_fields(instance, planned) if planned else {}
        say(json.dumps(result_fields(result) | aims | batch))
    else:
        batch_text = year.batch_text(instance, planned) if planned else ""
        say("\n".join(filter(None, [result_text(result), batch_text, aims_text(instance, result)])))
        say(f"Plan:             {out or 'not saved; add --out plan.csv to save it'}")
    return INTERRUPTED if stop() else 0


def _plan_in(
    path: Path | None, instance: Instance, mapping: Path | None, *, in_part: bool
) -> Plan | None:
    from engine.tables import read_plan

    if path is None:
        return None
    given = read_plan(instance, path, mapping, partial=in_part)
    warn(given.notices)
    return given.plan


def _require_replanning(algorithm: str) -> None:
    from engine.solvers import ALGORITHMS

    if algorithm not in (able := [name for name, one in ALGORITHMS.items() if one.replans]):
        raise InputError(
            f"Only {joined(able)} can re-plan. Leave out --start, or leave out --algorithm."
        )


def show_progress(bar: Bar, progress: Progress) -> None:
    detail = progress.phase if progress.point is None else f"best {progress.point.value:,.2f}"
    bar.show(progress.fraction, detail, compiling=progress.phase == "compiling")
