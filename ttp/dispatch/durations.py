"""How long a job under way will last, judged by the jobs that have ended."""

import math
from bisect import bisect_right, insort
from collections import deque

REMEMBERED = 200  # the latest jobs
OVERRUN = 1.5  # with nothing else to go by, a job that overruns lasts half as long again


class Durations:
    """The ratios of real to estimated minutes, for the latest jobs."""

    def __init__(self) -> None:
        self._latest: deque[float] = deque()
        self._sorted: list[float] = []

    def learn(self, estimate: float, lasted: float) -> None:
        """A job has ended."""
        if estimate:
            self._latest.append(lasted / estimate)
            insort(self._sorted, self._latest[-1])
        if len(self._latest) > REMEMBERED:
            self._sorted.remove(self._latest.popleft())

    def expect(self, estimate: float, lasted: float) -> float:
        """A job's whole length: the mean over the jobs that went on for longer than it has so far.

        One imagined job is always among them, which keeps to the estimate for as long as it can.
        """
        imagined = estimate if lasted < estimate else OVERRUN * lasted + 1
        longer = self._sorted[bisect_right(self._sorted, lasted / estimate) :] if estimate else []
        return (estimate * math.fsum(longer) + imagined) / (len(longer) + 1)
