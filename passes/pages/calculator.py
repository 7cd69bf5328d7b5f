"""The link budget calculator, for one link with the usual terms or for a whole file."""

from collections.abc import Sequence
from datetime import datetime
from itertools import groupby
from typing import Any

from django import forms

from missions.models import Role
from missions.pages import Context, Outcome, Page, Task
from missions.pages.inputs import code_input
from passes.budgets import MAX_BUDGET_CHARS
from satcom.orbit.link import budget_rows, link_cases, parse_links

_UNITS = {
    "_db_hz": "dB-Hz",
    "_db_k": "dB/K",
    "_hz": "Hz",
    "_dbm": "dBm",
    "_dbi": "dBi",
    "_db": "dB",
    "_km": "km",
    "_k": "K",
}
_SPELLINGS = {"eirp": "EIRP", "g_over_t": "G/T", "cn0": "C/N0", "ebn0": "Eb/N0", "_": " "}
_POLARISATIONS = [("linear", "Linear"), ("rhcp", "Right-hand circular"), ("lhcp", "Left-hand circular")]


def term_table(cases: Sequence[dict[str, Any]]) -> list[dict[str, Any]]:
    """For passes/_terms.html: a line for each term that some case has."""
    lines = []
    for term in cases[0]:
        suffix = next((one for one in _UNITS if term.endswith(one)), "")
        if suffix and term != "frequency_hz" and any(case[term] for case in cases):
            label = term.removesuffix(suffix)
            for written, read in _SPELLINGS.items():
                label = label.replace(written, read)
            lines.append({"label": label, "unit": _UNITS[suffix], "figures": [case[term] for case in cases]})
    return lines


def _budgets(rows: list[dict[str, Any]]) -> Context:
    named = [(name, list(cases)) for name, cases in groupby(rows, lambda row: row["link"])]
    return {"budgets": [{"name": name, "cases": cases, "terms": term_table(cases)} for name, cases in named]}


class OneLink(Task):
    key, title, button = "link", "One link", "Work it out"
    needed_role, refused = Role.GUEST, "It cannot be worked out"
    direction = forms.ChoiceField(choices=[("downlink", "Downlink"), ("uplink", "Uplink")])
    frequency_mhz = forms.FloatField(label="Frequency (MHz)", initial=437.5)
    altitude_km = forms.FloatField(label="Altitude (km)", initial=550)
    elevation_deg = forms.FloatField(label="Usual elevation (°)", initial=25)
    lowest_deg = forms.FloatField(label="Lowest elevation (°)", initial=5)
    power_w = forms.FloatField(label="Transmitter's power (W)", initial=1)
    transmit_loss_db = forms.FloatField(label="Its cable's loss (dB)", initial=0.8)
    transmit_gain_dbi = forms.FloatField(label="Its antenna's gain (dBi)", initial=0)
    transmit_polarisation = forms.ChoiceField(label="Its polarisation", choices=_POLARISATIONS)
    noise_figure_db = forms.FloatField(label="Receiver's noise figure (dB)", initial=1.5)
    receive_loss_db = forms.FloatField(label="Its cable's loss (dB)", initial=0.5)
    receive_gain_dbi = forms.FloatField(label="Its antenna's gain (dBi)", initial=16)
    receive_polarisation = forms.ChoiceField(label="Its polarisation", choices=_POLARISATIONS, initial="rhcp")
    temperature_k = forms.FloatField(label="Its antenna's noise (K)", initial=300)
    bit_rate_bps = forms.FloatField(label="Bit rate (bit/s)", initial=9600)
    modulation = forms.ChoiceField(choices=[(one, one.upper()) for one in ("fsk", "afsk", "bpsk")])

    def perform(self, now: datetime) -> Outcome:
        form = self.cleaned_data
        sending, receiving = (
            {
                "chain": [{"loss_db": form[f"{end}_loss_db"]}],
                "antenna": {"gain_dbi": form[f"{end}_gain_dbi"], "polarisation": form[f"{end}_polarisation"]},
            }
            for end in ("transmit", "receive")
        )
        elevations = {"nominal": form["elevation_deg"], "adverse": form["lowest_deg"], "favourable": 90}
        noise = {"noise_figure_db": form["noise_figure_db"], "antenna_temperature_k": form["temperature_k"]}
        link = {
            "direction": form["direction"],
            "frequency_hz": form["frequency_mhz"] * 1e6,
            "transmitter": {"power_w": form["power_w"], **sending},
            "path": {"altitude_km": form["altitude_km"], "elevation_deg": elevations},
            "receiver": noise | receiving,
            "modem": {name: form[name] for name in ("bit_rate_bps", "modulation")},
        }
        return _budgets(budget_rows({form["direction"].capitalize(): link_cases(link)}))


class FileOfLinks(Task):
    key, title, button = "links", "Every term", "Work out the file"
    needed_role, refused = Role.GUEST, "It cannot be worked out"
    about = "Paste a link budget file, such as examples/link-budget-cubesat.yaml."
    text = code_input("YAML", MAX_BUDGET_CHARS, 8)

    def perform(self, now: datetime) -> Outcome:
        return _budgets(budget_rows(parse_links(self.cleaned_data["text"])))


class CalculatorPage(Page):
    needed_role = Role.GUEST
    template_name = "passes/calculator.html"
    tasks = (OneLink, FileOfLinks)
