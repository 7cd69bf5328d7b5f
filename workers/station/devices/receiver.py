"""A modem in software, on audio or IQ."""

import math
import time
from contextlib import closing
from functools import cache
from typing import Any

import numpy as np

from satcom.modem.listener import Signal
from satcom.protocols.station_messages import SatellitePlan
from workers.station.controller import Hearing
from workers.station.devices.audio_out import AudioOut
from workers.station.devices.demodulation import Demodulation, Wanted, wanted_of
from workers.station.devices.device import Context, Modem
from workers.station.devices.sample_sources import Samples, Sampling, open_samples
from workers.station.recordings.recorder import Recorder
from workers.station.recordings.store import Store
from workers.station.specs import ModemSpec

_LOOK_S = 0.5
_RECORD_MARGIN_S = 2.0
_CHECK_HZ = 145_900_000


class SoftModem(Modem):
    """It listens from a minute before a pass, and between passes too if there is one satellite to expect."""

    def __init__(
        self, name: str, spec: ModemSpec, context: Context, store: Store, output: AudioOut | None
    ) -> None:
        super().__init__(name, spec, context)
        self._store, self._output, self._sampling = store, output, Sampling.of(spec)
        self._recorder: Recorder | None = None

    @property
    def can_transmit(self) -> bool:
        return self.spec.transmit and self._output is not None and self._output.ready

    def transmit(self, frames: list[bytes], satellite: SatellitePlan) -> None:
        assert self._output is not None
        self._output.send(frames, satellite)

    def check(self) -> str:
        frequency_hz = self.spec.band_hz[0] if self.spec.band_hz else _CHECK_HZ
        with closing(open_samples(self.spec, frequency_hz, self.context.config.file.parent)) as source:
            values = source.first_values()
        if not values.std():
            raise OSError("the samples are all the same; check the input and its volume")
        # The compiler's memory is never given back, so it is better spent here than in the running station.
        _warm_up(Wanted("", 0, ((Signal(), 0), (Signal("cw"), 0))), self._sampling)
        return f"samples arrive, at {_level_db(values):.0f} dB of full scale"

    def work(self) -> None:
        if (wanted := self._wanted()) is None:
            self.readings = {}
            self.stopping.wait(_LOOK_S)
            return
        _warm_up(wanted, self._sampling)
        tracking = self.context.tracking()
        has_orbit = tracking is not None and wanted.satellite in tracking.elements
        chains = Demodulation(
            wanted,
            self._sampling,
            (lambda times_s: self._range_rates(wanted, times_s)) if has_orbit else None,
        )
        with closing(open_samples(self.spec, wanted.frequency_hz, self.context.config.file.parent)) as source:
            try:
                self._listen(source, wanted, chains, has_orbit)
            finally:
                self._end_stretch(wanted, chains)

    def _listen(self, source: Samples, wanted: Wanted, chains: Demodulation, has_orbit: bool) -> None:
        look_s = 0.0
        while self.going:
            data, values = source.read()
            if time.monotonic() >= look_s:
                look_s, tracking = time.monotonic() + _LOOK_S, self.context.tracking()
                if (
                    tracking is None
                    or self._wanted() != wanted
                    or has_orbit != (wanted.satellite in tracking.elements)
                ):
                    look_s = math.inf
                elif (
                    contact := tracking.contact(time.time(), _RECORD_MARGIN_S)
                ) and contact.satellite == wanted.satellite:
                    self._follow_pass(wanted, chains)
                elif self._recorder:
                    self._end_stretch(wanted, chains)
                    chains.restart()
                if len(values):
                    self.report(None)
                    self.readings = {"level_db": _level_db(values), "frequency_hz": wanted.frequency_hz}
            if len(values):
                samples = (
                    np.ascontiguousarray(values).view(np.complex64)[:, 0]
                    if self._sampling.is_iq
                    else values[:, 0]
                )
                self._post(wanted, chains, samples)
                if self._recorder:
                    self._recorder.feed(data, samples, chains.audio)
            if look_s == math.inf:
                return

    def _follow_pass(self, wanted: Wanted, chains: Demodulation) -> None:
        if self._recorder and self._recorder.full:
            self._end_stretch(wanted, chains)
            chains.restart()
        if self._recorder is None:
            about = (wanted.satellite, self.name, self.spec.record, wanted.frequency_hz)
            self._recorder = Recorder(self._store, *about, self._sampling, chains.audio_rate_hz)

    def _end_stretch(self, wanted: Wanted, chains: Demodulation) -> None:
        self._post(wanted, chains, None)
        recorder, self._recorder = self._recorder, None
        if recorder:
            recorder.finish(chains.pictures())

    def _post(self, wanted: Wanted, chains: Demodulation, samples: Any) -> None:
        for time_s, one in chains.feed(samples):
            self.context.post(
                Hearing(one.data, time_s, self.name, wanted.satellite, one.repaired, morse=one.morse)
            )

    def _wanted(self) -> Wanted | None:
        tracking = self.context.tracking()
        satellite = tracking.expected(time.time(), self.spec.satellite) if tracking else None
        return wanted_of(self.spec, satellite) if satellite else None

    def _range_rates(self, wanted: Wanted, times_s: Any) -> Any:
        tracking = self.context.tracking()
        return tracking.range_rates(wanted.satellite, times_s) if tracking else 0 * times_s


@cache
def _warm_up(wanted: Wanted, sampling: Sampling) -> None:
    """Have the loops compiled before samples start to queue."""
    chains, noise = (
        Demodulation(wanted, sampling, None),
        np.random.default_rng(0).normal(size=int(sampling.rate_hz / 4)),
    )
    for samples in (noise.astype(np.complex64 if sampling.is_iq else np.float32), None):
        list(chains.feed(samples))


def _level_db(values: Any) -> float:
    return round(10 * math.log10(float(np.nan_to_num(values).var(axis=0).sum()) + 1e-12), 1)
