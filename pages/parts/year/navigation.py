"""Where on the Year page an officer is, which other parts and pages can change."""

from engine.workbench.bench import Workbench

TAB, SETTING, LIST, CASE, SEARCH = "year-tab", "year-setting", "year-list", "year-case", "year-find"
WORKLIST, ARRIVALS, NEXT_YEAR, SETTINGS = "Worklist", "Add arrivals", "Next year", "Settings"
COLUMNS = "Columns"


def to_worklist(bench: Workbench) -> None:
    bench.memory.choices.update({TAB: WORKLIST, LIST: None, CASE: None, SEARCH: ""})


def to_case(bench: Workbench, case: int | None) -> None:
    """By its id. None goes back to the list."""
    bench.memory.choices[CASE] = case


def to_setting(bench: Workbench, name: str) -> None:
    bench.memory.choices.update({TAB: SETTINGS, SETTING: name, CASE: None})
