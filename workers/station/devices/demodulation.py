"""One satellite's signals in one stream of samples: tuned, rid of their Doppler shift, and demodulated."""

import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from satcom.errors import InputError
from satcom.modem import Tuner, usual_tuning
from satcom.modem.arrays import Doubles, Floats
from satcom.modem.listener import Catch, Listener, Signal
from satcom.orbit import doppler_hz
from satcom.protocols.station_messages import SatellitePlan
from workers.station.devices.sample_sources import Sampling
from workers.station.specs import ModemSpec

_MAX_SIGNALS = 4
# Clear of the edge of the band, where the filters fall off.
_USABLE = 0.4


@dataclass(frozen=True)
class Wanted:
    """What a modem listens for. `frequency_hz` is what its source is tuned to."""

    satellite: str
    frequency_hz: float
    signals: tuple[tuple[Signal, float], ...]


def wanted_of(spec: ModemSpec, satellite: SatellitePlan) -> Wanted | None:
    sampling = Sampling.of(spec)
    heard = sorted(
        (one for one in satellite.transmitters if spec.covers(one.downlink_hz)),
        key=lambda one: not one.framing,
    )
    if spec.mode:
        heard = [one for one in heard if one.mode == spec.mode] or heard[:1]
    if not heard and (spec.band_hz or sampling.is_iq):
        return None
    first_hz = (heard[0].downlink_hz or 0) if heard else 0
    # A cheap receiver has a spike at its centre, so the signal is put to one side.
    centre_hz = (spec.stream and spec.stream.centre_hz) or round(
        first_hz - sampling.is_iq * sampling.rate_hz / 8
    )
    signals = [
        (Signal(one.mode or "auto", one.baud, one.framing), one.downlink_hz or 0) for one in heard
    ] or [(Signal(), 0)]
    if spec.mode:
        signals = [(Signal(spec.mode, spec.baud, spec.framing), frequency_hz) for _, frequency_hz in signals]
    if sampling.is_iq:
        signals = [one for one in signals if abs(one[1] - centre_hz) < _USABLE * sampling.rate_hz]
    else:
        signals = [(signal, 0) for signal, _ in signals]
    return (
        Wanted(satellite.slug, centre_hz, tuple(dict.fromkeys(signals))[:_MAX_SIGNALS]) if signals else None
    )


class Demodulation:
    """`range_rates` gives the satellite's, in km/s, at Unix times, or is None if that is not known."""

    def __init__(
        self, wanted: Wanted, sampling: Sampling, range_rates: Callable[[Doubles], Doubles] | None
    ) -> None:
        self._sampling, self._range_rates, self._fed_s = sampling, range_rates, 0.0
        self._chains: list[tuple[Tuner | None, Signal]] = [
            (self._tuner(signal, frequency_hz, wanted.frequency_hz), signal)
            for signal, frequency_hz in wanted.signals
        ]
        self._listeners: list[tuple[Tuner | None, Listener]] = []
        self.audio: Floats = np.zeros(0, np.float32)
        self.restart()

    @property
    def audio_rate_hz(self) -> float:
        tuner = self._listeners[0][0]
        return tuner.audio_rate_hz if tuner else self._sampling.rate_hz

    def restart(self) -> None:
        """Begin with new receivers, and so a new picture."""
        self._listeners, self._began_s, failure = [], self._fed_s, None
        for tuner, signal in self._chains:
            try:
                self._listeners.append(
                    (tuner, Listener(signal, tuner.audio_rate_hz if tuner else self._sampling.rate_hz))
                )
            except InputError as error:
                failure = error
        if failure and not self._listeners:
            raise failure

    def feed(self, samples: Any) -> Iterator[tuple[float, Catch]]:
        """What they complete, each with its Unix time. None ends the stream. `audio` is then the first signal's."""
        self._fed_s += 0 if samples is None else len(samples) / self._sampling.rate_hz
        # Counted back from now, so that the sound card's clock need not be right.
        zero_s = time.time() - self._fed_s + self._began_s
        for tuner, listener in reversed(self._listeners):
            if samples is not None:
                self.audio = tuner.feed(samples) if tuner else samples
            caught = listener.feed(None if samples is None else self.audio)
            yield from ((zero_s + one.offset_s, one) for one in caught)

    def pictures(self) -> list[Any]:
        return [pixels for _, listener in self._listeners if (pixels := listener.picture()) is not None]

    def _tuner(self, signal: Signal, frequency_hz: float, centre_hz: float) -> Tuner | None:
        if not self._sampling.is_iq:
            return None
        tuning = replace(usual_tuning(signal.mode, signal.baud), offset_hz=frequency_hz - centre_hz)
        if rates := self._range_rates:
            tuning = tuning.following(
                lambda times_s: doppler_hz(frequency_hz, rates(time.time() - self._fed_s + times_s))
            )
        return Tuner(self._sampling.rate_hz, tuning)
