"""`resettle score`."""

import json
from pathlib import Path

import click

from engine.cli import options
from engine.cli.summary import score_fields, score_text
from engine.cli.terminal import say, warn


@click.command("score")
@options.source
@click.argument("plan_file", metavar="PLAN", type=options.PATH)
@options.model
@options.mapping
@options.as_json
def command(
    source: Path, plan_file: Path, model: str | None, mapping: Path | None, as_json: bool
) -> None:
    """Check PLAN against the rules of INPUT, and say what it is worth."""
    from engine.rules import require_rules
    from engine.tables import read_instance, read_plan

    loaded = read_instance(source, mapping)
    warn(loaded.notices)
    given = read_plan(loaded.instance, plan_file, mapping)
    warn(given.notices)
    require_rules(loaded.instance, given.plan)

    from engine.models import score

    verdict = score(loaded.instance, given.plan, model)
    say(json.dumps(score_fields(verdict)) if as_json else score_text(verdict))
