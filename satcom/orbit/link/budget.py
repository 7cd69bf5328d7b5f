"""Adds up a link's terms, at one geometry or along a pass."""

import math
from dataclasses import dataclass, fields
from typing import Any, Generic, TypeVar

import numpy as np

from satcom.errors import InputError
from satcom.orbit.arrays import Flags, Floats
from satcom.orbit.elements.element_set import ElementSet
from satcom.orbit.geometry import look
from satcom.orbit.intervals import Interval
from satcom.orbit.limits import check_range, check_window
from satcom.orbit.link import terms
from satcom.orbit.link.equipment import Link
from satcom.orbit.radio import path_loss_db
from satcom.orbit.sites import Site

_Value = TypeVar("_Value", float, Floats)
_MAX_SAMPLES = 20_000


@dataclass(frozen=True, eq=False)
class Budget(Generic[_Value]):
    """Each term, from transmitter to margin. Losses are positive; None means that an input is lacking.

    `margin_db` is the smaller of the margins over the sensitivity and over the required Eb/N0.
    """

    frequency_hz: float
    power_dbm: float | None
    transmit_amplifier_gain_db: float
    transmit_circuit_loss_db: float
    transmit_antenna_gain_dbi: float
    eirp_dbm: float
    range_km: _Value
    path_loss_db: _Value
    atmosphere_loss_db: _Value
    polarisation_loss_db: float
    pointing_loss_db: float
    other_loss_db: float
    receive_antenna_gain_dbi: float
    receive_circuit_loss_db: float
    receive_amplifier_gain_db: float
    received_power_dbm: _Value
    sensitivity_dbm: float | None
    sensitivity_margin_db: _Value | None
    system_temperature_k: float | None
    g_over_t_db_k: float | None
    cn0_db_hz: _Value | None
    ebn0_db: _Value | None
    required_ebn0_db: float | None
    ebn0_margin_db: _Value | None
    margin_db: _Value


@dataclass(frozen=True, eq=False)
class PassBudget:
    """`usable` is the longest stretch with a margin. The bytes are None for a link without a modem."""

    times_s: Floats
    elevation_deg: Floats
    budget: Budget[Floats]
    usable: Interval | None
    expected_bytes: float | None
    usable_bytes_per_s: float | None

    @property
    def margin_db(self) -> Floats:
        return self.budget.margin_db


def link_budget(link: Link) -> Budget[float]:
    """The budget at the geometry of the link's own `path`."""
    path = link.path
    range_km = path.range_km
    if path.altitude_km is not None and path.elevation_deg is not None:
        range_km = terms.slant_range_km(path.altitude_km, path.elevation_deg)
    if range_km is None:
        raise InputError("the path needs range_km, or altitude_km and elevation_deg")
    if path.elevation_deg is None and path.atmosphere_loss_db is None:
        raise InputError("the path needs elevation_deg or atmosphere_loss_db")
    budget = _add_up(link, np.array([range_km]), np.array([path.elevation_deg or 0.0]))
    values: list[Any] = [getattr(budget, term.name) for term in fields(budget)]
    return Budget(*(value.item() if isinstance(value, np.ndarray) else value for value in values))


def pass_budget(
    link: Link, elements: ElementSet, site: Site, start_s: float, end_s: float, *, step_s: float = 5.0
) -> PassBudget:
    """The budget from `start_s` to `end_s`. Nothing gets through while the satellite is out of view."""
    check_window(start_s, end_s)
    check_range("the step in seconds", step_s, 0.01, 3600)
    times = np.linspace(start_s, end_s, min(math.ceil((end_s - start_s) / step_s), _MAX_SAMPLES) + 1)
    seen = look(elements, site, times)
    budget = _add_up(link, seen.range_km, seen.elevation_deg)
    # AOS and LOS lie on the mask, to within rounding.
    in_view = seen.elevation_deg > site.mask_deg(seen.azimuth_deg) - 0.01
    usable = _longest_run(times, in_view & (budget.margin_db >= 0))
    if link.modem is None:
        return PassBudget(times, seen.elevation_deg, budget, usable, None, None)

    rate = in_view * (link.modem.bit_rate_bps / 8 * link.modem.efficiency)
    if budget.sensitivity_margin_db is not None:
        rate *= budget.sensitivity_margin_db >= 0
    if budget.ebn0_margin_db is not None:
        rate *= terms.frame_success(link.modem, budget.ebn0_margin_db)
    usable_rate = float(rate[(times >= usable.start_s) & (times <= usable.end_s)].mean()) if usable else 0.0
    return PassBudget(
        times, seen.elevation_deg, budget, usable, float(np.trapezoid(rate, times)), usable_rate
    )


