"""Working hours, and the clock that runs only during them."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ttp.logs.tables import words
from ttp.problem.errors import InputError

_DAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
_DIAS = ("lun", "mar", "mie", "jue", "vie", "sab", "dom")
_MONDAY = np.datetime64("1970-01-05")


@dataclass(frozen=True)
class Hours:
    """One shift on each working day. It opens at a minute of that day, and may pass midnight."""

    opens: int
    length: int
    weekdays: tuple[bool, ...]

    def locate(self, times: pd.Series) -> tuple[np.ndarray, np.ndarray]:
        """Each time's shift, as a count of working days, and its minutes into that shift.

        A time outside working hours is at minute 0 of the next shift.
        """
        moved = times.to_numpy("datetime64[s]") - np.timedelta64(self.opens, "m")
        day = moved.astype("datetime64[D]")
        minutes = (moved - day) / np.timedelta64(1, "m")
        over = minutes >= self.length
        working = ~over & np.is_busday(day, weekmask=self.weekdays)
        shift = np.busday_count(_MONDAY, day + over.astype(int), weekmask=self.weekdays)
        return shift, np.where(working, minutes, 0.0)

    def date(self, shift: int) -> str:
        """The day on which a shift opens."""
        return str(np.busday_offset(_MONDAY, shift, roll="forward", weekmask=self.weekdays))

    def __str__(self) -> str:
        ends = (self.opens, (self.opens + self.length - 1) % 1440 + 1)
        days = ", ".join(day.title() for day, on in zip(_DAYS, self.weekdays, strict=True) if on)
        return " to ".join(f"{minute // 60:02}:{minute % 60:02}" for minute in ends) + f" on {days}"


def working_hours(hours: str, weekdays: str) -> Hours:
    """From texts such as ``07:30-19:00`` and ``mon-fri,sun``."""
    clock = r"\s*(\d\d?)(?::([0-5]\d))?\s*"
    found = re.fullmatch(f"{clock}[-–]{clock}", str(hours))
    opens, closes = (60 * int(found[i]) + int(found[i + 1] or 0) if found else 0 for i in (1, 3))
    if opens == closes or opens >= 1440 or closes > 1440:
        raise InputError(f"--hours: should be like 07:00-19:00 or 00:00-24:00, got {hours!r}")
    working = set()
    for part in weekdays.split(","):
        ends = [word[:3] for word in words(part)]
        if len(ends) not in (1, 2) or not set(ends) <= {*_DAYS, *_DIAS}:
            raise InputError(f"--weekdays: should be like mon-fri or mon,wed,sat, got {weekdays!r}")
        first, last = ((_DAYS + _DIAS).index(end) for end in (ends[0], ends[-1]))
        working |= {(first + step) % 7 for step in range((last - first) % 7 + 1)}
    return Hours(opens, (closes - opens - 1) % 1440 + 1, tuple(d in working for d in range(7)))
