"""The decorators that compile a kernel, and the folder that keeps its machine code."""

import contextlib
import hashlib
import os
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
import platformdirs
from numba.core.caching import FunctionCache
from numba.extending import register_jitable

from ttp.problem import visit

_config: Any = numba.config  # its settings are made at run time, so they have no types
_OPTIONS: dict[str, Any] = {"no_cfunc_wrapper": True, "error_model": "numpy"}
# Counting references to the arrays would take most of the time, so inner functions do not.
_BARE: dict[str, Any] = {"_nrt": False, "no_cpython_wrapper": True, **_OPTIONS}


def _cache_folder() -> str:
    """A folder that can be written, named for all the kernels' source.

    numba notices an edit only in a kernel's own file, and would keep a stale callee from another.
    """
    here = Path(__file__).parent
    sources = [*sorted(here.glob("*.py")), Path(visit.__file__)]
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in sources))
    name = f"numba-{digest.hexdigest()[:16]}"
    for base in (_config.CACHE_DIR, here / "__pycache__", platformdirs.user_cache_dir("ttp")):
        with contextlib.suppress(OSError):
            if base:
                Path(base, name).mkdir(parents=True, exist_ok=True)
                if os.access(Path(base, name), os.W_OK):
                    return str(Path(base, name))
    return tempfile.mkdtemp(prefix=name)


CACHE = _cache_folder()


class _ForgivingCache(FunctionCache):
    """numba's cache, but a file that is damaged or cannot be written costs only a compilation."""

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return super().load_overload(signature, context)
        except Exception:  # unpickling garbage can raise nearly anything
            with contextlib.suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with contextlib.suppress(Exception):
            super().save_overload(signature, compiled)


def kernel(function: Callable[..., Any]) -> Any:
    """Compile a function that Python calls."""
    compiled: Any = numba.njit(nogil=True, **_OPTIONS)(function)
    before = _config.CACHE_DIR
    _config.CACHE_DIR = CACHE
    try:
        with contextlib.suppress(RuntimeError):  # numba found no folder that it can write
            compiled._cache = _ForgivingCache(function)
    finally:
        _config.CACHE_DIR = before
    return compiled


def inner(function: Callable[..., Any]) -> Any:
    """Compile a function that only kernels call. It allocates nothing."""
    return numba.njit(**_BARE)(function)


def inline(function: Callable[..., Any]) -> Any:
    """As ``inner``, for a few lines in a hot loop."""
    return numba.njit(forceinline=True, **_BARE)(function)


# Kernels may now call the rule for a visit, which stays a plain function for Python.
for _rule in (visit.delay, visit.visit_cost, visit.visit, visit.visit_over_days):
    register_jitable(forceinline=True, **_BARE)(_rule)
