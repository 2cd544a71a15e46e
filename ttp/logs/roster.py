"""A roster: one row for each technician, with a home, skills and hours. Each is optional."""

import os
import re
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from ttp.logs import clocks, places, times
from ttp.logs.files import read_table
from ttp.logs.hours import DAY, Hours, clock_text
from ttp.logs.sources import blaming
from ttp.logs.tables import Table, is_blank, tidy, words
from ttp.logs.zones import DISTRICT, ELSEWHERE_KM, Zoning
from ttp.problem.errors import InputError, unknown
from ttp.problem.instance import MOST_TECHNICIANS

_BREAK = "break|lunch|pausa|colacion|almuerzo|almoco|descanso|pause|dejeuner"
_START = "start|starts|from|begin|inicio|desde|entrada|debut"
_END = "end|ends|to|until|finish|fin|hasta|salida|termino|fim|saida"
_HOME = "home|base|depot|domicilio|domicile"
# A column plays the first part for which its name has a word of every pattern.
_PARTS = {
    "break start": (_BREAK, _START),
    "break end": (_BREAK, _END),
    "break": (_BREAK,),
    "skills": ("skills?|habilidad(es?)?|especialidad(es?)?|competenc(ia|e)s?|qualifications?",),
    "home": (f"{_HOME}|{DISTRICT.pattern}",),
    "start": (_START,),
    "end": (_END,),
    "hours": ("hours|shifts?|schedule|horarios?|horas|turno|jornada|horaires?|heures",),
    "id": ("id|code|codigo",),
    "name": ("name|technicians?|tech|engineer|employee|nombre|tecnico|nome|nom|technicien",),
}
_BETWEEN_SKILLS = re.compile(r"[,;|\n]| / | \+ ")
_BETWEEN_SPANS = re.compile(r"[,;|/&+\n]| (?:and|y|e|et) |(?<=\d) +(?=\d[\d:.h]* ?[-–—])")
_BETWEEN_ENDS = re.compile(r"[-–—−]| (?:to|a|à|às) ")
_LONGEST_SPAN = 13 * 60  # past midnight; "9-5" would be 20 hours, and means 9:00 to 17:00

Span = tuple[float, float]  # minutes from the midnight before it starts


class Member(NamedTuple):
    """One row. ``home`` is a zone's name or empty, and the degrees may be NaN."""

    row: int
    name: str
    home: str
    lat: float
    lon: float
    skills: list[str]
    hours: list[Span]


@dataclass(frozen=True)
class Roster:
    """The technicians of a file, and which column gave what."""

    path: Path
    members: list[Member]
    has_skills: bool
    how: str

    def working_day(self) -> str | None:
        """From the first start to the last end, if everybody has hours that one day can hold."""
        if not all(member.hours for member in self.members):
            return None
        opens = min(member.hours[0][0] for member in self.members)
        closes = max(member.hours[-1][1] for member in self.members)
        return f"{clock_text(opens)}-{clock_text(closes)}" if closes - opens <= DAY else None

    def homes(self, zoning: Zoning) -> list[str | None]:
        """Each one's zone: the one that is named, or else that of the coordinates."""
        rows = pd.DataFrame(self.members)
        zones = zoning.find(rows["home"].astype(object))
        located = zoning.assign(rows[(zones < 0) & rows["lat"].notna()])
        zones[located.index] = located["zone"]
        with blaming(self.path):
            for i, km in located["km"][located["km"] > ELSEWHERE_KM].items():
                raise InputError(f"row {rows['row'][i]}: the home is {km:,.0f} km from its zone")
            for member in rows[(zones < 0) & (rows["home"] != "")].itertuples():
                raise InputError(
                    f"row {member.row}: {unknown('zone', member.home, zoning.names)}. Pass the "
                    "zones with --zones FILE, or give each home's latitude and longitude"
                )
        return [zoning.names[zone] if zone >= 0 else None for zone in zones]

    def spans(self, member: Member, hours: Hours) -> list[Span]:
        """A member's hours on the clock of the shift, without what lies outside it."""
        closes = hours.opens + hours.length
        moved = [(a + days, b + days) for days in (-DAY, 0, DAY) for a, b in member.hours]
        inside = [(max(a, hours.opens), min(b, closes)) for a, b in moved]
        spans = [(since, until) for since, until in inside if since < until]
        if member.hours and not spans:
            raise InputError(
                f"{self.path}: row {member.row}: {member.name!r} works only outside the working "
                f"hours, {hours}; widen --hours"
            )
        return spans


def skills_in(cell: str) -> list[str]:
    """The skills in a cell such as ``gas; boilers``."""
    names = pd.Series([tidy(n).strip("'\" ") for n in _BETWEEN_SKILLS.split(cell.strip("[] "))])
    return list(names[~is_blank(names)])


