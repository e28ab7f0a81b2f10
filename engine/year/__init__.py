"""Placing batch by batch through a year, with room saved for those still to come."""

from engine.year.caseloads import mid_year, some_cases
from engine.year.forecast import Forecast
from engine.year.outlook import Outlook
from engine.year.planning import BatchPlan, plan_batch
from engine.year.replaying import Replay, ReplayProgress, Track, replay

__all__ = [
    "BatchPlan",
    "Forecast",
    "Outlook",
    "Replay",
    "ReplayProgress",
    "Track",
    "mid_year",
    "plan_batch",
    "replay",
    "some_cases",
]
