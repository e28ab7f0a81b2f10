"""What a history shows: its size, and what placing by learned chances would have gained."""

from dataclasses import dataclass

from engine.problem.wording import counted

# Each candidate's columns begin with those of the one before, whose fit it starts from.
METHODS = {
    "pooled": "Traits count alike everywhere",
    "shrunk": "Traits count differently by locality",
    "bent": "Traits, bands and pairs count differently by locality",
}
# With fewer outcomes than this, an observed rate is uncertain by some twenty points either way.
FEW = 20


@dataclass(frozen=True)
class Gain:
    """How much higher the share in work would have been; 0.04 is four points.

    Attributes
    ----------
    estimate : float
        From observed outcomes.
    low, high : float
        Its 95% interval.
    """

    estimate: float
    low: float
    high: float

    @property
    def shown(self) -> bool:
        """Whether the whole interval lies above zero."""
        return self.low > 0

    @property
    def sentence(self) -> str:
        """The gain with its interval, or that none can be shown."""
        low, high = f"{100 * self.low:.1f}", f"{100 * self.high:.1f}"
        if self.shown:
            return (
                "Placing past arrivals by these chances would have put about "
                f"{100 * self.estimate:.1f} more of every 100 job seekers in work "
                f"(95% interval: {low} to {high}), judging by observed outcomes."
            )
        return (
            "No gain can be shown yet: placing past arrivals by these chances would have meant "
            f"{self.span}, judging by observed outcomes."
        )

    @property
    def span(self) -> str:
        """The interval in words."""
        return (
            f"between {_change(self.low)} and {_change(self.high)} of every 100 job seekers in "
            "work (95% interval)"
        )


def _change(share: float) -> str:
    return f"{abs(100 * share):.1f} {'fewer' if share < 0 else 'more'}"


@dataclass(frozen=True)
class Evidence:
    """The history that a model was learned from, and how the model did on rows it had not seen."""

    rows: int
    """Those with an outcome."""
    outcome: str
    first_date: str
    last_date: str
    """As 2024-03-31, or empty."""
    method: str
    log_loss: float
    baseline_log_loss: float
    gain: Gain

    def source(self, localities: int) -> str:
        dates = f", from {self.first_date} to {self.last_date}" if self.first_date else ""
        return (
            f"Learned from {counted(self.rows, 'past placement')} in "
            f"{counted(localities, 'locality', 'localities')}{dates}."
        )
