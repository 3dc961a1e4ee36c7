"""Compiled kernels on disk: a file for each, named after its fingerprint.

Numba's own cache misses a changed callee or constant in another file and then runs old code, and compiles again when a
file is merely touched or moved.
"""

import contextlib
import functools
import os
import pickle
import sys
import tempfile
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.serialize import dumps

from planning.engine.jit import fingerprint


@functools.cache
def cache_folder() -> Path:
    home = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or Path("~/.cache").expanduser()
    folder = Path(os.environ.get("NUMBA_CACHE_DIR") or Path(home, "haulplan"))
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        # Cached kernels are code, so a folder with a name that others could guess will not do.
        return Path(tempfile.mkdtemp(prefix="haulplan-"))
    return folder


class KernelCache(NullCache):
    def __init__(self, compiled: Any) -> None:
        self.compiled = compiled

    def load_overload(self, signature: Any, context: Any) -> Any:
        context.refresh()
        try:
            stored = pickle.loads(self._file(signature, context.codegen()).read_bytes())
        except (OSError, EOFError, pickle.UnpicklingError):
            return None
        return CompileResult._rebuild(context, *stored)

    def save_overload(self, signature: Any, result: Any) -> None:
        if result.library.has_dynamic_globals:  # addresses of this process
            return
        file = self._file(signature, result.codegen)
        # Without the file the next process compiles again; a full disk is no reason to fail a plan.
        with contextlib.suppress(OSError):
            file.parent.mkdir(parents=True, exist_ok=True)
            with tempfile.TemporaryDirectory(dir=file.parent) as scratch:
                Path(scratch, file.name).write_bytes(dumps(result._reduce()))
                Path(scratch, file.name).replace(file)

    def _file(self, signature: Any, codegen: Any) -> Path:
        key = fingerprint.digest(
            (sys.version, numba.__version__, llvmlite.__version__, np.__version__, codegen.magic_tuple()),
            (numba.config.BOUNDSCHECK, int(numba.config.OPT)),
            [fingerprint.of_extension(f"{__package__}.{name}") for name in ("decorators", "linking")],
            fingerprint.of_function(self.compiled),
            [fingerprint.of_type(kind) for kind in signature],
        )
        return cache_folder() / f"{self.compiled.py_func.__name__}-{key}.kernel"
