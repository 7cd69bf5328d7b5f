"""XTCE databases: read as they are, to decode packets, or converted to a mission definition."""

from satcom.definition.xtce.conversion import Converted, convert
from satcom.definition.xtce.decoder import PacketDecoder
from satcom.definition.xtce.model import Database
from satcom.definition.xtce.reader import MAX_XTCE_BYTES, is_xtce, read_xtce

__all__ = ["MAX_XTCE_BYTES", "Converted", "Database", "PacketDecoder", "convert", "is_xtce", "read_xtce"]
