"""Invented past placements, whose true chances are known."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import expit, softmax

from engine.invented.samples import sample_folder
from engine.problem.arrays import Floats, Ints
from engine.problem.instance import Instance
from engine.tables.formats.delimited import csv_bytes

_LEVELS = {
    "sex": {"female": 0.47, "male": 0.53},
    "region": {"coast": 0.34, "delta": 0.24, "hills": 0.18, "lakes": 0.12, "plain": 0.08}
    | {"steppe": 0.04},
    "education": {"basic": 0.45, "middle": 0.35, "higher": 0.2},
    "health": {"good": 0.8, "poor": 0.2},
}


def sample_history() -> dict[str, bytes]:
    """The invented agency's six years of placements, as a file's contents by name."""
    path = sample_folder("agency").with_name("agency-history.csv")
    return {path.name: path.read_bytes()}


@dataclass(frozen=True, kw_only=True)
class World:
    """How people, localities and work are related. The seed draws every effect."""

    seed: int
    localities: int = 12
    place: float = 1.0
    """How much locality matters; 0 for not at all."""
    bent: bool = False
    """Whether effects come in thresholds and pairs of traits."""
    steering: float = 0.0
    """How strongly the more employable were sent to certain localities."""
    families: bool = False
    """Whether some people came in couples, who share a locality and some luck."""

    @property
    def names(self) -> list[str]:
        return [f"Place {number + 1}" for number in range(self.localities)]

    def people(self, count: int, random: np.random.Generator) -> dict[str, np.ndarray]:
        people = {
            name: random.choice(list(levels), count, p=list(levels.values()))
            for name, levels in _LEVELS.items()
        }
        return people | {
            "age": 18 + np.rint(46 * random.beta(1.5, 2.5, count)).astype(np.int64),
            "experience": random.poisson(3, count),
        }

    def chances(self, people: dict[str, np.ndarray]) -> Floats:
        """Person x locality: the truth."""
        random = np.random.default_rng([self.seed, 1])
        age, education = (people["age"] - 35) / 10, _education(people)
        male, well = (people["sex"] == "male") - 0.5, (people["health"] == "good") - 0.8
        regions = [people["region"] == region for region in _LEVELS["region"]]
        signals = [np.ones(len(age)), age / 2, male, education, well, *regions]
        shared = -0.5 - 0.2 * age + 0.6 * male + 0.5 * education + 0.7 * well
        shared += 0.08 * (people["experience"] - 3) + random.normal(0, 0.3, 6) @ regions
        if self.bent:
            shared += -0.9 * (people["age"] > 50) + 0.7 * male * education - 0.15 * age**2
            signals += [1.5 * (people["age"] < 26), 2 * male * education]
        own = random.normal(0, 0.35 * self.place, (len(signals), self.localities))
        truth: Floats = expit(shared[:, None] + np.column_stack(signals) @ own)
        return truth

    def caseload(self, each: int = 30) -> tuple[Instance, Floats]:
        """Single people without probabilities, `each` to a locality, and their true chances."""
        count = each * self.localities
        people = self.people(count, np.random.default_rng([self.seed, 3]))
        instance = Instance(
            migrants=tuple(f"P{number + 1}" for number in range(count)),
            localities=tuple(self.names),
            capacity=np.full(self.localities, each),
            probability=np.full(count, np.nan),
            migrant_columns=tuple((name, tuple(map(str, v))) for name, v in people.items()),
        )
        return instance, self.chances(people)

    def history(self, count: int) -> tuple[dict[str, np.ndarray], Floats, Ints]:
        """The columns of a history, each row's true chances, and where each row was placed."""
        random = np.random.default_rng([self.seed, 2])
        people = self.people(count, random)
        starts = random.random(count) < (0.6 if self.families else 1)
        starts[0] = True
        case = np.cumsum(starts) - 1
        sizes, liking = random.normal(0, (0.4, self.steering), (self.localities, 2)).T
        promise = (_education(people) + (people["health"] == "good") - 0.8)[starts]
        odds = softmax(sizes + promise[:, None] * liking, axis=1)
        placed = (odds.cumsum(axis=1)[:, :-1] < random.random((len(odds), 1))).sum(axis=1)[case]
        truth = self.chances(people)
        luck = np.where(
            random.random(count) < 0.6, random.random(count)[case], random.random(count)
        )
        arrived = np.datetime64("2020-01-06") + np.arange(count)[starts][case] * 1500 // count
        columns = {"case": case + 1, "arrived": arrived, **people}
        columns["locality"] = np.array(self.names)[placed]
        columns["employed"] = (luck < truth[np.arange(count), placed]).astype(np.int64)
        return columns, truth, placed


def as_csv(columns: Mapping[str, ArrayLike]) -> bytes:
    cells = (np.asarray(column).astype(str).tolist() for column in columns.values())
    return csv_bytes([list(columns), *zip(*cells, strict=True)])


def _education(people: dict[str, np.ndarray]) -> Floats:
    level: Floats = (people["education"] == "middle") + 2.0 * (people["education"] == "higher")
    return level - 0.75
