"""A figure for the objectives whose payment is the share of a customer that is not covered."""

import numpy as np

from varignon import Plan


def share_not_paid(plan: Plan) -> tuple[float, str]:
    """With its unit, as `figures` gives it."""
    paid = plan.problem.evaluator.payments_in(plan)
    return 1.0 - float(np.average(paid, weights=plan.problem.weights)), "share"
