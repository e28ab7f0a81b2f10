"""The two ways in which a planner's input can be at fault."""

from collections.abc import Iterable


class PlannerError(Exception):
    """One or more problems, each a plain-text sentence that names the place and the remedy."""

    def __init__(self, problems: str | Iterable[str]) -> None:
        self.problems = (problems,) if isinstance(problems, str) else tuple(problems)
        super().__init__("\n".join(self.problems))


class InputError(PlannerError):
    """A table, plan or setting cannot be used."""


class RulesError(PlannerError):
    """The rules cannot all hold, or a plan breaks one."""


class NoPlanFoundError(RulesError):
    """No plan that keeps the rules was found in the time given, although one may exist."""
