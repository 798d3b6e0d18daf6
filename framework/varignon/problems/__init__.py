"""From what a caller hands in to a checked `Problem`."""
