"""Making one better solution out of several."""
