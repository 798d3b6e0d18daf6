"""An objective's own code: compiled, called by kernels, and evaluated afresh for results."""
