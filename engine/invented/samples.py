"""The invented instances that come with the program."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path

from engine.problem.errors import InputError
from engine.problem.instance import Instance
from engine.tables import read_instance


@dataclass(frozen=True)
class Sample:
    title: str
    description: str


MID_YEAR = "midyear"
SAMPLES = {
    "agency": Sample(
        "Invented agency",
        "300 invented families in 20 invented towns, with six professions, school places, "
        "medical and language needs, ties to relatives, and minimums.",
    ),
    "hundred": Sample(
        "Invented hundred",
        "Invented single people in two professions, with as many places and jobs as people: "
        "the size of the paper's main experiment.",
    ),
    "six": Sample(
        "Six people, two localities",
        "An invented case like the paper's illustration, small enough to map all 4,096 solutions.",
    ),
    MID_YEAR: Sample(
        "Invented year in progress",
        "An invented agency with 12 towns in four regions, half a year of weekly placements, last "
        "year's cases to go by, and next week's arrivals to try on the Year page.",
    ),
}


@cache
def load_sample(key: str) -> Instance:
    """One of `SAMPLES`, by its key."""
    if key not in SAMPLES:
        raise InputError(f"There is no sample “{key}”. Choose one of: {', '.join(SAMPLES)}.")
    return read_instance(sample_folder(key)).instance


def sample_folder(key: str) -> Path:
    package = Path(__file__).parents[1]
    # A wheel carries the samples inside the package; a checkout has them beside it.
    home = package if (package / "sample_data").is_dir() else package.parent
    return home / "sample_data" / key
