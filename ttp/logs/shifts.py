"""From a call log to one instance a day, with a note of everything assumed on the way.

The last days are evaluated. Whatever a policy may lean on (zones, demand, idle points, the
forecast) is worked out from the days before them.
"""

import math
import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ttp.demand import cutting
from ttp.demand.idle_points import choose_idle_points
from ttp.logs.edges import ends_early, starts_late
from ttp.logs.hours import Hours, working_hours
from ttp.logs.reader import CallLog
from ttp.logs.setup import Setup
from ttp.logs.travel import estimate, read_travel
from ttp.logs.zones import Zoning, cluster, read_zones
from ttp.problem.errors import InputError
from ttp.problem.instance import MOST_CALLS, Instance, Span, Zone

_USUAL_DAYS = 10
_FORECAST_DAYS = 28
_HOPELESS_LOAD = 3
_SLOW_CALLS = 150
_ELSEWHERE_KM = 100
# In a disc, two points lie this many times further apart than a point and the centre.
_ACROSS_ZONE = 1.36


@dataclass(frozen=True)
class Shifts:
    """The days of a log that are ready to be dispatched."""

    log: CallLog
    setup: Setup
    instances: dict[str, Instance]  # by date
    days: pd.DataFrame  # every day with calls: day, calls, evaluated
    calls: pd.DataFrame  # those evaluated: id, day, time, zone
    outlines: Any
    assumptions: dict[str, str]
    warnings: list[str]

    @property
    def inputs(self) -> list[Path]:
        """The user's files."""
        given = (self.log.path, self.setup.zones, self.setup.travel)
        return [Path(path) for path in given if isinstance(path, str | os.PathLike)]


def build_shifts(log: CallLog, setup: Setup, weights: dict[str, float] | None = None) -> Shifts:
    """Cut a log into days. A fleet or a day that no run could cope with is refused here."""
    notes: dict[str, str] = {}
    warnings: list[str] = []
    calls = log.calls.copy()
    weekdays = calls["time"].dt.day_of_week.unique()
    weekend = [day for day, number in (("sat", 5), ("sun", 6)) if number in weekdays]
    hours = working_hours(setup.hours, setup.weekdays or ",".join(["mon-fri", *weekend]))
    calls["shift"], calls["minute"] = hours.locate(calls["time"])
    evaluated = _evaluated(log, calls, hours, setup.days, notes, warnings)
    is_past, is_now = calls["shift"] < evaluated[0], calls["shift"].isin(evaluated)
    notes["working hours"] = (
        f"One shift a day, {hours}. Other calls wait for the next one, and their waiting counts "
        f"from its opening: {(calls['minute'][is_now] == 0).sum():,} of those evaluated."
    )
    now = _on_the_clock(calls[is_now], hours, setup, notes)
    _check_size(log, now, hours, setup, 0.0)

    zoning = _zoning(calls[is_past], setup, notes)
    past, here = zoning.assign(calls[is_past]), zoning.assign(now)
    _check_zones(here, setup, notes, warnings)
    travel = _travel(zoning, calls[is_past].assign(km=past["km"]), setup, notes, warnings)
    warnings += _check_size(log, now, hours, setup, travel.min(axis=0)[here["zone"]])

    names = np.array(zoning.names, dtype=object)
    demand = 100 * np.bincount(past["zone"], minlength=len(names)) / len(past)
    zones = tuple(
        Zone(name=name, lat=float(lat), lon=float(lon), demand=round(float(share), 4))
        for name, lat, lon, share in zip(names, zoning.lat, zoning.lon, demand, strict=True)
    )
    count = max(setup.technicians, min(math.ceil(1.5 * setup.technicians), past["zone"].nunique()))
    history = pd.DataFrame({"zone": names[past["zone"]], "time": calls["shift"][is_past]})
    window = cutting.Window(hours.opens, hours.opens, hours.opens + hours.length)
    shared = {
        "weights": weights or {},
        "zones": zones,
        "travel": travel.tolist(),
        "idle_points": choose_idle_points(history, zones, count, now=evaluated[0]),
        "forecast": _forecast(_whole_days(calls, is_past, hours, warnings), window),
    }
    now["zone"], instances = names[here["zone"]], {}
    for shift, day in now.groupby("shift"):
        rng = np.random.default_rng([setup.seed, shift])
        fleet = cutting.technicians(zones, setup.technicians, rng)
        instances[hours.date(shift)] = cutting.cut(day, window, technicians=fleet, **shared)
    notes |= _model_notes(next(iter(instances.values())), setup)

    per_shift = calls["shift"].value_counts().sort_index()
    dates = per_shift.index.to_series().map(hours.date)
    days = pd.DataFrame({"day": dates, "calls": per_shift, "evaluated": dates.isin(instances)})
    listed = now[["id"]].assign(day=now["shift"].map(dates), time=calls["time"], zone=now["zone"])
    days, listed = days.reset_index(drop=True), listed.reset_index(drop=True)
    return Shifts(log, setup, instances, days, listed, zoning.outlines, notes, warnings)


