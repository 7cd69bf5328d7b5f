"""Faults and changes for a flight in progress, each one line of text."""

import json
from collections.abc import Callable

from satcom.definition import Variable
from satcom.definition.errors import quote, suggest
from satcom.definition.scalars import read_number
from satcom.emulator.flight import Flight
from satcom.emulator.incp_computer import IncpComputer
from satcom.emulator.spacecraft import no_value
from satcom.errors import InputError

MAX_SLOWDOWN = 1e6
# INCP counts seconds in 32 bits, and the clock must still have a year to run.
_LAST_CLOCK_S = 2**32 - 366 * 86400


class Injector:
    def __init__(self, flight: Flight) -> None:
        self._flight, self._satellite, self._craft = flight, flight.satellite, flight.satellite.craft
        self._now = 0.0
        actions: dict[str, Callable[..., str | None]] = {
            "error NAME": lambda name: self._satellite.log_error(name, self._now),
            "reset": lambda: self._satellite.reboot(self._now),
            "safe-mode on|off": lambda word: self._satellite.set_safe_mode(_switch(word)),
            "silence SUBSYSTEM on|off": self._silence,
            "loss FRACTION": self._loss,
            "slow-diagnostics FACTOR": lambda word: self.slow_diagnostics(read_number(word)),
            "set VARIABLE VALUE": self._set,
            "unset VARIABLE": self._unset,
            "clock OFFSET_S": self._clock,
            "record VARIABLE": self._record,
        }
        self._actions = {usage.split()[0]: (usage, action) for usage, action in actions.items()}

    def answer(self, line: str, now: float) -> str:
        """Carry out a line, and give `ok`, `ok` and a result, or `error:` and the cause."""
        self._now = now
        self._craft.advance(now)
        try:
            result = self._perform(line.lstrip("\ufeff").strip())
        except InputError as error:
            return f"error: {' '.join(error.cause.split())}"
        return "ok" if result is None else f"ok {result}"

    def slow_diagnostics(self, factor: float) -> None:
        if not 0 < factor <= MAX_SLOWDOWN:
            raise InputError(f"a slowdown is above 0 and at most {MAX_SLOWDOWN:,.0f}, not {factor}")
        if not isinstance(self._satellite.computer, IncpComputer):
            raise InputError("only a mission that speaks INCP has diagnostics")
        self._satellite.computer.executive.diagnostic_slowdown = factor

    def _perform(self, line: str) -> str | None:
        # The last word, a value, may have spaces in it.
        verb, *words = line.split(maxsplit=2) or [""]
        if verb.lower() not in self._actions:
            raise InputError(f"{quote(verb)} is not an injection{suggest(verb, self._actions)}")
        usage, action = self._actions[verb.lower()]
        if len(words) != usage.count(" "):
            raise InputError(f"write it as: {usage}")
        return action(*words)

    def _silence(self, name: str, word: str) -> None:
        subsystems, silent = self._craft.mission.subsystems, self._satellite.computer.silent
        if name not in subsystems:
            raise InputError(f"the definition has no subsystem {quote(name)}{suggest(name, subsystems)}")
        (silent.add if _switch(word) else silent.discard)(name)

    def _loss(self, word: str) -> None:
        self._flight.channel.loss = read_number(word)

    def _set(self, name: str, value: str) -> None:
        variable = self._variable(name)
        raw = no_value(variable) if value == "null" else None
        self._craft.pinned[variable] = variable.to_raw(value) if raw is None else raw

    def _unset(self, name: str) -> None:
        self._craft.pinned.pop(self._variable(name), None)

    def _clock(self, word: str) -> None:
        offset_s, true_s = read_number(word), self._now - self._craft.mission.epoch_s
        if not 0 <= true_s + offset_s <= _LAST_CLOCK_S:
            span = f"{-true_s:.0f} to {_LAST_CLOCK_S - true_s:.0f}"
            raise InputError(f"the onboard clock can take an offset from {span} s, not {word}")
        self._craft.set_clock(offset_s, self._now)

    def _record(self, name: str) -> str:
        variable, epoch_s = self._variable(name), self._craft.mission.epoch_s
        if variable not in self._craft.record:
            raise InputError(f"{name} has no period_s, so it is not recorded on board")
        return json.dumps(
            [[epoch_s + ms / 1000, variable.raw_to_json(raw)] for ms, raw in self._craft.record[variable]]
        )

    def _variable(self, name: str) -> Variable:
        variables = self._craft.mission.variables
        if name not in variables:
            raise InputError(f"the definition has no variable {quote(name)}{suggest(name, variables)}")
        if variables[name].expression:
            raise InputError(f"{name} is derived on the ground, so the satellite does not have it")
        return variables[name]


def _switch(word: str) -> bool:
    if word.lower() not in ("on", "off"):
        raise InputError(f"expected on or off, not {quote(word)}")
    return word.lower() == "on"
