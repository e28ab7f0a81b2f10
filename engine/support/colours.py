"""Colours that read on light and on dark, and without telling red from green."""

BLUE, ORANGE, GREEN, VERMILION = "#2B86C5", "#E69F00", "#009E73", "#D55E00"
PINK, SKY, GREY, DEEP_BLUE = "#CC79A7", "#56B4E9", "#8A8F98", "#0B4F7C"
FAINT = "rgba(138, 143, 152, 0.25)"
SERIES = (BLUE, ORANGE, GREEN, PINK, SKY, VERMILION)

_ALGORITHM_COLOURS = {
    "auto": GREEN,
    "additive": GREY,
    "greedy": ORANGE,
    "gsemo": SKY,
    "gsemo-s": "#8F7EE7",
    "gsemo-r": "#999933",
    "gsemo-sr": BLUE,
    "nsga2-100": PINK,
    "nsga2-2r": "#A23B7A",
    "moead": VERMILION,
}


def algorithm_colour(name: str) -> str:
    return _ALGORITHM_COLOURS.get(name, GREY)
