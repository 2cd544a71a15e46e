"""What the tables of notebooks 05 and 07 show, in sentences made from the run."""

import pandas as pd

from ttp._released.size import calls_dropped, trend
from ttp.study.causes import net_change
from ttp.study.runner import Study


def insertion_finding(study: Study) -> str:
    """How much of DCG's gain over appending needs no columns."""
    whole = study.change("ttp-dcg", "ttp-greedy")
    anywhere = study.change("insertion", "ttp-greedy")
    reuse = study.change("ttp-dcg", "insertion")
    proposal = study.change("scttp-dcg", "insertion")
    return (
        f"DCG {whole.effect} the cost of appending: {whole:%}. "
        f"Plain insertion alone changes it by {anywhere:%}. "
        f"Against insertion, reusing columns {reuse.effect} the cost: {reuse:%}. "
        f"The thesis's full proposal, with idle points, {proposal.effect} it: {proposal:%}."
    )


def idle_point_finding(study: Study) -> str:
    """The price of idle points, with the last trips and without."""
    gross = study.change("scttp-dcg", "ttp-dcg")
    net = net_change(study, "scttp-dcg", "ttp-dcg")
    return (
        f"Sending technicians to idle points {gross.effect} the cost of DCG: {gross:%}. "
        f"Net of the trips after the last call, it {net.effect} the cost: {net:%}."
    )


def payers_finding(payers: pd.DataFrame, policy: str) -> str:
    """Which kinds of call in ``who_pays`` clearly lose under a policy, and which gain."""
    rows = payers[payers["policy"] == policy].set_index("kind")

    def listed(changes: pd.Series) -> str:
        kinds = [f"{kind} ({minutes:+.0f} min)" for kind, minutes in changes.items()]
        return "; ".join(kinds) or "no kind of call"

    return (
        f"Under `{policy}`, reached clearly later: {listed(rows['change'][rows['low'] > 0])}. "
        f"Reached clearly sooner: {listed(rows['change'][rows['high'] < 0])}."
    )


def size_finding(capped: Study, uncapped: Study) -> str:
    """Whether the trends with size outlast a change of unit, and the end of the cap."""

    def three_ways(policy: str, baseline: str) -> str:
        words = ("falls", "shows no clear trend", "rises")
        percent = trend(capped, policy, baseline, percent=True).words(*words)
        minutes = trend(capped, policy, baseline).words(*words)
        lifted = trend(uncapped, policy, baseline).words(*words)
        return (
            f"As shifts grow, the gap of `{policy}` to `{baseline}` {percent} in percent. "
            f"In minutes it {minutes}, and in minutes without the cap it {lifted}."
        )

    return (
        f"{three_ways('scttp-dcg', 'ttp-dcg')}\n\n{three_ways('ttp-dcg', 'ttp-greedy')}\n\n"
        f"The cap drops {calls_dropped(capped, uncapped):.0f}% of the new calls. "
        f"Here is the gain again on {len(uncapped.instances)} shifts without it. "
        f"{insertion_finding(uncapped)}"
    )


def claims_finding(verdicts: pd.DataFrame) -> str:
    """How the thesis's own claims fared, with a list of those that fail."""
    theirs = verdicts[verdicts["section"] != "ours"]
    counts = ", ".join(
        f"{verdict} ({n})" for verdict, n in theirs["verdict"].value_counts().items()
    )
    failed = "".join(f"\n- {claim}" for claim in theirs["claim"][theirs["verdict"] == "fails"])
    text = f"The verdicts on {len(theirs)} tests of the thesis's claims: {counts}."
    return f"{text} Those that fail here:\n{failed}" if failed else text


def ladder_finding(steps: pd.DataFrame) -> str:
    """Each step of ``ladder`` on the main way, and where they lead."""
    way = steps[~steps["detour"]][1:]
    parts = "; ".join(f"{step.cause}, {step.change:+z.1f}" for step in way.itertuples())
    end = way.iloc[-1]
    return (
        f"From appending to `{end['policy']}`, the cost changes by {end['total']:+z.1f}%. "
        f"In points, the steps are: {parts}."
    )


def clear_changes(table: pd.DataFrame, baseline: str, cases: str) -> str:
    """For each policy, in how many of a table's ``cases`` its interval excludes zero."""
    lines = []
    for policy, rows in table.groupby("policy", sort=False):
        dearer = (rows["low"] > 0).sum()
        cheaper = (rows["high"] < 0).sum()
        lines.append(
            f"- `{policy}` is clearly dearer than `{baseline}` in {dearer} of {len(rows)} {cases}, "
            f"and clearly cheaper in {cheaper}. In {len(rows) - dearer - cheaper} we cannot tell."
        )
    return "\n".join(lines)


def room_finding(grid: pd.DataFrame) -> str:
    """What hindsight is worth with each fleet of a grid, and how much of it `anticipate` wins."""
    speed = grid["speed"].iloc[0]

    def by_fleet(policy: str) -> str:
        rows = grid[(grid["policy"] == policy) & (grid["speed"] == speed)].itertuples()
        return ", ".join(f"{row.change:+z.1f}% with {row.fleet:g} × the fleet" for row in rows)

    room = f"At {speed:g} × the speed, hindsight changes the cost of `reoptimise` by "
    room += f"{by_fleet('hindsight')}."
    cells = grid[grid["policy"] == "anticipate"]
    if cells.empty:
        return room
    return (
        f"{room} That is the room, which a policy need not win: `anticipate` changes it by "
        f"{by_fleet('anticipate')}. Its saving is clear in {(cells['high'] < 0).sum()} of the "
        f"grid's {len(cells)} cells."
    )
