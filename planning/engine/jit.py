"""The decorators of all compiled kernels, and their cache.

Numba's own cache misses a changed callee in another file and then runs old code. So the cache folder is named after
the sources that a kernel may call: those of its own folder, `terrain` and `SHARED`. It calls no others.
"""

import functools
import hashlib
import inspect
import os
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import numba
from numba.core.registry import CPUDispatcher

Function = TypeVar("Function", bound=Callable[..., Any])
ENGINE = Path(__file__).parent
SHARED = (ENGINE / "calendars.py", ENGINE / "delivery" / "trips.py")


@functools.cache
def _cache_root() -> Path:
    home = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or Path("~/.cache").expanduser()
    root = Path(os.environ.get("NUMBA_CACHE_DIR") or Path(home, "haulplan"))
    try:
        root.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=root).close()
    except OSError:
        # Cached kernels are code, so a folder with a name that others could guess will not do.
        return Path(tempfile.mkdtemp(prefix="haulplan-"))
    return root


@functools.cache
def cache_folder(package: Path) -> Path:
    """Where the kernels of one source folder are cached."""
    digest = hashlib.sha256(f"{sys.version} {numba.__version__} {package}".encode())
    for source in sorted({Path(__file__), *SHARED, *package.glob("*.py"), *ENGINE.glob("terrain/*.py")}):
        text = source.read_bytes()
        if b"engine.jit" in text or source == Path(__file__) or b"np.dtype" in text:
            digest.update(text)
    return _cache_root() / f"{package.name}-{digest.hexdigest()[:16]}"


def _cached(function: Function, **options: bool) -> Function:
    before = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(cache_folder(Path(inspect.getfile(function)).parent))
    try:
        return numba.njit(cache=True, nogil=True, error_model="numpy", no_cfunc_wrapper=True, **options)(function)
    finally:
        numba.config.CACHE_DIR = before


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It may allocate, and it releases the GIL."""
    return _cached(function, _nrt=True)


class _Widening(CPUDispatcher):
    """Compiles once for all signed integers and constants. Numba would compile again for each that a caller passes."""

    def get_call_template(self, args: tuple[Any, ...], kws: dict[str, Any]) -> Any:
        plain = map(numba.types.unliteral, args)
        wide = (numba.int64 if isinstance(kind, numba.types.Integer) and kind.signed else kind for kind in plain)
        return super().get_call_template(tuple(wide), kws)


def _callee(function: Function, **options: bool) -> Function:
    options |= {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    compiled = numba.njit(error_model="numpy", **options)(function)
    compiled.__class__ = _Widening
    return compiled


def inner(function: Function) -> Function:
    """Compile a function that only other kernels call; calling it from Python crashes the process.

    It cannot allocate. In return it counts no references to its arrays, which would otherwise cost more than the
    work of a hot loop, and it has no Python wrapper to compile.
    """
    return _callee(function)


def inline(function: Function) -> Function:
    """As `inner`, for a few lines that LLVM must copy into each caller."""
    return _callee(function, forceinline=True)
