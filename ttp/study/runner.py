"""Run many instances under many policies, on all cores or on a cluster."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ttp.dispatch.policies import find_policy
from ttp.dispatch.view import Policy
from ttp.problem.errors import InputError
from ttp.problem.instance import Instance
from ttp.problem.plan import Plan
from ttp.problem.progress import progress
from ttp.routing.solver import check_request, warm_up
from ttp.study import cache, workers
from ttp.study.statistics import Interval, percent_change
from ttp.study.trial import HINDSIGHT, STATIC, Trial
from ttp.study.workers import check_workers as check_workers

MEASURES = ["seconds", "lateness", "travel", "waiting", "deferred", "cost"]
CALLS_WORTH_WORKERS = 500  # a smaller study is done before workers could start

_Key = tuple[str, str]  # the names of an instance and a policy


@dataclass(frozen=True, repr=False)
class Study:
    """The plan for each instance and policy, by their names."""

    instances: Mapping[str, Instance]
    plans: Mapping[tuple[str, str], Plan]

    @cached_property
    def frame(self) -> pd.DataFrame:
        """One row for each instance and policy."""
        rows = []
        for (name, policy), plan in self.plans.items():
            instance = self.instances[name]
            calls, fleet = len(instance.calls), len(instance.technicians)
            later = sum(call.time > instance.start for call in instance.calls)
            sizes = {"calls": calls, "later_calls": later, "technicians": fleet}
            totals = {key: getattr(plan, key) for key in ("cost", "lateness", "waiting", "travel")}
            rows.append(
                {"instance": name, "policy": policy, **sizes, "nodes": calls + fleet, **totals}
                | {"deferred": len(plan.deferred), "seconds": plan.seconds}
            )
        return pd.DataFrame(rows)

    @property
    def policies(self) -> list[str]:
        """The policies' names."""
        return list(dict.fromkeys(policy for _, policy in self.plans))

    def values(self, policy: str, measure: str = "cost") -> np.ndarray:
        """One attribute of a policy's plans, in the order of the instances."""
        return np.array([getattr(self.plans[n, policy], measure) for n in self.instances], float)

    def means(self) -> pd.DataFrame:
        """One row for each policy."""
        return self.frame.groupby("policy", sort=False)[MEASURES].mean().reset_index()

    def change(self, policy: str, baseline: str, measure: str = "cost") -> Interval:
        """By what percentage a policy's mean is above another's."""
        return percent_change(self.values(policy, measure), self.values(baseline, measure))

    def against(self, baseline: str) -> pd.DataFrame:
        """``change`` in cost for every other policy."""
        rows = [(p, *self.change(p, baseline)) for p in self.policies if p != baseline]
        return pd.DataFrame(rows, columns=["policy", *Interval._fields])

    def __repr__(self) -> str:
        return f"Study({len(self.instances)} instances × {', '.join(self.policies)})"

    def _repr_html_(self) -> str:
        means = self.means().drop(columns="seconds").round(1).to_html(index=False, border=0)
        return f"<p>Means over {len(self.instances)} instances; times in minutes.</p>{means}"


def run_study(
    instances: Mapping[str, Instance],
    policies: Sequence[str] | Mapping[str, str | Policy],
    *,
    seed: int = 0,
    jobs: int = -1,
    scheduler: str | None = None,
    service: Mapping[str, Mapping[str, float]] | None = None,
) -> Study:
    """Run every policy on every instance, or fetch the result from the cache.

    Each plan is saved as it arrives, so an interrupted study resumes. ``service`` gives each
    instance's real service times. ``scheduler`` is the address of a Dask cluster.
    """
    named = policies if isinstance(policies, Mapping) else {name: name for name in policies}
    workers.check_jobs(jobs)
    for policy in named.values():
        if policy not in (HINDSIGHT, STATIC):
            find_policy(policy)
    for instance in instances.values():
        check_request(instance, seed)
    trials = {
        (name, label): Trial(instance, policy, seed, service[name] if service else None)
        for name, instance in instances.items()
        for label, policy in named.items()
    }
    paths = {key: cache.place(*given) for key, t in trials.items() if (given := t.inputs())}
    plans = cache.fetch(paths)
    if len(plans) < len(trials):
        with workers.turn():
            # Another notebook may have made some while this one waited.
            plans |= cache.fetch({key: paths[key] for key in paths if key not in plans})
            missing = {key: trial for key, trial in trials.items() if key not in plans}
            for key, plan in _run_all(missing, jobs, scheduler):
                plans[key] = plan
                if key in paths:
                    cache.keep(paths[key], plan)
    return Study(dict(instances), {key: plans[key] for key in trials})


def sample(instances: Mapping[str, Instance], size: int | None, seed: int) -> dict[str, Instance]:
    """A random subset in the original order, or all for None. A larger one holds a smaller one."""
    if size is not None and (not isinstance(size, int) or size < 1):
        raise InputError(f"a sample's size should be a whole number, 1 or more, got {size!r}")
    chosen = set(np.random.default_rng(seed).permutation(len(instances))[:size])
    return {name: item for i, (name, item) in enumerate(instances.items()) if i in chosen}


def ordinary(instances: Mapping[str, Instance]) -> dict[str, Instance]:
    """The middle half by number of calls. One heavy shift would swamp a small sample."""
    low, high = np.quantile(
        [len(i.calls) for i in instances.values()], [0.25, 0.75], method="lower"
    )
    return {name: i for name, i in instances.items() if low <= len(i.calls) <= high}


def _run_all(
    trials: Mapping[_Key, Trial], jobs: int, scheduler: str | None
) -> Iterator[tuple[_Key, Plan]]:
    if not trials:
        return
    calls = {key: len(trial.instance.calls) for key, trial in trials.items()}
    # Largest first, so that no core is left with a long one at the end.
    order = sorted(trials, key=lambda key: -calls[key])
    if jobs == -1 and sum(calls.values()) < CALLS_WORTH_WORKERS:
        jobs = 1
    if scheduler is None:
        warm_up()  # compile once here, not once in each worker
    tasks = [(key, trials[key], cache.code_version()) for key in order]
    with progress(total=len(tasks), unit="shift", description="Study") as bar:
        for result in workers.results(_run, tasks, jobs, scheduler):
            bar.update()
            yield result


def _run(key: _Key, trial: Trial, code: str) -> tuple[_Key, Plan]:
    if cache.code_version() != code:
        raise InputError(
            "a worker has another version of ttp or its libraries: install the same on every "
            "machine, or restart the kernel if you have edited the package"
        )
    return key, trial.run()
