"""Invented instances: the paper's generators, and the samples."""
