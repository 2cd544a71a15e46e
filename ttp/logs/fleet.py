"""The technicians of a comparison: so many alike, or those of a roster."""

import os
from typing import Any

import numpy as np
import pandas as pd

from ttp.demand import cutting
from ttp.logs.hours import Hours
from ttp.logs.roster import Roster, read_roster, skills_in
from ttp.logs.setup import Setup
from ttp.logs.tables import plain
from ttp.logs.zones import Zoning
from ttp.problem.errors import InputError, unknown
from ttp.problem.instance import Zone


class Fleet:
    """``settle`` fits it to the zones, the hours and the calls. ``on`` then gives a day's fleet."""

    def __init__(self, setup: Setup) -> None:
        self.setup = setup
        self.roster = None
        self.working_day = None
        if isinstance(setup.technicians, str | os.PathLike):
            self.roster = read_roster(setup.technicians)
            self.working_day = self.roster.working_day()
            self.size = len(self.roster.members)
        else:
            self.size = setup.technicians
        self._given: list[dict[str, Any]] = [{} for _ in range(self.size)]

    def mean_minutes(self, hours: Hours) -> float:
        """How long the mean technician works in a day."""
        if self.roster is None:
            return hours.length
        spans = (self.roster.spans(member, hours) for member in self.roster.members)
        return float(np.mean([sum(b - a for a, b in own) or hours.length for own in spans]))

    def settle(
        self,
        zoning: Zoning,
        hours: Hours,
        calls: pd.DataFrame,
        notes: dict[str, str],
        warnings: list[str],
    ) -> pd.Series | None:
        """Note who works where and when, and return each call's skill by its name in the roster."""
        roster = self.roster
        again = "in the same zones, drawn" if self.setup.carry_over else "in zones drawn"
        drawn = f"Each day they start {again} by past demand (seed {self.setup.seed})"
        if roster is None:
            notes["technicians"] = (
                f"{self.size}, all alike and without breaks. {drawn}, and they return to no depot."
            )
        else:
            homes = roster.homes(zoning)
            for given, member, home in zip(self._given, roster.members, homes, strict=True):
                given |= {"id": member.name, "hours": roster.spans(member, hours) or None}
                given |= {"zone": home} if home else {}
            notes["technicians"] = f"{self.size}, from {roster.path.name}: {roster.how}."
            if None in homes:
                notes["technicians"] += f" Without a home: {homes.count(None)}. {drawn}."
            warnings += _cut_hours(roster, hours)
        if "skill" not in calls:
            return None
        if roster is None or not roster.has_skills:
            warnings.append(
                "The log has skills, but no roster says who has them, so anybody may serve any "
                "call. Pass --technicians FILE with a column of skills."
            )
            return None
        return self._skills(roster, calls, warnings)

    def on(self, shift: int, zones: tuple[Zone, ...]) -> list[dict[str, Any]]:
        """The technicians of the instance that starts with a shift."""
        rng = np.random.default_rng([self.setup.seed, shift])
        drawn = cutting.technicians(zones, self.size, rng)
        return [dict(alike) | given for alike, given in zip(drawn, self._given, strict=True)]

    def _skills(self, roster: Roster, calls: pd.DataFrame, warnings: list[str]) -> pd.Series:
        """A call that needs several skills gets one that stands for all, such as "gas + roofs"."""
        spelling = {plain(skill): skill for member in roster.members for skill in member.skills}
        held = [set(map(plain, member.skills)) for member in roster.members]
        may_defer = self.setup.carry_over or any(member.hours for member in roster.members)
        names = {}
        for cell, rows in calls.groupby("skill")["row"]:
            needed = {plain(skill): skill for skill in skills_in(str(cell))}
            if not needed:
                continue
            name = " + ".join(spelling.get(key, needed[key]) for key in sorted(needed))
            names[cell] = name
            able = [given for given, own in zip(self._given, held, strict=True) if own >= {*needed}]
            for given in able:
                given["skills"] = sorted({*given.get("skills", ()), name})
            if able:
                continue
            fault = f"{unknown('skill', name, spelling.values())}. Nobody in {roster.path} has it"
            if not may_defer:
                raise InputError(
                    f"the log's row {rows.min()}: {fault}; add it, or pass --skill none"
                )
            warnings.append(f"{len(rows):,} calls will be deferred: {fault}.")
        return calls["skill"].map(names)


def _cut_hours(roster: Roster, hours: Hours) -> list[str]:
    """A warning if anybody's hours reach outside the working day."""
    cut = [
        member.name
        for member in roster.members
        if np.diff(roster.spans(member, hours)).sum() < np.diff(member.hours).sum()
    ]
    if not cut:
        return []
    return [
        f"The hours of {len(cut)} technicians, such as {cut[0]!r}, are cut to the working hours, "
        f"{hours}. To keep them whole, widen --hours."
    ]
