"""Routes counted by position, for a bound on long routes (Picard and Queyranne, 1978)."""

import math

import numpy as np

from ttp.fast.kernels.columns import NONE
from ttp.fast.kernels.compiler import kernel


@kernel
def cheapest_walks(
    delay: np.ndarray, price: np.ndarray, prize: np.ndarray, visits: np.ndarray
) -> float:
    """The least cost of one walk for each technician, with n visits in all, counted in ``visits``.

    Both matrices are [from, to call], with the n calls first and then the technicians. An arc with
    k calls still to come costs k·delay + price, and a visit earns its call's prize. A walk may
    repeat a call, but not go straight back to the one before.
    """
    n = len(prize)
    fleet = len(delay) - n
    # [k, place]: the cheapest k more calls from there, and the cheapest with another first call
    least = np.zeros((n + 1, n + fleet))
    second = np.zeros((n + 1, n + fleet))
    first = np.full((n + 1, n + fleet), NONE)
    other_first = np.full((n + 1, n + fleet), NONE)
    for k in range(1, n + 1):
        for i in range(n + fleet):
            best = math.inf
            runner_up = math.inf
            for j in range(n):
                rest = second[k - 1, j] if first[k - 1, j] == i else least[k - 1, j]
                cost = k * delay[i, j] + price[i, j] - prize[j] + rest
                if cost >= runner_up or j == i:
                    continue
                if cost < best:
                    runner_up = best
                    other_first[k, i] = first[k, i]
                    best = cost
                    first[k, i] = j
                else:
                    runner_up = cost
                    other_first[k, i] = j
            least[k, i] = best
            second[k, i] = runner_up

    # Share out the visits: total[t, m] is the cheapest way for the first t technicians to make m.
    total = np.full((fleet + 1, n + 1), math.inf)
    share = np.full((fleet + 1, n + 1), 0)
    total[0, 0] = 0.0
    for t in range(fleet):
        for m in range(n + 1):
            for k in range(m + 1):
                if total[t, m - k] + least[k, n + t] < total[t + 1, m]:
                    total[t + 1, m] = total[t, m - k] + least[k, n + t]
                    share[t + 1, m] = k

    left = n
    for t in range(fleet, 0, -1):
        before = NONE
        here = n + t - 1
        for k in range(share[t, left], 0, -1):
            there = other_first[k, here] if first[k, here] == before else first[k, here]
            visits[there] += 1
            before = here
            here = there
        left -= share[t, left]
    return total[fleet, n]
