"""Lower bounds, and the exact steps that close their gaps."""
