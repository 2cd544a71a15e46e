"""The policy comparison on a user's own log: the run, and everything that it writes."""

import glob
import os
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ttp.logs.shifts import Shifts
from ttp.policies import POLICIES
from ttp.problem.errors import InputError, unknown
from ttp.report.gallery import page_name, write_gallery
from ttp.report.output import CAPTIONS, Output
from ttp.report.own_verdicts import (
    as_counted,
    carries_over,
    cheapest,
    daily_costs,
    in_days,
    summary,
)
from ttp.report.publish import check_folder, publish
from ttp.study.by_zone import response_changes, response_levels
from ttp.study.carry_over import call_outcomes, daily_outcomes, service_levels
from ttp.study.runner import Study, run_study
from ttp.viz.atlas import maps
from ttp.viz.plots import own_log, results
from ttp.viz.plots.gantt import gantt
from ttp.viz.wording import Wording

BASELINE = "ttp-greedy"
USUAL_POLICIES = (BASELINE, "insertion", "ttp-dcg", "scttp-dcg", "reoptimise")
_OURS = ("fig_own_*.png", "table_own_*.csv", "map_own_*.html", "map_own_*.png", "map_08_response.*")


def checked(policies: Sequence[str] | None) -> list[str]:
    """The policies to run, each once, with the baseline first: greedy, or else the first named."""
    names = [policies] if isinstance(policies, str) else list(policies or USUAL_POLICIES)
    for name in names:
        if name not in POLICIES:
            raise InputError(f"--policy: {unknown('policy', name, POLICIES)}")
    return sorted(dict.fromkeys(names), key=lambda name: name != BASELINE)


