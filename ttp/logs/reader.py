"""Read a call log: each row becomes a call, or is set aside with its reason."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ttp.logs import columns, numbers, places, times
from ttp.logs.columns import Columns, When
from ttp.logs.tables import CUT, Table, blaming, read_table, words
from ttp.problem.errors import InputError, unknown

_LONGEST_VISIT = 1440  # minutes
_IGNORE = "none"


@dataclass(frozen=True)
class Reading:
    """What settles a file that does not speak for itself. Each field is a flag of ``ttp calls``."""

    time: str | None = None
    lat: str | None = None
    lon: str | None = None
    service: str | None = None
    due: str | None = None
    date_order: str | None = None
    timezone: str | None = None
    sheet: str | None = None
    encoding: str | None = None
    radius: float | None = None


@dataclass(frozen=True)
class CallLog:
    """The usable calls of a file, the other rows, and how the file was understood."""

    path: Path
    calls: pd.DataFrame  # row, time, lat, lon, service (minutes or NaN), due (or NaT); by time
    set_aside: pd.DataFrame  # row, reason
    understood: dict[str, str]
    warnings: list[str]

    @property
    def skipped(self) -> dict[str, int]:
        """The rows set aside, counted by reason."""
        return {str(k): int(n) for k, n in self.set_aside["reason"].value_counts().items()}

    def summary(self) -> dict[str, Any]:
        """What ``ttp calls --json`` prints."""
        return {
            "rows": len(self.calls) + len(self.set_aside),
            "usable": len(self.calls),
            "first": self.calls["time"].iloc[0].isoformat(),
            "last": self.calls["time"].iloc[-1].isoformat(),
            "skipped": self.skipped,
        }

    def described(self) -> dict[str, str]:
        """The same and more, for people."""
        facts, calls = self.summary(), self.calls
        lat, lon = (
            f"{calls[axis].min():.4f} to {calls[axis].max():.4f}" for axis in ("lat", "lon")
        )
        lines = self.understood | {
            "rows": f"{facts['rows']:,}, of which {facts['usable']:,} are usable",
            "period": f"{facts['first']} to {facts['last']}".replace("T", " "),
            "area": f"latitude {lat}, longitude {lon}",
        }
        reasons = []
        for reason, rows in self.set_aside.groupby("reason", sort=False)["row"]:
            first = ", ".join(map(str, rows[:3])) + ", ..." * (len(rows) > 3)
            reasons.append(f"{len(rows):,} {reason} (row{'s' * (len(rows) > 1)} {first})")
        if places.FAR in self.skipped:
            reasons.append("a larger --radius keeps far rows")
        return lines | {"set aside": "; ".join(reasons) or "none"}


def read_log(path: str | os.PathLike[str], reading: Reading | None = None) -> CallLog:
    """Read a CSV, TSV or spreadsheet file. docs/own-data.md lists the forms that it may take."""
    reading = reading or Reading()
    if reading.date_order not in (None, *times.ORDERS):
        raise InputError(f"--date-order: {unknown('order', reading.date_order, times.ORDERS)}")
    if reading.radius is not None and not reading.radius > 0:
        raise InputError(f"--radius: must be more than 0 km, got {reading.radius:g}")
    stated = [words(name) for name in (reading.time, reading.lat, reading.lon) if name]

    def score(row: list[str]) -> int:
        named = sum(words(cell) in stated for cell in row)
        return named + places.header_score(row) + columns.header_score(row)

    with blaming(path):
        table = read_table(
            path,
            score,
            sheet=reading.sheet,
            encoding=reading.encoding,
            sheet_advice="choose one with --sheet",
        )
        return _Reader(table, reading).log(Path(path))


class _Reader:
    def __init__(self, table: Table, reading: Reading) -> None:
        self.table, self.reading, self.columns = table, reading, Columns(table)
        self.understood = {"file": table.form + "; the encoding is a guess" * table.guessed}
        self.warnings: list[str] = []
        self.order = reading.date_order

    def log(self, path: Path) -> CallLog:
        table, reading = self.table, self.reading
        when = self.columns.time(reading.time)
        due = service = None
        with self._optional(reading.due, "promised"):
            if reading.due != _IGNORE:
                due = self.columns.due(reading.due, when)
        taken = when.columns
        if due is not None:
            taken += due.columns if isinstance(due, When) else [due]
        with self._optional(reading.service, "service"):
            if reading.service != _IGNORE:
                service = self.columns.service(reading.service, taken)
        axes = places.named(table.header, "lat") + places.named(table.header, "lon")
        table.load(taken + axes + ([] if service is None else [service]))

        where = places.find_places(table, reading.lat, reading.lon)
        time = self._times(when, float(pd.Series(where.lon).median()))
        self.understood["latitude"], self.understood["longitude"] = (
            table.listed([column]) for column in where.columns
        )
        reasons = self._reasons(when, time, where)
        usable = reasons == ""
        set_aside = pd.DataFrame({"row": table.rows[~usable], "reason": reasons[~usable]})
        if not usable.any():
            counts = set_aside.groupby("reason")["row"].agg(["size", "first"])
            causes = (f"{why} ({n:,}, from row {row})" for why, n, row in counts.itertuples())
            raise InputError(
                f"no row is usable: {'; '.join(causes)}. The columns read were "
                f"{table.listed([*when.columns, *where.columns])}; --time, --lat and --lon "
                "name others"
            )
        calls = pd.DataFrame({"row": table.rows, "time": time, "lat": where.lat, "lon": where.lon})
        calls["service"], calls["due"] = np.nan, pd.Series(pd.NaT, calls.index, time.dtype)
        self.understood |= {"service": "no column", "promised": "no column"}
        if service is not None:
            with self._optional(reading.service, "service"):
                calls["service"] = self._service(service, usable)
        if due is not None:
            with self._optional(reading.due, "promised"):
                calls["due"] = self._due(due, time, usable)
        calls = calls[usable].sort_values("time", kind="stable", ignore_index=True)
        if self.reading.radius is None and np.ptp(calls["lat"]) > 10:
            self.warnings.append(
                "The calls lie over 1,000 km apart. If some are misplaced, pass --radius KM."
            )
        return CallLog(path, calls, set_aside, self.understood, self.warnings)

    @contextmanager
    def _optional(self, stated: str | None, kind: str) -> Iterator[None]:
        """A doubtful column that nobody asked for is left out, and does not stop the reading."""
        try:
            yield
        except InputError as error:
            if stated:
                raise
            self.warnings.append(f"No {kind} times were read: {error}.")

    def _times(self, when: When, longitude: float) -> pd.Series:
        table, stamps = self.table, when.stamps(self.table)
        if self.order is None:
            others = [column for column in self.columns.dates if column != when.date]
            self.order = times.settle_order(
                stamps, table.rows, lambda: (times.split(table[column]) for column in others)
            )
        time = times.local(stamps, self.order, self.reading.timezone)
        read = time.notna().to_numpy()
        how = [" with ".join(table.listed([column]) for column in when.columns)]
        how += [times.ORDERS[self.order]] if self.order else []
        offsets = stamps.offsets[read & ~np.isnan(stamps.offsets)]
        if len(offsets):
            zone = self.reading.timezone
            how.append(f"converted to {zone}" if zone else "local time as written, without offset")
            # The sun takes four minutes to cross a degree.
            from_sun = abs((offsets[0] - 4 * longitude + 720) % 1440 - 720)
            if not zone and (from_sun > 180 or not offsets.any()):
                self.warnings.append(
                    f"The times are in UTC{offsets[0] / 60:+g} and were left so. If the "
                    "technicians' clocks differ, name their zone: --timezone America/Santiago."
                )
        if bare := np.count_nonzero(read & np.isnan(stamps.seconds)):
            self.warnings.append(
                f"{bare:,} rows have a date but no time of day, and count from midnight. If the "
                "times are in another column, pass --time 'DATE+TIME'."
            )
        evident = stamps.days["evident"].dropna()
        typed = stamps.days[self.order or "dmy"].dropna()
        if min(len(evident), len(typed)) > 2 and evident.dt.day.max() <= 12 < typed.dt.day.min():
            self.warnings.append(
                "Dates up to the 12th are written one way and later ones another. A spreadsheet "
                "does this when it swaps days and months; check the earlier ones."
            )
        self.understood["time"] = ", ".join(how)
        return time

    def _reasons(self, when: When, time: pd.Series, where: places.Places) -> np.ndarray:
        """Each row's first fault, or an empty text."""
        table, unread = self.table, time.isna().to_numpy()
        blank, repeated = np.zeros((2, len(time)), dtype=bool)
        for column in when.columns:
            blank[unread] |= numbers.is_blank(table[column][unread])
        repeated[unread] = table[when.date][unread].str.strip() == table.header[when.date]
        faults = {
            "header repeated": repeated,
            "no time": blank,
            "unreadable time": unread,
            "placeholder date": ~time.dt.year.between(1971, 2098).to_numpy(),
        } | places.place_faults(where, self.reading.radius)
        reasons = np.full(len(time), "", dtype=object)
        for reason, rows in reversed(faults.items()):
            reasons[rows] = reason
        # A file cut within its last cell has all its cells, but that one is oddly short.
        last = len(table.header) - 1
        if table.open_ended and last in (*when.columns, *where.columns):
            others = table[last][:-1][reasons[:-1] == ""]
            if len(table[last].iloc[-1]) + 2 <= min(map(len, others), default=0):
                reasons[-1] = CUT
        reasons[np.searchsorted(table.rows, list(table.faults))] = list(table.faults.values())
        return reasons

    def _service(self, column: int, usable: np.ndarray) -> np.ndarray:
        unit = numbers.unit(self.table.header[column]) or 1.0
        minutes = numbers.minutes(self.table[column].where(usable, ""), unit)
        minutes[minutes > _LONGEST_VISIT] = np.nan
        median = pd.Series(minutes).median()
        how = "" if np.isnan(median) else f", median {median:.4g} minutes"
        self._describe("service", [column], how, ~np.isnan(minutes), usable, "over 24 hours")
        return minutes

    def _due(self, source: When | int, time: pd.Series, usable: np.ndarray) -> pd.Series:
        table = self.table
        if isinstance(source, When):
            stamps, used, how = source.stamps(table), source.columns, ""
            order = self.order or times.settle_order(stamps, table.rows, tuple)
            due = times.local(stamps, order, self.reading.timezone)
            if not (stamps.seconds[usable & due.notna()] > 0).any():
                due, how = due + pd.Timedelta(seconds=86399), ", by the end of that day"
        else:
            unit, used, how = numbers.unit(table.header[source]), [source], ", after the call"
            cells = table[source].where(usable, "")
            if unit is None and cells.str.fullmatch(r"[\d.,]+").any():
                raise InputError(
                    f"{table.listed(used)} has no unit; end its name with minutes, hours or days"
                )
            minutes = np.minimum(numbers.minutes(cells, unit or 1.0), 1e7)
            due = time + pd.to_timedelta(np.round(60 * minutes), unit="s")
        due = due.where((due >= time) & (due.dt.year < 2099)).astype(time.dtype)
        self._describe("promised", used, how, due.notna().to_numpy(), usable, "before the call")
        return due

    def _describe(
        self, kind: str, used: list[int], how: str, read: np.ndarray, usable: np.ndarray, odd: str
    ) -> None:
        table, lacking = self.table, np.flatnonzero(usable & ~read)
        self.understood[kind] = " with ".join(table.listed([c]) for c in used) + how
        if len(lacking):
            self.understood[kind] += f"; none in {len(lacking):,} calls"
        if len(bad := lacking[~numbers.is_blank(table[used[0]].iloc[lacking])]):
            self.warnings.append(
                f"{len(bad):,} {kind} times are unreadable or {odd}, and give way to the default; "
                f"the first is {table[used[0]].iloc[bad[0]]!r:.40} in row {table.rows[bad[0]]}."
            )
