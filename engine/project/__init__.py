"""A planner's whole work, and the file that keeps it."""

from engine.project.contents import Override, Project, Scenario
from engine.project.layout import FORMAT_VERSION
from engine.project.reading import read_project
from engine.project.writing import project_bytes, write_project
from engine.project.year import Event, Placement, Year

__all__ = [
    "FORMAT_VERSION",
    "Event",
    "Override",
    "Placement",
    "Project",
    "Scenario",
    "Year",
    "project_bytes",
    "read_project",
    "write_project",
]
