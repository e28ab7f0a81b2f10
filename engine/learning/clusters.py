"""Rows of a history that share their luck: those of one person, or of one family.

If such rows fall into different folds, a model learns their luck and passes it off as a gain. Rows
that belong together were sent to one locality, so a column that ties them shows itself by rows
that agree in it agreeing in locality more often than chance allows. Outcomes play no part in that.
"""

from collections.abc import Hashable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from engine.learning.caseload import Columns
from engine.learning.traits import level_key
from engine.problem.arrays import Floats, Ints
from engine.problem.wording import quoted

_NO_KEY = -1
# Standard errors by which agreement must pass chance. Dozens of keys may be tried.
_SIGNIFICANT = 4.0
# Cohen's kappa above which rows with one key were, as a rule, placed together.
_PLACED_TOGETHER = 0.5
_LARGEST_FAMILY, _FEWEST_CLUSTERS, _LARGEST_SHARE = 30, 30, 0.05


class Clusters(NamedTuple):
    case_of: Ints
    """By row: equal for those who were placed together."""
    cluster_of: Ints
    """By row: equal for those who may share their luck. A case lies within one cluster."""
    clues: tuple[str, ...] = ()
    """What ties rows, beyond the cases that the history states."""


class _Key(NamedTuple):
    clue: str
    of_row: Ints
    is_run: bool = False


def find_clusters(
    case_of: Ints, locality: Ints, days: Floats | None, columns: Columns, traits: Columns
) -> Clusters:
    """`columns` are all of the history's, and `traits` those that a model may learn from."""
    case_of = cluster_of = np.unique(case_of, return_inverse=True)[1]
    keys, clues = list(_keys(locality, days, columns, traits)), []
    while keys:
        tested = [(*_agreement(key, cluster_of, locality), key) for key in keys]
        tested = [one for one in tested if one[0] > _SIGNIFICANT]
        tested.sort(key=lambda one: (one[2].is_run, -one[1]))
        if not tested:
            break
        (_, kappa, key), keys = tested[0], [one[2] for one in tested[1:]]
        merged = _merged(cluster_of, key.of_row, locality)
        sizes = np.bincount(merged)
        is_usable = sizes.max() <= max(_LARGEST_SHARE * len(merged), np.bincount(cluster_of).max())
        if is_usable and _FEWEST_CLUSTERS <= len(sizes) <= cluster_of.max():
            cluster_of = merged
            clues.append(key.clue)
            if kappa > _PLACED_TOGETHER and not key.is_run:
                case_of = _merged(case_of, key.of_row, locality)
    return Clusters(case_of, cluster_of, tuple(clues))


def _keys(locality: Ints, days: Floats | None, columns: Columns, traits: Columns) -> Iterator[_Key]:
    for header, texts in columns.items():
        distinct = set(texts)
        if len(texts) / _LARGEST_FAMILY <= len(distinct) < len(texts):
            blank = [text for text in distinct if not level_key(text)]
            yield _Key(f"with the same {quoted(header)}", _codes(texts, blank))
    if days is not None:
        yield _Key("with the same date", _codes(np.nan_to_num(days, nan=-1).tolist(), [-1]))
    if traits:
        yield _Key("with the same traits", _codes(list(zip(*traits.values(), strict=True))))
    runs = np.cumsum(np.diff(locality, prepend=-1) != 0)
    yield _Key("next to each other", runs, is_run=True)


def _codes(values: Sequence[Hashable], blank: Sequence[Hashable] = ()) -> Ints:
    index = dict.fromkeys(blank, _NO_KEY)
    return np.array([index.setdefault(value, len(index)) for value in values], np.int64)


def _agreement(key: _Key, cluster_of: Ints, locality: Ints) -> tuple[float, float]:
    """The z-score and kappa of agreement in locality, among clusters that share the key."""
    first = np.sort(np.unique(cluster_of, return_index=True)[1])
    codes, where = key.of_row[first], locality[first]
    shares = np.bincount(where) / len(where)
    chance, of_three = (shares**2).sum(), (shares**3).sum()
    if key.is_run:
        pairs, triples = len(where) - 1.0, 2.0 * len(where)
        agreeing = float((where[1:] == where[:-1]).sum())
    else:
        codes, where = codes[codes != _NO_KEY], where[codes != _NO_KEY]
        sizes = np.bincount(codes).astype(np.float64)
        together = np.unique(codes * len(shares) + where, return_counts=True)[1]
        pairs, agreeing = (float((n * (n - 1)).sum() / 2) for n in (sizes, together))
        triples = float((sizes * (sizes - 1) * (sizes - 2)).sum())
    excess, possible = agreeing - pairs * chance, pairs * (1 - chance)
    variance = possible * chance + triples * (of_three - chance**2)
    # The added constant allows for counts too small for the normal approximation.
    return float(excess / np.sqrt(variance + 4)), float(excess / max(possible, 1))


def _merged(group_of: Ints, key: Ints, locality: Ints) -> Ints:
    """With the groups joined that share a key and a locality, unless those are a crowd."""
    _, joint, sizes = np.unique(
        key * (locality.max() + 1) + locality, return_inverse=True, return_counts=True
    )
    most = max(_LARGEST_FAMILY, len(key) // 100)
    rows, groups = np.flatnonzero((key != _NO_KEY) & (sizes[joint] <= most)), group_of.max() + 1
    nodes = groups + len(sizes)
    edges = np.ones(len(rows)), (group_of[rows], groups + joint[rows])
    component = connected_components(sparse.coo_array(edges, (nodes, nodes)), directed=False)[1]
    merged: Ints = np.unique(component[group_of], return_inverse=True)[1]
    return merged


def correlation_within(residuals: Floats, cluster_of: Ints) -> float:
    """The intraclass correlation, from 0 to 1."""
    sizes, sums = np.bincount(cluster_of), np.bincount(cluster_of, residuals)
    squares = np.bincount(cluster_of, residuals**2)
    if_identical = ((sizes - 1) * squares).sum()
    return float(np.clip((sums**2 - squares).sum() / max(if_identical, 1e-12), 0, 1))


def design_effects(residuals: Floats, cluster_of: Ints) -> Floats:
    """By row: Kish's factor, by which it says less than a row that stands alone."""
    others = np.bincount(cluster_of)[cluster_of] - 1
    return 1 + correlation_within(residuals, cluster_of) * others.astype(np.float64)


def standard_error(values: Floats, cluster_of: Ints) -> float:
    """Of the mean, allowing for any dependence within clusters, which are numbered from 0."""
    sums = np.bincount(cluster_of, values - values.mean())
    return float(np.sqrt((sums**2).sum() * len(sums) / max(len(sums) - 1, 1)) / len(values))


def lead(losses: Floats, rival: Floats, cluster_of: Ints) -> float:
    """By how many standard errors the first losses are the lower."""
    saved = rival - losses
    return float(saved.mean() / max(standard_error(saved, cluster_of), 1e-12))
