"""Place refugee families where the most people are expected to find work."""
