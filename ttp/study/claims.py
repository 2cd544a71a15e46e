"""The thesis's claims, each as a measurement with a 95% interval and a verdict."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from ttp.routing.solver import solve
from ttp.study.examples import figure_5_1, rounds_to_converge
from ttp.study.runner import Study
from ttp.study.statistics import Interval, mean_interval, percent_change, slope
from ttp.study.trial import STATIC

GREEDY, DCG, SC, WLT = "ttp-greedy", "ttp-dcg", "scttp-dcg", "scttp-dcg-wlt"
THESIS_BETA = 0.25


class Claim(NamedTuple):
    """A claim holds if its whole interval is on the stated side of the threshold."""

    section: str
    claim: str
    measure: str
    found: Interval
    side: Literal["below", "above", "at"]
    threshold: float = 0.0
    applies: bool = True  # false where this run's weights cannot put the claim to the test

    @property
    def verdict(self) -> str:
        """``holds``, ``fails``, or ``unclear`` where the interval allows both."""
        if not self.applies:
            return "not tested by these weights"
        low, high = self.found.low - self.threshold, self.found.high - self.threshold
        if np.isnan(low):
            return "too few instances"
        if self.side == "at":  # data can refute an equality, but not prove one
            return "fails" if low > 1e-9 or high < -1e-9 else "not refuted"
        if low <= 0 <= high and low != high:
            return "unclear"
        return "holds" if (high < 0 if self.side == "below" else low > 0) else "fails"


def table(claims: list[Claim]) -> pd.DataFrame:
    """One row for each claim."""
    rows = [
        (c.section, c.claim, c.measure, f"{c.side} {c.threshold:g}", *c.found, c.verdict)
        for c in claims
    ]
    head = ["section", "claim", "measure", "claimed", "found", "low", "high", "verdict"]
    return pd.DataFrame(rows, columns=head)


def imbalance(study: Study) -> np.ndarray:
    """For each static plan, the standard deviation of the calls on a route."""
    plans = (study.plans[name, STATIC] for name in study.instances)
    return np.array([np.std([sum(bool(s.call) for s in r.stops) for r in p.routes]) for p in plans])


def static_claims(plain: Study, dearer: Study, covering: Study) -> Iterator[Claim]:
    """From first plans: without idle points, the same with a higher φ/α, and with them."""
    usual, other = (next(iter(study.instances.values())).weights for study in (plain, dearer))
    higher = other.travel * usual.waiting > usual.travel * other.waiting
    reweighted = f"with α = {other.waiting:g} and φ = {other.travel:g} (%)"
    used = [sum(bool(r.stops) for r in solve(figure_5_1(phi)).routes) for phi in (1, 0.5)]
    more = float(used[1] - used[0])
    yield Claim(
        "5.3.1",
        "In Figure 5.1, halving φ spreads the calls over more routes",
        "extra routes used (exact)",
        Interval(more, more, more),
        "above",
    )
    yield Claim(
        "5.3.1",
        "A higher φ/α makes routes less even",
        f"change in the spread of calls per route, {reweighted}",
        percent_change(imbalance(dearer), imbalance(plain)),
        "above",
        applies=higher,
    )
    yield Claim(
        "5.3.1",
        "A higher φ/α makes routes more compact",
        f"change in travel, {reweighted}",
        percent_change(dearer.values(STATIC, "travel"), plain.values(STATIC, "travel")),
        "below",
        applies=higher,
    )
    cost = covering.values(STATIC)
    yield Claim(
        "5.3.1",
        "With β = 0.25 the reward stays under a tenth of the cost",
        "reward over cost in the first plan (%)",
        percent_change(2 * cost - covering.values(STATIC, "objective"), cost),
        "below",
        10,
        applies=usual.coverage == THESIS_BETA,
    )
    yield Claim(
        "5.4.3",
        "Idle points make the first plan dearer",
        "change in its cost (%)",
        percent_change(cost, plain.values(STATIC)),
        "above",
    )
    ends = [
        [a.zone == b.zone for r in plan.routes for a, b in pairwise(r.stops) if b.idle]
        for plan in covering.plans.values()
    ]
    yield Claim(
        "5.4.3",
        "Most idle points are in the zone of the route's last call",
        "share of such routes in the first plan (%)",
        mean_interval([100 * np.mean(same) for same in ends if same]),
        "above",
        50,
    )
    rounds = np.array([rounds_to_converge(instance) for instance in plain.instances.values()])
    yield Claim(
        "5.4.3",
        "Starting from the routes of one and two calls speeds the solve",
        "change in rounds of pricing, on each shift's first 10 calls (%)",
        percent_change(rounds[:, 1], rounds[:, 0]),
        "below",
    )


def dynamic_claims(study: Study, against_solving: Study) -> Iterator[Claim]:
    """From the four thesis policies, and from ``ttp-dcg`` beside ``reoptimise``."""
    nodes = study.frame.drop_duplicates("instance")["nodes"].to_numpy()
    cost = {policy: study.values(policy) for policy in (GREEDY, DCG, SC, WLT)}
    band = (nodes >= 60) & (nodes <= 70)

    def gap(policy: str, baseline: str) -> np.ndarray:
        return 100 * (cost[policy] / cost[baseline] - 1)

    def cheaper(section: str, text: str, policy: str, baseline: str) -> Claim:
        measure = f"cost of {policy} against {baseline} (%)"
        return Claim(section, text, measure, study.change(policy, baseline), "below")

    def trend(policy: str, baseline: str) -> tuple[str, Interval]:
        measure = f"slope of {policy}'s gap to {baseline} (points per 10 nodes)"
        return measure, slope(nodes / 10, gap(policy, baseline))

    yield cheaper("5.4.3, 7.1", "DCG is cheaper than appending", DCG, GREEDY)
    yield cheaper("5.4.3, 7.1", "The proposed policy is cheaper than appending", SC, GREEDY)
    yield cheaper("5.4.3, 7.1", "DCG is cheaper without idle points than with them", DCG, SC)
    yield cheaper("5.4.3, 7.1", "Skipping the last trip (WLT) lowers the cost", WLT, SC)
    yield cheaper("5.4.3, 7.1", "Even so, WLT does not catch DCG without idle points", DCG, WLT)
    late = np.mean([study.values(policy, "lateness") for policy in (GREEDY, DCG, SC)], axis=0)
    yield Claim(
        "5.4.3",
        "Mean lateness is nil (Table 5.1)",
        "lateness per shift, mean of three policies (min)",
        mean_interval(late),
        "at",
    )
    yield Claim(
        "5.4.3",
        "DCG beats appending on almost every instance",
        "instances won (%)",
        mean_interval(100 * (cost[DCG] < cost[GREEDY])),
        "above",
        80,
    )
    yield Claim("5.4.3", "Size does not tell when SCTTP beats appending", *trend(SC, GREEDY), "at")
    yield Claim("5.4.3", "The price of idle points falls with size", *trend(SC, DCG), "below")
    yield Claim("5.4.3", "WLT helps most on small instances", *trend(WLT, SC), "above")
    yield Claim(
        "5.4.3, 7.1",
        "Idle points win between 60 and 70 nodes",
        f"cost of {SC} against {DCG} on those {band.sum()} instances (%)",
        percent_change(cost[SC][band], cost[DCG][band]),
        "below",
    )
    yield Claim(
        "5.4.3",
        "Idle points shorten waiting (Table 5.1)",
        f"waiting under {SC} against {DCG} (%)",
        study.change(SC, DCG, "waiting"),
        "below",
    )
    yield Claim(
        "7.1",
        "WLT does not win on more instances than SCTTP",
        f"extra instances on which it beats {DCG} (%)",
        mean_interval(100 * ((cost[WLT] < cost[DCG]).astype(int) - (cost[SC] < cost[DCG]))),
        "at",
    )
    yield Claim(
        "7.1",
        "DCG does about as well as solving again",
        f"cost of {DCG} against reoptimise (%)",
        against_solving.change(DCG, "reoptimise"),
        "below",
        2,
    )
