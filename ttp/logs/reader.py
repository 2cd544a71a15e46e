"""Read a call log: each row becomes a call, or is set aside with its reason."""

import os
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ttp.logs import clocks, columns, districts, doubts, numbers, places, priorities, times
from ttp.logs.columns import Columns, When
from ttp.logs.files import read_table
from ttp.logs.sources import Tell, blaming
from ttp.logs.tables import CUT, Table, is_blank, tidy, words
from ttp.logs.zones import Zoning, read_zones
from ttp.problem.errors import InputError, unknown
from ttp.problem.progress import progress

_LONGEST_VISIT = 1440  # minutes
_LIKELY_MEDIAN_VISIT = (4, 480)  # minutes; hours lie below this, and seconds above
_IGNORE = "none"
_EXTRAS = {  # the columns that a log may have, in the order in which they are sought
    "appointment": "appointments",
    "due": "promised times",
    "service": "service times",
    "priority": "priorities",
    "skill": "skills",
}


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
    service_unit: str | None = None
    district: str | None = None
    zones: int | str | os.PathLike[str] | None = None  # a file places the calls that name a zone
    zone_name: str | None = None
    priority: str | None = None
    priorities: str | None = None  # weights, such as "gold=3,silver=1"
    appointment: str | None = None
    skill: str | None = None


@dataclass(frozen=True)
class CallLog:
    """The usable calls of a file, the other rows, and how the file was understood."""

    path: Path
    # By time: row, time, lat, lon, service (minutes or NaN) and due (or NaT). Where the log has
    # them, also district, priority, appointment and skill.
    calls: pd.DataFrame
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

    def _repr_html_(self) -> str:
        return pd.Series(self.described(), name="as understood").to_frame().to_html(border=0)


def read_log(path: str | os.PathLike[str], reading: Reading | None = None) -> CallLog:
    """Read a table of calls. docs/own-data.md lists the forms that it may take."""
    reading = reading or Reading()
    if reading.date_order not in (None, *times.ORDERS):
        raise InputError(f"--date-order: {unknown('order', reading.date_order, times.ORDERS)}")
    if reading.radius is not None and not reading.radius > 0:
        raise InputError(f"--radius: must be more than 0 km, got {reading.radius:g}")
    numbers.check_unit(reading.service_unit, "--service-unit")
    weights = priorities.stated_weights(reading.priorities)
    zoning = None
    if isinstance(reading.zones, str | os.PathLike):
        zoning = read_zones(reading.zones, reading.zone_name)
    elif reading.district not in (None, _IGNORE):
        raise InputError("--district: needs the zones that it names; add --zones FILE")
    flags = (reading.time, reading.lat, reading.lon, reading.district)
    stated = [words(name) for name in flags if name]

    def score(row: list[str]) -> float:
        named = sum(words(cell) in stated for cell in row)
        place = places.header_score(row) or 0.5 * bool(districts.named(row))
        return named + place + columns.header_score(row)

    with blaming(path), progress(bar_format="{desc} [{elapsed}]") as bar:

        def tell(step: str) -> None:
            bar.set_description_str(f"Reading {Path(path).name}: {step}", refresh=False)
            bar.update()

        table = read_table(
            path,
            score,
            sheet=reading.sheet,
            encoding=reading.encoding,
            sheet_advice="choose one with --sheet",
            tell=tell,
        )
        log = _Reader(table, reading, zoning).log(Path(path), tell)
        if weights and "priority" not in log.calls:
            raise InputError("--priorities: no column holds priorities; name it with --priority")
        return log


def _columns(source: When | int) -> list[int]:
    return source.columns if isinstance(source, When) else [source]


