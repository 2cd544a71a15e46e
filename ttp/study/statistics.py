"""Paired comparisons."""

import math
from typing import Any, NamedTuple

import numpy as np
from scipy.special import stdtrit


class Interval(NamedTuple):
    """An estimate with its 95% interval, which is NaN for fewer than two pairs."""

    change: float
    low: float
    high: float

    @property
    def sign(self) -> int:
        """-1 or 1 if the interval excludes zero, else 0."""
        return int(self.low > 0) - int(self.high < 0)

    def __format__(self, unit: str) -> str:
        """``f"{interval:%}"`` puts that unit after the estimate."""
        return f"{self.change:+.2f}{unit} (95% interval {self.low:+.2f} to {self.high:+.2f})"

    def words(self, below: str, unclear: str, above: str) -> str:
        """The phrase that the interval supports."""
        return (below, unclear, above)[self.sign + 1]


def mean_interval(values: Any) -> Interval:
    """The mean, with Student's t."""
    values = np.asarray(values, float)
    if len(values) < 2:
        return Interval(float(values[0]) if len(values) else math.nan, math.nan, math.nan)
    mean = float(values.mean())
    half = float(stdtrit(len(values) - 1, 0.975) * values.std(ddof=1) / math.sqrt(len(values)))
    return Interval(mean, mean - half, mean + half)


def percent_change(values: Any, baseline: Any) -> Interval:
    """How far one mean is above another over the same instances, by the delta method."""
    values, baseline = np.asarray(values, float), np.asarray(baseline, float)
    if not baseline.any():
        return mean_interval([])
    ratio = values.mean() / baseline.mean()
    return mean_interval(100 * (ratio - 1 + (values - ratio * baseline) / baseline.mean()))


def slope(x: Any, y: Any) -> Interval:
    """The least-squares slope of y on x."""
    x, y = np.asarray(x, float), np.asarray(y, float)
    if len(x) < 3 or not np.ptp(x):
        return mean_interval([])
    x, y = x - x.mean(), y - y.mean()
    fitted = float(x @ y / (x @ x))
    # A robust (sandwich) error: small shifts scatter far more than large ones.
    error = math.sqrt(len(x) / (len(x) - 2) * ((x * (y - fitted * x)) ** 2).sum()) / (x @ x)
    half = float(stdtrit(len(x) - 2, 0.975) * error)
    return Interval(fitted, fitted - half, fitted + half)
