"""The formula for each term of a budget."""

import math
from collections.abc import Sequence

import numpy as np

from satcom.orbit.arrays import Floats
from satcom.orbit.earth import RADIUS_KM
from satcom.orbit.link.equipment import Antenna, Modem, Receiver, Stage, Transmitter

BOLTZMANN_DBM = 10 * math.log10(1.380649e-23) + 30
_REFERENCE_K = 290.0
# No real pair of antennas rejects the other polarisation by more.
_MAX_POLARISATION_LOSS_DB = 30.0
_AIR_HEIGHT_KM = 6.0
# Approximate absorption straight up through clear air from sea level: GHz, and dB.
_ZENITH_GHZ = (0.1, 0.4, 1, 2, 4, 8, 12, 15, 18, 20, 22.2, 24, 26, 30, 35, 40)
_ZENITH_DB = (
    0.003,
    0.015,
    0.03,
    0.035,
    0.04,
    0.045,
    0.06,
    0.08,
    0.14,
    0.27,
    0.52,
    0.4,
    0.28,
    0.24,
    0.28,
    0.4,
)
# For one error in 100,000 bits, uncoded. FSK is detected without its phase; AFSK rides on narrow FM.
_REQUIRED_EBN0_DB = {"bpsk": 9.6, "gmsk": 10.3, "fsk": 13.35, "afsk": 23.0}


def slant_range_km(altitude_km: float, elevation_deg: float) -> float:
    rise_km = RADIUS_KM * math.sin(math.radians(elevation_deg))
    return math.sqrt(rise_km**2 + altitude_km * (2 * RADIUS_KM + altitude_km)) - rise_km


def atmosphere_loss_db(frequency_hz: float, elevation_deg: Floats) -> Floats:
    """The loss at the zenith, times the length of the ray in a shell of air. It leaves out rain."""
    rise_km = RADIUS_KM * np.sin(np.radians(np.maximum(elevation_deg, 0)))
    air_km = np.sqrt(rise_km**2 + _AIR_HEIGHT_KM * (2 * RADIUS_KM + _AIR_HEIGHT_KM)) - rise_km
    loss: Floats = np.interp(frequency_hz / 1e9, _ZENITH_GHZ, _ZENITH_DB) * air_km / _AIR_HEIGHT_KM
    return loss


def pointing_loss_db(antenna: Antenna) -> float:
    return 12 * (antenna.pointing_error_deg / antenna.beamwidth_deg) ** 2 if antenna.beamwidth_deg else 0.0


def polarisation_loss_db(one: Antenna, other: Antenna, angle_deg: float) -> float:
    """The mismatch of two polarisation ellipses whose long axes are `angle_deg` apart."""
    if one.polarisation is None or other.polarisation is None:
        return 0.0
    a, b = _roundness(one), _roundness(other)
    aligned = (1 - a * a) * (1 - b * b) * math.cos(math.radians(2 * angle_deg))
    coupled = 0.5 + (4 * a * b + aligned) / (2 * (1 + a * a) * (1 + b * b))
    return min(10 * math.log10(1 / max(coupled, 1e-12)), _MAX_POLARISATION_LOSS_DB)


def _roundness(antenna: Antenna) -> float:
    """The ellipse's short axis over its long one, signed by its hand."""
    hand = {"rhcp": 1, "lhcp": -1}.get(antenna.polarisation or "", 0)
    return hand * math.pow(10, -antenna.axial_ratio_db / 20)


def chain_loss_db(chain: Sequence[Stage]) -> float:
    return math.fsum(stage.attenuation_db for stage in chain)


def chain_gain_db(chain: Sequence[Stage]) -> float:
    return math.fsum(stage.gain_db or 0.0 for stage in chain)


def power_dbm(transmitter: Transmitter) -> float | None:
    return 10 * math.log10(transmitter.power_w) + 30 if transmitter.power_w else transmitter.power_dbm


def eirp_dbm(transmitter: Transmitter) -> float:
    if transmitter.eirp_dbm is not None:
        return transmitter.eirp_dbm
    fed_dbm = (
        (power_dbm(transmitter) or 0.0) + chain_gain_db(transmitter.chain) - chain_loss_db(transmitter.chain)
    )
    return fed_dbm + transmitter.antenna.gain_dbi


def system_temperature_k(receiver: Receiver) -> float | None:
    """Friis's sum, referred to the antenna's terminals, with passive parts at 290 K."""
    if receiver.noise_figure_db is None:
        return None
    behind_k = _noise_k(receiver.noise_figure_db)
    for stage in reversed(receiver.chain):
        gain = math.pow(10, ((stage.gain_db or 0.0) - stage.attenuation_db) / 10)
        behind_k = _noise_k(stage.noise_figure_db or stage.attenuation_db) + behind_k / gain
    return receiver.antenna_temperature_k + behind_k


def _noise_k(noise_figure_db: float) -> float:
    return _REFERENCE_K * (math.pow(10, noise_figure_db / 10) - 1)


def required_ebn0_db(modem: Modem) -> float:
    ideal_db = (
        _REQUIRED_EBN0_DB[modem.modulation] if modem.required_ebn0_db is None else modem.required_ebn0_db
    )
    return ideal_db + modem.implementation_loss_db


def frame_success(modem: Modem, ebn0_margin_db: Floats) -> Floats:
    """The chance of a whole frame. The modulation's error curve is moved to 1e-5 at no margin."""
    coherent = modem.modulation in ("bpsk", "gmsk")
    ebn0 = 10 ** (np.minimum(ebn0_margin_db + _REQUIRED_EBN0_DB["bpsk" if coherent else "fsk"], 60) / 10)
    bit_errors = 0.5 * (
        np.vectorize(math.erfc, otypes=[float])(np.sqrt(ebn0)) if coherent else np.exp(-ebn0 / 2)
    )
    success: Floats = (1 - bit_errors) ** (8 * modem.frame_bytes)
    return success