class _Reader:
    def __init__(self, table: Table, reading: Reading, zoning: Zoning | None) -> None:
        self.table = table
        self.reading = reading
        self.zoning = None if reading.district == _IGNORE else zoning
        self.columns = Columns(table)
        self.understood = {"file": table.form + "; the encoding is a guess" * table.guessed}
        self.warnings: list[str] = []
        self.order = reading.date_order

    def log(self, path: Path, tell: Tell) -> CallLog:
        table, reading = self.table, self.reading
        when = self.columns.time(reading.time)
        extras = self._extras(when)
        taken = [column for source in (when, *extras.values()) for column in _columns(source)]
        table.load(taken + places.named(table.header, "lat") + places.named(table.header, "lon"))

        tell("places")
        self.understood["time"] = ""  # it is listed first
        where, district = self._places(taken)
        tell("times")
        stamps = when.stamps(table)
        time = self._times(when, stamps, float(pd.Series(where.lon).median()))
        tell("checks")
        reasons = self._reasons(when, time, where, district)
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
        self.warnings += doubts.about_losses(reasons)
        self.warnings += doubts.about_clocks(stamps, time.where(usable))
        calls = pd.DataFrame({"row": table.rows, "time": time, "lat": where.lat, "lon": where.lon})
        calls["service"] = np.nan
        calls["due"] = pd.Series(pd.NaT, calls.index, time.dtype)
        if district is not None:
            calls["district"] = district
        self.understood |= {"service": "no column", "promised": "no column"}
        readers: dict[str, Callable[[Any], Any]] = {
            "service": lambda column: self._service(column, usable),
            "due": lambda source: self._due(source, stamps, time, usable),
            "appointment": lambda source: self._appointment(source, stamps, time, usable),
            "priority": lambda column: self._priority(column, usable),
            "skill": lambda column: self._skill(column, usable),
        }
        for key, read in readers.items():
            if key in extras:
                tell(_EXTRAS[key])
                with self._optional(getattr(reading, key), _EXTRAS[key]):
                    calls[key] = read(extras[key])
        calls = calls[usable].sort_values("time", kind="stable", ignore_index=True)
        if self.reading.radius is None and np.ptp(calls["lat"]) > 10:
            self.warnings.append(
                "The calls lie over 1,000 km apart. If some are misplaced, pass --radius KM."
            )
        return CallLog(path, calls, set_aside, self.understood, self.warnings)

    def _extras(self, when: When) -> dict[str, When | int]:
        """Where the optional columns are. No column serves twice, unless a flag says so."""
        taken = when.columns
        finders: dict[str, Callable[[str | None], When | int | None]] = {
            "appointment": lambda stated: self.columns.appointment(stated, taken),
            "due": lambda stated: self.columns.due(stated, taken),
            "service": lambda stated: self.columns.service(stated, taken),
            "priority": lambda stated: self.columns.labels(stated, "--priority"),
            "skill": lambda stated: self.columns.labels(stated, "--skill"),
        }
        found = {}
        for key in sorted(_EXTRAS, key=lambda key: not getattr(self.reading, key)):
            stated = getattr(self.reading, key)
            with self._optional(stated, _EXTRAS[key]):
                if stated != _IGNORE and (source := finders[key](stated)) is not None:
                    found[key] = source
                    taken += _columns(source)
        return found

    def _places(self, taken: list[int]) -> tuple[places.Places, np.ndarray | None]:
        """Each row's degrees, and the name of its zone if that is all that places it."""
        table, reading, zoning = self.table, self.reading, self.zoning
        lacking = None
        try:
            where = places.find_places(table, reading.lat, reading.lon)
            self.understood["latitude"] = table.listed(where.columns[:1])
            self.understood["longitude"] = table.listed(where.columns[1:])
        except places.NoCoordinatesError as error:
            if zoning is None:
                raise InputError(f"{error}. {districts.advice(table)}") from None
            lacking = error
            where = places.nowhere(table)
        unplaced = where.blank | ((where.lat == 0) & (where.lon == 0))
        if zoning is None or not unplaced.any():
            return where, None
        column = None
        if reading.district:
            column = table.find(reading.district, "--district")
        else:
            with self._optional("needed" if lacking else None, "zones"):
                column = districts.find_column(table, zoning, [*taken, *where.columns])
        if column is None:
            if lacking:
                raise InputError(
                    f"{lacking}. No column holds the zones of {reading.zones}, such as "
                    f"{zoning.names[0]!r}, either; name it with --district"
                )
            return where, None

        zone = zoning.find(table[column])
        placed = unplaced & (zone >= 0)
        unknown_zone = unplaced & (zone < 0) & ~is_blank(table[column])
        self.understood["zone"] = (
            f"{table.listed([column])}, for the {placed.sum():,} rows that have no coordinates"
        )
        if unknown_zone.any():
            names = ", ".join(f"{name!r:.40}" for name in table[column][unknown_zone].unique()[:5])
            self.warnings.append(
                f"{unknown_zone.sum():,} rows are set aside, as they name a zone that the zone "
                f"file lacks: {names}."
            )
        where = places.Places(
            np.where(placed, zoning.lat[zone], where.lat),
            np.where(placed, zoning.lon[zone], where.lon),
            where.blank & ~placed,
            where.columns or (column,),
        )
        district = np.where(placed, np.array(zoning.names, dtype=object)[zone], "")
        return where, np.where(unknown_zone, districts.UNKNOWN, district)

    @contextmanager
    def _optional(self, stated: str | None, what: str) -> Iterator[None]:
        """A doubtful column that nobody asked for is left out, and does not stop the reading."""
        try:
            yield
        except InputError as error:
            if stated:
                raise
            self.warnings.append(f"No {what} were read: {error}.")

    def _times(self, when: When, stamps: times.Stamps, longitude: float) -> pd.Series:
        table, zone = self.table, self.reading.timezone
        if self.order is None:
            others = [column for column in self.columns.dates if column != when.date]
            self.order = times.settle_order(
                stamps, table.rows, lambda: (times.split(table[column]) for column in others)
            )
        time = times.local(stamps, self.order, zone)
        read = time.notna().to_numpy()
        how = [" with ".join(table.listed([column]) for column in when.columns)]
        how += self._bare_clocks(when)
        how += [times.ORDERS[self.order]] if self.order else []
        offsets = stamps.offsets[read & ~np.isnan(stamps.offsets)]
        if len(offsets) or (stamps.labels != "").any():
            how.append(f"converted to {zone}" if zone else "local time as written, without offset")
        if len(offsets) and not zone and set(stamps.labels[read]) <= {"", "UTC", "GMT"}:
            self.warnings += doubts.about_offset(offsets, longitude)
        self.warnings += doubts.about_order(stamps, self.order)
        self.understood["time"] = ", ".join(how)
        return time

    def _bare_clocks(self, when: When) -> list[str]:
        """How times of day such as 8.3 were read, if there are any."""
        if when.clock is None:
            return []
        form = clocks.bare_form([text.strip() for text in self.table[when.clock].unique()])
        if form == clocks.DOUBTFUL:
            raise InputError(
                f"{self.table.listed([when.clock])} holds times of day {form}; "
                "write them with a colon"
            )
        return [form] if form else []

    def _reasons(
        self, when: When, time: pd.Series, where: places.Places, district: np.ndarray | None
    ) -> np.ndarray:
        """Each row's first fault, or an empty text."""
        table, unread = self.table, time.isna().to_numpy()
        blank, repeated = np.zeros((2, len(time)), dtype=bool)
        for column in when.columns:
            blank[unread] |= is_blank(table[column][unread])
        repeated[unread] = table[when.date][unread].str.strip() == table.header[when.date]
        faults = {
            "header repeated": repeated,
            "no time": blank,
            "unreadable time": unread,
            "placeholder date": ~time.dt.year.between(1971, 2098).to_numpy(),
        }
        if district is not None:
            faults[districts.UNKNOWN] = district == districts.UNKNOWN
        faults |= places.place_faults(where, self.reading.radius)
        reasons = np.full(len(time), "", dtype=object)
        for reason, rows in reversed(faults.items()):
            reasons[rows] = reason
        # A file cut within its last cell has all its cells, but that one is oddly short.
        last = len(table.header) - 1
        coordinates = where.columns if len(where.columns) == 2 else ()
        if table.open_ended and last in (*when.columns, *coordinates):
            others = table[last][:-1][reasons[:-1] == ""]
            if len(table[last].iloc[-1]) + 2 <= min(map(len, others), default=0):
                reasons[-1] = CUT
        reasons[np.searchsorted(table.rows, list(table.faults))] = list(table.faults.values())
        return reasons

    def _service(self, column: int, usable: np.ndarray) -> np.ndarray:
        title, cells = self.table.header[column], self.table[column].where(usable, "")
        unit = numbers.UNITS.get(self.reading.service_unit or "") or numbers.unit(title)
        minutes = numbers.minutes(cells, unit or 1.0)
        if unit is None:
            is_bare = cells.isin(
                [cell for cell in cells.unique() if not re.search("[a-zA-Z:]", cell)]
            )
            typical = pd.Series(minutes[is_bare & (minutes > 0)]).median()
            least, most = _LIKELY_MEDIAN_VISIT
            if typical <= least or typical > most:
                size = "over 24 hours" if typical > _LONGEST_VISIT else "unlikely for a visit"
                raise InputError(
                    f"{title!r} has no unit, and its median, {typical:,g}, is {size} in minutes; "
                    "pass --service-unit seconds, minutes or hours"
                )
        minutes[minutes > _LONGEST_VISIT] = np.nan
        median = pd.Series(minutes).median()
        how = "" if np.isnan(median) else f", median {median:.4g} minutes"
        self._describe("service", [column], how, ~np.isnan(minutes), usable, "over 24 hours")
        return minutes

    def _due(
        self, source: When | int, made: times.Stamps, time: pd.Series, usable: np.ndarray
    ) -> pd.Series:
        table = self.table
        if isinstance(source, When):
            stamps, used, how = source.stamps(table), source.columns, ""
            how += "".join(f", {form}" for form in self._bare_clocks(source))
            due = self._later(source, stamps, made)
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

    def _later(self, source: When, stamps: times.Stamps, made: times.Stamps) -> pd.Series:
        """Another column of times, on the clock of the calls."""
        order = self.order or times.settle_order(stamps, self.table.rows, tuple)
        if not self.reading.timezone and made.zone_differs(stamps):
            titles = self.table.listed(source.columns)
            raise InputError(f"{titles} is in another time zone than the calls; pass --timezone")
        return times.local(stamps, order, self.reading.timezone)

    def _appointment(
        self, source: When, made: times.Stamps, time: pd.Series, usable: np.ndarray
    ) -> pd.Series:
        """When each visit may start. A date means its opening, and a window its start."""
        has_dates = source.date in self.columns.dates
        if not has_dates:
            source = When(source.date, clock=source.date)
        stamps = source.stamps(self.table)
        how = "".join(f", {form}" for form in self._bare_clocks(source))
        # In 10:00-12:00, the window's end looks like an offset from UTC.
        if np.isnan(made.offsets).all() and not (-60 * stamps.offsets <= stamps.seconds).any():
            stamps = replace(stamps, offsets=np.full(len(time), np.nan))
        day = time.dt.floor("D")
        if has_dates:
            visit = self._later(source, stamps, made)
        else:
            seconds = np.where(np.isfinite(stamps.seconds), stamps.seconds, np.nan)
            visit = day + pd.to_timedelta(seconds, unit="s")
            visit = visit.mask(visit < time, visit + pd.Timedelta(days=1))
            how += ", the next time that the clock shows it"
        visit = visit.where((visit >= day) & (visit.dt.year < 2099)).astype(time.dtype)
        read = visit.notna().to_numpy()
        if not has_dates and not read.any():
            raise InputError(f"{self.table.listed([source.date])} holds no dates or times")
        used = list(dict.fromkeys(source.columns))
        self._describe("appointment", used, how, read, usable, "before the call's day")
        return visit.where(visit > time)

    def _priority(self, column: int, usable: np.ndarray) -> np.ndarray:
        stated = priorities.stated_weights(self.reading.priorities)
        found = priorities.read_priorities(self.table[column].where(usable, ""), stated)
        self.understood["priority"] = f"{self.table.listed([column])}: {found.how}"
        self.warnings += found.warnings
        return found.weights

    def _skill(self, column: int, usable: np.ndarray) -> np.ndarray:
        cells = self.table[column].where(usable & ~is_blank(self.table[column]), "")
        skills = cells.map({cell: tidy(cell) for cell in cells.unique()}).to_numpy(object)
        self.understood["skill"] = (
            f"{self.table.listed([column])}, in {(skills != '').sum():,} calls"
        )
        return skills

    def _describe(
        self, kind: str, used: list[int], how: str, read: np.ndarray, usable: np.ndarray, odd: str
    ) -> None:
        table, lacking = self.table, np.flatnonzero(usable & ~read)
        self.understood[kind] = " with ".join(table.listed([c]) for c in used) + how
        if len(lacking):
            self.understood[kind] += f"; none in {len(lacking):,} calls"
        if len(bad := lacking[~is_blank(table[used[0]].iloc[lacking])]):
            self.warnings.append(
                f"{len(bad):,} {kind} times are unreadable or {odd}, and are ignored; "
                f"the first is {table[used[0]].iloc[bad[0]]!r:.40} in row {table.rows[bad[0]]}."
            )
