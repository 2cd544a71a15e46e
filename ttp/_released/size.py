"""The table of trends with size, and what the cap on new calls drops."""

from collections.abc import Mapping

import pandas as pd

from ttp.study.runner import Study
from ttp.study.size import trend
from ttp.study.statistics import Interval

# (policy, baseline): DCG's gain over both simple rules, and the three gaps that §5.4.3 reads.
_PAIRS = (
    ("ttp-dcg", "ttp-greedy"),
    ("ttp-dcg", "insertion"),
    ("scttp-dcg", "ttp-greedy"),
    ("scttp-dcg", "ttp-dcg"),
    ("scttp-dcg-wlt", "scttp-dcg"),
)


def trends(runs: Mapping[str, Study]) -> pd.DataFrame:
    """``trend`` in both units, for each gap of Chapter 5 in each named study."""
    rows = []
    for policy, baseline in _PAIRS:
        for name, study in runs.items():
            for unit in ("percent", "minutes"):
                found = trend(study, policy, baseline, percent=unit == "percent")
                direction = found.words("falls", "shows no clear trend", "rises")
                rows.append((policy, baseline, name, len(study.instances), unit, *found, direction))
    head = ["policy", "against", "calls", "shifts", "gap in", *Interval._fields, "with size"]
    return pd.DataFrame(rows, columns=head)


def calls_dropped(capped: Study, uncapped: Study) -> float:
    """The percentage of the new calls of ``uncapped`` that the same shifts lose to the cap."""
    kept = 0
    made = 0
    for name, whole in uncapped.instances.items():
        made += sum(call.time > whole.start for call in whole.calls)
        kept += sum(call.time > whole.start for call in capped.instances[name].calls)
    return 100 * (made - kept) / made if made else 0.0
