"""`auto`'s search for an objective with further terms: annealing, and then the exact program."""

from engine.problem.plan import Plan
from engine.solvers.local_search.search import sensible_seconds
from engine.solvers.solver import Steps, Task

_ANNEALING_BEFORE_PROGRAM = 0.5
_SECONDS_BEFORE_PROOF = 0.05


def pursue(task: Task, plan: Plan, first: Plan, lifts: bool) -> Steps:
    """Improve on a plan that keeps the rules and the balance, and places whom it should.

    The search begins at `first` if that does so too. `lifts` spends part of it on bringing cases
    up to the least chance.
    """
    budget, market = task.budget, task.market
    budget.clock.pause()  # Loading libraries is no part of the search.
    from engine.solvers.aims.annealing import AimsAnnealer
    from engine.solvers.aims.balancing import holding_balance
    from engine.solvers.aims.judging import Judge
    from engine.solvers.aims.program import program_for

    budget.clock.resume()
    judge = Judge(task, plan)
    yield judge.snapshot()
    constraints = holding_balance(market.objective, market.instance, plan)
    program = program_for(market, constraints, task.start is not None)
    if not (budget.evaluations or budget.seconds):
        is_small = program is not None and program.is_small
        budget.work = _SECONDS_BEFORE_PROOF if is_small else budget.work or sensible_seconds(task)
    is_fit = constraints.hold_for(first.locality_of) and market.objective.is_balanced(
        market.instance, first
    )
    until = _ANNEALING_BEFORE_PROGRAM if program else 1.0
    annealer = AimsAnnealer(task, constraints, judge)
    for _ in annealer.run(first if is_fit else plan, until, lifts=lifts):
        yield judge.snapshot()

    def is_over() -> bool:
        return task.should_stop() or budget.clock.seconds > (budget.seconds or float("inf"))

    if program is not None and not is_over():
        for _ in program.improve(judge, is_over, lifts=lifts):
            yield judge.snapshot()
    yield judge.snapshot()
