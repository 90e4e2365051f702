"""The process's environment: the threads of numeric libraries, imports, and optional extras.

The matrices are too small to gain from threads, which slow runs that share a machine.
"""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

from .errors import InputError

ONE_THREAD = {
    "OMP_NUM_THREADS": "1",
    "OPENBLAS_NUM_THREADS": "1",
    "MKL_NUM_THREADS": "1",
    "VECLIB_MAXIMUM_THREADS": "1",
    "RAYON_NUM_THREADS": "1",
}


@contextmanager
def lasting_imports() -> Iterator[None]:
    """Keep the garbage collector off all that exists by the end, then and at exit.

    Modules are never garbage, and scanning them takes a tenth of a short run. It acts on the whole
    process, so it is only for hydrail's own.
    """
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        if was_enabled:
            gc.enable()


@contextmanager
def needing(extra: str, purpose: str) -> Iterator[None]:
    """Turn a failed import into a message that names the extra."""
    try:
        yield
    except ImportError as error:
        raise InputError(
            f"{purpose} needs the optional extra hydrail[{extra}], and {error.name} is missing. "
            f"In hydrail's checkout, install it with: pip install '.[{extra}]'"
        ) from error