def _evaluated(
    log: CallLog,
    calls: pd.DataFrame,
    hours: Hours,
    wanted: int | None,
    notes: dict[str, str],
    warnings: list[str],
) -> np.ndarray:
    """The last shifts with calls. At least one is always left before them."""
    shifts = np.unique(calls["shift"])
    if len(shifts) < 2:
        raise InputError(
            f"{log.path}: all its calls fall in one shift, {hours.date(shifts[0])}; it needs two "
            "days or more, as idle points and forecasts come from days before those evaluated"
        )
    # The last evening's calls alone would make a poor day.
    if len(shifts) > 2 and hours.date(shifts[-1]) > f"{calls['time'].iloc[-1]:%Y-%m-%d}":
        shifts = shifts[:-1]
    elif missed := ends_early(calls, hours):
        outcome = "It is not evaluated." if len(shifts) > 2 else "Only that day can be evaluated."
        warnings.append(
            f"The last day, {hours.date(shifts[-1])}, is cut short: the log ends at "
            f"{calls['time'].iloc[-1]:%H:%M}, and other days have {missed:.0f} calls later than "
            f"that. {outcome}"
        )
        shifts = shifts[: max(2, len(shifts) - 1)]
    count = min(wanted or min(_USUAL_DAYS, len(shifts) // 2), len(shifts) - 1)
    if wanted and count < wanted:
        warnings.append(
            f"Only {count} of the {wanted} days asked for are evaluated: the log has "
            f"{len(shifts)}, and the first is needed as history."
        )
    chosen = shifts[-count:]
    notes["days evaluated"] = f"{_period(calls, hours, chosen)}: the last of the log."
    if later := (calls["shift"] > chosen[-1]).sum():
        notes["days evaluated"] += f" Calls of later shifts, which are not whole: {later:,}."
    notes["history"] = (
        f"{_period(calls, hours, shifts[:-count])}. Zones, demand, idle points and the forecast "
        "use no later call."
    )
    return chosen


def _whole_days(
    calls: pd.DataFrame, is_past: pd.Series, hours: Hours, warnings: list[str]
) -> pd.DataFrame:
    """The history, without a first day that is cut short: it would lower the forecast."""
    past = calls[is_past]
    first = past["shift"].iloc[0]
    has_others = past["shift"].iloc[-1] > first
    if missed := starts_late(past if has_others else calls, hours):
        outcome = "The forecast leaves it out." if has_others else "The forecast will be too low."
        warnings.append(
            f"The first day, {hours.date(first)}, is cut short: the log starts at "
            f"{past['time'].iloc[0]:%H:%M}, and other days have {missed:.0f} calls by then. "
            + outcome
        )
    return past[past["shift"] > first] if missed and has_others else past


def _period(calls: pd.DataFrame, hours: Hours, shifts: np.ndarray) -> str:
    first, last, count = hours.date(shifts[0]), hours.date(shifts[-1]), calls["shift"].isin(shifts)
    days = f"{len(shifts):,} days from {first} to {last}" if first != last else first
    return f"{days}, with {count.sum():,} call{'s' * int(count.sum() != 1)}"


def _on_the_clock(
    calls: pd.DataFrame, hours: Hours, setup: Setup, notes: dict[str, str]
) -> pd.DataFrame:
    """The calls with their times in minutes of their own shift, and the defaults filled in."""
    time = (hours.opens + calls["minute"]).round(3)
    shift, minute = hours.locate(calls["due"].fillna(calls["time"]))
    due = (hours.opens + hours.length * (shift - calls["shift"]) + minute).round(3)
    defaults = {
        "service": ("service times", f"{setup.service_minutes:g} minutes"),
        "due": ("promised times", f"{setup.promise_hours:g} working hours after the call"),
    }
    for column, (topic, default) in defaults.items():
        given, lacking = calls[column].notna().sum(), calls[column].isna().sum()
        parts = [f"From the log for {given:,} calls."] if given else []
        parts += [f"The default, {default}, for {lacking:,} calls."] if lacking else []
        notes[topic] = " ".join(parts)
    return calls.assign(
        id="row " + calls["row"].astype(str),
        time=time,
        service=calls["service"].fillna(setup.service_minutes),
        due=due.where(calls["due"].notna(), time + 60 * setup.promise_hours),
    )


def _check_size(
    log: CallLog, calls: pd.DataFrame, hours: Hours, setup: Setup, trips: np.ndarray | float
) -> list[str]:
    """Refuse what would run for hours and say nothing, and warn of a fleet that is just short."""
    needed = (calls["service"] + trips).groupby(calls["shift"]).sum() / hours.length
    sizes, fleet = calls["shift"].value_counts(), setup.technicians
    faults = []
    if needed.mean() > _HOPELESS_LOAD * fleet:
        faults.append(
            f"a fleet of {fleet} is far too small: a day's {sizes.mean():,.0f} calls take at "
            f"least {math.ceil(needed.mean()):,} technicians working the whole shift; raise "
            "--technicians, or check the service times and --hours"
        )
    if sizes.max() > MOST_CALLS:
        faults.append(
            f"the shift of {hours.date(sizes.idxmax())} has {sizes.max():,} calls, past the "
            f"solver's limit of {MOST_CALLS:,}; keep one district or one kind of call"
            + ", or widen --hours"
            * bool(2 * (calls["minute"] == 0).sum() > len(calls))
        )
    if faults:
        raise InputError(f"{log.path}: {'. Also, '.join(faults)}")
    slow = [
        f"The busiest day has {sizes.max():,} calls, and a policy that plans anew at each may "
        "take minutes or more on it. For a first look, try --days 1 --policy ttp-greedy."
    ] * bool(sizes.max() > _SLOW_CALLS)
    if needed.max() <= fleet:
        return slow
    return [
        *slow,
        f"A fleet of {fleet} is too small on {(needed > fleet).sum()} of {len(needed)} days: "
        f"{hours.date(needed.idxmax())} takes at least {math.ceil(needed.max())} technicians. "
        "Work runs past closing, so expect much lateness and a slower run.",
    ]


def _zoning(past: pd.DataFrame, setup: Setup, notes: dict[str, str]) -> Zoning:
    if not isinstance(setup.zones, str | os.PathLike):
        zoning = cluster(past, setup.zones, setup.seed)
        how = "clustered from the history by K-means in a local projection"
    else:
        zoning, how = read_zones(setup.zones, setup.zone_name), f"from {Path(setup.zones).name}"
        if zoning.outlines is not None:
            zoning, how = zoning.centred_on(past), f"{how}, each centred on its past calls"
    rule = "with the nearest centre" if zoning.outlines is None else "whose outline holds it"
    notes["zones"] = f"{len(zoning.names)}, {how}. A call belongs to the zone {rule}."
    if "district" in past:
        notes["zones"] += " One with no coordinates belongs to the zone that it names."
    return zoning


def _check_zones(
    here: pd.DataFrame, setup: Setup, notes: dict[str, str], warnings: list[str]
) -> None:
    km = here["km"]
    if isinstance(setup.zones, str | os.PathLike) and km.min() > _ELSEWHERE_KM:
        raise InputError(
            f"{setup.zones}: no evaluated call is within {km.min():,.0f} km of a zone's centre; "
            "are the zones of another city, or their latitude and longitude swapped?"
        )
    if km.max() > 0:
        notes["zones"] += (
            f" Calls lie {km.mean():.1f} km from their centre, {km.max():.1f} at most."
        )
    if outside := here["outside"].sum():
        warnings.append(f"{outside:,} evaluated calls lie in no outline, and go to the nearest.")


def _travel(
    zoning: Zoning, past: pd.DataFrame, setup: Setup, notes: dict[str, str], warnings: list[str]
) -> np.ndarray:
    located = past[past["district"] == ""] if "district" in past else past
    from_centre = located["km"].mean() if len(located) else zoning.likely_spread()
    travel = estimate(zoning, _ACROSS_ZONE * from_centre, setup.speed, setup.detour)
    basis = (
        "the spread of past calls" if len(located) else "the distance between neighbouring zones"
    )
    inner = f"a trip inside a zone takes {travel[0, 0]:g} min, by {basis}"
    if setup.travel is None:
        notes["travel times"] = (
            f"Estimated: the straight line between centres × {setup.detour:g}, at "
            f"{setup.speed:g} km/h all day; {inner}, and none takes less."
        )
        return travel
    given, how, doubts = read_travel(setup.travel, zoning, setup.travel_unit)
    warnings += doubts
    blanks = f"; where its diagonal is blank, {inner}" if np.isnan(given).any() else ""
    notes["travel times"] = f"From {Path(setup.travel).name}: {how}, the same all day{blanks}."
    return np.where(np.isnan(given), travel, given)


def _forecast(past: pd.DataFrame, window: cutting.Window) -> tuple[Span, ...]:
    shifts = np.unique(past["shift"])[-_FORECAST_DAYS:]
    minutes = past["minute"][past["shift"].isin(shifts) & (past["minute"] > 0)]
    hourly = {}
    for hour, count in ((window.start + minutes) // 60).value_counts().items():
        worked = min(60 * hour + 60, window.until) - max(60 * hour, window.start)
        hourly[int(hour)] = count / len(shifts) * 60 / worked
    return cutting.forecast(hourly, window)


def _model_notes(instance: Instance, setup: Setup) -> dict[str, str]:
    weights = instance.weights
    return {
        "technicians": (
            f"{setup.technicians}, all alike and without breaks. Each day they start in zones "
            f"drawn by past demand (seed {setup.seed}), and they return to no depot."
        ),
        "end of the day": "Every call is served on its day, past closing if need be.",
        "idle points": (
            f"{len(instance.idle_points)}, by the p-median of past calls. Each covers the zones "
            f"within {instance.coverage_radius:g} minutes."
        ),
        "forecast": (
            f"The mean calls in each hour over the history's last days ({_FORECAST_DAYS} at "
            f"most): {sum(span.calls for span in instance.forecast):.1f} during a shift."
        ),
        "cost": (
            f"Minutes of lateness + {weights.waiting:g} × waiting + {weights.travel:g} × travel. "
            f"Policies that value coverage weigh it by {weights.coverage:g}."
        ),
    }
