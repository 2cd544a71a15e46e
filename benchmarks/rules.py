"""Usual shifts with priorities, appointments, skills and hours, beside the same without them."""

import numpy as np
import pandas as pd

import ttp
from benchmarks.common import show, static_shift, verdict
from ttp.engines import warm_up

TARGET_SECONDS, TARGET_GAP = 1, 1
PRIORITIES = {0.3: 0.3, 1.0: 0.45, 2.5: 0.15, 4.0: 0.1}  # each with its share of the calls
APPOINTMENTS = 0.4  # the share of the calls that have one
NEEDED = (None, "laser", "colour")
HELD = (("laser",), ("colour",), ("laser", "colour"))
BREAK = 45


def usual_shift(seed: int) -> ttp.Instance:
    """40 to 55 calls for 17 to 19 technicians, with idle points."""
    rng = np.random.default_rng([seed, 1])
    return static_shift(seed, int(rng.integers(40, 56)), int(rng.integers(17, 20)))


def with_rules(shift: ttp.Instance, seed: int) -> ttp.Instance:
    """Appointments fall in the first four and a half hours, and two calls in three need a skill.

    Technicians work two spans of two to four hours with a break between, and half start late.
    """
    rng = np.random.default_rng([seed, 2])
    calls = []
    for call in shift.calls:
        rules = {
            "priority": float(rng.choice(list(PRIORITIES), p=list(PRIORITIES.values()))),
            "skill": NEEDED[rng.integers(len(NEEDED))],
        }
        if rng.random() < APPOINTMENTS:
            earliest = shift.start + int(rng.integers(30, 271))
            due = None if call.due is None else call.due + earliest - call.time
            rules |= {"earliest": earliest, "due": due}
        calls.append(dict(call) | rules)
    technicians = []
    for k, technician in enumerate(shift.technicians):
        begins = shift.start + 30 * (k % 2)
        before, after = rng.integers(120, 241, 2).tolist()
        back = begins + before + BREAK
        hours = [[begins, begins + before], [back, back + after]]
        technicians.append(dict(technician) | {"skills": HELD[k % len(HELD)], "hours": hours})
    return shift.replace(calls=calls, technicians=technicians)


def main(count: int = 30) -> None:
    """Time and proven gap, with and without idle points."""
    warm_up()
    rows = []
    for seed in range(count):
        usual = usual_shift(seed)
        for shift in (usual.replace(idle_points=()), usual):
            for rules, instance in (("none", shift), ("all four", with_rules(shift, seed))):
                plan = ttp.solve(instance)
                gap = np.inf if plan.gap is None else 100 * plan.gap
                rows.append(
                    {"idle points": len(shift.idle_points), "rules": rules, "gap": gap}
                    | {"seconds": plan.seconds, "deferred": len(plan.deferred)}
                )
    table = pd.DataFrame(rows)
    table["met"] = (table["seconds"] <= TARGET_SECONDS) & (table["gap"] <= TARGET_GAP)
    summary = table.groupby(["idle points", "rules"], sort=False).agg(
        **{
            "median s": ("seconds", "median"),
            "worst s": ("seconds", "max"),
            "mean gap %": ("gap", "mean"),
            "worst gap %": ("gap", "max"),
            "mean deferred": ("deferred", "mean"),
            f"within target, of {count}": ("met", "sum"),
        }
    )
    show(summary.reset_index().to_dict("records"))
    ruled = table[table["rules"] != "none"]
    verdict(f"{TARGET_SECONDS} s and {TARGET_GAP}% on every shift with rules", ruled["met"].all())