def _longest_run(times_s: Floats, good: Flags) -> Interval | None:
    edges = np.flatnonzero(np.diff(good, prepend=False, append=False))
    first, last = edges[::2], edges[1::2] - 1
    if not len(first) or (last - first).max() == 0:
        return None
    best = (last - first).argmax()
    return Interval(float(times_s[first[best]]), float(times_s[last[best]]))


def _add_up(link: Link, range_km: Floats, elevation_deg: Floats) -> Budget[Floats]:
    sender, path, receiver = link.transmitter, link.path, link.receiver
    free_space = path_loss_db(link.frequency_hz, range_km)
    atmosphere = terms.atmosphere_loss_db(link.frequency_hz, elevation_deg)
    if path.atmosphere_loss_db is not None:
        atmosphere[:] = path.atmosphere_loss_db
    polarisation = path.polarisation_loss_db
    if polarisation is None:
        polarisation = terms.polarisation_loss_db(
            sender.antenna, receiver.antenna, path.polarisation_angle_deg
        )
    pointing = terms.pointing_loss_db(sender.antenna) + terms.pointing_loss_db(receiver.antenna)
    losses = free_space + atmosphere + polarisation + pointing + path.other_loss_db
    at_antenna = terms.eirp_dbm(sender) - losses + receiver.antenna.gain_dbi
    at_radio = at_antenna + terms.chain_gain_db(receiver.chain) - terms.chain_loss_db(receiver.chain)
    over_sensitivity = None if receiver.sensitivity_dbm is None else at_radio - receiver.sensitivity_dbm

    required = terms.required_ebn0_db(link.modem) if link.modem else None
    g_over_t = cn0 = ebn0 = over_noise = None
    if temperature := terms.system_temperature_k(receiver):
        g_over_t = receiver.antenna.gain_dbi - 10 * math.log10(temperature)
        cn0 = at_antenna - terms.BOLTZMANN_DBM - 10 * math.log10(temperature)
        if link.modem and required is not None:
            ebn0 = cn0 - 10 * math.log10(link.modem.bit_rate_bps)
            over_noise = ebn0 - required
    return Budget(
        frequency_hz=link.frequency_hz,
        power_dbm=terms.power_dbm(sender),
        transmit_amplifier_gain_db=terms.chain_gain_db(sender.chain),
        transmit_circuit_loss_db=terms.chain_loss_db(sender.chain),
        transmit_antenna_gain_dbi=sender.antenna.gain_dbi,
        eirp_dbm=terms.eirp_dbm(sender),
        range_km=range_km,
        path_loss_db=free_space,
        atmosphere_loss_db=atmosphere,
        polarisation_loss_db=polarisation,
        pointing_loss_db=pointing,
        other_loss_db=path.other_loss_db,
        receive_antenna_gain_dbi=receiver.antenna.gain_dbi,
        receive_circuit_loss_db=terms.chain_loss_db(receiver.chain),
        receive_amplifier_gain_db=terms.chain_gain_db(receiver.chain),
        received_power_dbm=at_radio,
        sensitivity_dbm=receiver.sensitivity_dbm,
        sensitivity_margin_db=over_sensitivity,
        system_temperature_k=temperature,
        g_over_t_db_k=g_over_t,
        cn0_db_hz=cn0,
        ebn0_db=ebn0,
        required_ebn0_db=required,
        ebn0_margin_db=over_noise,
        margin_db=np.min([margin for margin in (over_sensitivity, over_noise) if margin is not None], axis=0),
    )
