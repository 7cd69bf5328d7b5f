"""Runs a recording through the receivers that its mode calls for, and writes what they hear."""

import sys
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from dataclasses import dataclass, field
from functools import partial
from itertools import chain
from pathlib import Path
from typing import BinaryIO, Protocol, TypeVar

from groundseg.cli.decoding.reader import Reader
from groundseg.cli.decoding.tuning import TuningOptions
from groundseg.cli.output import Format, Row, warn, write_rows
from groundseg.files import writing
from satcom import modem
from satcom.errors import InputError
from satcom.modem import DecodedFrame, Receiver, Recording, open_recording
from satcom.modem.apt import MAX_MINUTES, MIN_APT_RATE_HZ, AptReceiver
from satcom.modem.arrays import Floats
from satcom.protocols import kiss
from satcom.times import parse_time

_FRAME_COLUMNS = ("offset_s", "repaired", "frame")
_Opener = Callable[[], AbstractContextManager[Recording]]
_Heard = TypeVar("_Heard")


class _Listener(Protocol[_Heard]):
    def feed(self, samples: Floats) -> list[_Heard]: ...
    def flush(self) -> list[_Heard]: ...


@dataclass(frozen=True)
class Outputs:
    form: str
    kiss: Path | None
    image: Path | None
    waterfall: Path | None
    definition: Path | None


