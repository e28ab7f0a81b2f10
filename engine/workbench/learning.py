"""Learning from an uploaded history in the background, and the questions that it may raise."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, TypeAlias

from engine.learning import ChanceModel
from engine.learning.caseload import column_named, columns_of
from engine.learning.cohort import SameLocalityError
from engine.learning.screening import field_named
from engine.problem.instance import Instance
from engine.support.runs import Run
from engine.tables.inference.history_dates import DayOrMonthError
from engine.tables.readers.history import Headers, history_headers, read_history
from engine.workbench.background import Background
from engine.workbench.state import State

if TYPE_CHECKING:
    from engine.learning.learner import Learning

Answer: TypeAlias = "Learning | DayOrMonthError | SameLocalityError"


@dataclass(frozen=True)
class Choices:
    """Which column is which, and the planner's answers."""

    outcome: str
    locality: str
    date: str | None = None
    case: str | None = None
    leave_out: tuple[str, ...] = ()
    keep: tuple[str, ...] = ()
    day_first: bool | None = None
    same: tuple[tuple[str, str], ...] = ()
    """Localities of the history, each with the name that it stands for."""


@dataclass(eq=False)
class HistoryUpload:
    """The history stays here, in memory. Only the model that is learned goes into a project."""

    files: dict[str, bytes]
    headers: Headers = field(init=False)
    day_first: bool | None = None
    same: dict[str, str] = field(default_factory=dict)
    keep: tuple[str, ...] = ()
    choices: Choices | None = None
    """Those of `run`."""
    run: "Run[Answer] | None" = None
    notices: tuple[str, ...] = ()
    """Of the reading."""

    def __post_init__(self) -> None:
        self.headers = history_headers(self.files)

    def shared_with(self, instance: Instance) -> list[str]:
        """The headers that the caseload has too."""
        columns = columns_of(instance)
        return [
            header
            for header in self.headers.names
            if any(column_named(columns, name) for name in (header, field_named(header)))
        ]

    def start(self, background: Background, instance: Instance, choices: Choices) -> None:
        def work(run: "Run[Answer]") -> Answer:
            from engine.learning.learner import learn  # scikit-learn is slow to import.

            try:
                history = read_history(
                    self.files,
                    choices.outcome,
                    date=choices.date,
                    locality=choices.locality,
                    case=choices.case,
                    day_first=choices.day_first,
                    mapping={"names": {"localities": dict(choices.same)}},
                )
                self.notices = history.notices
                return learn(
                    history,
                    instance,
                    leave_out=choices.leave_out,
                    keep=choices.keep,
                    on_progress=lambda done, phase: run.report((done, phase)),
                    should_stop=run.should_stop,
                )
            except (DayOrMonthError, SameLocalityError) as question:
                return question.with_traceback(None)

        self.stop()
        self.choices, self.run = choices, background.submit(work)

    def stop(self) -> None:
        if self.run is not None:
            self.run.stop()


def doubts_about(learned: ChanceModel, state: State) -> tuple[str, ...]:
    """What the model does not know of this caseload, and where its jobs are too few."""
    return learned.apply(state.tables, state.model).notices
