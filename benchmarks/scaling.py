"""Time and memory against size, up to ten times a usual shift. Draws docs/scaling.png."""

import pandas as pd
from joblib.externals.loky import ProcessPoolExecutor

import ttp
from benchmarks.common import ROOT, meter, show, static_shift
from ttp.engines import warm_up

SIZES = (25, 50, 100, 200, 400, 700)


def measure(instance: ttp.Instance) -> dict:
    """One solve in a process of its own, then OR-Tools for as long, and at least a second."""
    warm_up()
    with meter() as used:
        plan = ttp.solve(instance)
    from benchmarks.peer import or_tools

    peer = or_tools(instance, max(plan.seconds, 1))
    quality = {"gap %": 100 * plan.gap, "OR-Tools above ours %": 100 * (peer.cost / plan.cost - 1)}
    return {"calls": len(instance.calls)} | vars(used) | quality


def main() -> None:
    """A technician for every 3.5 calls, as in the whole city."""
    from ttp.viz.look import encode, new_figure

    rows = []
    for calls in SIZES:
        instance = static_shift(0, calls, round(calls / 3.5)).replace(idle_points=())
        with ProcessPoolExecutor(1) as pool:
            rows.append(pool.submit(measure, instance).result())
    show(rows)
    table = pd.DataFrame(rows).set_index("calls")
    figure, panels = new_figure(1, 3, size=(10, 3.2))
    names = {"seconds": "Time (s)", "mb": "Peak memory (MB)", "gap %": "Certified gap (%)"}
    for panel, (column, name) in zip(panels, names.items(), strict=True):
        panel.semilogx(table[column], "o-", markersize=4)
        panel.set(xlabel="Calls", ylabel=name, yscale="log" if column == "seconds" else "linear")
        panel.set_xticks(table.index, map(str, table.index))
        panel.tick_params(which="minor", labelbottom=False)
    for panel in panels[1:]:
        panel.set_ylim(0, 1.1 * panel.get_ylim()[1])
    figure.suptitle("One solve at each size; synthetic calls, estimated travel times", size=10)
    (ROOT / "docs" / "scaling.png").write_bytes(encode(figure, "png", dpi=110))
