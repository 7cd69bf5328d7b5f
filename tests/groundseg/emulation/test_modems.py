import asyncio
import os
import socket

import pytest

from groundseg.emulation.modems import MAX_UNREAD_BYTES, PtyModem, TcpModem, Uplink
from satcom.errors import InputError
from satcom.protocols import kiss

FRAME = bytes(1000)


def uplink():
    return Uplink(lambda frames: None, 2048)


def test_a_client_that_does_not_read_misses_whole_frames_and_stalls_nobody():
    async def scenario():
        modem = TcpModem("127.0.0.1", 0, uplink)
        await modem.start()
        stalled = socket.create_connection(("127.0.0.1", modem.port))
        reader, writer = await asyncio.open_connection("127.0.0.1", modem.port)
        await asyncio.sleep(0.1)
        for _ in range(1000):
            for _ in range(20):
                modem.deliver(FRAME)
            assert await reader.readexactly(20 * len(kiss.encode(FRAME))) == kiss.encode(FRAME) * 20
        backlog, late_writer = await asyncio.open_connection(sock=stalled)
        decoder, frames = kiss.KissDecoder(), []
        while b"end" not in frames:
            modem.deliver(b"end")
            frames += [frame.data for frame in decoder.feed(await backlog.read(MAX_UNREAD_BYTES))]
        assert (set(frames), decoder.discarded) == ({FRAME, b"end"}, 0)
        assert frames.count(FRAME) < 2000
        for closable in (writer, late_writer, modem):
            closable.close()

    asyncio.run(scenario())


def test_a_pty_keeps_nothing_for_a_program_that_opens_it_later():
    async def scenario():
        modem = PtyModem(None, uplink)
        await modem.start()
        modem.deliver(b"stale")
        await asyncio.sleep(0.01)
        device = os.open(modem.device, os.O_RDWR | os.O_NOCTTY)
        modem.deliver(b"fresh")
        assert await asyncio.to_thread(os.read, device, 100) == kiss.encode(b"fresh")
        os.close(device)
        modem.close()

    asyncio.run(scenario())


def test_a_link_replaces_neither_a_file_nor_a_live_link(tmp_path):
    async def scenario():
        (tmp_path / "file").write_text("mine")
        first = PtyModem(tmp_path / "link", uplink)
        for name in ("file", "link"):
            with pytest.raises(InputError, match="File exists"):
                PtyModem(tmp_path / name, uplink)
        assert (tmp_path / "file").read_text() == "mine"
        assert str((tmp_path / "link").readlink()) == first.device
        first.close()

    asyncio.run(scenario())
