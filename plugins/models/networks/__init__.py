"""The terms of real networks. Each states itself in plain numpy, and again as part of a `Programme`."""
