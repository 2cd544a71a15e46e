"""Whether the gap between two policies depends on the size of the shift."""

import numpy as np

from ttp.study.runner import Study
from ttp.study.statistics import Interval, slope

NODES_PER_STEP = 10  # slopes are given for so many more nodes


def nodes(study: Study) -> np.ndarray:
    """Each shift's size as the thesis counts it: calls plus technicians."""
    return np.array([len(i.calls) + len(i.technicians) for i in study.instances.values()])


def trend(study: Study, policy: str, baseline: str, *, percent: bool = False) -> Interval:
    """By how much a policy's cost less the baseline's grows with ten more nodes.

    It is in weighted minutes, or in points of the baseline's cost. The second can move although
    the first does not, because a larger shift divides the same gap by a larger cost.
    """
    base = study.values(baseline)
    gap = study.values(policy) - base
    steps = nodes(study) / NODES_PER_STEP
    if not percent:
        return slope(steps, gap)
    costly = base > 0
    return slope(steps[costly], 100 * gap[costly] / base[costly])
