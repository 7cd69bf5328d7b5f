"""Files attached to commands: their contents, their progress, and the telemetry in a downloaded log."""

import hashlib
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property

from commands.models import Chunk, Command, Content, Direction, Transfer
from missions.live import publish
from missions.refusals import FieldError
from satcom.definition import Mission, Packet
from satcom.protocols.incp import files, messages
from satcom.times import format_time
from telemetry.archive import Heard, store_frames

# Formats that cannot carry a script, told by their first bytes and never by their name.
_PICTURES = {b"\x89PNG\r\n\x1a\n": "image/png", b"\xff\xd8\xff": "image/jpeg", b"GIF8": "image/gif"}


@dataclass(frozen=True)
class Upload:
    name: str
    data: bytes

    @cached_property
    def digest(self) -> str:
        return hashlib.sha256(self.data).hexdigest()


def plain_name(name: str) -> str:
    """A name that is safe to show and to offer as a download's."""
    last = name.replace("\\", "/").rpartition("/")[2]
    return "".join(c if c.isprintable() else "_" for c in last).strip(" .")[:200] or "file"


def attach(command: Command, upload: Upload | None) -> None:
    if upload is None:
        Transfer.objects.create(command=command, direction=Direction.DOWN)
        return
    if not 0 < len(upload.data) <= files.MAX_FILE_BYTES:
        raise FieldError(
            "file", f"a file holds from 1 to {files.MAX_FILE_BYTES:,} bytes, not {len(upload.data):,}"
        )
    about = {"name": plain_name(upload.name), "size": len(upload.data), "digest": upload.digest}
    transfer = Transfer.objects.create(
        command=command, direction=Direction.UP, media_type=_media_type(upload.data), **about
    )
    Content.objects.create(transfer=transfer, data=upload.data)


def attach_again(copy: Command, original: Command) -> None:
    if transfer := Transfer.objects.filter(command=original).first():
        upward = transfer.direction == Direction.UP
        attach(copy, Upload(transfer.name, bytes(transfer.content.data)) if upward else None)


def save_progress(transfer: Transfer, moved_bytes: int) -> None:
    transfer.moved_bytes = min(moved_bytes, transfer.size or 0)
    transfer.save()
    progress = {name: getattr(transfer, name) for name in ("name", "size", "moved_bytes", "complete")}
    publish(transfer.command.satellite, "transfer", progress | {"command": transfer.command_id}, public=False)


def describe_download(transfer: Transfer, end: messages.FileEnd) -> None:
    """Take the satellite's account of the file. If it has changed, the chunks so far are of another file."""
    about = (end.size, end.chunk_bytes, end.digest.hex())
    if about != (transfer.size, transfer.chunk_bytes, transfer.digest):
        transfer.chunks.all().delete()
        transfer.size, transfer.chunk_bytes, transfer.digest = about
        transfer.name = plain_name(end.name.decode(errors="replace"))
        save_progress(transfer, 0)


def store_chunk(transfer: Transfer, chunk: messages.FileChunk) -> None:
    Chunk.objects.bulk_create(
        [Chunk(transfer=transfer, index=chunk.index, data=chunk.data)], ignore_conflicts=True
    )


def assemble(transfer: Transfer, mission: Mission, now: datetime) -> bool:
    """Join the chunks. If the digest is wrong they are thrown away, and this returns False."""
    data = b"".join(transfer.chunks.order_by("index").values_list("data", flat=True))
    transfer.chunks.all().delete()
    transfer.complete = hashlib.sha256(data).hexdigest() == transfer.digest
    if transfer.complete:
        Content.objects.create(transfer=transfer, data=data)
        transfer.media_type = _media_type(data)
        entry = mission.commands.get(transfer.command.name)
        if entry and entry.log:
            transfer.telemetry = _archive_log(
                transfer.command, mission, mission.packets[entry.log], data, now
            )
    else:
        transfer.restarts += 1
    save_progress(transfer, len(data) if transfer.complete else 0)
    return transfer.complete


def _archive_log(
    command: Command, mission: Mission, packet: Packet, data: bytes, now: datetime
) -> dict[str, object]:
    start, heard = 0, list[Heard]()
    while (end := start + packet.size_of(memoryview(data)[start:])) <= len(data):
        record, start = data[start:end], end
        if packet.matches(record, {}):
            time_s = mission.decode_as(packet, record).time_s
            # Records with no time of their own are kept apart, and in order, by a millisecond.
            time_s = (
                time_s if time_s is not None and 0 <= time_s < 2**33 else now.timestamp() + len(heard) / 1000
            )
            heard.append(Heard(record, time_s, None, f"log of command {command.pk}", record_of=packet.name))
    store_frames(command.satellite, heard, now)
    times = [one.time_s for one in heard] or [now.timestamp()]
    return {
        "records": len(heard),
        "skipped_bytes": len(data) - sum(len(one.data) for one in heard),
        "variables": [
            variable.full_name for variable in packet.variables if variable.full_name != packet.time
        ],
        "start": format_time(min(times)),
        "end": format_time(max(times)),
    }


def _media_type(data: bytes) -> str:
    return next((kind for magic, kind in _PICTURES.items() if data.startswith(magic)), "")
