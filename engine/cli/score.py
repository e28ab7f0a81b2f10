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
@click.option("--without-chances", is_flag=True, help="Check the rules alone.")
@options.mapping
@options.as_json
def command(
    source: Path,
    plan_file: Path,
    model: str | None,
    mapping: Path | None,
    as_json: bool,
    without_chances: bool,
) -> None:
    """Check PLAN against the rules of INPUT, and say what it is worth."""
    from engine.rules import require_rules
    from engine.tables import read_instance, read_plan

    loaded = read_instance(source, mapping, require_chances=not without_chances)
    warn(loaded.notices)
    instance = loaded.instance.without_chances() if without_chances else loaded.instance
    given = read_plan(instance, plan_file, mapping)
    warn(given.notices)
    require_rules(instance, given.plan)

    from engine.models import score

    verdict = score(instance, given.plan, model)
    if as_json:
        say(json.dumps(score_fields(verdict, without_chances=without_chances)))
    else:
        say(score_text(verdict, without_chances=without_chances))
