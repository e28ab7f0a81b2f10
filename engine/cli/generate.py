"""`resettle generate`."""

from pathlib import Path

import click

from engine.cli import options
from engine.cli.terminal import say


@click.command("generate")
@click.option(
    "--sweep", required=True, metavar="NAME", help="migrants, localities, jobs or professions."
)
@click.option("--value", required=True, type=int, metavar="N", help="How many of those.")
@click.option("--seed", default=0, metavar="S", help="Default: 0.")
@options.by_locality
@click.option(
    "--out", required=True, type=options.PATH, metavar="DIR", help="A folder, .zip or .xlsx."
)
def command(sweep: str, value: int, seed: int, by_locality: bool, out: Path) -> None:
    """Write an invented instance from one of the paper's sweeps."""
    from engine.invented.generators import generate
    from engine.tables import write_instance

    instance = generate(sweep, value, seed, by_locality=by_locality)
    write_instance(instance, out)
    say(f"Wrote {out}. People: {instance.people:,}. Localities: {len(instance.localities):,}.")
