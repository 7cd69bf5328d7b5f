"""Link budgets, at one geometry or along a pass."""

from satcom.orbit.link.budget import Budget, PassBudget, link_budget, pass_budget
from satcom.orbit.link.budget_file import budget_rows, parse_links, read_links
from satcom.orbit.link.cases import Case, LinkError, check_part, link_cases
from satcom.orbit.link.equipment import Antenna, Link, Modem, RadioPath, Receiver, Stage, Transmitter
from satcom.orbit.link.terms import slant_range_km

__all__ = [
    "Antenna",
    "Budget",
    "Case",
    "Link",
    "LinkError",
    "Modem",
    "PassBudget",
    "RadioPath",
    "Receiver",
    "Stage",
    "Transmitter",
    "budget_rows",
    "check_part",
    "link_budget",
    "link_cases",
    "parse_links",
    "pass_budget",
    "read_links",
    "slant_range_km",
]
