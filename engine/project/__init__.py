"""A planner's whole work, and the file that keeps it."""

from engine.project.workbook import (
    FORMAT_VERSION,
    Override,
    Project,
    Scenario,
    project_bytes,
    read_project,
)

__all__ = ["FORMAT_VERSION", "Override", "Project", "Scenario", "project_bytes", "read_project"]
