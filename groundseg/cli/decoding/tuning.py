"""Turns the tuning options into a `Tuning`."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

from groundseg.cli.output import warn
from satcom.errors import InputError
from satcom.modem import Recording, Tuning, usual_tuning
from satcom.modem.arrays import Doubles

_MAX_FREQUENCY_HZ = 1e12


@dataclass(frozen=True)
class TuningOptions:
    offset: float | None
    frequency: float | None
    centre: float | None
    demodulation: str | None
    bandwidth: float | None
    search: float | None
    elements: Path | None
    satellite: str | None
    site: str | None

    def apply(self, recording: Recording, mode: str, baud: float | None, start_s: float | None) -> None:
        if not recording.is_iq:
            if given := [name for name, value in vars(self).items() if value is not None]:
                raise InputError(f"is audio, and --{given[0]} is for IQ", source=recording.name)
            return
        tuning = usual_tuning(mode, baud)
        if self.demodulation and self.demodulation.lower() != tuning.demodulation:
            other = usual_tuning("bpsk", baud) if tuning.demodulation == "fm" else Tuning()
            tuning = replace(other, demodulation=self.demodulation.lower())
        offset_hz, frequency_hz = self._place(recording)
        tuning = replace(tuning, offset_hz=offset_hz)
        if self.elements or self.site or self.satellite:
            tuning = tuning.following(self._doppler(frequency_hz, start_s))
        if self.bandwidth is not None:
            tuning = replace(tuning, bandwidth_hz=self.bandwidth)
        if self.search is not None:
            tuning = replace(tuning, search_hz=self.search)
        recording.tune(tuning)

    def _place(self, recording: Recording) -> tuple[float, float | None]:
        """The signal's offset from the centre, and its frequency if that can be known."""
        for name, value in (("frequency", self.frequency), ("centre", self.centre)):
            if value is not None and not 1e5 <= value <= _MAX_FREQUENCY_HZ:
                raise InputError(f"--{name} is a radio frequency in Hz, such as 437.5e6, not {value:g}")
        centre_hz = self.centre or recording.centre_hz
        if self.frequency and centre_hz:
            if self.offset is not None:
                raise InputError("--frequency and the centre already fix the offset; leave out --offset")
            return self.frequency - centre_hz, self.frequency
        if self.frequency and self.offset is None:
            raise InputError(
                "does not give its centre frequency; add --centre or --offset", source=recording.name
            )
        offset_hz = self.offset or 0
        return offset_hz, centre_hz + offset_hz if centre_hz else self.frequency

    def _doppler(self, frequency_hz: float | None, start_s: float | None) -> Callable[[Doubles], Doubles]:
        if not (self.elements and self.site and frequency_hz and start_s is not None):
            needs = {
                "elements": self.elements,
                "site": self.site,
                "frequency": frequency_hz,
                "start": start_s,
            }
            missing = " and ".join(f"--{name}" for name, value in needs.items() if value is None)
            raise InputError(f"removing the Doppler shift also needs {missing}")
        from satcom import orbit

        sets, site = orbit.read_elements(self.elements).sets, orbit.parse_site(self.site)
        chosen = orbit.nearest_in_epoch(
            orbit.choose_satellites(sets, self.satellite) if self.satellite else sets, start_s
        )
        if len(chosen) > 1:
            raise InputError(
                f"holds {len(chosen)} satellites; choose one with --satellite", source=str(self.elements)
            )
        (elements,) = chosen
        if orbit.is_stale(elements, start_s):
            days = abs(elements.epoch_s - start_s) / 86_400
            warn(f"the elements are {days:.0f} days from the recording, so the Doppler shift may be wrong")
        return lambda times_s: orbit.doppler_hz(
            frequency_hz, orbit.look(elements, site, start_s + times_s).range_rate_km_s
        )
