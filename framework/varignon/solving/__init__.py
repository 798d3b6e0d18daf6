"""From a problem to results: `solve`, `evaluate` and `sweep`."""
