"""An instance small enough to work out by hand, and ways to drive a workbench."""

from dataclasses import replace

import numpy as np

from engine.problem.instance import Instance
from engine.problem.plan import Plan
from engine.problem.settings import Settings
from engine.project import project_bytes
from engine.record import projects
from engine.support.runs import Runner
from engine.workbench import saving
from engine.workbench.bench import Workbench
from engine.workbench.handle import RecordHandle
from engine.workbench.outcome import scored
from engine.workbench.state import State

PATIENCE = 300
NORTH, SOUTH, EAST = range(3)
ADA, BO, CY = range(3)

# Without competition, a plan is worth the sum of its entries.
# The best is Ada north, Bo south and Cy east: 0.9 + 0.6 + 0.3 = 1.8.
THREE = Instance(
    migrants=("Ada", "Bo", "Cy"),
    localities=("North", "South", "East"),
    capacity=[1, 1, 1],
    probability=np.array([[0.9, 0.4, 0.1], [0.8, 0.6, 0.2], [0.7, 0.5, 0.3]]),
)


def state_of(instance, title="Test", **fields):
    return replace(State.loaded(instance, title, RecordHandle(instance)), **fields)


def saved_and_opened(state):
    project, store = projects.opened(project_bytes(saving.to_project(state)))
    return saving.from_project(project, store, "Saved")


def outcome_of(instance, locality_of, model=None):
    return scored("By hand", instance, Settings(model=model), Plan(np.array(locality_of)))


def finish(bench):
    """Wait for the search, and return the plan for the present inputs."""
    run = None
    while bench.run is not None and bench.run is not run:
        run = bench.run
        assert run.wait(PATIENCE)
    return bench.state.current


def planned(instance=THREE):
    bench = Workbench(Runner(slots=2), instance, "Test")
    bench.plan()
    assert finish(bench), bench.run.problems
    return bench


def where(outcome):
    return outcome.plan.locality_of.tolist()
