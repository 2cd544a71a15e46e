"""A year of made-up calls with the totals of the thesis's tables, whose log is unpublished."""

from functools import lru_cache

import numpy as np
import pandas as pd

from ttp.demand.assumptions import Assumptions
from ttp.demand.tables import by_zone, table

OPENS, CLOSES = 7 * 60, 19 * 60
DAY = CLOSES - OPENS

# Table 4.4's means imply two Wednesdays, a Thursday and a Friday without calls. It does not
# say which, so we close four public holidays that lie outside the default study.
_CLOSED = ["2002-08-15", "2002-12-25", "2003-01-01", "2003-04-18"]
WORKING_DAYS = pd.bdate_range("2002-05-01", "2003-04-30", freq="C", holidays=_CLOSED)
_MONTH = (WORKING_DAYS.month.to_numpy() - 5) % 12  # May is 0, as in the tables
_WEEKDAY = WORKING_DAYS.day_of_week.to_numpy()

# All that the year depends on. The caches ignore the rest, so a new fleet draws nothing again.
_OF_THE_RATES = ("afternoon_shares", "march_share")
_OF_THE_CALLS = (*_OF_THE_RATES, "seed", "daily_spread", "promised_hours", "promised_shares")


def synthetic_year(assumptions: Assumptions) -> pd.DataFrame:
    """One row a call, in order: id, made (date and time), zone, family, service, time, due.

    ``time`` and ``due`` are on the clock that skips the nights: the minute of the day, plus
    ``DAY`` for each working day gone by.
    """
    return _year(_only(assumptions, _OF_THE_CALLS)).copy(deep=False)


def expected_calls(assumptions: Assumptions) -> pd.DataFrame:
    """The calls that the tables lead one to expect, by working day (row) and hour (column).

    Nothing drawn at random enters it, so it is fair to use as a forecast.
    """
    return _expected(_only(assumptions, _OF_THE_RATES)).copy(deep=False)


def actual_minutes(assumptions: Assumptions) -> pd.Series:
    """How long each call of the year really takes: gamma, with the mean and σ of Table 4.5."""
    calls = synthetic_year(assumptions)
    family = table("4.5").set_index("family").loc[calls["family"]]
    scale = family["sigma"] ** 2 / family["minutes"]
    drawn = assumptions.stream("service").gamma(family["minutes"] / scale, scale)
    return pd.Series(drawn.round().clip(1), index=calls["id"])


