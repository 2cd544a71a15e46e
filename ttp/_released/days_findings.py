"""What the tables of days on end show, in sentences made from the run."""

import pandas as pd

from ttp._released.batches import batch_change
from ttp._released.staffing import Fleets
from ttp.demand.tables import table
from ttp.study.statistics import Interval


def fleet_finding(needed: pd.DataFrame, target: float) -> str:
    """The least and the greatest of ``fleet_needed``, whose baseline has no change."""
    printed = table("4.6")["technicians"]
    thesis = f"The thesis's Table 4.6 has {printed.min()} to {printed.max()}, for 85%."
    rows = needed.set_index("policy").dropna(subset="technicians")
    if rows.empty:
        return f"No two fleets that were tried lie on both sides of {target:g}%. {thesis}"
    best = rows["technicians"].idxmin()
    fleet, low, high = rows.loc[best, ["technicians", "at least", "at most"]]
    doubt = f" (95% interval {low:.1f} to {high:.1f})" if pd.notna(low) else ""
    text = f"For {target:g}% same-day service, `{best}` needs the fewest technicians"
    text += f" in this run: {fleet:.1f}{doubt}. {thesis}"
    for baseline in rows.index[(rows["change"] == 0) & (rows.index != best)][:1]:
        saved = _interval(rows.loc[best])
        text += (
            f" `{baseline}` needs {rows.loc[baseline, 'technicians']:.1f}. So better dispatching"
            f" {saved.effect} the fleet: {saved: technicians}."
        )
    return text


def gain_by_fleet(tried: Fleets, policy: str, baseline: str) -> str:
    """A line for each fleet at which both policies were tried."""
    lines = []
    for fleet in sorted(tried.get(policy, {}).keys() & tried.get(baseline, {}).keys()):
        change = batch_change(tried[policy][fleet] | tried[baseline][fleet], policy, baseline)
        effect = f"`{policy}` {change.effect} the cost of `{baseline}`"
        lines.append(f"- With {fleet} technicians, {effect}: {change:%}.")
    return "\n".join(lines) or f"No fleet was tried under both `{policy}` and `{baseline}`."


def conditions_finding(held: pd.DataFrame, target: float, fleet: int) -> str:
    """Which rows of ``what_must_hold`` reach the target."""
    served = held["same day (%)"]
    text = f"With nothing shortened, {fleet} technicians serve {served.iloc[0]:.0f}% on the day."
    for travel, rows in served.groupby(level=0, sort=False):
        enough = rows[rows >= target].droplevel(0)
        text += f" With travel × {travel:g}, "
        if enough.empty:
            text += f"none of these repair times reaches {target:g}%."
        else:
            repairs = enough.index.max()
            text += f"the longest repairs to reach {target:g}% are × {repairs:g}"
            text += f" ({enough[repairs]:.0f}%)."
    return text


def rules_finding(rules: pd.DataFrame) -> str:
    """A line for each variant of ``variant_costs`` but the first."""
    before = rules["same day (%)"].iloc[0]
    lines = []
    for _, row in rules.iloc[1:].iterrows():
        change = _interval(row)
        lines.append(
            f"- Adding **{row['variant']}** {change.effect} the cost: {change:%}. Same-day "
            f"service goes from {before:.0f}% to {row['same day (%)']:.0f}%."
        )
    return "\n".join(lines)


def _interval(row: pd.Series) -> Interval:
    return Interval(*row[list(Interval._fields)])
