"""A radio link in one case: its two ends, the path between them, and its modem."""

from typing import Annotated, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, model_validator

Loss = Annotated[float, Field(ge=0, le=300)]
Level = Annotated[float, Field(ge=-300, le=300)]
Modulation = Literal["bpsk", "gmsk", "fsk", "afsk"]
HIGHEST_MODELLED_HZ = 40e9


class Part(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    def _count(self, *names: str) -> int:
        return sum(getattr(self, name) is not None for name in names)


class Antenna(Part):
    """A circular antenna's axial ratio is 0 dB when perfect."""

    gain_dbi: Level = 0.0
    beamwidth_deg: Annotated[float, Field(ge=0.001, le=360)] | None = None
    pointing_error_deg: Annotated[float, Field(ge=0, le=180)] = 0.0
    polarisation: Literal["linear", "rhcp", "lhcp"] | None = None
    axial_ratio_db: Loss = 0.0

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.pointing_error_deg and self.beamwidth_deg is None:
            raise ValueError("pointing_error_deg needs beamwidth_deg")
        return self


class Stage(Part):
    """One item between an antenna and its radio: a device with a loss, a cable, or an amplifier."""

    name: str = ""
    loss_db: Loss | None = None
    length_m: Annotated[float, Field(ge=0, le=1000)] | None = None
    loss_db_per_100m: Loss | None = None
    gain_db: Annotated[float, Field(ge=0, le=100)] | None = None
    noise_figure_db: Annotated[float, Field(ge=0, le=100)] | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (
            self._count("loss_db", "length_m", "gain_db") != 1
            or self._count("length_m", "loss_db_per_100m") == 1
        ):
            raise ValueError("give loss_db, or length_m with loss_db_per_100m, or gain_db")
        if self.noise_figure_db is not None and self.gain_db is None:
            raise ValueError("noise_figure_db is for an amplifier; a passive part's is its loss")
        if self.attenuation_db > 300:
            raise ValueError("the cable loses more than 300 dB; check its units")
        return self

    @property
    def attenuation_db(self) -> float:
        return self.loss_db or (self.length_m or 0.0) * (self.loss_db_per_100m or 0.0) / 100


Chain = Annotated[tuple[Stage, ...], Field(max_length=10)]


class Transmitter(Part):
    """Either a power, which passes through the chain and the antenna, or the EIRP that results."""

    power_w: Annotated[float, Field(ge=1e-9, le=1e7)] | None = None
    power_dbm: Level | None = None
    eirp_dbm: Level | None = None
    chain: Chain = ()
    antenna: Antenna = Antenna()

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self._count("power_w", "power_dbm", "eirp_dbm") != 1:
            raise ValueError("give one of power_w, power_dbm and eirp_dbm")
        if self.eirp_dbm is not None and (self.chain or self.antenna.gain_dbi):
            raise ValueError("eirp_dbm already counts the chain and the antenna's gain; give a power instead")
        return self


class Receiver(Part):
    """`chain` runs from the antenna to the radio. The sensitivity and noise figure are the radio's own."""

    antenna: Antenna = Antenna()
    chain: Chain = ()
    sensitivity_dbm: Annotated[float, Field(ge=-300, le=0)] | None = None
    noise_figure_db: Annotated[float, Field(ge=0, le=100)] | None = None
    antenna_temperature_k: Annotated[float, Field(ge=1, le=1e7)] = 290.0

    @model_validator(mode="after")
    def _check(self) -> Self:
        amplifiers = [stage for stage in self.chain if stage.gain_db is not None]
        if self.noise_figure_db is not None and any(stage.noise_figure_db is None for stage in amplifiers):
            raise ValueError("each amplifier in the chain needs its noise_figure_db")
        return self


class RadioPath(Part):
    """The geometry is a range, or an orbit's altitude with an elevation. A pass brings its own.

    The atmosphere's and the polarisation's losses are worked out unless they are given.
    """

    range_km: Annotated[float, Field(ge=0.001, le=1e10)] | None = None
    altitude_km: Annotated[float, Field(ge=0.001, le=1e10)] | None = None
    elevation_deg: Annotated[float, Field(ge=0, le=90)] | None = None
    atmosphere_loss_db: Loss | None = None
    polarisation_loss_db: Loss | None = None
    polarisation_angle_deg: Annotated[float, Field(ge=0, le=180)] = 45.0
    other_loss_db: Loss = 0.0

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self._count("range_km", "altitude_km") == 2:
            raise ValueError("give range_km or altitude_km, not both")
        if self.altitude_km is not None and self.elevation_deg is None:
            raise ValueError("altitude_km needs elevation_deg")
        return self


class Modem(Part):
    """`required_ebn0_db` is for one error in 100,000 bits. `efficiency` is the payload's share of the time."""

    bit_rate_bps: Annotated[float, Field(ge=0.001, le=1e12)]
    modulation: Modulation = "fsk"
    required_ebn0_db: Annotated[float, Field(ge=-2, le=60)] | None = None
    implementation_loss_db: Loss = 0.0
    frame_bytes: Annotated[int, Field(ge=1, le=1_000_000)] = 256
    efficiency: Annotated[float, Field(gt=0, le=1)] = 1.0


class Link(Part):
    direction: Literal["uplink", "downlink"] = "downlink"
    frequency_hz: float
    transmitter: Transmitter
    path: RadioPath = RadioPath()
    receiver: Receiver
    modem: Modem | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not 1e6 <= self.frequency_hz <= 1e12:
            raise ValueError("frequency_hz must be from 1e6 to 1e12; it is in hertz, such as 437.5e6")
        if self.frequency_hz > HIGHEST_MODELLED_HZ and self.path.atmosphere_loss_db is None:
            raise ValueError("above 40 GHz the path needs its atmosphere_loss_db")
        if self.receiver.sensitivity_dbm is None and None in (self.receiver.noise_figure_db, self.modem):
            raise ValueError(
                "a margin needs the receiver's sensitivity_dbm, or its noise_figure_db and a modem"
            )
        return self
