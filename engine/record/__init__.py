"""The agency's record: every case, decision and reason, over all its years."""

from engine.record.api import Record
from engine.record.arrivals import QuestionsError
from engine.record.audit import Case
from engine.record.evaluation import Evaluation
from engine.record.history import Event
from engine.record.repeats import Question
from engine.record.transaction import ConflictError, DoubtError

__all__ = [
    "Case",
    "ConflictError",
    "DoubtError",
    "Evaluation",
    "Event",
    "Question",
    "QuestionsError",
    "Record",
]