def read_roster(path: str | os.PathLike[str]) -> Roster:
    """A table in any form that a log may take. Every row counts, so a bad one stops the reading."""
    with blaming(path):
        table = read_table(path, _score, one_column=True)
        table.refuse_faults()
        if len(table.rows) > MOST_TECHNICIANS:
            raise InputError(f"has {len(table.rows):,} rows; the limit is {MOST_TECHNICIANS:,}")
        table.load(range(len(table.header)))
        where = _coordinates(table)
        parts = _parts(table, where.columns)
        cells = {part: _cells(table, parts.get(part)) for part in _PARTS}
        for part in ("start", "end", "break start", "break end"):
            cells[part] = clocks.spelt_out(cells[part])
        members: list[Member] = []
        for i, row in enumerate(table.rows):
            mine = {part: column[i] for part, column in cells.items()}
            name = mine["id"].removesuffix(".0") or mine["name"]
            if not name and any(cells["id"] + cells["name"]):
                raise InputError(f"row {row}: has no name")
            name = name or f"T{i + 1}"
            if any(name == other.name for other in members):
                raise InputError(f"row {row}: {name!r} is repeated; give each technician one row")
            with blaming(f"row {row}"):
                hours = _hours(mine)
            skills = skills_in(mine["skills"])
            members.append(
                Member(row, name, mine["home"], where.lat[i], where.lon[i], skills, hours)
            )
    return Roster(Path(path), members, "skills" in parts, _described(table, parts, where.columns))


def _part(title: str) -> str | None:
    for part, patterns in _PARTS.items():
        if all(any(re.fullmatch(p, word) for word in words(title)) for p in patterns):
            return part
    return None


def _score(row: list[str]) -> float:
    return len({_part(title) for title in row} - {None}) + places.header_score(row)


def _parts(table: Table, taken: tuple[int, ...]) -> dict[str, int]:
    """The column for each part that the table has."""
    named: dict[str, list[int]] = {}
    for column, title in enumerate(table.header):
        if column not in taken and (part := _part(title)):
            named.setdefault(part, []).append(column)
    if not named and not taken:
        raise InputError(
            f"is no roster: it needs a header with some of name, home, skills and hours, and has "
            f"{table.listed()}"
        )
    for part, columns in named.items():
        if len(columns) > 1 and part not in ("id", "name"):
            raise InputError(f"{table.listed(columns)} could each be the {part}; keep only one")
    return {part: columns[0] for part, columns in named.items()}


def _cells(table: Table, column: int | None) -> list[str]:
    if column is None:
        return [""] * len(table.rows)
    return [tidy(cell) for cell in table[column].mask(is_blank(table[column]), "")]


def _coordinates(table: Table) -> places.Places:
    """The homes' degrees. A table may lack them, and a row may leave them blank."""
    try:
        where = places.find_places(table, flags=False)
    except places.NoCoordinatesError:
        if any(len(table.sample[column]) for column in places.named(table.header, "lat")):
            raise
        return places.nowhere(table)
    places.refuse_faults(table, where, may_be_blank=True)
    return where


def _hours(cells: dict[str, str]) -> list[Span]:
    """The spans of work in one row, less its breaks."""

    def spans(whole: str, start: str, end: str) -> list[Span]:
        ends = f"{cells[start]}-{cells[end]}" if cells[start] or cells[end] else ""
        return _spans(ends or cells[whole])

    work = spans("hours", "start", "end")
    breaks = spans("break", "break start", "break end")
    if breaks and not work:
        raise InputError("has a break but no hours")
    for since, until in breaks:
        night = DAY if since < work[0][0] else 0
        rest = (since + night, until + night)
        if rest[0] >= work[-1][1]:
            raise InputError(f"the break at {clock_text(since)} is outside the hours")
        pieces = [p for a, b in work for p in ((a, min(b, rest[0])), (max(a, rest[1]), b))]
        work = [(a, b) for a, b in pieces if a < b]
        if not work:
            raise InputError("the break takes all the hours")
    return work


def _spans(cell: str) -> list[Span]:
    """``08:00-12:00, 13:00-17:00``. A time that is before the one ahead of it is past midnight."""
    if re.fullmatch(r"\[(\[[\d.]+, ?[\d.]+\],? ?)+\]", cell):  # minutes, as in an instance
        ends = np.array(re.findall(r"[\d.]+", cell), dtype=float)
    else:
        pairs = [_BETWEEN_ENDS.split(span) for span in _BETWEEN_SPANS.split(cell) if span.strip()]
        ends = np.array([_minute(end) for pair in pairs for end in pair])
        if any(len(pair) != 2 for pair in pairs) or not np.isfinite(ends).all():
            raise InputError(f"hours should be like 08:00-12:00, 13:00-17:00, got {cell!r:.60}")
    ends += DAY * np.cumsum(np.diff(ends, prepend=0) < 0)
    spans = list(zip(ends[::2].tolist(), ends[1::2].tolist(), strict=True))
    if any(a == b for a, b in spans) or (spans and ends[-1] - ends[0] > DAY):
        raise InputError(f"the hours {cell!r:.60} overlap or are empty")
    if any(b - a > _LONGEST_SPAN and b > DAY for a, b in spans):
        raise InputError(f"the hours {cell!r:.60} run through the night; use the 24-hour clock")
    return spans


@cache  # most rows have the same few times
def _minute(text: str) -> float:
    clock = pd.Series(clocks.spelt_out([text.strip()]), dtype=object)
    return float(times.split(clock).seconds[0]) / 60


def _described(table: Table, parts: dict[str, int], coordinates: tuple[int, ...]) -> str:
    used = [f"{part} from {table.listed([column])}" for part, column in parts.items()]
    used += [f"homes from {table.listed(dict.fromkeys(coordinates))}"] * bool(coordinates)
    taken = {*parts.values(), *coordinates}
    unused = [c for c, title in enumerate(table.header) if title and c not in taken]
    return ", ".join(used) + (f"; not read: {table.listed(unused)}" if unused else "")
