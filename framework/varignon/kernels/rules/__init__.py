"""The code of the models that are more than a sum with nearest assignment.

Kernels reach it through the addresses in `state.rules`, so only the models in use are compiled.
"""
