"""A study's results beside the numbers that the thesis prints."""

import pandas as pd

from ttp.demand import tables
from ttp.problem.instance import Weights
from ttp.study.runner import Study

_THESIS_WEIGHTS = Weights(waiting=0.5, travel=0.25)
# (policy, baseline): the change in cost, in percent, that the text of §5.4.3 gives, if any.
_QUOTED = {
    ("scttp-dcg", "ttp-greedy"): -2.6,
    ("ttp-dcg", "scttp-dcg"): -5.9,
    ("ttp-dcg", "ttp-greedy"): None,
    ("insertion", "ttp-greedy"): None,
    ("ttp-dcg", "insertion"): None,
    ("scttp-dcg", "insertion"): None,
}


def table_5_1(study: Study) -> pd.DataFrame:
    """The study's means above the thesis's, each with its cost added up again from its parts."""
    ours = study.means().drop(columns="deferred")
    weights = next(iter(study.instances.values())).weights
    blocks = [
        _added_up(ours, weights).assign(source="this run"),
        _added_up(tables.table("5.1"), _THESIS_WEIGHTS).assign(source="thesis, as printed"),
    ]
    return pd.concat(blocks).set_index(["source", "policy"])


def gains(study: Study) -> pd.DataFrame:
    """Changes in cost: as the thesis's text and its table have them, and as the study does."""
    printed = tables.table("5.1").set_index("policy")["cost"].reindex(study.policies)
    rows = []
    for (policy, baseline), quoted in _QUOTED.items():
        measured = study.change(policy, baseline)
        in_table = 100 * (printed[policy] / printed[baseline] - 1)
        rows.append((policy, baseline, quoted, in_table, *measured))
    theirs = ["thesis's text (%)", "thesis's table (%)"]
    return pd.DataFrame(rows, columns=["policy", "against", *theirs, "this run (%)", "low", "high"])


def _added_up(means: pd.DataFrame, weights: Weights) -> pd.DataFrame:
    cost = means["lateness"] + weights.waiting * means["waiting"] + weights.travel * means["travel"]
    return means.assign(**{"cost from its parts": cost})
