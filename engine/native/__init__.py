"""What compiled code stands on: caching, random numbers, vectors and calls by address."""
