"""What the search returns."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import repeat
from typing import Any, NamedTuple, overload

import numpy as np
from numpy.typing import NDArray


class Pass(NamedTuple):
    """`satellite` and `site` index what was searched. TCA is the time of the greatest elevation.

    An end is clipped where the window, or the satellite's decay, cut the pass short.
    """

    satellite: int
    site: int
    aos_s: float
    tca_s: float
    los_s: float
    aos_clipped: bool
    los_clipped: bool
    max_elevation_deg: float
    aos_azimuth_deg: float
    los_azimuth_deg: float

    @property
    def duration_s(self) -> float:
        return self.los_s - self.aos_s


PASS_DTYPE = np.dtype(list(Pass.__annotations__.items()))
_BATCH = 4096


class Passes(Sequence[Pass]):
    """Passes in order of AOS, held compactly in `table`, a structured array with the fields of `Pass`.

    `failures` gives, by satellite, the time past which SGP4 failed and nothing was searched.
    """

    def __init__(self, table: NDArray[Any], failures: Mapping[int, float]) -> None:
        self.table = table
        self.failures = failures

    def __len__(self) -> int:
        return len(self.table)

    @overload
    def __getitem__(self, index: int) -> Pass: ...
    @overload
    def __getitem__(self, index: slice) -> "Passes": ...
    def __getitem__(self, index: int | slice) -> "Pass | Passes":
        if isinstance(index, slice):
            return Passes(self.table[index], self.failures)
        return Pass._make(self.table[index].item())

    def __iter__(self) -> Iterator[Pass]:
        for first in range(0, len(self), _BATCH):
            batch = self.table[first : first + _BATCH]
            rows = zip(*(batch[field].tolist() for field in Pass._fields), strict=True)
            # As `Pass._make`, without a Python call for each.
            yield from map(tuple.__new__, repeat(Pass), rows)

    def __repr__(self) -> str:
        return f"<{len(self)} passes>"