@dataclass
class Job:
    path: Path
    mode: str
    baud: float | None
    framing: str | None
    start: str | None
    tuning: TuningOptions
    outputs: Outputs
    _start_s: float | None = None
    _reader: Reader = field(default_factory=Reader)

    def run(self, sample_format: str | None, sample_rate_hz: float | None, channel: int | None) -> None:
        self._check_options()
        reopen = partial(
            open_recording,
            self.path,
            sample_format=sample_format,
            sample_rate_hz=sample_rate_hz,
            channel=channel,
        )
        with reopen() as recording, ExitStack() as files, self._reader:
            self._start_s = parse_time(self.start) if self.start else recording.start_unix_s
            self.tuning.apply(recording, self.mode, self.baud, self._start_s)
            if self.outputs.waterfall:
                files.enter_context(_waterfall(recording, self.outputs.waterfall))
            if self.mode == "apt":
                self._write_picture(recording)
            elif self.mode == "cw":
                self._write_morse(self._listen(modem.MorseReceiver(recording.sample_rate_hz), recording))
            else:
                self._write_frames(recording, reopen, files)
        for warning in recording.warnings:
            warn(f"{recording.name}: {warning}")
        if self._reader.interrupted:
            raise KeyboardInterrupt

    def _check_options(self) -> None:
        outputs = self.outputs
        if self.mode in ("cw", "apt"):
            if self.framing or outputs.kiss or outputs.form == "hex":
                raise InputError(
                    f"{self.mode} has no frames, so --framing, --kiss and --format hex do not apply"
                )
            if self.baud is not None and self.mode == "cw":
                warn("Morse finds its own speed, so --baud is ignored")
        if outputs.definition and self.mode != "cw":
            raise InputError("--definition is for --mode cw; give frames to `groundseg parse`")
        if outputs.image and self.mode != "apt":
            raise InputError("--image is for --mode apt; --waterfall draws the spectrum")
        seen = {self.path.resolve()}
        for path in filter(None, (outputs.kiss, outputs.image, outputs.waterfall)):
            if path.resolve() in seen:
                raise InputError("is named twice, and would be overwritten", source=str(path))
            if path.is_dir() or not path.parent.is_dir():
                raise InputError(
                    "cannot be written: it must be a file in a folder that exists", source=str(path)
                )
            seen.add(path.resolve())

    def _write_frames(self, recording: Recording, reopen: _Opener, files: ExitStack) -> None:
        receiver = _receiver(self.mode, recording, self.baud, self.framing)
        kiss_file = files.enter_context(_created(self.outputs.kiss)) if self.outputs.kiss else None
        frames = self._listen(receiver, recording)
        if self.mode == "auto" and (first := next(frames, None)):
            frames = chain([first], frames)
        elif self.mode == "auto" and self.path.is_file():
            # A file can be read again: as SSB if it is IQ, and then for what has no frames.
            found = []
            if recording.is_iq and not self.tuning.demodulation:
                with self._tuned(reopen, "bpsk") as again:
                    found = list(self._listen(_receiver("auto", again, self.baud, self.framing), again))
            frames_wanted = self.baud or self.framing or kiss_file or self.outputs.form == "hex"
            if not (found or frames_wanted) and self._try_other_modes(reopen):
                return
            frames = iter(found)
        signals: Counter[str] = Counter()
        self._write((self._frame_row(frame, kiss_file, signals) for frame in frames), _FRAME_COLUMNS)
        if self.mode == "auto":
            for signal, count in signals.most_common():
                print(f"groundseg: found {signal} ({count} frame{'s' * (count > 1)})", file=sys.stderr)

    def _try_other_modes(self, reopen: _Opener) -> bool:
        """Point out APT, or write Morse. Return whether results were written."""
        with self._tuned(reopen, "apt") as recording:
            if recording.sample_rate_hz >= MIN_APT_RATE_HZ and len(self._apt(recording).picture()):
                print("groundseg: found a picture; write it with --mode apt", file=sys.stderr)
                return False
        with self._tuned(reopen, "cw") as recording:
            texts = list(self._listen(modem.MorseReceiver(recording.sample_rate_hz), recording))
        if texts:
            self._write_morse(iter(texts))
            print("groundseg: found --mode cw", file=sys.stderr)
        return bool(texts)

    @contextmanager
    def _tuned(self, reopen: _Opener, mode: str) -> Iterator[Recording]:
        with reopen() as recording:
            self.tuning.apply(recording, mode, self.baud, self._start_s)
            yield recording

    def _listen(self, listener: _Listener[_Heard], recording: Recording) -> Iterator[_Heard]:
        for block in self._reader.blocks(recording):
            yield from listener.feed(block)
        yield from listener.flush()

    def _write(self, rows: Iterator[Row], columns: tuple[str, ...]) -> None:
        if self.outputs.form == "hex":
            for row in rows:
                print(row["frame"], flush=True)
        elif self.outputs.form == "table" and str(self.path) == "-":
            # A table waits for its widths, which a live stream cannot do.
            for cells in chain([columns], ([_live_cell(row[name]) for name in columns] for row in rows)):
                print("  ".join(cell.ljust(8) for cell in cells).rstrip(), flush=True)
        else:
            write_rows(rows, columns, Format(self.outputs.form))

    def _frame_row(self, frame: DecodedFrame, kiss_file: BinaryIO | None, signals: Counter[str]) -> Row:
        signals[f"--mode {frame.mode} --baud {frame.baud:g} --framing {frame.framing}"] += 1
        if kiss_file:
            timed = self._start_s is not None and kiss.encode_timed(
                frame.data, self._start_s + frame.offset_s
            )
            kiss_file.write(timed or kiss.encode(frame.data))
            kiss_file.flush()
        return {
            "offset_s": round(frame.offset_s, 4),
            "frame": frame.data.hex(),
            "repaired": frame.repaired,
            "mode": frame.mode,
            "baud": int(frame.baud) if frame.baud == int(frame.baud) else frame.baud,
            "framing": frame.framing,
        }

    def _write_morse(self, texts: "Iterator[modem.MorseText]") -> None:
        rows = ({"offset_s": round(heard.offset_s, 2), "text": heard.text} for heard in texts)
        if self.outputs.definition is None:
            self._write(rows, ("offset_s", "text"))
            return
        from satcom.definition import load_definition
        from satcom.definition.morse import read_beacons

        mission = load_definition(self.outputs.definition)

        def readings(row: Row) -> list[Row]:
            found = read_beacons(mission, str(row["text"]))
            return [{**row, "beacon": one.text, "values": one.values} for one in found] or [
                {**row, "beacon": None, "values": {}}
            ]

        read = chain.from_iterable(map(readings, rows))
        self._write(read, ("offset_s", "text", "beacon", "values"))

    def _write_picture(self, recording: Recording) -> None:
        from PIL import Image

        path = self.outputs.image or Path("apt.png" if str(self.path) == "-" else f"{self.path.stem}.png")
        if not self.outputs.image and path.exists():
            raise InputError("already exists; name the picture with --image", source=str(path))
        if recording.duration_s > 60 * MAX_MINUTES:
            raise InputError(
                f"is longer than the limit for APT of {MAX_MINUTES} minutes", source=recording.name
            )
        receiver = self._apt(recording)
        pixels = receiver.picture()
        rows = []
        if len(pixels):
            with _created(path) as file:
                Image.fromarray(pixels).save(file, "PNG")
            rows.append({"offset_s": round(receiver.offset_s, 4), "lines": len(pixels), "image": str(path)})
        else:
            warn(f"{recording.name}: no APT lines were found, so no picture was written")
        write_rows(rows, ("offset_s", "lines", "image"), Format(self.outputs.form))

    def _apt(self, recording: Recording) -> AptReceiver:
        receiver = AptReceiver(recording.sample_rate_hz)
        for block in self._reader.blocks(recording):
            receiver.feed(block)
            if receiver.full:
                warn(f"{recording.name}: the picture stops at the limit of {MAX_MINUTES} minutes")
                break
        return receiver


def _receiver(mode: str, recording: Recording, baud: float | None, framing: str | None) -> Receiver:
    try:
        return Receiver(str(mode), recording.sample_rate_hz, baud, framing)
    except InputError as error:
        raise InputError(error.cause, source=recording.name) from error


def _live_cell(value: object) -> str:
    return ("yes" if value else "no") if isinstance(value, bool) else str(value)


@contextmanager
def _waterfall(recording: Recording, path: Path) -> Iterator[None]:
    from satcom.modem.waterfall import Waterfall

    waterfall = Waterfall(recording.source_rate_hz, iq=recording.is_iq)
    recording.monitor = waterfall.feed
    yield
    with _created(path) as file:
        waterfall.picture().save(file, "PNG")


@contextmanager
def _created(path: Path) -> Iterator[BinaryIO]:
    with writing(path), path.open("wb") as file:
        yield file
