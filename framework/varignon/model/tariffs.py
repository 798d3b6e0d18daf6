"""What distances cost under a problem's model."""

import math

import attrs

from ..kernels import Tariff, floats
from ..kernels.geometry.tariff import NO_PARKING
from .layout import Layout, power_above


@attrs.frozen(eq=False)
class Terms:
    tariff: Tariff
    penalty: float  # an infeasible solution costs at least this, and a feasible one less


def terms_of(layout: Layout) -> Terms:
    """An unreached customer pays more than serving everyone else could cost."""
    space, radius, penalty = layout.space, math.inf, math.inf
    if layout.has_gaps:
        radius, penalty = space.far / 2, power_above(space.far * float(space.weight.sum()))
    tariff = Tariff(
        rate=space.weight,
        radius=radius,
        surcharge=floats(space.customers, penalty if layout.has_gaps else 0.0),
        parking=NO_PARKING,
        opening=floats(0),
    )
    return Terms(tariff, penalty)
