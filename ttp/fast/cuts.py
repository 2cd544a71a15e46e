"""Subset-row cuts (Jepsen, Petersen, Spoorendonk and Pisinger, 2008).

Take a set S of rows whose right-hand sides b_i add up to an odd number. Halve their sum, and round
down:

    Σ_r ⌊Σ_{i∈S} a_ir / 2⌋·θ_r ≤ ⌊Σ_{i∈S} b_i / 2⌋

For three calls this says that at most one chosen route serves two of them. The LP breaks the cut
when odd(S) < 1, where odd(S) is the slack of those rows plus the sum of θ_r over the routes that
meet S an odd number of times.
"""

import numpy as np

from ttp.fast.master import Master
from ttp.fast.pools import least_first
from ttp.routing.budget import Budget

MOST_CUTS = 60
MOST_PER_ROW = 8
ZERO = 1e-6
BROKEN = 0.9  # a set with odd(S) below this is worth a cut
PROMISING = 1.5  # and one below this is worth extending
TRIPLES_PER_ROW = 12
TRIPLES_EXTENDED_PER_ROW = 3
FIVES_PER_TRIPLE = 2
PRICE_PER_ROW = 0.05  # smaller sets make sparser cuts
UNITS = 2.0**20  # θ is counted in whole units, whose sums are exact in any order


class _Parities:
    """odd(S) for many sets at once.

    Write s_ir = −1 where a_ir is odd, and +1 where it is even. The product of s_ir over S is then
    −1 just where route r meets S an odd number of times, so

        odd(S) = Σ_r θ_r·(1 − Π_{i∈S} s_ir) / 2

    For S = base ∪ {i, j}, that is one matrix product over all pairs i and j.
    """

    def __init__(self, entries: np.ndarray, usage: np.ndarray, upper: np.ndarray) -> None:
        # One more row, which nothing meets, lets a "pair" be a single row.
        self.padding = len(upper)
        self.weights = np.rint(usage * UNITS)
        self.signs = np.column_stack([1 - 2 * (entries % 2), np.ones(len(entries))])
        self.sides = np.append(1 - 2 * (upper % 2), 1)

    def extend(self, base: frozenset[int], keep: int) -> dict[frozenset[int], float]:
        """The best sets that add up to two rows to ``base``, each with its odd(S)."""
        members = list(base)
        signed = self.weights * self.signs[:, members].prod(axis=1)
        odd = (self.weights.sum() - (self.signs.T * signed) @ self.signs) / (2 * UNITS)
        even_side = np.outer(self.sides, self.sides) * self.sides[members].prod() > 0
        odd[even_side] = np.inf
        odd[members, :] = np.inf
        odd[:, members] = np.inf
        promising = np.argwhere(odd < PROMISING)
        best = promising[least_first(odd[odd < PROMISING], keep)]
        return {(base | ({i} ^ {j})) - {self.padding}: odd[i, j] for i, j in best.tolist()}


def violated_cuts(master: Master, budget: Budget) -> np.ndarray:
    """Sets of up to five rows that cut off the LP's solution: [cut, row] is true for a member."""
    rows = master.rows
    used = master.usage > ZERO
    usage = master.usage[used]
    entries = rows.counts(master.routes[used]).toarray()
    upper = rows.upper[: rows.counted]
    slack = upper - (usage[:, None] * entries).sum(axis=0)
    fractional = np.abs(usage - usage.round()) > ZERO
    live = np.flatnonzero(entries[fractional].any(axis=0) & (slack < BROKEN))
    # A row's slack counts like a route that meets only that row.
    loose = slack[live] > ZERO
    parities = _Parities(
        entries=np.vstack([entries[:, live], np.eye(len(live))[loose]]),
        usage=np.append(usage, slack[live][loose]),
        upper=upper[live],
    )

    odd: dict[frozenset[int], float] = {}
    for row in range(len(live)):
        if budget.left:
            odd |= parities.extend(frozenset([row]), TRIPLES_PER_ROW)
    for triple in sorted(odd, key=odd.__getitem__)[: TRIPLES_EXTENDED_PER_ROW * len(live)]:
        if budget.left:
            odd |= parities.extend(triple, FIVES_PER_TRIPLE)

    cuts: list[np.ndarray] = []
    uses = np.zeros(rows.counted, int)
    for members in sorted(odd, key=lambda members: odd[members] + PRICE_PER_ROW * len(members)):
        cut = np.isin(np.arange(rows.counted), live[list(members)])
        if odd[members] < BROKEN and uses[cut].max() < MOST_PER_ROW and len(cuts) < MOST_CUTS:
            cuts.append(cut)
            uses += cut
    return np.array(cuts, bool).reshape(-1, rows.counted)
