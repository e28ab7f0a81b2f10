"""Studies: algorithms x models x instances, summed up as in the paper."""
