"""What the satellite is and does, whichever protocol it speaks: its values, its record and its commands."""

import heapq
import random
from bisect import bisect_left
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from operator import itemgetter

from satcom.definition import Command, Field, Kind, Layout, Mission, Raw, Storage, Value, Variable
from satcom.emulator.environment import DEFAULT_LOAD_W, Environment
from satcom.errors import InputError
from satcom.orbit import ElementSet
from satcom.times import parse_time

RECORD_SAMPLES = 100_000
# A rebooting computer lives this long first, which is usually enough to answer the command.
REBOOT_DELAY_S = 2.0

Override = Callable[[Variable, float], Raw]
"""Gives a variable's raw value at a Unix time, or None to leave it to the definition."""


@dataclass(frozen=True)
class Execution:
    """A command or diagnostic that ran. `instruction` is None outside INCP."""

    time_s: float
    name: str
    arguments: dict[str, Value]
    instruction: int | None


class Spacecraft:
    def __init__(
        self,
        mission: Mission,
        now: float,
        *,
        elements: ElementSet | None = None,
        seed: int | None = None,
        override: Override | None = None,
        on_execution: Callable[[Execution], None] = lambda execution: None,
        on_fault: Callable[[str], None] = lambda message: None,
    ) -> None:
        self.mission = mission
        self.environment = Environment(elements, now)
        self.on_execution = on_execution
        self.random = random.Random(seed)
        self.state: dict[str, Value] = {"mode": "normal", "load_w": DEFAULT_LOAD_W, **mission.emulate.state}
        self.clock_offset_s = 0.0
        self.frames_received = 0
        self.reboot_s: float | None = None
        self.off_s = 0.0
        """How much longer than usual the coming reboot takes."""
        self._undo: list[tuple[float, dict[str, Value]]] = []
        self.pinned: dict[Variable, Raw] = {}
        """Raw values that stand in for whatever else would be measured."""
        self._on_fault, self._faulty = on_fault, set[object]()
        self._boot_count, self._booted_s = 1, now
        self._override = override
        self._functions = {"noise": lambda sigma: self.random.gauss(0, sigma)}
        periodic = [v for v in mission.variables.values() if v.period_s is not None and v.expression is None]
        self.record: dict[Variable, list[tuple[int, Raw]]] = {variable: [] for variable in periodic}
        """Each periodic variable's samples as (onboard milliseconds, raw), oldest first."""
        self._periodic = periodic
        self._schedule_samples(now)
        self._check_expressions(now)

    def clock(self, now: float) -> float:
        """Onboard seconds."""
        return max(0.0, now - self.mission.epoch_s + self.clock_offset_s)

    def set_clock(self, offset_s: float, now: float) -> None:
        self.advance(now)
        self.clock_offset_s = offset_s
        self._schedule_samples(now)

    def advance(self, now: float) -> None:
        """Take every periodic sample that is due."""
        for due_s, earlier in self._undo:
            self.state |= earlier if now >= due_s else {}
        self._undo = [entry for entry in self._undo if now < entry[0]]
        onboard_ms = self.clock(now) * 1000
        names, names_ms = {}, None
        while self._due and self._due[0][0] <= onboard_ms:
            due_ms, index = self._due[0]
            variable = self._periodic[index]
            period_ms = _period_ms(variable)
            # Samples that the record could not keep are not worth taking.
            if (excess := int(onboard_ms - due_ms) // period_ms - RECORD_SAMPLES) > 0:
                heapq.heapreplace(self._due, (due_ms + excess * period_ms, index))
                continue
            time_s = now - (onboard_ms - due_ms) / 1000
            if due_ms != names_ms:
                names, names_ms = self.names(time_s), due_ms
            self._keep(self.record[variable], due_ms, self._measure(variable, names))
            heapq.heapreplace(self._due, (due_ms + period_ms, index))

    def read(self, variables: Iterable[Variable], now: float) -> dict[str, Raw]:
        """Raw values as of this onboard second. A sample of the same second is repeated, not contradicted."""
        second_ms = int(self.clock(now)) * 1000
        names, raw = self.names(now), {}
        for variable in variables:
            samples = self.record.get(variable, [])
            at = bisect_left(samples, second_ms, key=itemgetter(0))
            sampled = at < len(samples) and samples[at][0] == second_ms
            raw[variable.full_name] = samples[at][1] if sampled else self._measure(variable, names)
        return raw

    def recall(self, variables: Iterable[Variable], time_s: float, now: float) -> dict[str, Raw]:
        """Raw values of a past moment: from the record where it reaches, and otherwise as they are now."""
        names, raw = self.names(now) | {"time_s": time_s + self.clock_offset_s}, {}
        for variable in variables:
            samples = self.record.get(variable, [])
            at = bisect_left(samples, int(self.clock(time_s) * 1000) + 1, key=itemgetter(0))
            raw[variable.full_name] = samples[at - 1][1] if at else self._measure(variable, names)
        return raw

    def fill(
        self, layout: Layout, now: float, arguments: Mapping[str, Value] | None = None
    ) -> dict[str, Raw]:
        """Raw results or details, from their `emulate` expressions."""
        names = self.names(now) | dict(arguments or {})
        return {field.key: self._sense(field, names) for field in layout.fields}

    def allows(self, command: Command) -> bool:
        return command.safe_mode or self.state["mode"] != "safe"

    def execute(
        self, command: Command, arguments: dict[str, Value], now: float, instruction: int | None
    ) -> bool:
        """False if the command's `emulate` could not be worked out, in which case it changed nothing."""
        self.on_execution(Execution(now, command.full_name, arguments, instruction))
        names = self.names(now) | arguments
        try:
            changes = {
                name: value.evaluate(names, self._functions) for name, value in command.emulate.set.items()
            }
            _check_state(self.state | changes)
            for_s = command.emulate.for_s and command.emulate.for_s.evaluate(names, self._functions)
            if not isinstance(for_s, int | float | None):
                raise InputError("for_s must be a number")
        except InputError as error:
            self._fault(command, command.full_name, error)
            return False
        if for_s and changes:
            self._undo.append(
                (now + for_s, {name: self.state[name] for name in changes if name in self.state})
            )
        self.state |= changes
        if command.emulate.action == "reboot" and self.reboot_s is None:
            self.reboot_s, self.off_s = now + REBOOT_DELAY_S, for_s or 0.0
        if command.sets_clock and arguments[command.sets_clock] is not None:
            self.set_clock(parse_time(arguments[command.sets_clock]) - now, now)
        return True

    def boot(self, now: float) -> None:
        self.advance(now)
        self._boot_count, self._booted_s, self.reboot_s = self._boot_count + 1, now, None

    def names(self, now: float) -> dict[str, Value]:
        return {
            **self.environment.advance(now, self.state["load_w"]),
            "time_s": now + self.clock_offset_s,
            "uptime_s": max(0, int(now - self._booted_s)),
            "boot_count": self._boot_count,
            "frames_received": self.frames_received,
            **self.state,
        }

    def _measure(self, variable: Variable, names: Mapping[str, Value]) -> Raw:
        raw = self.pinned.get(variable)
        if raw is None and self._override:
            raw = self._override(variable, names["time_s"] - self.clock_offset_s)
        return self._sense(variable, names) if raw is None else raw

    def _sense(self, field: Field, names: Mapping[str, Value]) -> Raw:
        """An expression that fails in flight reads like a failed sensor, and stops nothing."""
        try:
            return self._evaluate(field, names)
        except InputError as error:
            self._fault(field, field.key, error)
            raw = no_value(field)
            return _resting(field, names["time_s"]) if raw is None else raw

    def _fault(self, origin: object, name: str, error: InputError) -> None:
        if origin not in self._faulty:
            self._faulty.add(origin)
            self._on_fault(f"the emulation of {name} fails: {error.cause}")

    def _evaluate(self, field: Field, names: Mapping[str, Value]) -> Raw:
        if field.emulate is None:
            return _resting(field, names["time_s"])
        value = field.emulate.evaluate(names, self._functions)
        repeats = field.count is not None and not isinstance(value, list)
        return field.to_raw([value] * (field.count or 1) if repeats else value, clamp=True)

    def _schedule_samples(self, now: float) -> None:
        onboard_ms = int(self.clock(now) * 1000)
        periods = map(_period_ms, self._periodic)
        self._due = sorted(
            ((onboard_ms // period + 1) * period, index) for index, period in enumerate(periods)
        )

    def _keep(self, samples: list[tuple[int, Raw]], time_ms: int, raw: Raw) -> None:
        # After the clock is set back, a new sample takes the place of any that has its time.
        at = (
            len(samples)
            if not samples or samples[-1][0] < time_ms
            else bisect_left(samples, time_ms, key=itemgetter(0))
        )
        samples[at : at + (at < len(samples) and samples[at][0] == time_ms)] = [(time_ms, raw)]
        if len(samples) > RECORD_SAMPLES * 1.1:
            del samples[:-RECORD_SAMPLES]

    def _check_expressions(self, now: float) -> None:
        """Fail at the start, not in mid-pass, on a name that an `emulate` expression does not know."""
        _check_state(self.state)
        mission, names = self.mission, self.names(now)
        groups: list[tuple[str, Iterable[Field]]] = [("", mission.variables.values())]
        groups += [(f"{name}.", one.results.fields) for name, one in mission.diagnostics.items()]
        groups += [(f"{name}.", one.details.fields) for name, one in mission.errors.items()]
        for name, command in mission.commands.items():
            known = names.keys() | {field.key for field in command.arguments.fields}
            known |= {"file_bytes"} if command.file else set()
            expressions = [
                *command.emulate.set.values(),
                command.emulate.for_s,
                command.emulate.file,
                *(field.emulate for field in command.results.fields),
            ]
            if unknown := {used for one in expressions if one for used in one.names} - known:
                raise InputError(f"the emulation of {name} uses {min(unknown)!r}, which is not defined")
        for prefix, group in groups:
            for field in group:
                try:
                    self._evaluate(field, names)
                except InputError as error:
                    raise InputError(f"the emulation of {prefix}{field.key} fails: {error.cause}") from None


def no_value(field: Field) -> Raw:
    """The raw value that reads as null, or None if the field has none."""
    return field.to_raw(None, clamp=True) if field.invalid or field.storage is Storage.FLOAT else None


def _check_state(state: Mapping[str, Value]) -> None:
    if not isinstance(state["load_w"], int | float):
        raise InputError(f"the emulator's load_w is a number of watts, not {state['load_w']!r}")


def _period_ms(variable: Variable) -> int:
    return max(1, round((variable.period_s or 0) * 1000))


def _resting(field: Field, time_s: float) -> Raw:
    """A believable value for a field with no `emulate`: its default, the time, or one within its limits."""
    if field.default is not None:
        return field.to_raw(field.default, clamp=True)
    bounds = [bound for bound in (field.limits.warning if field.limits else ()) if bound is not None]
    element: Raw = (
        bytes(field.element_bits // 8) if field.storage is Storage.BYTES else min(field.enum, default=0)
    )
    if field.count is None and (bounds or field.kind is Kind.TIME):
        return field.to_raw(sum(bounds) / len(bounds) if bounds else time_s, clamp=True)
    return element if field.count is None else [element] * field.count
