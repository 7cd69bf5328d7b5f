"""The satellite's side of INCP."""

from collections import deque
from collections.abc import Callable, Iterator

from satcom.definition import OnboardError, Packet, Raw, Subsystem
from satcom.emulator.executive import Executive
from satcom.emulator.file_store import FileStore
from satcom.emulator.readout import read_data, read_error_log
from satcom.emulator.spacecraft import Spacecraft
from satcom.errors import InputError
from satcom.protocols import ax25
from satcom.protocols.incp import auth, fields, messages
from satcom.protocols.incp.framing import Datagram
from satcom.protocols.incp.messages import Message, Mode, Reason
from satcom.protocols.incp.retrieval import ERRORS
from satcom.protocols.link_format import LinkFormat

ERROR_LOG_ENTRIES = 1000
DETAILS_KEPT = 4
_ID_BYTES = {messages.ReqData.opcode: 2, messages.ReqErrorVerbose.opcode: 1, messages.ReqFile.opcode: 4}
_FILES = -2
_BROADCAST = ax25.Address("CQ")


class IncpComputer:
    """Subsystems named in `silent` answer nothing, as if they were switched off."""

    def __init__(self, craft: Spacecraft, key: auth.MissionKey, entropy: Callable[[int], bytes]) -> None:
        self.key = key
        self.batch_counter = auth.BatchCounter()
        self._format = LinkFormat.of(craft.mission)
        self.files = FileStore(self._format.max_body_bytes)
        self.executive = Executive(craft, self.files)
        self.silent: set[str] = set()
        self.error_logs = {
            name: deque[tuple[int, int]](maxlen=ERROR_LOG_ENTRIES) for name in craft.mission.subsystems
        }
        self._details: dict[OnboardError, deque[tuple[int, dict[str, Raw]]]] = {}
        self._craft, self._entropy = craft, entropy
        self._ground = craft.mission.link.csp.ground_address
        self._subsystems = {subsystem.address: subsystem for subsystem in craft.mission.subsystems.values()}
        self._session = auth.SecureSession()
        self._answers: deque[Datagram] = deque()
        self._transfers: dict[tuple[int, int], Iterator[Message]] = {}
        self._now = 0.0

    @property
    def mode(self) -> Mode:
        return Mode.SAFE if self._craft.state["mode"] == "safe" else Mode.NORMAL

    @property
    def has_more(self) -> bool:
        return bool(self._answers or self._transfers)

    def link_changed(self) -> None:
        self._session.end()
        self._answers.clear()
        self._transfers.clear()

    def reboot(self) -> None:
        self.link_changed()
        self.executive.reboot()

    def log_error(self, error: OnboardError, now: float) -> None:
        time = int(self._craft.clock(now))
        self.error_logs[error.subsystem].append((error.id or 0, time))
        kept = self._details.setdefault(error, deque(maxlen=DETAILS_KEPT))
        kept.appendleft((time, self._craft.fill(error.details, now)))

    def advance(self, now: float) -> None:
        self._now = now
        for subsystem, result in self.executive.advance(now):
            self._answer(subsystem.address or 0, result)

    def beacon(self, packet: Packet, now: float) -> bytes:
        body = packet.encode(self._craft.read(packet.variables, now))
        beacon = messages.Beacon(
            self.mode, packet.match.get("incp.beacon", 0), int(self._craft.clock(now)), body
        )
        source = packet.match.get("csp.source", min(address or 0 for address in self._subsystems))
        payload = self._format.incp.wrap(Datagram.unsigned(source, self._ground, beacon), self.mode)
        return ax25.ui_frame(_BROADCAST, self._format.address, payload)

    def next_payload(self) -> bytes | None:
        """Answers go ahead of bulk data, and transfers take turns."""
        while not self._answers and self._transfers:
            key = next(iter(self._transfers))
            transfer = self._transfers.pop(key)
            if (message := next(transfer, None)) is not None:
                if not getattr(message, "last", False):
                    self._transfers[key] = transfer
                self._answer(key[0], message)
        return self._format.incp.wrap(self._answers.popleft(), self.mode) if self._answers else None

    def receive(self, payload: bytes, now: float) -> None:
        try:
            datagram, mode = self._format.incp.unwrap(payload)
        except InputError:
            return
        try:
            if mode is not self.mode:
                self._session.end()
                refusal: Reason | None = Reason.NOT_IN_THIS_MODE
            elif datagram.opcode == messages.Stored.opcode:
                refusal = self._stored(datagram, now)
            elif messages.is_critical(datagram.opcode):
                refusal = self._critical(datagram.destination, self._session.open(datagram), now)
            else:
                refusal = self._plain(
                    datagram.destination, messages.decode(datagram.opcode, datagram.body), now
                )
        except auth.MacError:
            self._session.end()
            refusal = Reason.BAD_MAC
        except messages.MessageError:
            refusal = Reason.BAD_ARGUMENTS
        if refusal is not None:
            identifier = int.from_bytes(datagram.body[: _ID_BYTES.get(datagram.opcode, 0)])
            self._answer(datagram.destination, messages.Refusal(datagram.opcode, refusal, identifier))

    def _answer(self, source: int, message: Message) -> None:
        if not message.critical:
            self._answers.append(Datagram.unsigned(source, self._ground, message))
        elif self._session.connected:
            self._answers.append(self._session.seal(source, self._ground, message))

    def _plain(self, address: int, message: Message, now: float) -> Reason | None:
        if isinstance(message, messages.SSHello):
            nonce = self._entropy(auth.NONCE_BYTES)
            self._session.begin(self.key, nonce)
            self._session.establish(message.nonce)
            self._answer(address, messages.SSHello(nonce))
            return None
        subsystem = self._subsystems.get(address)
        if subsystem is None or subsystem.name in self.silent:
            return None if subsystem else Reason.UNKNOWN_ID
        craft, room = self._craft, self._format.max_body_bytes
        match message:
            case messages.ReqData() if (variables := fields.members(subsystem, message.id)) is not None:
                self._transfers[address, message.id] = read_data(
                    craft, variables, message, room, lambda: self._now
                )
            case messages.ReqErrorLog():
                log = list(self.error_logs[subsystem.name])
                self._transfers[address, ERRORS] = read_error_log(
                    log, message.since, int(craft.clock(now)), room
                )
            case messages.ReqErrorVerbose():
                return self._send_details(subsystem, message.id)
            case messages.ReqFile() if message.file in self.files.whole:
                self._transfers[address, _FILES] = self.files.read(message)
            case _:
                return Reason.UNKNOWN_ID
        return None

    def _send_details(self, subsystem: Subsystem, identifier: int) -> Reason | None:
        error = next((error for error in subsystem.errors.values() if error.id == identifier), None)
        if error is None:
            return Reason.UNKNOWN_ID
        entries = b""
        for time, raw in self._details.get(error, ()):
            entry = fields.encode_details(error, time, raw)
            if messages.ErrorVerbose.fixed.size + len(entries + entry) <= self._format.max_body_bytes:
                entries += entry
        self._answer(subsystem.address or 0, messages.ErrorVerbose(identifier, entries))
        return None

    def _critical(self, address: int, message: Message, now: float) -> Reason | None:
        if isinstance(message, messages.Sync):
            self._synchronise(address, message, now)
            return None
        subsystem = self._subsystems.get(address)
        if subsystem is None or subsystem.name in self.silent:
            return None if subsystem else Reason.UNKNOWN_ID
        if isinstance(message, messages.Function | messages.Diagnostic):
            self._answer(address, self.executive.perform(subsystem, message, now))
        elif isinstance(message, messages.ReqLastResult):
            self._answer(address, self.executive.last_result(subsystem, message.id))
        elif isinstance(message, messages.Upload):
            self._answer(address, self.files.open_upload(message))
        elif isinstance(message, messages.UploadChunk):
            self.files.take_chunk(message)
        else:
            return Reason.UNKNOWN_ID
        return None

    def _synchronise(self, address: int, sync: messages.Sync, now: float) -> None:
        successor = self.key.unwrap(sync.new_key) if sync.new_key else self.key
        self.batch_counter.finish(sync.batch)
        self.key = successor
        self.executive.commit()
        clock = divmod(int(self._craft.clock(now) * 1000), 1000)
        self._answer(
            address, messages.Counters(self.batch_counter.batch, self.executive.highest_instruction, *clock)
        )
        if sync.new_key:
            self._session.end()

    def _stored(self, datagram: Datagram, now: float) -> Reason | None:
        place, instruction = auth.open_stored(self.key, datagram)
        subsystem = self._subsystems.get(datagram.destination)
        if subsystem is None or not isinstance(instruction, messages.Function | messages.Diagnostic):
            return Reason.UNKNOWN_ID
        if subsystem.name in self.silent:
            return None
        if self._craft.clock(now) >= place.expires:
            return Reason.EXPIRED
        if not self.batch_counter.accept(place):
            return Reason.OUT_OF_ORDER
        self.executive.commit()
        outcome = self.executive.perform(subsystem, instruction, now)
        self._answers.append(auth.seal_stored(self.key, datagram.destination, self._ground, place, outcome))
        return None
