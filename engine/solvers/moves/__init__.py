"""Plans inside kernels: holding them, drafting a change, pricing it and making it."""
