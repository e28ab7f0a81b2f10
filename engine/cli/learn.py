"""`resettle learn`."""

from __future__ import annotations

import json
import time
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from engine.cli import options
from engine.cli.outputs import require_output
from engine.cli.terminal import INTERRUPTED, Bar, say, stop_on_interrupt, warn
from engine.problem.wording import listed, quoted
from engine.support.files import write_atomically

if TYPE_CHECKING:
    from engine.learning.learner import Learning


@click.command("learn")
@click.argument("history_file", metavar="HISTORY", type=options.PATH)
@options.source
@click.option(
    "--outcome", required=True, metavar="COLUMN", help="Who found work: yes or no, or 0 to 1."
)
@click.option("--date", metavar="COLUMN", help="When each person arrived.")
@click.option("--day-first/--month-first", default=None, help="How to read 03/04/2021.")
@click.option("--locality", metavar="COLUMN", help="Where each was placed, if not headed so.")
@click.option("--case", metavar="COLUMN", help="Who came together, if not headed so.")
@click.option("--leave-out", multiple=True, metavar="COLUMN", help="Do not use it. Repeatable.")
@click.option(
    "--keep", multiple=True, metavar="COLUMN", help="Use it though it gives the outcome away."
)
@click.option(
    "--keep-newest", is_flag=True, help="Use the newest outcomes though they seem unfinished."
)
@options.model
@click.option(
    "--expect",
    type=click.IntRange(0, 10**7),
    default=0,
    metavar="N",
    help="People still to come, who share INPUT's jobs.",
)
@click.option("--seed", type=click.IntRange(0), default=0, metavar="S", help="It has no effect.")
@options.mapping
@click.option(
    "--out", type=options.PATH, metavar="FILE", help="Write the probabilities, as .csv or .xlsx."
)
@options.as_json
def command(
    history_file: Path,
    source: Path,
    leave_out: tuple[str, ...],
    keep: tuple[str, ...],
    keep_newest: bool,
    model: str | None,
    expect: int,
    seed: int,
    mapping: Path | None,
    out: Path | None,
    as_json: bool,
    **columns: Any,
) -> int:
    """Learn chances of work for INPUT from the past placements in HISTORY.

    HISTORY is one table with a row a person. With a jobs table in INPUT, the probabilities are
    converted for --model, so plan with the same one.
    """
    from engine.learning.cohort import NEWEST_LEFT_OUT
    from engine.learning.learner import Stopped, learn
    from engine.learning.output import probabilities_bytes
    from engine.models.registry import market_for
    from engine.tables import read_instance
    from engine.tables.readers.history import read_history

    started = time.monotonic()
    loaded = read_instance(source, mapping, require_chances=False)
    instance = loaded.instance
    warn(loaded.warnings)
    if model is not None:
        market_for(instance, model)  # A model that cannot be used is refused before the wait.
    model = model or instance.default_model
    require_output(out, history_file, source, mapping=mapping, table="probabilities")
    history = read_history(history_file, mapping=mapping, **columns)
    warn(history.notices)
    with closing(Bar("Learning")) as bar, stop_on_interrupt() as interrupted:
        try:
            learning = learn(
                history,
                instance,
                leave_out=leave_out,
                keep=keep,
                if_unfinished="keep" if keep_newest else "leave out",
                seed=seed,
                on_progress=lambda done, phase: bar.show(done, phase.lower(), compiling=False),
                should_stop=interrupted,
            )
        except Stopped as stopped:
            warn(stopped.problems)
            return INTERRUPTED
    applied = learning.model.apply(instance, model, to_come=expect)
    remedy = " If they are final, add --keep-newest."
    warn([one + remedy if one.endswith(NEWEST_LEFT_OUT) else one for one in learning.notices])
    warn(applied.notices)
    if out is not None:
        write_atomically(out, probabilities_bytes(applied.instance, out.suffix.lower() == ".xlsx"))
    if as_json:
        say(json.dumps(_fields(learning) | {"model": model, "seconds": time.monotonic() - started}))
    else:
        say(_text(learning))
        say(f"Probabilities:  {out or 'not saved; add --out probabilities.csv to save them'}")
    return 0


def _fields(learning: Learning) -> dict[str, Any]:
    evidence = learning.model.evidence
    later, later_baseline = learning.later_losses or (None, None)
    fields = {
        "log_loss": evidence.log_loss,
        "baseline_log_loss": evidence.baseline_log_loss,
        "gain": evidence.gain.estimate,
        "gain_low": evidence.gain.low,
        "gain_high": evidence.gain.high,
        "sentence": evidence.gain.sentence,
        "rows": evidence.rows,
        "method": evidence.method,
        "later_log_loss": later,
        "later_baseline_log_loss": later_baseline,
        "columns": list(learning.importance),
        "unused_columns": learning.unused,
    }
    if cost := learning.cost:
        fields["leaving_out"] = {
            "log_loss_with": cost.log_loss,
            "cost": cost.gain.estimate,
            "cost_low": cost.gain.low,
            "cost_high": cost.gain.high,
        }
    return fields


def _text(learning: Learning) -> str:
    from engine.learning.evidence import METHODS

    evidence, against = learning.model.evidence, "{:.4f}, against {:.4f} for the overall rate"
    lines = [
        learning.model.sentence,
        learning.model.source,
        *([learning.cost.sentence] if learning.cost else []),
        f"Model:          {METHODS[evidence.method]} ({evidence.method})",
        f"Log loss:       {against.format(evidence.log_loss, evidence.baseline_log_loss)}",
    ]
    if learning.later_losses:
        lines.append(f"Later arrivals: {against.format(*learning.later_losses)}")
    lines.append(f"Columns used:   {listed(list(learning.importance), 60) or 'none'}")
    lines += [f"Not used:       {quoted(name)}: {why}" for name, why in learning.unused.items()]
    return "\n".join(lines)
