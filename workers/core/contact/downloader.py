"""Brings down the files that commands left, asking each time for the chunks that are still missing."""

import math

from commands import transfers
from commands.answers import awaiting, succeed
from commands.failures import fail
from commands.models import Awaiting, State, Transfer
from commands.stages import advance
from satcom.protocols.incp import files, messages
from satcom.times import to_datetime
from workers.core.contact.line import Line
from workers.core.contact.probe import Probe
from workers.core.contact.uploader import MAX_RESTARTS

_LOOK_S = 0.5
_ANSWERED = (State.ANSWERED,)


class _Download:
    def __init__(self, transfer: Transfer) -> None:
        self.transfer = transfer
        self.have = set(transfer.chunks.values_list("index", flat=True))
        self.ask_s = -math.inf


class Downloader:
    """One file at a time from each subsystem, so that a silent one holds up no other."""

    def __init__(self, line: Line) -> None:
        self._line = line
        self._any = Probe(awaiting(line.satellite, Awaiting.FILE))
        self.restart()

    def restart(self) -> None:
        self._downloads: dict[int, _Download] = {}
        self._look_s = -math.inf

    def step(self, now: float) -> None:
        line = self._line
        if now >= self._look_s:
            self._look_s = now + _LOOK_S
            for command in awaiting(line.satellite, Awaiting.FILE) if self._any() else ():
                if (command.address or 0) not in self._downloads:
                    self._downloads[command.address or 0] = _Download(command.transfer)
                    advance(
                        command,
                        State.ANSWERED,
                        to_datetime(now),
                        only_from=_ANSWERED,
                        note="Its file is coming down.",
                        station=line.station,
                    )
        for address, download in self._downloads.items():
            if now >= download.ask_s:
                download.ask_s, transfer = now + line.timing.patience_s, download.transfer
                count = files.chunk_count(transfer.size, transfer.chunk_bytes) if transfer.size else 0
                wanted = files.encode_missing(
                    count, download.have, line.format.max_body_bytes - messages.ReqFile.fixed.size
                )
                line.ask(address, messages.ReqFile(transfer.command.instruction or 0, wanted))

    def take(
        self, address: int, message: messages.FileChunk | messages.FileEnd | messages.Refusal, now: float
    ) -> None:
        download = self._downloads.get(address)
        number = message.id if isinstance(message, messages.Refusal) else message.file
        if download is None or download.transfer.command.instruction != number:
            return
        if isinstance(message, messages.Refusal):
            self._give_up(address, "It ran, but the satellite no longer has its file.", now)
        elif isinstance(message, messages.FileChunk):
            self._take_chunk(download, message, now)
        elif message.size > files.MAX_FILE_BYTES or not 16 <= message.chunk_bytes < 2**15:
            self._give_up(
                address, f"It ran, but its file is over {files.MAX_FILE_BYTES:,} bytes or malformed.", now
            )
        else:
            self._take_end(address, download, message, now)

    def _take_chunk(self, download: _Download, chunk: messages.FileChunk, now: float) -> None:
        transfer, download.ask_s = download.transfer, now + self._line.timing.patience_s
        if 0 < len(chunk.data) == files.chunk_length(transfer.size or 0, transfer.chunk_bytes, chunk.index):
            transfers.store_chunk(transfer, chunk)
            download.have.add(chunk.index)
            transfers.save_progress(transfer, len(download.have) * transfer.chunk_bytes)

    def _take_end(self, address: int, download: _Download, end: messages.FileEnd, now: float) -> None:
        line, transfer, time = self._line, download.transfer, to_datetime(now)
        transfers.describe_download(transfer, end)
        download = self._downloads[address] = _Download(transfer)
        if len(download.have) < files.chunk_count(end.size, end.chunk_bytes):
            return
        if transfers.assemble(transfer, line.mission, time):
            del self._downloads[address]
            succeed(transfer.command, "", time, line.station)
        elif transfer.restarts >= MAX_RESTARTS:
            self._give_up(address, "It ran, but its file keeps failing its digest.", now)
        else:
            download.have.clear()

    def _give_up(self, address: int, note: str, now: float) -> None:
        command = self._downloads.pop(address).transfer.command
        fail(command, State.LOST, note, to_datetime(now), only_from=_ANSWERED, station=self._line.station)
