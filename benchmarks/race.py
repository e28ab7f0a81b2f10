"""Plots value against time for `auto`, GSEMO-SR and greedy, from one run.

python -m benchmarks.race docs/images/race.png
"""

import sys

from matplotlib.figure import Figure

from benchmarks.common import COMPETITION_MODELS, warm_up
from engine import Settings, generate, solve
from engine.solvers import ALGORITHMS
from engine.support.colours import algorithm_colour

COLOURS = {name: algorithm_colour(name) for name in ("auto", "gsemo-sr", "greedy")}


def main() -> None:
    warm_up(*COLOURS)
    instance = generate("migrants", 100, 0)
    figure = Figure(figsize=(10, 3.8), layout="constrained")
    for axes, model in zip(figure.subplots(1, 2), COMPETITION_MODELS, strict=True):
        for algorithm, colour in COLOURS.items():
            seconds = 1 if algorithm == "auto" else None
            result = solve(instance, Settings(model=model, algorithm=algorithm, seconds=seconds))
            _, times, values = zip(*result.curve, strict=True)
            label = f"{ALGORITHMS[algorithm].label}: {result.score.expected_employed:.2f}"
            axes.step(times, values, where="post", color=colour, label=label)
            axes.plot([times[-1], 10], [values[-1]] * 2, ":", color=colour)
            if result.upper_bound:
                axes.axhline(result.upper_bound, color="grey", ls="--", label="Upper bound")
                axes.set_ylim(result.upper_bound - 8, result.upper_bound + 0.5)
        axes.set(xscale="log", xlim=(0.005, 10), title=f"100 people, 10 localities, {model}")
        axes.set(xlabel="Seconds of search", ylabel="People expected in work")
        axes.legend(loc="lower right")
    figure.savefig(sys.argv[1], dpi=110)


if __name__ == "__main__":
    main()
