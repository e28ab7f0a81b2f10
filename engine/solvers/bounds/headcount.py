"""A bound from counting heads: everyone in work takes one job of their trade and one place.

It is tight where pools hold hundreds. There people are nearly alike, so that under multipliers they
all rush to the same locality and the multipliers settle too slowly.
"""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import maximum_flow

from engine.models.market import Market


def most_hired(market: Market) -> int:
    """The largest flow from trades, through their jobs, into the localities' places."""
    seekers = len(market.case)
    if not seekers:
        return 0
    source, sink = 0, 1
    trades = 2 + np.arange(market.trades)
    localities = 2 + market.trades + np.arange(len(market.jobs))
    locality, trade = np.nonzero(market.pool_jobs)
    tails = np.concatenate([np.full_like(trades, source), trades[trade], localities])
    heads = np.concatenate([trades, localities[locality], np.full_like(localities, sink)])
    widths = np.concatenate(
        [
            np.bincount(market.trade, minlength=market.trades),
            market.pool_jobs[locality, trade],
            market.instance.capacity,
        ]
    )
    # SciPy counts in 32 bits, which a capacity meant as "no limit" would overflow.
    widths = np.minimum(widths, seekers).astype(np.int32)
    network = csr_array((widths, (tails, heads)), shape=(localities[-1] + 1,) * 2)
    return int(maximum_flow(network, source, sink).flow_value)
