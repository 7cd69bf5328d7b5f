"""Decodes a whole file of packets with an XTCE database."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import accumulate, islice

from satcom.definition.file_decoder import Parsed
from satcom.definition.packet import CCSDS_HEADER, ccsds_length
from satcom.definition.packet_file import (
    UI_HEADER,
    Container,
    Skipped,
    hex_records,
    is_hex_text,
    kiss_records,
)
from satcom.definition.xtce.decoder import PacketDecoder, flat_entries
from satcom.errors import InputError

_LONGEST_PACKET = 65_542
_LONGEST_PREFIX = 16


def decode_file(
    decoder: PacketDecoder, data: bytes, container: Container = Container.AUTO
) -> Iterator[Parsed | Skipped]:
    if container is Container.AUTO and is_hex_text(data):
        container = Container.HEX
    elif container is Container.AUTO and data[:1] == data[-1:] == b"\xc0":
        container = Container.KISS
    if container in (Container.AUTO, Container.BINARY):
        yield from _packets(decoder, data, "")
        return
    for record in hex_records(data) if container is Container.HEX else kiss_records(data):
        if isinstance(record, Skipped):
            yield record
        else:
            header = UI_HEADER.match(record.data)
            yield from _packets(decoder, record.data[header.end() if header else 0 :], f"{record.place}, ")


def _packets(decoder: PacketDecoder, data: bytes, within: str) -> Iterator[Parsed | Skipped]:
    prefix, start = _ccsds_prefix(decoder, data), 0
    if prefix:
        yield Skipped(f"{within}byte 0", f"each packet follows {prefix} bytes that are not decoded")
    while (start := start + (prefix or 0)) < len(data):
        size = _LONGEST_PACKET if prefix is None else ccsds_length(data[start : start + 6])
        packet = data[start : start + size]
        try:
            if prefix is not None and len(packet) < size:
                raise InputError(f"the data ends {len(packet):,} bytes into a packet")
            name, raw, values, bits = decoder.decode(packet)
            if not bits:
                raise InputError(f"the container {name} has no fields")
        except InputError as error:
            rest = "; with no length in its header, the rest is not read" if prefix is None else ""
            yield Skipped(f"{within}byte {start}", error.cause + rest)
            if prefix is None:
                return
        else:
            yield Parsed(name, raw, values, None)
            if prefix is None:
                size = (bits + 7) // 8
            elif bits <= 8 * size - 8:
                yield Skipped(
                    f"{within}byte {start}",
                    f"{name} takes {(bits + 7) // 8:,} of these {size:,} bytes; the rest are not decoded",
                )
        start += size


def _ccsds_prefix(decoder: PacketDecoder, data: bytes) -> int | None:
    """How many bytes a recorder has put before each CCSDS packet, or None if these are not such packets."""
    edges = _edges(decoder)
    if 48 not in edges or 32 not in edges:
        return None
    tiling = next((prefix for prefix in range(_LONGEST_PREFIX + 1) if _tiles(data, prefix)), None)
    standard = edges >= set(accumulate(field.bits for field in CCSDS_HEADER.fields))
    return (tiling or 0) if standard else 0 if tiling == 0 else None


def _edges(decoder: PacketDecoder) -> set[int]:
    """Where the first few fields end, in bits."""
    container, sizes = decoder.roots[0], []
    with suppress(InputError):
        for one in (*container.lineage(), *container.children[:1]):
            sizes += [entry.parameter.type.bits for entry in islice(flat_entries(one), 10) if entry.parameter]
    return set(accumulate(size for size in sizes if isinstance(size, int)))


def _tiles(data: bytes, prefix: int) -> bool:
    """Whether lengths lead from header to header, to the end or for long enough to be no accident."""
    position = 0
    for _ in range(20):
        if position + prefix + 6 >= len(data):
            return position == len(data)
        if data[position + prefix] >> 5 or not any(header := data[position + prefix : position + prefix + 6]):
            return False
        position += prefix + ccsds_length(header)
    return True
