"""`resettle study`."""

from contextlib import closing
from pathlib import Path
from typing import Any

import click

from engine.cli import options
from engine.cli.terminal import INTERRUPTED, Bar, complain, say, stop_on_interrupt, warn
from engine.problem.errors import InputError


def _names(flag: str, name: str, text: str) -> Any:
    """An option that can be repeated, or given a list with commas."""

    def split(_context: object, _option: object, values: tuple[str, ...]) -> list[str]:
        names = (part.strip() for value in values for part in value.split(","))
        return list(dict.fromkeys(filter(None, names)))

    return click.option(flag, name, multiple=True, callback=split, metavar="LIST", help=text)


@click.command("study")
@click.option(
    "--instances",
    type=options.PATH,
    metavar="DIR",
    help="A folder of instances, or of such folders. Without it, instances are generated.",
)
@_names(
    "--sweep", "sweeps", "Sweeps such as jobs, or single columns such as jobs-80. Default: all."
)
@_names("--algorithm", "algorithms", "Default: the paper's nine.")
@_names("--model", "models", "Default: interview and coordination.")
@click.option(
    "--count",
    type=click.IntRange(1, 10_000),
    metavar="N",
    help="Instances a column. Default: 10 generated, or all in the folder.",
)
@options.by_locality
@options.search
@click.option("--out", required=True, type=options.PATH, metavar="DIR", help="The study's folder.")
@click.option(
    "--jobs", type=click.IntRange(1, 1024), metavar="N", help="Runs at once. Default: one a core."
)
@click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster instead.")
def command(
    instances: Path | None,
    sweeps: list[str],
    algorithms: list[str],
    models: list[str],
    count: int | None,
    by_locality: bool,
    out: Path,
    jobs: int | None,
    scheduler: str | None,
    **chosen: Any,
) -> int:
    """Compare algorithms over models and instances.

    Runs that the folder already holds are not repeated, so the same command resumes a study, and
    one with more algorithms or columns adds to it. A LIST is separated by commas.
    """
    from engine.study import design, execution, outputs
    from engine.study.journal import Journal

    settings = options.settings_from(chosen)
    if instances is None:
        trials = design.generated_trials(
            sweeps, count or 10, settings.seed, by_locality=by_locality
        )
    elif by_locality:
        raise InputError(
            "--by-locality is for generated instances; leave out one of it and --instances."
        )
    else:
        trials, notices = design.folder_trials(instances, sweeps, count)
        warn(notices)
    tasks = design.tasks(trials, models, algorithms, settings)
    journal = Journal(out, settings)
    to_do = journal.unfinished(tasks)
    complain("Note", [f"{len(to_do):,} of {len(tasks):,} runs are still to do."])

    with closing(Bar("Study")) as bar, stop_on_interrupt() as interrupted:

        def show(status: execution.Status) -> None:
            detail = f"{status.done:,} of {status.total:,} runs"
            bar.show(status.fraction, detail, compiling=status.compiling)

        if scheduler is None:
            execution.run_here(to_do, journal.add, show, interrupted, jobs)
        else:
            execution.run_on_cluster(to_do, journal.add, show, interrupted, scheduler)
    study = journal.read()
    outputs.write(study, out)
    if interrupted():
        complain("Stopped", [f"Finished runs are kept in {out}. The same command resumes."])
        return INTERRUPTED
    say(outputs.tables_markdown(study))
    say(f"Runs, tables and curves are in {out}")
    return 0
