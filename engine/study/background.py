"""A small study kept in memory, for the dashboard."""

from collections.abc import Sequence

from engine.problem.settings import Settings
from engine.study import design
from engine.study.execution import run_here
from engine.study.journal import unfinished
from engine.study.records import Record, Study
from engine.support.runs import Run


def run_study(
    run: Run[Study],
    columns: Sequence[str],
    count: int,
    models: Sequence[str],
    algorithms: Sequence[str],
    settings: Settings,
    finished: Sequence[Record] = (),
) -> Study:
    """Reports a `Status`. When stopped, returns the runs so far, and those `finished` before."""
    trials = design.generated_trials(columns, count, settings.seed)
    tasks = unfinished(design.tasks(trials, models, algorithms, settings), finished, "That study")
    records = list(finished)
    # One run at a time, since the dashboard's queue has given this study one core.
    run_here(tasks, records.append, run.report, run.should_stop, jobs=1)
    return Study(settings, tuple(records))