class Report:
    """Each method writes its files to ``out``, and returns what a notebook can show."""

    def __init__(
        self,
        shifts: Shifts,
        out: str | os.PathLike[str],
        labels: str = "en",
        *,
        synthetic: bool = False,
    ) -> None:
        self.shifts = shifts
        self.output = Output(out, labels, _caveat(shifts, synthetic, Wording(labels)))
        self.label = self.output.label
        self._ground = {"outlines": shifts.outlines, "roads": shifts.roads, "label": self.label}
        self._first = next(iter(shifts.instances.values()))
        self._busiest = max(shifts.instances, key=lambda day: len(shifts.instances[day].calls))
        self._check_folder()

    def _check_folder(self) -> None:
        """Find out before the run, not after it, that the results cannot be written."""
        folder = self.output.folder
        check_folder(folder)
        page_name(folder)
        for ours in _named_as_results(folder):
            for given in self.shifts.inputs:
                if given.exists() and given.samefile(ours):
                    raise InputError(
                        f"{given}: is an input, but has the name of a result in {folder}; "
                        "rename it, or choose another --out"
                    )

    def write_all(
        self, policies: Sequence[str], *, jobs: int = -1, scheduler: str | None = None
    ) -> Study:
        """Run the study, and write every table, figure and map with a gallery of them.

        They go to a draft folder first, so a failure leaves the earlier results whole.
        """
        study = self.run(policies, jobs=jobs, scheduler=scheduler)
        out = self.output.folder
        with tempfile.TemporaryDirectory(prefix="ttp-") as draft:
            self.output.folder = Path(draft)
            try:
                self._write_each(study)
            finally:
                self.output.folder = out
            stale = _earlier_results(out)
            write_gallery(draft, out, stale)
            publish(draft, out, stale)
        return study

    def _write_each(self, study: Study) -> None:
        for write in (self.assumptions, self.set_aside, self.calls_by_day, self.zones):
            write()
        drawings = [self.costs, self.breakdown, self.changes, self.response_map]
        if self.shifts.setup.carry_over or carries_over(study):
            drawings += [self.service, self.backlog]
        else:
            drawings += [self.gantt, self.shift_map]
        for draw in drawings:
            draw(study)

    def run(
        self, policies: Sequence[str] | None, *, jobs: int = -1, scheduler: str | None = None
    ) -> Study:
        """Every policy on every evaluated day."""
        instances = self.shifts.instances
        seed = self.shifts.setup.seed
        return run_study(instances, checked(policies), seed=seed, jobs=jobs, scheduler=scheduler)

    def assumptions(self) -> pd.DataFrame:
        """How the log was read, everything assumed, and each warning."""
        log = self.shifts.log
        rows = [*log.described().items(), *self.shifts.assumptions.items()]
        rows += [("warning", text) for text in log.warnings + self.shifts.warnings]
        frame = pd.DataFrame(rows, columns=["topic", "assumption"])
        return self._table(frame, "assumptions", "How the log was read, and what was assumed.")

    def set_aside(self) -> pd.DataFrame:
        """Each row that could not be used."""
        caption = "The log's rows that could not be used, each with its reason."
        return self._table(self.shifts.log.set_aside, "set_aside", caption)

    def calls_by_day(self) -> Any:
        """The history and the evaluated days, and where each evaluated call went."""
        self._table(self.shifts.calls, "calls", "The day and the zone of each evaluated call.")
        figure = own_log.history_and_evaluation(self.shifts.days, label=self.label)
        return self.output.figure(figure, "fig_own_days", "Calls by day: history and evaluation.")

    def zones(self) -> Any:
        """The zones, their travel times, and the idle points over past demand."""
        first = self._first
        zones = pd.DataFrame([dict(zone) for zone in first.zones])
        zones["idle_points"] = zones["name"].map(first.idle_points.count)
        self._table(zones, "zones", "Each zone's centre, percent of past calls and idle points.")
        names = pd.Index(zones["name"], name="origin")
        travel = pd.DataFrame(first.minutes, index=names, columns=list(names))
        self._table(travel, "travel", "Minutes from each row's zone to each column's.")
        demand = maps.demand_map(first.zones, **self._ground)
        self.output.map(demand, "map_own_demand", "Each zone's share of past calls.")
        layers = {self.label("Idle points", "Puntos de espera"): first.idle_points}
        points = maps.idle_points_map(first.zones, layers, **self._ground)
        return self.output.map(points, "map_own_idle_points", "Idle points over past demand.")

    def costs(self, study: Study) -> pd.DataFrame:
        """Each day's costs, and their means."""
        daily = daily_costs(study)
        if carries_over(study):
            (first,) = self.shifts.instances
            weekdays = self.shifts.hours.weekdays
            dates = np.busday_offset(np.datetime64(first), list(daily["day"]), weekmask=weekdays)
            daily["day"] = dates.astype(str)
        self._table(daily, "days", "Each policy's cost on each evaluated day.")
        caption = "Mean minutes a day, and the change in cost with its paired 95% interval."
        if daily["deferred"].any():
            caption += " The deferred calls are those of all the days."
        if any(call.priority != 1 for shift in study.instances.values() for call in shift.calls):
            caption += " Priorities weigh the cost, but not the minutes."
        return self._table(summary(study), "policies", caption)

    def breakdown(self, study: Study) -> Any:
        """What each policy's cost is made of. A call's minutes count by its priority."""
        means = summary(study)[["policy", "travel"]].set_index("policy")
        parts = ["lateness", "waiting", "deferred"]
        means[parts] = 0.0
        days = daily_costs(study)["day"].nunique()
        for (name, policy), plan in study.plans.items():
            calls = call_outcomes(study.instances[name], plan)
            means.loc[policy, parts] += calls[parts].mul(calls["priority"], axis=0).sum() / days
        figure = results.cost_breakdown(means.reset_index(), self._first.weights, label=self.label)
        return self.output.figure(figure, "fig_own_costs", "Mean cost of a day, by its parts.")

    def changes(self, study: Study) -> Any:
        """Each policy against the baseline, which stands at zero."""
        baseline = study.policies[0]
        table = summary(study).rename(columns=lambda name: name.removesuffix(" (%)"))
        table = table.reindex(columns=["policy", "change", "low", "high"])
        table.loc[table["policy"] == baseline, "change"] = 0.0
        xlabel = self.label(
            f"Change in mean cost from {baseline} (%), with paired 95% interval",
            f"Cambio del costo medio respecto de {baseline} (%), con intervalo pareado del 95%",
        )
        figure = results.interval_plot(table, "policy", xlabel)
        return self.output.figure(figure, "fig_own_changes", f"Each policy against {baseline}.")

    def response_map(self, study: Study) -> Any:
        """Each zone's change in response time against the baseline, or its level if alone."""
        study = as_counted(study)
        baseline, *others = study.policies
        if others:
            table = response_changes(study, baseline)
            drawn = maps.comparison_map(self._first.zones, table, **self._ground)
            caption = f"Each zone's change in mean response time against {baseline}."
        else:
            table = response_levels(study)
            drawn = maps.level_map(self._first.zones, table, **self._ground)
            caption = f"Each zone's mean response time under {baseline}."
        self._table(table, "response", caption)
        return self.output.map(drawn, "map_08_response", caption)

    def service(self, study: Study) -> pd.DataFrame:
        """Over days on end: same-day service, and the waits."""
        caption = (
            "With work carried over: the calls served on their own day, and the waits in working "
            "minutes. The 95% intervals are by batches of days."
        )
        return self._table(service_levels(in_days(study)), "service", caption)

    def backlog(self, study: Study) -> Any:
        """Over days on end: what each policy leaves at closing."""
        figure = own_log.backlog_at_closing(daily_outcomes(in_days(study)), label=self.label)
        caption = "With work carried over: the calls still waiting at each closing."
        return self.output.figure(figure, "fig_own_backlog", caption)

    def gantt(self, study: Study) -> Any:
        """The busiest day, under the policy of least mean cost."""
        day = self._busiest
        best = cheapest(study)
        figure = gantt(self.shifts.instances[day], study.plans[day, best], label=self.label)
        figure.axes[0].set_title(f"{day}, {best}")
        return self.output.figure(figure, "fig_own_gantt", f"The busiest day under {best}.")

    def shift_map(self, study: Study) -> Any:
        """The busiest day on a time slider, under each policy."""
        day = self._busiest
        plans = {policy: study.plans[day, policy] for policy in study.policies}
        shift = maps.shift_map(self.shifts.instances[day], plans, **self._ground)
        return self.output.map(shift, "map_own_shift", f"The busiest day, {day}, as dispatched.")

    def _table(self, frame: pd.DataFrame, name: str, caption: str) -> pd.DataFrame:
        return self.output.table(frame, f"table_own_{name}", caption)


def _named_as_results(folder: Path) -> list[Path]:
    return [path for pattern in _OURS for path in folder.glob(pattern) if path.is_file()]


def _earlier_results(folder: Path) -> list[str]:
    """The files of an earlier run, with their captions. One with no caption is the user's."""
    found = []
    for path in _named_as_results(folder):
        captions = sorted((folder / CAPTIONS).glob(f"{glob.escape(path.stem)}.*.json"))
        if captions:
            found += [path.name, *(f"{CAPTIONS}/{caption.name}" for caption in captions)]
    return found


def _caveat(shifts: Shifts, synthetic: bool, label: Wording) -> str:
    log = shifts.log.path.name
    matrix = shifts.setup.travel
    calls = label(f"The calls are from {log}", f"Los llamados son de {log}")
    if synthetic:
        calls = label("The calls are synthetic", "Los llamados son sintéticos")
    travel = label("estimated from distance", "estimados según la distancia")
    if matrix is not None:
        travel = label("from", "de") + f" {os.path.basename(matrix)}"
    return label(
        f"{calls}, the travel times are {travel}, and the dispatch is simulated.",
        f"{calls}, los tiempos de viaje son {travel} y el despacho es simulado.",
    )
