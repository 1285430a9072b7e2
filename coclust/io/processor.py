"""Whether polars can run on this processor."""

import functools
import warnings
from importlib import import_module


@functools.cache
def can_run_polars() -> bool:
    """Import polars, unless the processor lacks instructions that it needs, such as AVX2.

    polars itself only warns of that, and then the process dies of an illegal instruction.
    """
    with warnings.catch_warnings():
        warnings.filterwarnings("error", "Missing required CPU features", RuntimeWarning)
        try:
            import_module("polars")
        except RuntimeWarning:
            return False
    return True
