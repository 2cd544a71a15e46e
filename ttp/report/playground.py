"""Controls that re-route one shift and redraw its map, Gantt chart and cost."""

import base64
import html
import traceback
from functools import lru_cache
from typing import Any

import ipywidgets as widgets
import pandas as pd
from IPython.display import HTML
from matplotlib.figure import Figure

import ttp
from ttp.demand import shifts
from ttp.demand.assumptions import Assumptions
from ttp.policies import POLICIES
from ttp.problem.errors import InputError, unknown
from ttp.problem.instance import Instance
from ttp.problem.plan import Plan
from ttp.report.output import framed, map_page
from ttp.viz.atlas.maps import routes_map, shift_map
from ttp.viz.look import encode
from ttp.viz.plots.results import cost_breakdown
from ttp.viz.wording import ENGLISH, Wording

STATIC = "static plan"
# The frame holds a map and a Gantt chart, which scrolls if it has more rows.
_MAP_PIXELS = 780
_ROW_PIXELS = 20
_MOST_ROWS = 28


def run(assumptions: Assumptions, day: int, shift: str, policy: str) -> tuple[Instance, Plan]:
    """Dispatch a shift, or for the static plan route the calls that are known at its start."""
    if policy != STATIC and policy not in POLICIES:
        raise InputError(unknown("policy", policy, [STATIC, *POLICIES]))
    instance = shifts.instance(assumptions, day, shift)
    if policy != STATIC:
        return instance, ttp.simulate(instance, policy, seed=assumptions.seed)
    instance = instance.replace(calls=[c for c in instance.calls if c.time <= instance.start])
    return instance, ttp.solve(instance, seed=assumptions.seed)


@lru_cache(maxsize=64)
def _remembered(_rule: object, *arguments: Any) -> tuple[Instance, Plan]:
    """Adding a second policy need not run the first again, unless its class has been redefined."""
    return run(*arguments)


def draw(
    assumptions: Assumptions,
    day: int = 0,
    shift: str = "am",
    policy: str = STATIC,
    beside: str | None = None,
    *,
    label: Wording = ENGLISH,
    **changes: Any,
) -> HTML:
    """The cost, map and Gantt chart of one policy, or of two. ``changes`` are to assumptions."""
    assumptions = assumptions.replace(**changes)
    names = dict.fromkeys([policy, beside or policy])
    runs = {name: _remembered(POLICIES.get(name), assumptions, day, shift, name) for name in names}
    totals = [
        dict(plan) | {"policy": _shown(name, label), "deferred": len(plan.deferred)}
        for name, (_, plan) in runs.items()
    ]
    costs = cost_breakdown(pd.DataFrame(totals), runs[policy][0].weights, label=label)
    note = label.caveat
    if STATIC in runs and len(runs) > 1:
        note += label(
            " The static plan leaves out the later calls, so the two costs are not comparable.",
            " El plan estático omite los llamados posteriores: los costos no son comparables.",
        )
    picture = _picture(costs, label("Cost", "Costo"))
    return HTML(
        f"<div style='line-height: 1.4'>{picture}{_maps(runs, label)}"
        f"<p><small>{html.escape(note)}</small></p></div>"
    )


class Playground(widgets.VBox):
    """The ``controls``, named for the arguments of ``draw``, above the ``picture`` they redraw."""

    def __init__(self, assumptions: Assumptions, *, label: Wording = ENGLISH) -> None:
        self.label = label
        self.assumptions = assumptions
        self.controls = _controls(assumptions, label)
        self.status = widgets.HTML()
        self.picture = widgets.HTML()
        panel = widgets.Box(list(self.controls.values()), layout={"flex_flow": "row wrap"})
        super().__init__([panel, self.status, self.picture])
        for control in self.controls.values():
            control.observe(self.redraw, "value")
        self.redraw()

    def redraw(self, _change: object = None) -> None:
        """Draw what the controls now say, or else say what went wrong."""
        self.status.value = self.label("Routing…", "Ruteando…")
        values = {name: control.value for name, control in self.controls.items()}
        try:
            self.picture.value = draw(self.assumptions, label=self.label, **values).data
            self.status.value = "&nbsp;"
        except Exception as error:  # ipywidgets would send it to a log that nobody reads
            cause = str(error) if isinstance(error, InputError) else traceback.format_exc()
            self.picture.value = ""
            self.status.value = (
                f"<pre role='alert' style='color: #b2182b'>{html.escape(cause)}</pre>"
            )


def _controls(a: Assumptions, label: Wording) -> dict[str, Any]:
    look = {"style": {"description_width": "8.5em"}, "layout": {"width": "23em"}}

    def slider(name: str, value: float, low: float, high: float) -> Any:
        whole = isinstance(value, int)
        kind = widgets.IntSlider if whole else widgets.FloatSlider
        step = 1 if whole else 0.05
        ends = {"min": min(low, value), "max": max(high, value), "step": step}
        return kind(value, description=name, continuous_update=False, **ends, **look)

    def menu(name: str, options: list[tuple[str, str | None]]) -> Any:
        return widgets.Dropdown(options=options, description=name, **look)

    policies: list[tuple[str, str | None]] = [
        (_shown(name, label), name) for name in (STATIC, *POLICIES)
    ]
    first = shifts.instance(a.replace(fleet_factor=1.0), 0, "am")
    halves = [(label("morning", "mañana"), "am"), (label("afternoon", "tarde"), "pm")]
    return {
        "alpha": slider(label("α, waiting", "α, espera"), a.alpha, 0, 1),
        "phi": slider(label("φ, travel", "φ, viaje"), a.phi, 0, 2),
        "beta": slider(label("β, coverage", "β, cobertura"), a.beta, 0, 2),
        "fleet": slider(label("Technicians", "Técnicos"), len(first.technicians), 8, 30),
        "idle_points": slider(label("Idle points", "Puntos de espera"), a.idle_points, 8, 49),
        "day": slider(label("Day", "Día"), 0, 0, a.days - 1),
        "shift": menu(label("Shift", "Turno"), [*halves]),
        "policy": menu(label("Policy", "Política"), policies),
        "beside": menu(label("Beside it", "A su lado"), [(label("none", "nada"), None), *policies]),
    }


def _shown(policy: str, label: Wording) -> str:
    return label(STATIC, "plan estático") if policy == STATIC else policy


def _maps(runs: dict[str, tuple[Instance, Plan]], label: Wording) -> str:
    """One frame with every run's map and Gantt chart, so that they share a clock and a pick."""
    instance = max((instance for instance, _ in runs.values()), key=lambda i: len(i.calls))
    plans = {_shown(name, label): plan for name, (_, plan) in runs.items()}
    if list(runs) == [STATIC]:
        m = routes_map(*runs[STATIC], gantt=True, label=label)
    else:
        m = shift_map(instance, plans, gantt=True, label=label)
    calls = len(instance.calls)
    fleet = len(instance.technicians)
    points = len(instance.idle_points)
    facts = label(
        f"{calls} calls, {fleet} technicians, {points} idle points.",
        f"{calls} llamados, {fleet} técnicos, {points} puntos de espera.",
    )
    height = _MAP_PIXELS + _ROW_PIXELS * min(fleet, _MOST_ROWS)
    return f"<p>{facts}</p>{framed(map_page(m), ', '.join(plans), height)}"


def _picture(figure: Figure, name: str) -> str:
    data = base64.b64encode(encode(figure, "png", dpi=100, crop=False)).decode()
    return f"<img alt='{name}' style='max-width: 100%' src='data:image/png;base64,{data}'>"
