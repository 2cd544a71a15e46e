"""The synthetic year beside the thesis's tables, and the sizes of the shifts."""

from collections.abc import Mapping

import pandas as pd

from ttp.demand.assumptions import Assumptions
from ttp.demand.shifts import instances
from ttp.demand.tables import by_zone, table
from ttp.demand.workdays import CLOSES, OPENS, WORKING_DAYS
from ttp.problem.instance import Instance

_HOURS = range(OPENS // 60, CLOSES // 60)


def against_tables(calls: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """A year's counts beside the thesis's, by zone, month, weekday, hour and family, and its σ."""
    made = calls["made"].dt
    each_day = made.normalize().value_counts().reindex(WORKING_DAYS, fill_value=0)
    weekdays = table("4.4").set_index("weekday")
    thesis = {
        "zone": table("4.2").set_index("zone")["calls"],
        "month": table("4.3").set_index("month")["calls"],
        "weekday": weekdays["calls"],
        "sigma": weekdays["sigma"],
        "hour": by_zone("A.2").sum().reindex([f"{hour:02}:00" for hour in _HOURS]),
        "family": table("4.5").set_index("family")["calls"],
    }
    synthetic = {
        "zone": calls["zone"].value_counts(),
        "month": made.month_name().value_counts(),
        "weekday": made.day_name().value_counts(),
        "sigma": each_day.groupby(WORKING_DAYS.day_name()).std(),
        "hour": made.hour.value_counts().rename("{:02}:00".format),
        "family": calls["family"].value_counts(),
    }
    counts = {}
    for name, theirs in thesis.items():
        ours = synthetic[name].reindex(theirs.index).fillna(0)
        counts[name] = pd.DataFrame({"thesis": theirs, "synthetic": ours})
    return counts


def largest_misses(counts: Mapping[str, pd.DataFrame]) -> pd.Series:
    """For each table of ``against_tables``, the largest |synthetic / thesis − 1|."""
    ratios = {name: both["synthetic"] / both["thesis"] for name, both in counts.items()}
    return pd.Series({name: (ratio - 1).abs().max() for name, ratio in ratios.items()})


def shift_sizes(assumptions: Assumptions) -> pd.DataFrame:
    """A row for each shift: its technicians and calls, and the calls that the limits leave out."""
    unlimited = instances(assumptions.replace(static_limit=None, dynamic_limit=None))
    rows = {}
    for name, kept in instances(assumptions).items():
        static, dynamic = _static_and_dynamic(kept)
        all_static, all_dynamic = _static_and_dynamic(unlimited[name])
        rows[name] = {
            "technicians": len(kept.technicians),
            "calls": static + dynamic,
            "static": static,
            "dynamic": dynamic,
            "static left out": all_static - static,
            "dynamic left out": all_dynamic - dynamic,
        }
    return pd.DataFrame.from_dict(rows, orient="index")


def _static_and_dynamic(shift: Instance) -> tuple[int, int]:
    static = sum(call.time <= shift.start for call in shift.calls)
    return static, len(shift.calls) - static
