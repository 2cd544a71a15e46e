"""Subset-row cuts (Jepsen, Petersen, Spoorendonk and Pisinger, 2008).

Take rows whose right-hand sides add up to an odd number, halve their sum and round down. For three
calls this says that at most one chosen route serves two of them. The LP breaks such a cut when the
routes that meet the rows an odd number of times weigh less than one.
"""

import numpy as np

from ttp.routing.budget import Budget
from ttp.routing.fast.master import Master

MOST_CUTS = 60
MOST_PER_ROW = 8


def violated_cuts(master: Master, budget: Budget) -> np.ndarray:
    """Sets of one, three or five rows that cut off the LP's solution, as 0-1 lines."""
    rows, usage = master.rows, master.usage
    used = usage > 1e-6
    entries, upper = rows.counts(master.routes[used]).toarray(), rows.upper[: rows.counted]
    slack = upper - usage[used] @ entries
    fractional = np.abs(usage[used] - usage[used].round()) > 1e-6
    live = np.flatnonzero(entries[fractional].any(axis=0) & (slack < 0.9))
    # With parities as signs, a product tells a set's parity, and a matrix product tries all pairs.
    # Slack counts like a route that meets only its row. The last row is empty: it pads small sets.
    meets = np.vstack([entries[:, live], np.eye(len(live))[slack[live] > 1e-6]])
    weights = np.append(usage[used], slack[live][slack[live] > 1e-6])
    signs = np.column_stack([1 - 2 * (meets % 2), np.ones(len(meets))])
    sides = np.append(1 - 2 * (upper[live] % 2), 1)
    pairs = np.outer(sides, sides)
    found: dict[frozenset[int], float] = {}

    def extend(base: frozenset[int], keep: int) -> None:
        members = list(base)
        odd = (weights.sum() - (signs.T * (weights * signs[:, members].prod(axis=1))) @ signs) / 2
        odd[pairs * sides[members].prod() > 0] = np.inf
        odd[members], odd[:, members] = np.inf, np.inf
        for place in np.argpartition(odd.ravel(), min(keep, odd.size - 1))[:keep]:
            i, j = divmod(int(place), len(odd))
            if odd[i, j] < 1.5:
                found[(base | ({i} ^ {j})) - {len(live)}] = odd[i, j]

    for row in range(len(live)):
        if budget.left:
            extend(frozenset([row]), 12)
    for base in sorted(found, key=found.__getitem__)[: 3 * len(live)]:
        if budget.left:
            extend(base, 2)

    cuts: list[np.ndarray] = []
    uses = np.zeros(rows.counted, int)
    for members in sorted(found, key=lambda m: found[m] + 0.05 * len(m)):
        cut = np.isin(np.arange(rows.counted), live[list(members)])
        if found[members] < 0.9 and uses[cut].max() < MOST_PER_ROW and len(cuts) < MOST_CUTS:
            cuts.append(cut)
            uses += cut
    return np.array(cuts, bool).reshape(-1, rows.counted)
