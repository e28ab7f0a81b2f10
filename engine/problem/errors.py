"""The two ways in which a planner's input can be at fault."""

from collections.abc import Iterable


class PlannerError(Exception):
    """One or more problems, each a plain-text sentence that names the place and the remedy."""

    def __init__(self, problems: str | Iterable[str]) -> None:
        self.problems = (problems,) if isinstance(problems, str) else tuple(problems)
        super().__init__("\n".join(self.problems))


class InputError(PlannerError):
    """A table, plan or setting cannot be used.

    Attributes
    ----------
    problems
        A sentence for each, which names the place and the remedy.
    """


class RulesError(PlannerError):
    """The rules cannot all hold, or a plan breaks one.

    Attributes
    ----------
    problems
        A sentence for each, which names the place and the remedy.
    """


class NoPlanFoundError(RulesError):
    """No plan that keeps the rules was found in the time given, although one may exist.

    Attributes
    ----------
    problems
        A sentence for each, which names the place and the remedy.
    """
