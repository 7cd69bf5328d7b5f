"""Chooses which passes each station works. `solver` is the place to start reading."""

from satcom.orbit.scheduling.candidates import candidate_for
from satcom.orbit.scheduling.export import Appointment, to_csv, to_icalendar
from satcom.orbit.scheduling.listening import listen_when_idle
from satcom.orbit.scheduling.nova import ListedPass, Listing, parse_nova, read_nova
from satcom.orbit.scheduling.outcome import Omission, Reason, Schedule
from satcom.orbit.scheduling.problem import Candidate, Contact, Problem, Satellite, Station
from satcom.orbit.scheduling.solver import first_come_first_served, schedule
from satcom.orbit.scheduling.strategies import BestQuality, Longest, Regular, Strategy, SunlitOnly, Volume

__all__ = [
    "Appointment",
    "BestQuality",
    "Candidate",
    "Contact",
    "ListedPass",
    "Listing",
    "Longest",
    "Omission",
    "Problem",
    "Reason",
    "Regular",
    "Satellite",
    "Schedule",
    "Station",
    "Strategy",
    "SunlitOnly",
    "Volume",
    "candidate_for",
    "first_come_first_served",
    "listen_when_idle",
    "parse_nova",
    "read_nova",
    "schedule",
    "to_csv",
    "to_icalendar",
]
