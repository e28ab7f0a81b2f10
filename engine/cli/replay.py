"""`resettle replay`."""

from __future__ import annotations

import json
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from engine.cli import options, year
from engine.cli.outputs import require_output
from engine.cli.summary import aim_fields, score_fields, score_text
from engine.cli.terminal import INTERRUPTED, Bar, say, stop_on_interrupt, warn
from engine.problem.wording import head_count

if TYPE_CHECKING:
    from engine.year import Replay, Track


@click.command("replay")
@options.source
@click.option(
    "--batch-by",
    required=True,
    metavar="COLUMN",
    help="A column of migrants. Cases with one number or date in it are one batch.",
)
@click.option(
    "--expect",
    type=float,
    metavar="N",
    help="People expected in the whole year, as believed on its first day.",
)
@year.like
@year.even_pace
@options.model
@click.option("--algorithm", metavar="A", help="For each batch, as in solve. Default: auto.")
@options.search
@options.allow_unplaced
@options.aims
@options.mapping
@options.plan_out
@options.as_json
def command(
    source: Path,
    batch_by: str,
    expect: float | None,
    like: Path | None,
    even_pace: bool | None,
    mapping: Path | None,
    out: Path | None,
    as_json: bool,
    **chosen: Any,
) -> int:
    """Place the year in INPUT again, batch by batch, saving room for those still to come.

    It is set beside each batch planned alone, and the whole year planned at once. Ctrl-C keeps
    the batches placed so far.
    """
    from engine.tables import read_instance, write_plan

    settings = options.settings_from(chosen)
    loaded = read_instance(source, mapping)
    warn(loaded.notices)
    earlier = year.read_like(like, mapping)
    require_output(out, source, like, mapping=mapping)

    from engine.year import replay

    with closing(Bar("Replaying")) as bar, stop_on_interrupt() as interrupted:
        replayed = replay(
            loaded.instance,
            batch_by,
            settings,
            expect=expect,
            like=earlier,
            even_pace=bool(even_pace),
            on_progress=lambda now: bar.show(now.fraction, now.detail, compiling=now.compiling),
            should_stop=interrupted,
        )
    warn(replayed.notes)
    plan, given_up = replayed.ours.plan, replayed.employment_given_up
    if out is not None:
        write_plan(
            out,
            loaded.instance,
            plan,
            replayed.ours.score,
            settings=settings,
            settled=(plan.locality_of >= 0).nonzero()[0].tolist(),
            about={"year": f"replayed by {batch_by}{', at an even pace' if even_pace else ''}"},
        )
    if as_json:
        say(json.dumps(_fields(replayed) | aim_fields(loaded.instance, settings, plan, given_up)))
    else:
        say(_text(replayed))
        if settings.aims:
            say(f"The aims cost:    {year.in_work(given_up)}")
        say(f"Plan:             {out or 'not saved; add --out plan.csv to save it'}")
    return INTERRUPTED if interrupted() else 0


def _fields(replayed: Replay) -> dict[str, Any]:
    fields = score_fields(replayed.ours.score)
    for name in ("hindsight", "without_outlook"):
        track = getattr(replayed, name)
        fields[name] = track and track.score.expected_employed
        fields[f"{name}_unplaced"] = track and int(track.score.people_unplaced)
    return fields | {
        "batches": len(replayed.batches),
        "seconds": replayed.seconds,
        "pace_cost": replayed.pace_cost,
        "stopped": replayed.stopped,
    }


def _text(replayed: Replay) -> str:
    def outcome(track: Track) -> str:
        left_out = head_count(track.left_out[-1])
        return f"{track.score.expected_employed:,.3f} in work, {left_out} without a place"

    ending = ", stopped early" if replayed.stopped else ""
    return "\n".join(
        [
            score_text(replayed.ours.score),
            f"Each batch alone: {outcome(replayed.without_outlook)}",
            *([f"With hindsight:   {outcome(replayed.hindsight)}"] if replayed.hindsight else []),
            *year.pace_lines(replayed.pace_cost),
            f"Batches:          {len(replayed.batches):,} in {replayed.seconds:.1f} s{ending}",
        ]
    )
