"""The algorithms by name. A new one is a generator in a file of its own, and a line here."""

from functools import partial

from engine.problem.settings import AIMS
from engine.solvers.additive import additive
from engine.solvers.aims.pursuit import pursue
from engine.solvers.evolutionary.gsemo import gsemo
from engine.solvers.evolutionary.moead import moead
from engine.solvers.evolutionary.nsga2 import nsga2
from engine.solvers.greedy import greedy
from engine.solvers.local_search import auto
from engine.solvers.solver import Algorithm

# These aims are rules, or values for each case and locality.
_from_the_paper = partial(Algorithm, aims=frozenset({"balance", "least_chance", "wishes"}))

ALGORITHMS = {
    "auto": Algorithm(
        "Auto",
        "Our own search. It also says how far from the best possible its plan can be.",
        auto,
        anytime=True,
        replans=True,
        sets_own_budget=True,
        studied=False,
        aims=frozenset(AIMS),
        pursue=pursue,
    ),
    "additive": _from_the_paper(
        "Additive",
        "Places everyone where they alone would do best, ignoring competition for jobs.",
        additive,
        anytime=False,
    ),
    "greedy": _from_the_paper(
        "Greedy",
        "Places one case at a time, always the one that adds the most.",
        greedy,
        anytime=False,
    ),
    "gsemo": _from_the_paper(
        "GSEMO",
        "Evolves plans of every size by small random changes.",
        partial(gsemo, swaps=False, repairs=False),
        anytime=True,
    ),
    "gsemo-s": _from_the_paper(
        "GSEMO-S",
        "GSEMO that also swaps two cases or two localities.",
        partial(gsemo, swaps=True, repairs=False),
        anytime=True,
    ),
    "gsemo-r": _from_the_paper(
        "GSEMO-R",
        "GSEMO that repairs a plan which breaks a rule, instead of discarding it.",
        partial(gsemo, swaps=False, repairs=True),
        anytime=True,
    ),
    "gsemo-sr": _from_the_paper(
        "GSEMO-SR",
        "The paper's best: GSEMO with both swaps and repair.",
        partial(gsemo, swaps=True, repairs=True),
        anytime=True,
    ),
    "nsga2-100": _from_the_paper(
        "NSGA-II-100",
        "Breeds a population of 100 plans.",
        partial(nsga2, size=100),
        anytime=True,
    ),
    "nsga2-2r": _from_the_paper(
        "NSGA-II-2r",
        "Breeds a population of two plans for each place.",
        partial(nsga2, size=None),
        anytime=True,
    ),
    "moead": _from_the_paper(
        "MOEA/D",
        "Breeds a plan for each balance between placing few and employing many.",
        moead,
        anytime=True,
    ),
}
