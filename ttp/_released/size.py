"""How a gap in cost changes with the size of the shift, and what the cap on new calls drops."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from ttp.study.runner import Study
from ttp.study.statistics import Interval, slope

NODES_PER_STEP = 10  # slopes are given for so many more nodes

# (policy, baseline): DCG's gain over both simple rules, and the three gaps that §5.4.3 reads.
_PAIRS = (
    ("ttp-dcg", "ttp-greedy"),
    ("ttp-dcg", "insertion"),
    ("scttp-dcg", "ttp-greedy"),
    ("scttp-dcg", "ttp-dcg"),
    ("scttp-dcg-wlt", "scttp-dcg"),
)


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


def trends(runs: Mapping[str, Study]) -> pd.DataFrame:
    """``trend`` in both units, for each gap of Chapter 5 in each named study."""
    rows = []
    for policy, baseline in _PAIRS:
        for name, study in runs.items():
            for unit in ("percent", "minutes"):
                found = trend(study, policy, baseline, percent=unit == "percent")
                direction = found.words("falls", "shows no clear trend", "rises")
                rows.append((policy, baseline, name, len(study.instances), unit, *found, direction))
    head = ["policy", "against", "calls", "shifts", "gap in", *Interval._fields, "with size"]
    return pd.DataFrame(rows, columns=head)


def calls_dropped(capped: Study, uncapped: Study) -> float:
    """The percentage of the new calls of ``uncapped`` that the same shifts lose to the cap."""
    kept = 0
    made = 0
    for name, whole in uncapped.instances.items():
        made += sum(call.time > whole.start for call in whole.calls)
        kept += sum(call.time > whole.start for call in capped.instances[name].calls)
    return 100 * (made - kept) / made if made else 0.0
