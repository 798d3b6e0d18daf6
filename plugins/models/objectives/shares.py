"""A figure that the objectives share whose payments are shares of a customer that is lost."""

import numpy as np

from varignon import Plan


def share_not_paid(plan: Plan) -> tuple[float, str]:
    """With its unit, as `figures` gives it."""
    paid = plan.problem.evaluator.payments_in(plan)
    return 1.0 - float(np.average(paid, weights=plan.problem.weights)), "share"
