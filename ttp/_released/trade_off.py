"""What the price of travel, φ, does to the first plans of the same shifts."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from ttp._released.claims import imbalance
from ttp.problem.instance import Instance
from ttp.study.runner import Study
from ttp.study.statistics import Interval, percent_change
from ttp.study.trial import STATIC


def with_phi(instances: Mapping[str, Instance], phi: float) -> dict[str, Instance]:
    """The shifts at this price of travel. They lose their idle points, whose trips φ prices too."""
    changes = {"idle_points": (), "weights": {"travel": phi}}
    return {name: instance.replace(**changes) for name, instance in instances.items()}


def phi_changes(by_phi: Mapping[float, Study]) -> dict[str, dict[float, Interval]]:
    """By measure and φ, the percentage change from the lowest φ."""
    measures = {phi: _measures(study) for phi, study in sorted(by_phi.items())}
    lowest = measures[min(measures)]
    return {
        name: {phi: percent_change(values[name], lowest[name]) for phi, values in measures.items()}
        for name in lowest
    }


def phi_table(changes: Mapping[str, Mapping[float, Interval]]) -> pd.DataFrame:
    """``phi_changes`` with a row for each measure and φ."""
    rows = [(name, phi, *found) for name, row in changes.items() for phi, found in row.items()]
    return pd.DataFrame(rows, columns=["measure", "phi", *Interval._fields])


def phi_reading(changes: Mapping[str, Mapping[float, Interval]], phi: float) -> str:
    """What one φ does to the routes. A verdict needs an interval that excludes zero."""
    travel = changes["travel"][phi]
    spread = changes["spread"][phi]
    compact = travel.words(
        "The routes are more compact",
        "We cannot tell whether the routes are more compact",
        "The routes are less compact",
    )
    even = spread.words(
        "They are more even", "We cannot tell whether they are less even", "They are less even"
    )
    evenness = f"{even}: the spread changes by {spread:%}."
    if spread.low == spread.high == 0:
        evenness = "The spread does not change in any shift."
    return (
        f"**From φ = {min(changes['travel']):g} to {phi:g}.** {compact}: travel changes by "
        f"{travel:%}. {evenness} The customers' waiting and lateness change by "
        f"{changes['delay'][phi]:%}."
    )


def _measures(study: Study) -> dict[str, np.ndarray]:
    return {
        "travel": study.values(STATIC, "travel"),
        "delay": study.values(STATIC, "waiting") + study.values(STATIC, "lateness"),
        "spread": imbalance(study),
    }
