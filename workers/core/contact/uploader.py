"""Takes a command's file up, a round at a time. The satellite says what is missing, so any pass can go on."""

from itertools import islice

from commands.dispatch import number_of
from commands.failures import fail
from commands.models import Command, State, Transfer
from commands.stages import advance
from commands.transfers import save_progress
from satcom.errors import InputError
from satcom.protocols.incp import files, messages
from satcom.protocols.incp.messages import UploadState
from satcom.times import to_datetime
from workers.core.contact.line import Line
from workers.core.contact.secure_line import SecureLine

MAX_RESTARTS = 3
_READY = (State.READY,)


class Uploader:
    def __init__(self, line: Line, secure: SecureLine) -> None:
        self._line, self._secure = line, secure
        self._content = (0, b"")
        self.restart()

    def restart(self) -> None:
        self._missing: dict[int, list[int]] = {}

    def send_round(self, command: Command, transfer: Transfer, now: float) -> bool:
        """Send the next chunks that are known to be missing, and ask what still is."""
        line = self._line
        entry = line.mission.commands.get(command.name)
        if entry is None:
            fail(
                command,
                State.FAILED,
                "It is no longer in the definition.",
                to_datetime(now),
                only_from=_READY,
            )
            return False
        address, number = line.mission.subsystems[entry.subsystem].address or 0, number_of(command)
        size = files.chunk_bytes_for(line.format.max_body_bytes)
        if size != transfer.chunk_bytes:
            transfer.chunk_bytes, self._missing = size, {}
            save_progress(transfer, 0)
        if number not in self._missing:
            note = "Its file is going up."
            advance(command, State.READY, to_datetime(now), only_from=_READY, note=note, station=line.station)
        if self._content[0] != transfer.pk:
            self._content = (transfer.pk, bytes(transfer.content.data))
        content = self._content[1]
        for index in self._missing.get(number, ()):
            self._secure.send(
                address, messages.UploadChunk(number, index, content[index * size : (index + 1) * size])
            )
        self._missing = {number: []}
        self._secure.send(
            address, messages.Upload(number, len(content), size, bytes.fromhex(transfer.digest))
        )
        return True

    def take(self, command: Command, status: messages.UploadStatus, now: float) -> None:
        transfer, link = Transfer.objects.get(command=command), self._line.format.settings()
        size = transfer.size or 0
        try:
            missing = list(files.each_index(status.missing, files.chunk_count(size, transfer.chunk_bytes)))
        except InputError:
            missing = []
        if status.state == UploadState.INCOMPLETE and missing:
            self._missing = {status.file: list(islice(missing, int(1.5 * link.burst_s / link.frame_s)))}
            save_progress(transfer, max(0, size - len(missing) * transfer.chunk_bytes))
            return
        transfer.complete = status.state == UploadState.COMPLETE
        transfer.restarts += not transfer.complete
        save_progress(transfer, size if transfer.complete else 0)
        if status.state == UploadState.NO_ROOM or transfer.restarts >= MAX_RESTARTS:
            cause = (
                "has no room for its file"
                if status.state == UploadState.NO_ROOM
                else "keeps finding its file damaged"
            )
            fail(
                command, State.FAILED, f"Not sent: the satellite {cause}.", to_datetime(now), only_from=_READY
            )
