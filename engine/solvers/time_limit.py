"""Cap a search's time without making a short search longer."""

from dataclasses import replace

from engine.problem.instance import Instance
from engine.problem.settings import Settings
from engine.solvers import ALGORITHMS, paper_budget


def at_most(seconds: float, instance: Instance, settings: Settings) -> Settings:
    """Given seconds alone, the paper's algorithms would use them all, whatever their budget."""
    if not ALGORITHMS[settings.algorithm].anytime:
        return replace(settings, seconds=None)  # Cut short, it would have half of a plan.
    evaluations = settings.evaluations
    if evaluations is None and not ALGORITHMS[settings.algorithm].sets_own_budget:
        evaluations = paper_budget(instance)
    return replace(settings, seconds=seconds, evaluations=evaluations)
