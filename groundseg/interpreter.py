"""Settings that spare each process about a third of its start-up."""

import atexit
import gc
import os


def tune_interpreter() -> None:
    """Call it before numpy is imported."""
    # There is little linear algebra here, and BLAS's idle threads burn CPU time from the moment it loads.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Imports make many objects and no garbage, and the exit need not search through them again.
    gc.set_threshold(20_000)
    atexit.register(gc.freeze)
