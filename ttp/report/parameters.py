"""A notebook's parameters: which there are, which were given, and whether they can be used."""

import ast
import inspect
import os
from collections.abc import Iterable, Mapping
from typing import Annotated, Any, Literal

from pydantic import Field, TypeAdapter, ValidationError

from ttp.demand import shifts
from ttp.demand.assumptions import Assumptions, preset
from ttp.dispatch.policies import POLICIES
from ttp.problem.errors import InputError, unknown
from ttp.report.namespace import assigned_by
from ttp.study.workers import check_jobs
from ttp.viz.wording import Wording

# What every notebook takes, beside the assumptions.
COMMON: dict[str, Any] = {
    "preset": "thesis",
    "out": "output",
    "labels": "en",
    "jobs": -1,
    "scheduler": None,
}
# These stand in the parameters cells, where None means the preset's value.
HEADLINE = ("alpha", "phi", "beta", "fleet")

_Count = Annotated[int, Field(strict=True, ge=1)]
_Positive = Annotated[float, Field(strict=True, gt=0, le=1e6)]
_Share = Annotated[float, Field(strict=True, ge=0, le=1)]
# What the notebooks' own parameters may be. A name that ends in _sample needs no line here.
_KINDS: dict[str, Any] = {
    "out": str | os.PathLike,
    "scheduler": str | None,
    "k_small": Annotated[_Count, Field(le=49)],
    "recent_calls": Annotated[_Count, Field(ge=12, le=400)],
    "race_seconds": _Positive,
    "block_minutes": _Positive,
    "block_count": Annotated[_Count, Field(le=200)],
    "example_beta": Annotated[float, Field(strict=True, ge=0, le=1e6)],
    "full_size": Annotated[bool, Field(strict=True)],
    "real_travel": Annotated[bool, Field(strict=True)],
    "speeds": Annotated[list[Annotated[_Positive, Field(ge=0.01)]], Field(min_length=1)],
    "within": _Positive,
    "level": Annotated[_Positive, Field(le=100)],
    "same_day": Annotated[_Positive, Field(le=100)],
    "sized": list[Literal[*POLICIES]],  # type: ignore[valid-type]
    "appointments": _Share,
    "special_calls": _Share,
    "specialists": Annotated[_Positive, Field(le=1)],
    "lunch": Annotated[_Positive, Field(le=240)],
    "patience": _Positive,
    "log": str | os.PathLike | None,
    "technicians": _Count | str | os.PathLike,
    "policies": list[str] | str | None,
    "reading": dict[str, Any],
    "operation": dict[str, Any],
}


def check(given: Mapping[str, Any], own: Iterable[str]) -> None:
    """Refuse a name that is not common, an assumption or ``own``, and a value that cannot be."""
    known = sorted({*COMMON, *Assumptions.model_fields, *own})
    for name, value in given.items():
        if name not in known:
            raise InputError(unknown("notebook parameter", name, known))
        kind: Any = _Count | None if name.endswith("_sample") else _KINDS.get(name, Any)
        try:
            TypeAdapter(kind, config={"arbitrary_types_allowed": True}).validate_python(value)
        except ValidationError as error:
            cause = error.errors()[0]["msg"].removeprefix("Input ")
            raise InputError(f"{name}: {cause}, got {value!r:.60}") from None
    given = COMMON | dict(given)
    Wording(given["labels"])
    check_jobs(given["jobs"])
    assumed = preset(given["preset"], **changed_assumptions(given))
    shifts.check_study(assumed, given.get("day", 0))
    if given.keys() & {"log", "policies", "reading", "operation"}:
        _check_own_data(given)


def _check_own_data(given: Mapping[str, Any]) -> None:
    # Imported here, as only one notebook reads a log.
    from ttp.logs.reader import Reading
    from ttp.logs.setup import Setup
    from ttp.report.own_data import checked

    checked(given.get("policies"))
    for name in ("log", "technicians"):
        if isinstance(given.get(name), str | os.PathLike) and not os.path.exists(given[name]):
            raise InputError(f"{name}: {given[name]} does not exist")
    fleet = {"technicians": given.get("technicians", 1)}
    for name, kind, needed in (("reading", Reading, {}), ("operation", Setup, fleet)):
        keys = inspect.signature(kind).parameters
        for key in given.get(name, {}):
            if key not in keys:
                raise InputError(f"{name}: {unknown('key', key, keys)}")
        kind(**needed | given.get(name, {}))


def changed_assumptions(given: Mapping[str, Any]) -> dict[str, Any]:
    """The parameters that are assumptions, less those that are left to the preset."""
    return {
        name: value
        for name, value in given.items()
        if name in Assumptions.model_fields and not (name in HEADLINE and value is None)
    }


def really_changed(name: str, changes: Mapping[str, Any]) -> dict[str, Any]:
    """The changes to a preset, less those that only repeat its values."""
    usual = preset(name)
    changed = preset(name, **changes)
    return {k: v for k, v in changes.items() if getattr(changed, k) != getattr(usual, k)}


def of_notebook(variables: Mapping[str, Any]) -> dict[str, Any]:
    """The parameters of a running notebook, from its ``globals()``.

    They are what the parameters cell assigned when it last ran, and the cells of assignments that
    ran right after it, such as papermill's. So a misspelling is forgotten once it is corrected.
    A script has no cells: there, every plain value so far is a parameter.
    """
    names: list[str] = []
    collecting = False
    for cell in variables.get("In", []):
        statements = _statements(cell)
        assigned = [name for statement in statements for name in assigned_by(statement)]
        if "Notebook(" in cell:
            collecting = False
        elif {"preset", "out"} <= set(assigned) and not cell.startswith("# Parameters\n"):
            names = assigned
            collecting = True
        elif collecting and all(map(assigned_by, statements)):
            names += assigned
    if not names:
        names = [name for name, value in variables.items() if _is_plain(name, value)]
    return {name: variables[name] for name in names if name in variables and name[0] != "_"}


def _statements(cell: str) -> list[ast.stmt]:
    try:
        return ast.parse(cell).body
    except SyntaxError:  # a cell that never ran
        return []


def _is_plain(name: str, value: Any) -> bool:
    ours = type(value).__module__.startswith("ttp.")
    return not (name in ("In", "Out") or ours or callable(value) or inspect.ismodule(value))
