"""The loops that numba compiles, and the decorators that cache their machine code."""

import hashlib
import os
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
import platformdirs

from ttp.problem import cost

_config: Any = numba.config  # its settings are made at run time, so they have no types


def _cache_folder() -> str:
    """A folder named for all the kernels' source.

    numba notices an edit only in a kernel's own file, and would keep a stale callee from another.
    """
    here = Path(__file__).parent
    sources = [*sorted(here.glob("*.py")), Path(cost.__file__)]
    name = "numba-" + hashlib.sha256(b"".join(p.read_bytes() for p in sources)).hexdigest()[:16]
    for base in (_config.CACHE_DIR, here / "__pycache__", platformdirs.user_cache_dir("ttp")):
        try:
            if base:
                Path(base, name).mkdir(parents=True, exist_ok=True)
                if os.access(Path(base, name), os.W_OK):
                    return str(Path(base, name))
        except OSError:
            continue
    return tempfile.mkdtemp(prefix=name)


CACHE = _cache_folder()


def kernel(function: Callable[..., Any], **options: Any) -> Any:
    """Compile a function that Python calls."""
    before, _config.CACHE_DIR = _config.CACHE_DIR, CACHE
    try:
        return numba.njit(cache=True, nogil=True, error_model="numpy", **options)(function)
    finally:
        _config.CACHE_DIR = before


def inner(function: Callable[..., Any], inline: bool = False) -> Any:
    """Compile a function that only kernels call. It allocates nothing.

    Counting references to a shift's arrays would take most of the time, so that is turned off.
    """
    bare: dict[str, Any] = {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return numba.njit(error_model="numpy", forceinline=inline, **bare)(function)


def inline(function: Callable[..., Any]) -> Any:
    """As ``inner``, for a few lines in a hot loop."""
    return inner(function, inline=True)
