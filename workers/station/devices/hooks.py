"""Runs the station's own commands at AOS and LOS."""

import time
from collections.abc import Sequence

from satcom.protocols.station_messages import SatellitePlan
from workers.station.devices.device import Context, Device
from workers.station.devices.ports import run_command
from workers.station.specs import HooksSpec

# A preamplifier should be on by AOS.
_EARLY_S = 5.0


class Hooks(Device):
    """A fault stands until the commands of a later AOS all succeed."""

    def __init__(self, spec: HooksSpec, context: Context) -> None:
        super().__init__("hooks", context)
        self._spec = spec

    def check(self) -> str:
        for program, *_ in (*self._spec.aos, *self._spec.los):
            self.require_program(program)
        return "every command's program is there"

    def work(self) -> None:
        worked: SatellitePlan | None = None
        while not self.stopping.wait(0.25):
            tracking = self.context.tracking()
            contact = tracking.contact(time.time(), _EARLY_S) if tracking else None
            wanted = tracking.satellites.get(contact.satellite) if tracking and contact else None
            if (worked and worked.slug) != (wanted and wanted.slug):
                failure = self._run("los", self._spec.los, worked)
                if (failure := self._run("aos", self._spec.aos, wanted) or failure) or wanted:
                    self.report(failure)
                worked = wanted
        self._run("los", self._spec.los, worked)

    def _run(
        self, event: str, commands: Sequence[Sequence[str]], satellite: SatellitePlan | None
    ) -> str | None:
        failure = None
        for words in commands if satellite else ():
            assert satellite is not None
            about = {"GROUNDSEG_EVENT": event, "GROUNDSEG_SATELLITE": satellite.slug}
            for key in ("downlink_hz", "uplink_hz"):
                about[f"GROUNDSEG_{key.upper()}"] = " ".join(
                    f"{hz:.0f}" for one in satellite.transmitters if (hz := getattr(one, key))
                )
            try:
                run_command(words, self.context.config.file.parent, self._spec.timeout_s, b"", **about)
            except OSError as error:
                failure = f"at {event.upper()}, {error}"
        return failure
