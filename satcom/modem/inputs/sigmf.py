"""SigMF: a `.sigmf-meta` file beside its samples, or both in a `.sigmf` archive."""

import json
import math
import tarfile
from contextlib import ExitStack
from io import BufferedIOBase
from pathlib import Path
from typing import Any, cast

from satcom.errors import InputError
from satcom.modem.inputs.samples import Source, bytes_left, parse_datatype, raw_source
from satcom.text import decode_text, read_text
from satcom.times import parse_time

SUFFIXES = (_META, _DATA, _ARCHIVE) = (".sigmf-meta", ".sigmf-data", ".sigmf")
_MAX_META_BYTES = 16 << 20
Section = dict[str, Any]


def sigmf_source(path: Path, files: ExitStack) -> Source:
    if path.suffix.lower() == _ARCHIVE:
        return _from_archive(path, files)
    meta = path.with_suffix(_META) if path.suffix.lower() == _DATA else path
    overall, captures = _sections(read_text(meta, max_bytes=_MAX_META_BYTES, fallback="latin-1"), str(meta))
    name = overall.get("core:dataset", path.with_suffix(_DATA).name)
    if not isinstance(name, str) or Path(name).name != name or not name.isprintable():
        raise InputError(f"core:dataset must name a file in the same folder, not {name!r}")
    try:
        data = files.enter_context((path.parent / name).open("rb"))
    except OSError as error:
        raise InputError(f"its samples in {name} cannot be read: {error.strerror}") from error
    return _source(overall, captures, data)


def _from_archive(path: Path, files: ExitStack) -> Source:
    try:
        archive = files.enter_context(tarfile.open(path, "r:"))  # noqa: SIM115
        members = {member.name: member for member in archive if member.isfile()}
    except tarfile.TarError as error:
        raise InputError(f"is not a whole, uncompressed SigMF archive: {error}") from error
    stems = [name.removesuffix(_META) for name in members if name.endswith(_META)]
    stems = [stem for stem in stems if stem + _DATA in members]
    if len(stems) != 1:
        raise InputError(f"holds {len(stems)} recordings; unpack it with tar and name one")
    if members[stems[0] + _META].size > _MAX_META_BYTES:
        raise InputError(f"has metadata larger than the limit of {_MAX_META_BYTES:,} bytes")
    meta, data = (cast(BufferedIOBase, archive.extractfile(stems[0] + suffix)) for suffix in (_META, _DATA))
    return _source(*_sections(decode_text(meta.read(), fallback="latin-1"), str(path)), data)


def _sections(text: str, name: str) -> tuple[Section, list[Section]]:
    try:
        document = json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(f"is not JSON: {error.msg}", source=name, line=error.lineno) from error
    except (RecursionError, ValueError) as error:
        raise InputError("is nested too deeply, or has too long a number", source=name) from error
    match document:
        case {"global": dict(overall), **rest}:
            captures = rest.get("captures") or [{}]
            if isinstance(captures, list) and all(isinstance(capture, dict) for capture in captures):
                return overall, captures
    raise InputError(
        "is not SigMF metadata: it needs a `global` object and a list of `captures`", source=name
    )


def _source(overall: Section, captures: list[Section], data: BufferedIOBase) -> Source:
    datatype = overall.get("core:datatype")
    if not isinstance(datatype, str) or (parsed := parse_datatype(datatype.strip().lower())) is None:
        raise InputError(f"core:datatype must be a format such as cf32_le, ci16_le or cu8, not {datatype!r}")
    if not (sample_rate_hz := _number(overall, "core:sample_rate")):
        raise InputError("gives no core:sample_rate")
    if (channels := _number(overall, "core:num_channels")) not in (None, 1):
        raise InputError(f"has {channels:g} channels, and only one can be read")
    centres = {_number(capture, "core:frequency") for capture in captures} - {None}
    if len(centres) > 1 or any(_number(capture, "core:header_bytes") for capture in captures[1:]):
        raise InputError("is retuned or has headers part-way through; split it into its captures")
    encoding, iq = parsed
    header, trailer = (
        _number(captures[0], "core:header_bytes") or 0,
        _number(overall, "core:trailing_bytes") or 0,
    )
    size = int((bytes_left(data) or 0) - header - trailer)
    if size <= 0:
        raise InputError("has no samples")
    data.seek(int(header))
    source = raw_source(data, encoding, sample_rate_hz, 2 if iq else 1, size)
    source.iq, source.centre_hz = iq, centres.pop() if centres else None
    if (start := captures[0].get("core:datetime")) is not None:
        first = (_number(captures[0], "core:sample_start") or 0) - (_number(overall, "core:offset") or 0)
        source.start_unix_s = parse_time(str(start)) - max(first, 0) / sample_rate_hz
    return source


def _number(section: Section, key: str) -> float | None:
    if (value := section.get(key)) is None:
        return None
    try:
        number = float(value)
    except (TypeError, ValueError, OverflowError):
        number = math.nan
    if not 0 <= number < math.inf:
        raise InputError(f"{key} must be a number, zero or more, not {value!r}")
    return number
