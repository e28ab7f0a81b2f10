"""`resettle solve`."""

from __future__ import annotations

import json
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from engine.cli import options
from engine.cli.summary import result_fields, result_text
from engine.cli.terminal import INTERRUPTED, Bar, say, stop_on_interrupt, warn
from engine.problem.errors import InputError
from engine.problem.settings import Settings
from engine.problem.wording import joined
from engine.support.files import require_writable

if TYPE_CHECKING:
    from engine.problem.result import Progress


@click.command("solve")
@options.source
@options.model
@click.option(
    "--algorithm",
    metavar="A",
    help="auto (the default), additive, greedy, gsemo, gsemo-s, gsemo-r, gsemo-sr, nsga2-100, "
    "nsga2-2r or moead.",
)
@options.search
@click.option(
    "--allow-unplaced", is_flag=True, help="Maximise employment alone, not first the people placed."
)
@click.option("--start", type=options.PATH, metavar="PLAN", help="Re-plan from this plan.")
@click.option(
    "--move-cost",
    type=float,
    metavar="C",
    help="With --start, move a case only to gain more expected employment than this.",
)
@options.aims
@options.mapping
@click.option("--out", type=options.PATH, metavar="FILE", help="Write the plan, as .csv or .xlsx.")
@options.as_json
def command(
    source: Path,
    start: Path | None,
    mapping: Path | None,
    out: Path | None,
    as_json: bool,
    **chosen: Any,
) -> int:
    """Make a plan for INPUT.

    INPUT is a folder or zip of tables, or an .xlsx workbook. Ctrl-C ends the search early and
    keeps the best plan so far.
    """
    from engine.tables import read_instance, read_plan, write_plan

    settings = Settings(**options.given(chosen))
    if settings.move_cost and start is None:
        raise InputError("--move-cost counts moves from a plan. Give that plan with --start.")
    if start is not None:
        _require_replanning(settings.algorithm)
    loaded = read_instance(source, mapping)
    warn(loaded.notices)
    first = None
    if start is not None:
        given = read_plan(loaded.instance, start, mapping)
        warn(given.notices)
        first = given.plan
    if out is not None:
        _protect_input(source, out)
        require_writable(out)

    from engine.solvers.pipeline import solve

    with closing(Bar("Searching")) as bar, stop_on_interrupt() as interrupted:
        result = solve(
            loaded.instance,
            settings,
            start=first,
            on_progress=lambda progress: _show(bar, progress),
            should_stop=interrupted,
        )
    warn(result.notes)
    if out is not None:
        write_plan(out, loaded.instance, result.plan, result.score)
    if as_json:
        say(json.dumps(result_fields(result)))
    else:
        say(result_text(result))
        say(f"Plan:             {out or 'not saved; add --out plan.csv to save it'}")
    return INTERRUPTED if interrupted() else 0


def _require_replanning(algorithm: str) -> None:
    from engine.solvers import ALGORITHMS

    if algorithm not in (able := [name for name, one in ALGORITHMS.items() if one.replans]):
        raise InputError(
            f"Only {joined(able)} can re-plan. Leave out --start, or leave out --algorithm."
        )


def _protect_input(source: Path, out: Path) -> None:
    from engine.tables.schema import TABLES

    if out.is_file() and (
        out.samefile(source) or (out.parent.samefile(source) and out.stem.lower() in TABLES)
    ):
        raise InputError(f"{out} is part of the input. Give the plan another name with --out.")


def _show(bar: Bar, progress: Progress) -> None:
    detail = progress.phase if progress.point is None else f"best {progress.point.value:,.2f}"
    bar.show(progress.fraction, detail, compiling=progress.phase == "compiling")
