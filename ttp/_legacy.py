"""Old imports keep working, because ``ttp notebooks`` has handed out copies that use them.

One table says where each old module went. Importing an old name gives a stand-in module, which
looks each attribute up in the new homes.

An old ``Output`` also set the language of all that was drawn after it. That habit survives here
alone: a function reached through an old name is handed the wording of the last old ``Output``.
"""

import inspect
import sys
from collections.abc import Sequence
from functools import partial, wraps
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import CodeType, ModuleType
from typing import Any

# Old module -> the modules that now hold its names, all under ``ttp``.
MOVED: dict[str, tuple[str, ...]] = {
    "cli_logs": (),
    "demand.logs": ("logs",),
    "demand.logs.clocks": ("logs.clocks",),
    "demand.logs.columns": ("logs.columns",),
    "demand.logs.encoding": ("logs.encoding",),
    "demand.logs.hours": ("logs.hours",),
    "demand.logs.numbers": ("logs.numbers", "logs.tables"),
    "demand.logs.places": ("logs.places",),
    "demand.logs.reader": ("logs.reader",),
    "demand.logs.sample": ("logs.sample",),
    "demand.logs.setup": ("logs.setup",),
    "demand.logs.shifts": ("logs.shifts",),
    "demand.logs.tables": ("logs.tables", "logs.files", "logs.sources"),
    "demand.logs.times": ("logs.times",),
    "demand.logs.travel": ("logs.travel",),
    "demand.logs.zones": ("logs.zones",),
    "routing.specification": ("routing.pyomo_engine", "routing.pyomo_solve", "routing.first_plan"),
    "study.chain": ("report.chain",),
    "study.compare": ("report.own_data", "report.own_verdicts"),
    "viz.blocks": ("viz.plots.blocks",),
    "viz.book": ("report.book",),
    "viz.charts": ("viz.plots.charts",),
    "viz.demand": ("viz.plots.demand",),
    "viz.diagram": ("viz.plots.diagram",),
    "viz.maps": ("viz.atlas.maps",),
    "viz.network": ("viz.plots.network",),
    "viz.notebook": ("report.cells",),
    "viz.outlines": ("viz.atlas.outlines",),
    "viz.output": ("report.output", "report.gallery"),
    "viz.playground": ("report.playground",),
    "viz.results": ("viz.plots.results",),
    "viz.scene": ("viz.atlas.scene",),
    "viz.style": ("viz.look",),
}


_wording: dict[str, Any] = {}  # the keyword that an old ``Output`` implies, once there is one


def _set_wording(labels: str = "en", note: str | None = None) -> None:
    _wording["label"] = import_module("ttp.viz.wording").Wording(labels, note)


def _label() -> Any:
    return _wording.get("label") or import_module("ttp.viz.wording").ENGLISH


def _worded_by(module: str, name: str, *arguments: Any, **keywords: Any) -> Any:
    """Make an ``Output`` or a ``Report``, and keep its wording for what is drawn later."""
    made = getattr(import_module(module), name)(*arguments, **keywords)
    _wording["label"] = made.label
    return made


def _worded(thing: Any) -> Any:
    """The thing itself, or if it takes a ``label``, a function that passes the current one."""
    function = thing.__init__ if inspect.isclass(thing) else thing
    if not inspect.isfunction(function) or "label" not in inspect.signature(function).parameters:
        return thing

    @wraps(thing, updated=())
    def with_wording(*arguments: Any, **keywords: Any) -> Any:
        return thing(*arguments, **_wording | keywords)

    return with_wording


def _add_log_commands(subparsers: Any) -> None:
    for command in ("calls", "compare"):
        import_module(f"ttp.cli.{command}").add_to(subparsers)


# Names that have no new home, most of them because they rested on that habit.
_OLD_HABITS: dict[str, dict[str, Any]] = {
    "ttp.cli_logs": {"add_commands": _add_log_commands},
    "ttp.study.compare": {"Report": partial(_worded_by, "ttp.report.own_data", "Report")},
    "ttp.viz.output": {"Output": partial(_worded_by, "ttp.report.output", "Output")},
    "ttp.viz.style": {
        "set_wording": _set_wording,
        "label": lambda english, spanish: _label()(english, spanish),
        "caveat": lambda: _label().caveat,
    },
}


class _StandIn(ModuleType):
    """An old module, whose names live elsewhere."""

    def __getattr__(self, name: str) -> Any:
        if name in _OLD_HABITS.get(self.__name__, {}):
            return _OLD_HABITS[self.__name__][name]
        if not name.startswith("__"):
            for home in MOVED[self.__name__.removeprefix("ttp.")]:
                module = import_module(f"ttp.{home}")
                # A package's own submodules are left to the table.
                if hasattr(module, name) and not hasattr(module, "__path__"):
                    return _worded(getattr(module, name))
        raise AttributeError(f"module {self.__name__!r} has no attribute {name!r}")


class _Finder:
    """Python asks this last, when no real module has the name."""

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if name.startswith("ttp.") and name.removeprefix("ttp.") in MOVED:
            loader: Any = self
            has_modules = any(f"ttp.{old}".startswith(f"{name}.") for old in MOVED)
            return ModuleSpec(name, loader, is_package=has_modules)
        return None

    def create_module(self, spec: ModuleSpec) -> ModuleType:
        return _StandIn(spec.name)

    def exec_module(self, module: ModuleType) -> None:
        """A stand-in has no code to run."""

    def get_code(self, name: str) -> CodeType:
        """What ``python -m`` runs for an old name: the new module."""
        homes = [f"ttp.{home}" for home in MOVED[name.removeprefix("ttp.")][:1]]
        calls = (f"runpy.run_module({home!r}, run_name='__main__')" for home in homes)
        return compile("; ".join(["import runpy", *calls]), name, "exec")


def install() -> None:
    """Let Python find the old modules."""
    sys.meta_path.append(_Finder())
