"""Cutting a table of calls, of any city, into the instance of one shift (§5.2)."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ttp.problem.instance import Instance, Span, Technician, Zone

_DECIMALS = 6  # of the calls in a forecast
_NEGLIGIBLE = 10**-_DECIMALS


class Window(NamedTuple):
    """A shift takes over the calls made from ``since`` to ``start``, and new ones to ``until``."""

    since: float
    start: float
    until: float


def cut(
    calls: pd.DataFrame,
    window: Window,
    *,
    origin: float = 0,
    static_limit: int | None = None,
    dynamic_limit: int | None = None,
    **keys: Any,
) -> Instance:
    """The shift that holds a window's calls. ``keys`` are the instance's other keys.

    ``calls`` has the columns id, zone, time, service and, optionally, due (NaN for none). Its
    times are on one clock that skips the nights, which reads ``origin`` where the shift's own
    clock reads 0. The limits keep the calls nearest to the start, before it and after it.
    """
    time = calls["time"].to_numpy() - origin
    rows = np.flatnonzero((window.since <= time) & (time < window.until))
    rows = rows[np.argsort(time[rows], kind="stable")]
    static = rows[time[rows] <= window.start]
    dynamic = rows[time[rows] > window.start]
    latest_static = static[::-1][:static_limit][::-1]
    first_dynamic = dynamic[:dynamic_limit]
    kept = calls.take(np.concatenate([latest_static, first_dynamic]))
    listed = [_call(row, origin) for row in kept.to_dict("records")]
    return Instance.from_dict({"start": window.start, "calls": listed, **keys})


def _call(row: Mapping[Any, Any], origin: float) -> dict[str, Any]:
    """A row of the table, on the shift's own clock."""
    due = row.get("due", math.nan)
    return {
        "id": row["id"],
        "zone": row["zone"],
        "time": row["time"] - origin,
        "service": row["service"],
        "due": None if pd.isna(due) else due - origin,
    }


def forecast(
    hourly: Mapping[int, float], window: Window, dynamic_limit: int | None = None
) -> tuple[Span, ...]:
    """Spans of the calls expected after the start, given those expected in each hour of the day.

    With a limit, the spans stop where that many calls are expected.
    """
    spans = []
    left = math.inf if dynamic_limit is None else dynamic_limit
    for hour in range(math.floor(window.start / 60), math.ceil(window.until / 60)):
        since = max(60 * hour, window.start)
        until = min(60 * (hour + 1), window.until)
        rate = float(hourly.get(hour, 0)) / 60  # calls a minute
        if rate * (until - since) > left:
            until = since + left / rate
        if min(left, until - since) < _NEGLIGIBLE:
            break
        calls = rate * (until - since)
        span = {"from": since, "to": until, "calls": round(calls, _DECIMALS)}
        spans.append(Span.model_validate(span))
        left -= calls
    return tuple(spans)


def technicians(
    zones: Sequence[Zone], count: int, rng: np.random.Generator
) -> tuple[Technician, ...]:
    """A fleet that starts in zones drawn by demand. A larger fleet extends a smaller one."""
    demand = np.array([zone.demand for zone in zones])
    chances = demand / demand.sum() if demand.any() else None
    drawn = rng.choice(len(zones), size=count, p=chances)
    return tuple(Technician(id=f"T{k + 1}", zone=zones[z].name) for k, z in enumerate(drawn))
