"""Buffers that hide the edges of blocks. Time runs along an array's last axis."""

from typing import Any, Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

Item = TypeVar("Item", bound=np.generic)


class Overlap(Generic[Item]):
    """Hands out a stream in whole hops, with `before` and `after` items of context around them."""

    def __init__(self, before: int, after: int, hop: int = 1) -> None:
        self._before = before
        self._context = before + after
        self._hop = hop
        self._held: NDArray[Item] | None = None

    def push(self, items: NDArray[Item]) -> tuple[NDArray[Item], int]:
        """Return a window, and how many new items it has between its two margins."""
        if self._held is None:
            self._held = np.zeros((*items.shape[:-1], self._before), items.dtype)
        window = np.concatenate((self._held, items), axis=-1)
        count = max(0, window.shape[-1] - self._context) // self._hop * self._hop
        self._held = window[..., count:].copy()
        return window, count


class Lockstep:
    """Holds back the streams that are ahead, so that all come out equally long."""

    def __init__(self) -> None:
        self._held: list[NDArray[Any]] = []

    def push(self, *streams: NDArray[Any]) -> list[NDArray[Any]]:
        joined = list(streams)
        for index, held in enumerate(self._held):
            if held.shape[-1]:
                joined[index] = np.concatenate((held, streams[index]), axis=-1)
        count = min(stream.shape[-1] for stream in joined)
        self._held = [stream[..., count:].copy() for stream in joined]
        return [stream[..., :count] for stream in joined]


class Tape(Generic[Item]):
    """The recent part of a stream. `items[..., 0]` is item number `start` of the whole."""

    def __init__(self, lead_in: NDArray[Item]) -> None:
        self.items = lead_in
        self.start: int = -lead_in.shape[-1]

    @property
    def end(self) -> int:
        return self.start + int(self.items.shape[-1])

    def append(self, items: NDArray[Item]) -> None:
        self.items = np.concatenate((self.items, items), axis=-1)

    def between(self, first: int, end: int) -> NDArray[Item]:
        return self.items[..., first - self.start : end - self.start]

    def forget_before(self, index: int) -> None:
        index = min(max(index, self.start), self.end)
        self.items = self.items[..., index - self.start :]
        self.start = index
