"""Plans on disk, keyed on their inputs and on the code that made them."""

import hashlib
import json
import os
import re
from collections.abc import Mapping
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import TypeVar

import platformdirs

from ttp.problem.errors import InputError
from ttp.problem.files import PACKAGE, write_atomically
from ttp.problem.plan import Plan

_SOURCES = (
    "problem/*.py",
    "routing/*.py",
    "dispatch/**/*.py",
    "fast/**/*.py",
    "engines.py",
    "policies.py",
    "study/trial.py",
)
# The other policies use no Pyomo model, so a student may edit those and keep the plans.
_UNUSED = re.compile("pyomo|routing/(beam|completion|first_plan|worker)")
_LIBRARIES = ("highspy", "numba", "numpy", "scipy")

_Key = TypeVar("_Key")


def sources() -> list[Path]:
    """The files that a study's plans depend on."""
    files = [path for pattern in _SOURCES for path in sorted(PACKAGE.glob(pattern))]
    return [path for path in files if not _UNUSED.search(path.relative_to(PACKAGE).as_posix())]


@cache
def code_version() -> str:
    """A digest of everything, other than its inputs, that a plan depends on."""
    parts = [path.read_text(encoding="utf-8") for path in sources()]
    return _digest(*parts, *map(version, _LIBRARIES))


@cache
def pyomo_version() -> str:
    """The same for what only ``pyomo-dcg`` depends on."""
    files = [*sorted(PACKAGE.glob("models/*.py")), PACKAGE / "dispatch" / "pyomo_dcg.py"]
    return _digest(*(path.read_text(encoding="utf-8") for path in files), version("pyomo"))


def folder() -> Path:
    """``TTP_CACHE`` if it is set, ``build/cache`` in a checkout, or else the user's cache."""
    if chosen := os.environ.get("TTP_CACHE"):
        return Path(chosen)
    if (PACKAGE.parent / "pyproject.toml").exists():
        return PACKAGE.parent / "build" / "cache"
    return platformdirs.user_cache_path("ttp") / "plans"


def place(*inputs: str) -> Path:
    """Where the plan for these inputs is kept."""
    return folder() / code_version()[:16] / f"{_digest(*inputs)}.json"


def fetch(paths: Mapping[_Key, Path]) -> dict[_Key, Plan]:
    """The plans kept at these paths, less those that are missing or damaged."""
    plans = {}
    for key, path in paths.items():
        with suppress(OSError, ValueError, KeyError, TypeError, RecursionError):
            entry = json.loads(path.read_bytes())
            if entry["seal"] == _seal(path, entry["plan"]):
                plans[key] = Plan.from_dict(entry["plan"])
    return plans


def keep(path: Path, plan: Plan) -> None:
    """Save a plan, if the folder allows it. Otherwise it is only solved again next time."""
    content = plan.to_dict()
    with suppress(InputError):
        write_atomically(path, json.dumps({"seal": _seal(path, content), "plan": content}))


def _seal(path: Path, content: object) -> str:
    """A checksum. It shows damage that would still read as a plan, such as one wrong digit."""
    return _digest(path.name, json.dumps(content))


def _digest(*parts: str) -> str:
    return hashlib.sha256("\0".join(parts).encode()).hexdigest()
