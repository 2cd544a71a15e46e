"""How long the playground takes to redraw once warm, beside the bare solve or simulation.

The time is the kernel's, from moving the day control to having the new picture ready to send.
"""

from statistics import median
from time import perf_counter

from ttp.demand.assumptions import preset
from ttp.dispatch.policies import POLICIES
from ttp.report.playground import STATIC, Playground, run

DAYS = (7, 19, 31, 43, 55)


def main() -> None:
    """Print a Markdown table with a row for each policy, over five mornings."""
    assumptions = preset("thesis")
    playground = Playground(assumptions)
    print("| Policy | Bare run, median (s) | Redraw, median (s) | Redraw, worst (s) | Goal (s) |")
    print("| --- | ---: | ---: | ---: | ---: |")
    for policy in (STATIC, *POLICIES):
        playground.controls["day"].value = 0
        playground.controls["policy"].value = policy  # warms it up
        bare, redraw = [], []
        for day in DAYS:
            started = perf_counter()
            playground.controls["day"].value = day
            redraw.append(perf_counter() - started)
            if not playground.picture.value:
                raise SystemExit(f"{policy}, day {day}: {playground.status.value}")
            started = perf_counter()
            run(assumptions, day, "am", policy)
            bare.append(perf_counter() - started)
        times = " | ".join(f"{s:.2f}" for s in (median(bare), median(redraw), max(redraw)))
        print(f"| {policy} | {times} | {1 if policy == STATIC else 3} |", flush=True)


if __name__ == "__main__":
    main()
