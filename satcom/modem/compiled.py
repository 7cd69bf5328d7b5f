"""Compiles inner loops with numba and keeps them in its cache.

numba drops a cached kernel only when the kernel's own file changes, so a kernel calls no
kernel, and reads no constant, from another file.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])

# Reassociation lets sums use vector instructions. Each sum has a fixed length, so its
# rounding does not depend on the block size.
_OPTIONS: dict[str, Any] = {
    "fastmath": {"reassoc", "contract", "nsz"},
    "error_model": "numpy",
    "nogil": True,
    "no_cfunc_wrapper": True,
}


def kernel(function: Function) -> Function:
    try:
        return cast(Function, numba.njit(cache=True, **_OPTIONS)(function))
    except RuntimeError:
        # Neither the package nor the user's cache folder can be written to.
        return cast(Function, numba.njit(**_OPTIONS)(function))
