"""A small study kept in memory, for the dashboard."""

from collections.abc import Sequence

from engine.problem.settings import Settings
from engine.study import design
from engine.study.execution import run_here
from engine.study.records import Record, Study
from engine.support.runs import Run


def run_study(
    run: Run[Study],
    columns: Sequence[str],
    count: int,
    models: Sequence[str],
    algorithms: Sequence[str],
    settings: Settings,
) -> Study:
    """Reports a `Status`. When stopped, returns the runs that had finished."""
    trials = design.generated_trials(columns, count, settings.seed)
    records: list[Record] = []
    # One run at a time, since the dashboard's queue has given this study one core.
    tasks = design.tasks(trials, models, algorithms, settings)
    run_here(tasks, records.append, run.report, run.should_stop, jobs=1)
    return Study(settings, tuple(records))
