"""A solution as kernels see it, with its moves and trials."""
