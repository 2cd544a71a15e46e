"""What a map shows, in a sentence or two made from the run."""

from collections.abc import Mapping
from typing import NamedTuple

import pandas as pd

from ttp.problem.errors import InputError, unknown
from ttp.problem.instance import Instance
from ttp.problem.plan import Plan

_ONE_TAIL = 0.025  # how often a 95% interval lies wholly above the truth, or wholly below
_SAME_MINUTE = 0.5  # arrivals this close count as equal
# The subject of a sentence about each measure, and the unit of its changes.
_WORDS = {
    "response": ("response time", "min"),
    "idle trip": ("the trip", "min"),
    "coverage": ("coverage", "points"),
}


class Reading(NamedTuple):
    """The facts of one layer of a table of changes. As text, it is a sentence or two.

    ``lower`` and ``higher`` give the change in each zone where it is clear, largest first.
    ``told`` zones have enough calls, and ``by_chance`` of them would seem clear in each direction
    if nothing had changed. ``deferred`` counts the calls left out, by who deferred them.
    """

    measure: str
    lower: dict[str, float]
    higher: dict[str, float]
    told: int
    by_chance: float
    deferred: tuple[int, int]

    def __str__(self) -> str:
        if not self.told:
            return "No zone has enough calls to tell."
        what, unit = _WORDS.get(self.measure, (self.measure, "min"))
        lower = _count(self.lower, unit)
        higher = _count(self.higher, unit)
        if not self.by_chance:
            return f"Of the {self.told} zones, {what} is lower in {lower} and higher in {higher}."
        text = (
            f"Of the {self.told} zones with enough data, {what} is clearly lower in {lower} "
            f"and clearly higher in {higher}. "
            f"Chance alone would give about {self.by_chance:.1f} each way."
        )
        if any(self.deferred):
            own, baseline = self.deferred
            text += f" Deferred calls are left out: {own}, against {baseline} under the baseline."
        return text


def reading(table: pd.DataFrame, layer: str | None = None) -> Reading:
    """What one layer of a table of changes shows; by default the first."""
    if "change" not in table.columns:
        raise InputError("the table has no column 'change': read levels with level_reading")
    rows = _layer(table, layer).sort_values("change", key=abs, ascending=False, kind="stable")
    measure = str(rows["measure"].iloc[0])
    told = int(rows["enough"].sum())
    deferred = rows.reindex(columns=["deferred", "deferred_baseline"], fill_value=0).sum()
    return Reading(
        measure,
        lower=rows.loc[rows["verdict"] == "lower", "change"].to_dict(),
        higher=rows.loc[rows["verdict"] == "higher", "change"].to_dict(),
        told=told,
        by_chance=0.0 if measure == "idle trip" else _ONE_TAIL * told,
        deferred=(int(deferred.iloc[0]), int(deferred.iloc[1])),
    )


def level_reading(table: pd.DataFrame, layer: str | None = None) -> str:
    """Who waits longest and who least, in one layer of ``response_levels``."""
    rows = _layer(table, layer)
    rows = rows[rows["enough"]].sort_values("value", kind="stable")
    if len(rows) < 2:
        return "Too few zones have enough calls to compare them."
    least = rows.iloc[0]
    most = rows.iloc[-1]
    text = (
        f"Of the {len(rows)} zones with enough data, {most.name} waits longest "
        f"({most['value']:.0f} min, 95% interval {most['low']:.0f} to {most['high']:.0f}) "
        f"and {least.name} least "
        f"({least['value']:.0f} min, {least['low']:.0f} to {least['high']:.0f})."
    )
    if most["low"] <= least["high"]:
        text += " Those intervals overlap, so the order may be chance."
    return text


def shift_reading(instance: Instance, plans: Mapping[str, Plan]) -> str:
    """Where the second of ``plans`` parts from the first, over the calls that both serve."""
    if len(plans) < 2:
        raise InputError(f"plans: there should be two to compare, got {len(plans)}")
    first, second, *_ = plans
    both = _visits(plans[second]).merge(_visits(plans[first]), on="call", suffixes=("", "_first"))
    moved = (both["technician"] != both["technician_first"]).sum()
    change = both["arrive"] - both["arrive_first"]
    sooner = (change < -_SAME_MINUTE).sum()
    later = (change > _SAME_MINUTE).sum()
    text = (
        f"Of the {len(both)} calls that both serve, `{second}` gives {moved} to another "
        f"technician than `{first}` does, and reaches {sooner} sooner and {later} later."
    )
    if sooner or later:
        widest = change.abs().idxmax()
        zone = next(call.zone for call in instance.calls if call.id == widest)
        text += f" The largest change is {change[widest]:+.0f} min, in {zone}."
    return text


def _count(changes: dict[str, float], unit: str) -> str:
    if not changes:
        return "none"
    zone, change = next(iter(changes.items()))
    most = "most in " if len(changes) > 1 else ""
    return f"{len(changes)} ({most}{zone}, {change:+.1f} {unit})"


def _layer(table: pd.DataFrame, layer: str | None) -> pd.DataFrame:
    """One layer's rows, by zone."""
    layers = list(table["layer"].unique())
    if layer is not None and layer not in layers:
        raise InputError(unknown("layer", layer, layers))
    return table[table["layer"] == (layers[0] if layer is None else layer)].set_index("zone")


def _visits(plan: Plan) -> pd.DataFrame:
    rows = [(s.call, r.technician, s.arrive) for r in plan.routes for s in r.stops if s.call]
    return pd.DataFrame(rows, columns=["call", "technician", "arrive"]).set_index("call")
