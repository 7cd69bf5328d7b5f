"""The satellite's files: uploads as their chunks come in, and what commands have left to download."""

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import chain

from satcom.protocols.incp import files, messages
from satcom.protocols.incp.auth import MAC_BYTES
from satcom.protocols.incp.messages import Message, UploadState

FILES_KEPT = 32


@dataclass
class _Upload:
    header: messages.Upload
    chunks: dict[int, bytes] = field(default_factory=dict)


class FileStore:
    """It outlives a reboot. Past `FILES_KEPT`, a new file takes the place of the oldest."""

    def __init__(self, max_body_bytes: int) -> None:
        self.whole: dict[int, tuple[str, bytes]] = {}
        """Names and contents, by file number."""
        self._partial: dict[int, _Upload] = {}
        self._max_body_bytes = max_body_bytes

    def keep(self, number: int, name: str, content: bytes) -> None:
        self.whole[number] = (name, content)
        if len(self.whole) > FILES_KEPT:
            del self.whole[next(iter(self.whole))]

    def open_upload(self, header: messages.Upload) -> messages.UploadStatus:
        number = header.file
        if number in self.whole and hashlib.sha256(self.whole[number][1]).digest() == header.digest:
            return messages.UploadStatus(number, UploadState.COMPLETE, b"")
        if header.size > files.MAX_FILE_BYTES or not header.chunk_bytes:
            return messages.UploadStatus(number, UploadState.NO_ROOM, b"")
        if number not in self._partial or self._partial[number].header != header:
            self._partial[number] = _Upload(header)
            if len(self._partial) > FILES_KEPT:
                del self._partial[next(iter(self._partial))]
        chunks, count = self._partial[number].chunks, files.chunk_count(header.size, header.chunk_bytes)
        if len(chunks) < count:
            room = self._max_body_bytes - messages.UploadStatus.fixed.size - MAC_BYTES
            return messages.UploadStatus(
                number, UploadState.INCOMPLETE, files.encode_missing(count, chunks, room)
            )
        del self._partial[number]
        content = b"".join(chunks[index] for index in range(count))
        if hashlib.sha256(content).digest() != header.digest:
            return messages.UploadStatus(number, UploadState.WRONG_DIGEST, b"")
        self.keep(number, "upload", content)
        return messages.UploadStatus(number, UploadState.COMPLETE, b"")

    def take_chunk(self, chunk: messages.UploadChunk) -> None:
        upload = self._partial.get(chunk.file)
        if upload and 0 < len(chunk.data) == files.chunk_length(
            upload.header.size, upload.header.chunk_bytes, chunk.index
        ):
            upload.chunks[chunk.index] = chunk.data

    def read(self, request: messages.ReqFile) -> Iterator[Message]:
        name, content = self.whole[request.file]
        size = files.chunk_bytes_for(self._max_body_bytes)
        indexes = files.each_index(request.wanted, files.chunk_count(len(content), size))
        short_name = name.encode()[: self._max_body_bytes - messages.FileEnd.fixed.size]
        end = messages.FileEnd(request.file, len(content), size, hashlib.sha256(content).digest(), short_name)
        chunks = (
            messages.FileChunk(request.file, at, content[at * size : (at + 1) * size]) for at in indexes
        )
        return chain(chunks, [end])
