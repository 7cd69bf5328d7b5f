"""Packs the onboard record into `Data` and `ErrorLog` messages, one message at a time as the link has room."""

import heapq
from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from itertools import groupby
from operator import itemgetter

from satcom.definition import Raw, Variable
from satcom.emulator.spacecraft import Spacecraft
from satcom.protocols.incp import fields
from satcom.protocols.incp.messages import Data, ErrorLog, ReqData

Clock = Callable[[], float]
Samples = list[tuple[int, Raw]]


def read_data(
    craft: Spacecraft, variables: Sequence[Variable], request: ReqData, max_body_bytes: int, now: Clock
) -> Iterator[Data]:
    """Slices of whole seconds go down in turn; the last takes in the present second and the singular values."""
    room = max_body_bytes - Data.fixed.size
    periodic = [variable for variable in variables if variable.period_s is not None]
    start, part, last = request.since, 0, False
    while not last:
        present = int(craft.clock(now()))
        end = _slice_end(craft, periodic, start, present, room - len(periodic))
        last = end > present
        pieces = [_between(craft.record[variable], start, end) for variable in periodic]
        singular = craft.read(variables[len(periodic) :], now()) if last else {}
        bodies = list(_pack(variables, pieces, singular, room))
        for number, (first, body, has_singular) in enumerate(bodies, 1):
            closes = number == len(bodies)
            # More samples may yet be stamped with the present second, so it is never declared complete.
            until = min(end, present) if closes or has_singular else min(start, present)
            yield Data(request.id, part, last and closes, request.since, until, first, body)
            part = fields.next_part(part)
        start = end


def _between(samples: Samples, start: int, end: int) -> Samples:
    first, after = (bisect_left(samples, second * 1000, key=itemgetter(0)) for second in (start, end))
    return samples[first:after]


def _slice_end(craft: Spacecraft, periodic: Sequence[Variable], start: int, present: int, room: int) -> int:
    """The first second that no longer fits one message. A slice holds at least one second that has samples."""

    def sizes(variable: Variable) -> list[tuple[int, int]]:
        samples, size = craft.record[variable], fields.pair_bytes(variable)
        first = bisect_left(samples, start * 1000, key=itemgetter(0))
        return [(ms // 1000, size) for ms, _ in samples[first : first + max(room, 0) // size + 1]]

    used = 0
    for second, group in groupby(heapq.merge(*map(sizes, periodic)), key=itemgetter(0)):
        if second > present:
            break
        size = sum(size for _, size in group)
        if used + size > room:
            return int(second if used else second + 1)
        used += size
    return present + 1


def _pack(
    variables: Sequence[Variable], pieces: list[Samples], singular: dict[str, Raw], room: int
) -> Iterator[tuple[int, bytes, bool]]:
    """Yield (first variable's index, fields, whether a singular one is among them) for each message."""
    first, body, has_singular = 0, b"", False
    for index, variable in enumerate(variables[: len(pieces) + len(singular)]):
        if variable.period_s is None:
            encoded = variable.encode(singular[variable.full_name])
            if len(body) + len(encoded) > room:
                yield first, body, has_singular
                first, body = index, b""
            body, has_singular = body + encoded, True
            continue
        samples, size = pieces[index], fields.pair_bytes(variable)
        while True:
            count = min(len(samples), (room - len(body) - 1) // size, fields.MAX_COUNT)
            if count > 0 or count == len(samples):
                body, samples = body + fields.encode_periodic(variable, samples[:count]), samples[count:]
                if not samples:
                    break
            yield first, body, False
            first, body = index, b""
    yield first, body, has_singular


def read_error_log(
    log: Sequence[tuple[int, int]], since: int, present: int, max_body_bytes: int
) -> Iterator[ErrorLog]:
    """`log` holds (id, onboard second) pairs."""
    entries = sorted((entry for entry in log if since <= entry[1] <= present), key=itemgetter(1, 0))
    count = (max_body_bytes - ErrorLog.fixed.size) // fields.ERROR_ENTRY.size
    part = 0
    while True:
        # The ground counts repeats within a message, so they stay together where they can.
        cut = entries.index(entries[count]) or count if len(entries) > count else count
        sent, entries = entries[:cut], entries[cut:]
        body = b"".join(fields.ERROR_ENTRY.pack(*entry) for entry in sent)
        yield ErrorLog(part, not entries, since, entries[0][1] if entries else present, body)
        if not entries:
            return
        part = fields.next_part(part)
