"""Samples analogue channels from AOS to LOS into a raw log, and plots it."""

import time
from contextlib import closing
from dataclasses import replace

import numpy as np

from satcom.acquisition import ad8302
from satcom.acquisition.plot import Plot
from satcom.acquisition.raw_log import Header, write_rows
from workers.station.devices.device import Context, Device
from workers.station.devices.ports import CommandPort, filled
from workers.station.devices.sample_sources import Samples, Sampling
from workers.station.recordings.store import Store
from workers.station.specs import AcquisitionSpec


class Acquisition(Device):
    def __init__(self, spec: AcquisitionSpec, context: Context, store: Store) -> None:
        super().__init__("acquisition", context)
        self._spec, self._store = spec, store

    def check(self) -> str:
        with closing(self._open()) as source:
            values = source.first_values()
        return (
            f"the channels read {', '.join(f'{one:.2f}' for one in values[-1] * self._spec.full_scale_v)} V"
        )

    def work(self) -> None:
        tracking, spec = self.context.tracking(), self._spec
        if tracking is None or (slug := self._due()) is None:
            self.stopping.wait(0.25)
            return
        number = str(tracking.elements[slug].norad_id) if slug in tracking.elements else slug
        with closing(self._open()) as source:
            values = source.first_values()
            self.report(None)
            start_s = time.time() - len(values) / spec.sample_rate_hz
            header = Header(
                self.context.config.slug,
                tracking.site,
                number,
                start_s,
                spec.sample_rate_hz,
                channels=spec.channels,
            )
            plot, points = Plot(ad8302.converted_names(spec.channels), spec.sample_rate_hz), 0
            with self._store.new(slug, "log", header.file_name, start_s) as log:
                try:
                    log.write(header.text().encode())
                    while self.going and self._due() == slug:
                        volts = values.astype(np.float64) * spec.full_scale_v
                        if len(volts) and log.write(write_rows(header, points, volts).encode()):
                            plot.feed(ad8302.convert(spec.channels, volts))
                            log.rewrite_start(
                                replace(header, points=(points := points + len(volts))).text().encode()
                            )
                        values = source.read()[1]
                finally:
                    if points:
                        self._store.keep_picture(
                            slug, "picture", header.file_name.replace(".txt", ".png"), start_s, plot.picture()
                        )

    def _due(self) -> str | None:
        tracking = self.context.tracking()
        contact = tracking.contact(time.time(), 0) if tracking else None
        return contact.satellite if contact and self._spec.satellite in (None, contact.satellite) else None

    def _open(self) -> Samples:
        spec = self._spec
        port = CommandPort(
            filled(spec.command, sample_rate_hz=spec.sample_rate_hz), self.context.config.file.parent
        )
        return Samples(port, Sampling(spec.sample_format, spec.sample_rate_hz), len(spec.channels))
