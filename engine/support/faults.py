"""Report a fault of the program without quoting the data that it was working on."""

import logging
import traceback

from engine.problem.errors import PlannerError

_log = logging.getLogger(__name__)


def anonymous_traceback(error: BaseException) -> str:
    """Where and of what type. An exception's message can hold a name, so it is left out."""
    frames = "".join(traceback.format_tb(error.__traceback__))
    return f"Traceback (most recent call last):\n{frames}{type(error).__name__}"


def explain(error: Exception) -> tuple[str, ...]:
    """Sentences for the planner. Anything but bad input is also logged for the maintainers."""
    if isinstance(error, PlannerError):
        return error.problems
    _log.error("Unexpected fault\n%s", anonymous_traceback(error))
    if isinstance(error, MemoryError):
        return ("The computer ran out of memory. Your work is kept; close other programs.",)
    return (
        f"The program met a fault of its own ({type(error).__name__}). Your work is kept. "
        "Try again, and if it recurs, report the lines in the terminal: they hold no names.",
    )
