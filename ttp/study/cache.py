"""Plans on disk, keyed on their inputs and on the code that made them."""

import hashlib
import os
from functools import cache
from importlib.metadata import version
from pathlib import Path

import platformdirs

from ttp.problem.errors import InputError
from ttp.problem.files import PACKAGE
from ttp.problem.plan import Plan

_SOURCES = ("problem/*.py", "routing/**/*.py", "dispatch/*.py", "models/*.py", "study/trial.py")
_LIBRARIES = ("highspy", "numba", "numpy", "scipy")


@cache
def code_version() -> str:
    """A digest of everything, other than its inputs, that a plan depends on."""
    files = [path for pattern in _SOURCES for path in sorted(PACKAGE.glob(pattern))]
    parts = [path.read_text(encoding="utf-8") for path in files]
    return _digest(*parts, *map(version, _LIBRARIES))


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


def fetch(path: Path | None) -> Plan | None:
    """The plan kept there, unless it is missing or damaged."""
    try:
        return Plan.load(path) if path else None
    except InputError:
        return None


def _digest(*parts: str) -> str:
    return hashlib.sha256("\0".join(parts).encode()).hexdigest()
