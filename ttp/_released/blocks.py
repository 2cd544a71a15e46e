"""How well a plan covers the city, block by block, and what Chapter 6's settings do to the cost."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from ttp.problem.coverage import block_coverage, block_demand, demand
from ttp.problem.instance import Instance, TimeSpace
from ttp.problem.plan import Plan, Route
from ttp.study.causes import net_costs
from ttp.study.runner import Study
from ttp.study.statistics import Interval, mean_interval, percent_change


def with_blocks(instances: Mapping[str, Instance], **rules: float) -> dict[str, Instance]:
    """The instances under some rules of ``TimeSpace``, such as ``block=15, cap=1``.

    Under the default rules they stay as they are, so that runs cached by other chapters serve.
    """
    changed = {name: shift.replace(time_space=rules) for name, shift in instances.items()}
    if all(shift.time_space == TimeSpace() for shift in changed.values()):
        return dict(instances)
    return changed


def covering(instance: Instance, plan: Plan) -> np.ndarray:
    """f_zp without a cap: the technicians who cover each zone (row) as each block starts."""
    return block_coverage(instance, plan.routes, capped=False)


def demand_covered(instance: Instance, plan: Plan) -> np.ndarray:
    """Each block's percentage of demand with a technician near: Σ_z d_z·[f_zp ≥ 1] / Σ d_z."""
    d = demand(instance)[:, None]
    return 100 * (d * (covering(instance, plan) > 0)).sum(axis=0) / d.sum()


def coverage_measures(instance: Instance, plan: Plan) -> dict[str, float]:
    """What a call finds, if it is drawn from the zones and blocks in proportion to d_zp.

    The technicians near it are Σ d_zp·f_zp / Σ d_zp, which is what the reward buys without a cap.
    The free ones are those at an idle point. The call is covered if anyone at all is near.
    """
    if instance.time_space is None:
        instance = instance.replace(time_space={})
    chance = block_demand(instance) / block_demand(instance).sum()
    near = covering(instance, plan)
    busy = block_coverage(instance, map(_calls_only, plan.routes), capped=False)
    return {
        "technicians near": float((chance * near).sum()),
        "free technicians near": float((chance * (near - busy)).sum()),
        "covered (%)": float(100 * (chance * (near > 0)).sum()),
    }


def coverage_table(study: Study, policy: str, baseline: str) -> pd.DataFrame:
    """Each of the ``coverage_measures``: both policies' means, and their paired difference."""
    measured = {}
    for name in (baseline, policy):
        pairs = zip(study.instances.values(), study.plans_of(name), strict=True)
        measured[name] = pd.DataFrame([coverage_measures(*pair) for pair in pairs])
    differences = measured[policy] - measured[baseline]
    changes = pd.DataFrame(
        [mean_interval(differences[measure]) for measure in differences], index=differences.columns
    )
    means = pd.DataFrame({name: frame.mean() for name, frame in measured.items()})
    return means.join(changes).rename_axis("measure")


def settings_table(runs: Mapping[str, Study], baseline: Study) -> pd.DataFrame:
    """Each run's change in cost (%) from the baseline's, gross and net of the last trips.

    Every study has one policy, and the same shifts but for their settings.
    """
    [plain] = baseline.policies
    rows = []
    for setting, run in runs.items():
        [policy] = run.policies
        gross = percent_change(run.values(policy), baseline.values(plain))
        net = percent_change(net_costs(run, policy), net_costs(baseline, plain))
        rows.append((setting, *gross, *net))
    return pd.DataFrame(rows, columns=["setting", *Interval._fields, "net", "net low", "net high"])


def settings_reading(table: pd.DataFrame) -> str:
    """Which settings of a ``settings_table`` clearly save, and what saving the rest rule out."""
    if table["net low"].isna().any():
        return "The sample is too small for intervals, so it cannot tell the settings apart."

    def named(chosen: pd.Series) -> str:
        return "; ".join(table.loc[chosen, "setting"]) or "none"

    most = -table["net low"].min()
    limit = f"any saving of more than {most:.1f}%" if most > 0 else "any saving"
    return (
        f"Settings that clearly cost less than the baseline: {named(table['high'] < 0)}. "
        f"Net of the last trips, these clearly cost less: {named(table['net high'] < 0)}. "
        f"These clearly cost more even so: {named(table['net low'] > 0)}. "
        f"For the settings tried, the net intervals rule out {limit}."
    )


def _calls_only(route: Route) -> Route:
    return Route(technician=route.technician, stops=tuple(s for s in route.stops if s.call))