def against_tables(calls: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """A year's counts beside the thesis's, by zone, month, weekday, hour and family, and its σ."""
    made, weekdays = calls["made"].dt, table("4.4").set_index("weekday")
    daily = made.normalize().value_counts().reindex(WORKING_DAYS, fill_value=0)
    hours = [f"{hour:02}:00" for hour in range(OPENS // 60, CLOSES // 60)]
    pairs = {
        "zone": (table("4.2").set_index("zone")["calls"], calls["zone"].value_counts()),
        "month": (table("4.3").set_index("month")["calls"], made.month_name().value_counts()),
        "weekday": (weekdays["calls"], made.day_name().value_counts()),
        "sigma": (weekdays["sigma"], daily.groupby(WORKING_DAYS.day_name()).std()),
        "hour": (by_zone("A.2").sum().reindex(hours), made.strftime("%H:00").value_counts()),
        "family": (table("4.5").set_index("family")["calls"], calls["family"].value_counts()),
    }
    return {
        name: pd.DataFrame({"thesis": theirs, "synthetic": ours.reindex(theirs.index).fillna(0)})
        for name, (theirs, ours) in pairs.items()
    }


def _only(assumptions: Assumptions, names: tuple[str, ...]) -> Assumptions:
    return Assumptions(**{name: getattr(assumptions, name) for name in names})


@lru_cache(maxsize=8)
def _expected(assumptions: Assumptions) -> pd.DataFrame:
    hours = _by_hour(assumptions)
    rates = _rates(_by_month(assumptions), np.ones(len(WORKING_DAYS)))
    shares = hours / hours.sum(axis=1, keepdims=True)
    calls = (rates[:, :, None] * shares[:, None, :]).sum(axis=0)
    return pd.DataFrame(calls, index=WORKING_DAYS, columns=range(OPENS // 60, CLOSES // 60))


@lru_cache(maxsize=8)
def _year(assumptions: Assumptions) -> pd.DataFrame:
    counts, hours = _daily_counts(assumptions), _by_hour(assumptions)
    zone, day = np.divmod(_deck(counts.ravel()), len(WORKING_DAYS))
    rng = assumptions.stream("hours")
    hour = np.concatenate([rng.permutation(_deck(row)) for row in hours])
    minute = OPENS + 60 * hour + rng.integers(60, size=len(hour))
    families = table("4.5")
    family = assumptions.stream("families").permutation(_deck(families["calls"].to_numpy()))
    shares = np.array(assumptions.promised_shares)
    promised = assumptions.stream("promises").choice(
        assumptions.promised_hours, size=len(day), p=shares / shares.sum()
    )
    calls = pd.DataFrame(
        {
            "made": WORKING_DAYS[day] + pd.to_timedelta(minute, unit="min"),
            "zone": table("4.2")["zone"].array[zone],
            "family": families["family"].array[family],
            "service": families["minutes"].to_numpy().round()[family],
            "time": DAY * day + minute,
            "due": DAY * day + minute + 60 * promised,
        }
    )
    # Shuffled first, or calls of one minute would always come in the order of their zones.
    calls = calls.take(rng.permutation(len(calls)))
    calls = calls.sort_values("time", kind="stable", ignore_index=True)
    calls.insert(0, "id", [f"c{i + 1}" for i in range(len(calls))])
    return calls


def _daily_counts(assumptions: Assumptions) -> np.ndarray:
    """Calls by zone and day: each zone's calls of a month, scattered over that month's days."""
    rng, months = assumptions.stream("days"), _by_month(assumptions)
    usual = pd.Series(_rates(months, np.ones(len(WORKING_DAYS))).sum(axis=0)).groupby(_WEEKDAY)
    # The seasons and pure chance give part of Table 4.4's variance; busy and slack days, the rest.
    missing = table("4.4")["sigma"] ** 2 - usual.var() - usual.mean()
    variance = (missing / (usual.mean() ** 2 + usual.var())).clip(lower=0).to_numpy()[_WEEKDAY]
    variance /= 1 - 1 / np.bincount(_MONTH)[_MONTH]  # fixing a month's total takes this much away
    variance = (variance * assumptions.daily_spread**2).clip(1e-12)
    rates = _rates(months, rng.gamma(1 / variance, variance))
    counts = np.zeros(rates.shape, dtype=int)
    for month, calls in enumerate(months.T):
        part = rates[:, month == _MONTH]
        counts[:, month == _MONTH] = rng.multinomial(calls, part / part.sum(axis=1, keepdims=True))
    return counts


def _rates(months: np.ndarray, busy: np.ndarray) -> np.ndarray:
    """Mean calls by zone and day: ``busy``, scaled in turn to Tables A.3 and A.1 until both fit."""
    rates, weekdays = np.tile(busy, (len(months), 1)), by_zone("A.3").to_numpy()
    for _ in range(20):
        for totals, group in ((weekdays, _WEEKDAY), (months, _MONTH)):
            sums = np.array([np.bincount(group, row) for row in rates])
            rates *= (totals / sums)[:, group]
    return rates


def _by_month(assumptions: Assumptions) -> np.ndarray:
    """Table A.1, with March and April filled in."""
    march, april = table("4.3")["calls"].iloc[-2:]
    share = assumptions.march_share or march / (march + april)
    return _completed("A.1", (share, 1 - share))


def _by_hour(assumptions: Assumptions) -> np.ndarray:
    """Table A.2, with the hours from 14:00 filled in."""
    return _completed("A.2", assumptions.afternoon_shares)


def _completed(number: str, shares: tuple[float, ...]) -> np.ndarray:
    """A table whose last columns are cut off, with each zone's remaining calls shared out."""
    printed = by_zone(number).to_numpy()
    left = table("4.2")["calls"].to_numpy() - printed.sum(axis=1)
    # Rounding running totals, down and across, keeps the small zones' errors from adding up.
    running = np.outer(left.cumsum(), np.cumsum([0, *shares]) / sum(shares)).round().astype(int)
    across = np.maximum.accumulate(np.diff(running, axis=0, prepend=0), axis=1)
    return np.hstack([printed, np.diff(np.minimum(across, left[:, None]), axis=1)])


def _deck(counts: np.ndarray) -> np.ndarray:
    """Each index, as many times as its count."""
    return np.repeat(np.arange(len(counts)), counts)
