"""Files as numbered chunks, and the ranges of those that are missing."""

from collections.abc import Container, Iterable, Iterator
from itertools import groupby, islice

from satcom.protocols.incp.auth import MAC_BYTES
from satcom.protocols.incp.fields import CHUNK_RANGE, decode_entries
from satcom.protocols.incp.messages import UploadChunk

MAX_FILE_BYTES = 16_000_000


def chunk_bytes_for(max_body_bytes: int) -> int:
    return max_body_bytes - UploadChunk.fixed.size - MAC_BYTES


def chunk_count(size: int, chunk_bytes: int) -> int:
    return -(-size // chunk_bytes)


def chunk_length(size: int, chunk_bytes: int, index: int) -> int:
    """0 past the end of the file."""
    return max(0, min(chunk_bytes, size - index * chunk_bytes))


def encode_missing(count: int, present: Container[int], room_bytes: int) -> bytes:
    """The first ranges of chunks that are not `present`, as many as fit."""
    return b"".join(
        CHUNK_RANGE.pack(*span) for span in islice(_gaps(count, present), room_bytes // CHUNK_RANGE.size)
    )


def each_index(ranges: bytes, count: int) -> Iterator[int]:
    """The chunks that `ranges` lists, leaving out any past the file's `count`."""
    spans: Iterable[tuple[int, int]] = decode_entries(CHUNK_RANGE, ranges)
    return (index for first, length in spans for index in range(first, min(first + length, count)))


def _gaps(count: int, present: Container[int]) -> Iterator[tuple[int, int]]:
    for have, group in groupby(range(count), key=present.__contains__):
        if not have:
            indexes = list(group)
            yield indexes[0], len(indexes)
