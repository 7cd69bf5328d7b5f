"""The kinds of signal that carry frames, and which of them a receiver should listen for."""

from typing import NamedTuple

from satcom.errors import InputError

MIN_SAMPLE_RATE_HZ = 4000
MAX_SAMPLE_RATE_HZ = 1_000_000


class Mode(NamedTuple):
    usual_bauds: tuple[int, ...]
    min_baud: int
    max_baud: int
    min_samples_per_symbol: float
    usual_framings: tuple[str, ...]


FRAMINGS = ("ax25", "ax25-g3ruh", "ax100-asm", "ax100-rs", "ao40")
MODES = {
    "afsk": Mode((1200,), 1000, 1400, 5, FRAMINGS[:2]),
    "fsk": Mode((1200, 2400, 4800, 9600, 19200, 38400, 48000), 300, 115_200, 1.6, FRAMINGS[:4]),
    "bpsk": Mode((1200, 2400, 4800, 9600), 300, 38_400, 3, ("ax25", "ax25-g3ruh", "ax100-asm", "ao40")),
}


class Signal(NamedTuple):
    mode: str
    baud: float
    framings: tuple[str, ...]


def check_sample_rate(sample_rate_hz: float) -> None:
    if not MIN_SAMPLE_RATE_HZ <= sample_rate_hz <= MAX_SAMPLE_RATE_HZ:
        raise InputError(
            f"a sample rate of {sample_rate_hz:.10g} Hz is outside the range for audio, "
            f"{MIN_SAMPLE_RATE_HZ:,} to {MAX_SAMPLE_RATE_HZ:,} Hz"
        )


def check_framing(framing: str) -> None:
    if framing not in FRAMINGS:
        raise InputError(f"the framings are {', '.join(FRAMINGS)}, not {framing!r}")


def possible_signals(
    mode: str, sample_rate_hz: float, baud: float | None, framing: str | None
) -> list[Signal]:
    """Everything that fits what is known. What is not given ranges over its usual values."""
    if mode != "auto" and mode not in MODES:
        raise InputError(f"frames come in the modes {', '.join(MODES)} or auto, not {mode!r}")
    if framing is not None:
        check_framing(framing)
    check_sample_rate(sample_rate_hz)
    signals, objections = [], []
    for name in MODES if mode == "auto" else (mode,):
        for rate in MODES[name].usual_bauds if baud is None else (baud,):
            if objection := _objection(name, sample_rate_hz, rate):
                objections.append(objection)
            else:
                signals.append(Signal(name, rate, (framing,) if framing else MODES[name].usual_framings))
    if not signals:
        raise InputError("; ".join(objections if mode == "auto" else objections[:1]))
    return signals


def _objection(name: str, sample_rate_hz: float, baud: float) -> str | None:
    mode = MODES[name]
    if not mode.min_baud <= baud <= mode.max_baud:
        return f"{name} runs at {mode.min_baud} to {mode.max_baud} baud, not {baud:g}"
    if sample_rate_hz < (needed_hz := baud * mode.min_samples_per_symbol):
        return (
            f"{name} at {baud:g} baud needs a sample rate of {needed_hz:g} Hz or more, not {sample_rate_hz:g}"
        )
    return None
