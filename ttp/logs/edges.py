"""Whether an export began or ended in the middle of a working day.

If calls come at random, a stretch that usually has m calls has none with probability exp(-m). For
m = 5 that is under 1%.
"""

import numpy as np
import pandas as pd

from ttp.logs.hours import Hours

_TOO_MANY_TO_MISS = 5  # calls
_SHARE_THAT_MATTERS = 0.1  # of a day's calls


def ends_early(calls: pd.DataFrame, hours: Hours) -> float:
    """The calls that other days have after the hour of the log's last one; 0 if they are few."""
    last = calls.iloc[-1]
    return _missed(calls, hours, last["shift"], calls["minute"] > last["minute"])


def starts_late(calls: pd.DataFrame, hours: Hours) -> float:
    """The calls that other days have between opening and the hour of the log's first one."""
    first = calls.iloc[0]
    before = calls["minute"].between(0, first["minute"], inclusive="neither")
    return _missed(calls, hours, first["shift"], before)


def _missed(calls: pd.DataFrame, hours: Hours, shift: int, in_stretch: pd.Series) -> float:
    by_day = in_stretch.groupby(calls["shift"]).agg(["sum", "size"]).drop(shift)
    missed = by_day["sum"].mean()
    # Every Saturday may be a half day.
    same_weekday = by_day[(by_day.index - shift) % sum(hours.weekdays) == 0]
    is_usual = same_weekday["sum"].mean() < missed / 4
    least = max(_TOO_MANY_TO_MISS, _SHARE_THAT_MATTERS * by_day["size"].mean())
    return 0.0 if is_usual or np.isnan(missed) or missed < least else float(missed)
