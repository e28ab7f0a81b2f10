"""Plans inside kernels: holding them, building a move, computing its delta and applying it."""
