"""What the thesis's tables say of each zone's calls, by month, hour and day. Nothing is random."""

import numpy as np

from ttp.demand.assumptions import Assumptions
from ttp.demand.tables import by_zone, table
from ttp.demand.workdays import MONTH, WEEKDAY, WORKING_DAYS

FITTING_ROUNDS = 20  # enough for both tables to fit within a millionth of a call


def calls_by_month(assumptions: Assumptions) -> np.ndarray:
    """Table A.1, with a row for each zone, and with March and April filled in."""
    march, april = table("4.3")["calls"].iloc[-2:]
    share = assumptions.march_share or march / (march + april)
    return _completed("A.1", (share, 1 - share))


def calls_by_hour(assumptions: Assumptions) -> np.ndarray:
    """Table A.2, with a row for each zone, and with the hours from 14:00 filled in."""
    return _completed("A.2", assumptions.afternoon_shares)


def daily_rates(by_month: np.ndarray, busy: np.ndarray | float = 1.0) -> np.ndarray:
    """μ_zt = g_t · a_z,month(t) · b_z,weekday(t): the calls that zone z expects on day t.

    ``busy`` is g. Iterative proportional fitting finds a and b: scale each zone's days to its
    totals by weekday (Table A.3), then to its totals by month (A.1), and repeat until both hold.
    """
    by_weekday = by_zone("A.3").to_numpy()
    rates = np.full((len(by_month), len(WORKING_DAYS)), busy)
    for _ in range(FITTING_ROUNDS):
        rates = _scaled_to(by_weekday, rates, WEEKDAY)
        rates = _scaled_to(by_month, rates, MONTH)
    return rates


def _scaled_to(totals: np.ndarray, rates: np.ndarray, group: np.ndarray) -> np.ndarray:
    """Rates that add up to ``totals[z, g]`` over the days t with ``group[t]`` = g."""
    sums = np.array([np.bincount(group, weights=row) for row in rates])
    factors = totals / sums
    return rates * factors[:, group]


def _completed(number: str, shares: tuple[float, ...]) -> np.ndarray:
    """A table whose last columns are cut off, with each zone's remaining calls shared out.

    Rounding each cell alone would let the small zones' errors add up. So we round running
    totals, down the zones and across the columns, and take their differences.
    """
    printed = by_zone(number).to_numpy()
    left = table("4.2")["calls"].to_numpy() - printed.sum(axis=1)
    running_shares = np.cumsum([0, *shares]) / sum(shares)
    both_ways = np.outer(left.cumsum(), running_shares).round().astype(int)
    across = np.diff(both_ways, axis=0, prepend=0)
    # After rounding, a zone's running total must still rise, and stop at what the zone has left.
    across = np.maximum.accumulate(across, axis=1)
    across = np.minimum(across, left[:, None])
    return np.hstack([printed, np.diff(across, axis=1)])
