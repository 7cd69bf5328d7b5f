"""The ground's side of retrieval: what to ask for next, and how far each cursor may advance."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace

from satcom.protocols.incp.fields import next_part
from satcom.protocols.incp.messages import ALL_VARIABLES, Data, ErrorLog, ReqData, ReqErrorLog

_LONG_TRANSFER = 8
ERRORS = -1
# An answer can wait this long on a lossy link, so a smaller step of the onboard clock proves nothing.
_CLOCK_SLACK_S = 120

Key = tuple[int, int]
"""A subsystem's address, and a variable id or `ERRORS`."""


@dataclass(frozen=True)
class Cursor:
    """Everything before onboard second `since` is on the ground.

    The other two fields pair the clocks at the last time that nothing was left to fetch.
    """

    since: int = 0
    caught_up_onboard: int | None = None
    caught_up_s: float | None = None


@dataclass(frozen=True)
class Advance:
    key: Key
    cursor: Cursor
    caught_up: bool
    clock_went_back: bool = False


@dataclass
class _Stream:
    cursor: Cursor
    automatic: bool
    ask_s: float = 0.0
    expected: tuple[int, int] | None = None


class Retrieval:
    """Each stream has its own timer, so a silent subsystem holds up no other."""

    def __init__(self, keys: Iterable[Key], cursors: Mapping[Key, Cursor], poll_s: float, patience_s: float):
        self._streams = {key: _Stream(cursors.get(key, Cursor()), automatic=True) for key in keys}
        self._poll_s, self._patience_s = poll_s, patience_s

    def restart(self) -> None:
        """The link is new, so every transfer has broken off."""
        for stream in self._streams.values():
            stream.ask_s, stream.expected = 0.0, None

    def request(self, key: Key, since: int) -> None:
        """Fetch from `since` again, once, whatever has been fetched before."""
        stream = self._streams.setdefault(key, _Stream(Cursor(since), automatic=False))
        stream.cursor = replace(stream.cursor, since=min(since, stream.cursor.since))
        stream.ask_s, stream.expected = 0.0, None

    def refuse(self, key: Key, now: float) -> None:
        stream = self._streams.get(key)
        if stream is not None and stream.automatic:
            stream.ask_s = now + 10 * self._patience_s
        elif stream is not None:
            del self._streams[key]

    def due(self, now: float) -> Iterator[tuple[int, ReqData | ReqErrorLog]]:
        for (address, identifier), stream in self._streams.items():
            if now >= stream.ask_s:
                stream.ask_s = now + self._patience_s
                since = stream.cursor.since
                yield address, ReqErrorLog(since) if identifier == ERRORS else ReqData(identifier, since)

    def take(self, address: int, message: Data | ErrorLog, now: float) -> Advance | None:
        """Advance over `message` if it continues an unbroken transfer that began at or before the cursor."""
        key = (address, message.id if isinstance(message, Data) else ERRORS)
        stream = self._streams.get(key)
        if stream is None:
            return None
        opens = message.part == 0 and message.since <= stream.cursor.since
        if not opens and stream.expected != (message.since, message.part):
            stream.expected = None
            return None
        stream.expected = (message.since, next_part(message.part))
        stream.cursor = replace(stream.cursor, since=max(stream.cursor.since, message.until))
        stream.ask_s = now + self._patience_s
        if not message.last:
            return Advance(key, stream.cursor, caught_up=False)
        rewound = _rewound(stream.cursor, message, now)
        stream.cursor = Cursor(stream.cursor.since if rewound is None else rewound, message.until, now)
        stream.expected = None
        # Asking on a common beat puts all the requests in one transmission.
        # While a backlog is coming down, it should not have to make way so often.
        busy = any(one.expected and one.expected[1] > _LONG_TRANSFER for one in self._streams.values())
        beat_s = self._poll_s * (3 if busy else 1)
        stream.ask_s = (now // beat_s + 1) * beat_s if rewound is None else now
        if not stream.automatic:
            del self._streams[key]
        return Advance(
            key, stream.cursor, caught_up=True, clock_went_back=rewound is not None and stream.automatic
        )


def automatic_keys(address: int, *, variables: bool, errors: bool) -> list[Key]:
    return [(address, ALL_VARIABLES)] * variables + [(address, ERRORS)] * errors


def _rewound(cursor: Cursor, last: Data | ErrorLog, now: float) -> int | None:
    """If the onboard clock was set back, the earliest time that it can have stamped on unseen samples."""
    if cursor.caught_up_s is None or cursor.caught_up_onboard is None:
        return 0 if last.until < cursor.since else None
    elapsed_s = now - cursor.caught_up_s
    if last.until >= cursor.since and last.until >= cursor.caught_up_onboard + elapsed_s - _CLOCK_SLACK_S:
        return None
    return max(0, int(last.until - elapsed_s - _CLOCK_SLACK_S))
