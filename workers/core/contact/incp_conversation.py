"""All that the Core says to and hears from a satellite that speaks INCP."""

from collections.abc import Callable, Sequence
from operator import itemgetter

from commands.answers import Answer, take_answer
from commands.keys import keys_of
from satcom.errors import InputError
from satcom.protocols.incp import auth, messages
from satcom.protocols.incp.messages import Mode, Reason
from satcom.protocols.station_messages import MessageReport
from satcom.times import to_datetime
from workers.core.contact.collector import Collector
from workers.core.contact.commanding import Commanding
from workers.core.contact.downloader import Downloader
from workers.core.contact.line import Line
from workers.core.contact.lookout import Sighting
from workers.core.contact.secure_line import SecureLine

_REQUESTS = (messages.ReqData.opcode, messages.ReqErrorLog.opcode, messages.ReqErrorVerbose.opcode)
_RECENT_S = 30.0


class IncpConversation:
    def __init__(self, line: Line, entropy: Callable[[int], bytes]) -> None:
        self._line = line
        self._collector = Collector(line)
        self._downloader = Downloader(line)
        self._secure = SecureLine(line, entropy)
        self._commanding = Commanding(line, self._secure)
        self._footing: object = None
        self._collected_s = 0.0

    def step(self, now: float) -> None:
        line = self._line
        self._check_footing(now)
        if line.carrier is None or not line.carrier.open:
            return
        if line.trusted(now):
            self._secure.step(now, self._commanding.idle)
            self._commanding.step(now)
        else:
            self._secure.restart()
        # Commands go ahead of the backlog, but a long queue does not keep all data from coming down.
        if not (
            line.trusted(now)
            and self._commanding.pressing
            and now < self._collected_s + line.timing.patience_s
        ):
            self._collector.step(now)
            self._downloader.step(now)
            self._collected_s = now

    def take_mode(self, heard: Sequence[Sighting], now: float) -> None:
        """Until a link is up to say so itself, the mode is that of the newest beacon."""
        carrier = self._line.carrier
        if carrier is None or carrier.connection is None:
            for received_s, found in sorted(heard, key=itemgetter(0)):
                if found.mode is not None and received_s > now - _RECENT_S:
                    self._line.mode = found.mode

    def take_sightings(self, sightings: Sequence[Sighting], now: float) -> None:
        """Under INCP only an authenticated answer says what became of a command."""

    def take_message(self, station: str, report: MessageReport, now: float) -> None:
        datagram, carrier = report.message.datagram, self._line.carrier
        if datagram.opcode == messages.Stored.opcode:
            self._take_stored(station, report, now)
            return
        if carrier is None or (carrier.watch.slug, carrier.grant) != (station, report.grant):
            return
        if report.connection != carrier.connection:
            return
        self._follow_mode(report.mode, now)
        if messages.is_critical(datagram.opcode):
            if self._line.trusted(now) and (message := self._secure.open(datagram, now)):
                self._commanding.take(datagram.source, message, now)
            return
        try:
            message = messages.decode(datagram.opcode, datagram.body)
        except messages.MessageError:
            return
        match message:
            case messages.SSHello():
                self._secure.take_hello(message, now)
            case messages.Refusal(reason=Reason.NOT_IN_THIS_MODE):
                pass
            case messages.Refusal() if messages.is_critical(message.refused):
                # Any other unsigned refusal is left to count as silence, so that it cannot be met for ever.
                if message.reason == Reason.BAD_MAC:
                    self._secure.take_refusal(now)
            case (
                messages.FileChunk() | messages.FileEnd() | messages.Refusal(refused=messages.ReqFile.opcode)
            ):
                self._downloader.take(datagram.source, message, now)
            case _ if not isinstance(message, messages.Refusal) or message.refused in _REQUESTS:
                self._collector.take(datagram.source, message, now)

    def _follow_mode(self, mode: Mode, now: float) -> None:
        self._line.mode = mode
        self._check_footing(now)

    def _check_footing(self, now: float) -> None:
        """On a new connection, or in another mode, whatever was on its way is lost."""
        carrier = self._line.carrier
        footing = carrier and (carrier.grant, carrier.connection, self._line.mode)
        if footing != self._footing:
            self._footing, self._collected_s = footing, now
            self._collector.restart()
            self._downloader.restart()
            self._secure.restart()

    def _take_stored(self, station: str, report: MessageReport, now: float) -> None:
        line = self._line
        try:
            keys = keys_of(line.satellite)
            if not keys:
                raise auth.MacError("there is no mission key")
            _, answer = auth.open_stored(keys[0], report.message.datagram)
        except InputError as error:
            self._secure.warn(f"An answer to a stored batch through {station} was refused: {error}.", now)
            return
        if isinstance(answer, Answer):
            take_answer(line.satellite, line.mission, answer, station, to_datetime(now), stored=True)
