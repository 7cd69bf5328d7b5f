import io
import json
from itertools import groupby

import pytest

from satcom.definition import parse_definition
from satcom.emulator.replay import Replay
from satcom.emulator.spacecraft import Spacecraft
from satcom.errors import InputError
from satcom.orbit import read_elements
from satcom.tables import Table
from tests.satcom.emulator.ground import START_S, SimulatedRadio
from tests.satcom.emulator.orbits import circular_orbit, write_orbits


@pytest.fixture(scope="module")
def mission(demosat):
    return demosat


def values(craft, name):
    variable = craft.mission.variables[name]
    return {ms // 1000: variable.to_engineering(raw) for ms, raw in craft.record[variable]}


def replay(mission, text):
    return Replay(Table(io.BytesIO(text.encode()), mission.variables, elapsed=True), START_S)


def test_the_battery_drains_in_eclipse_and_the_panels_warm_in_the_sun(mission, tmp_path):
    (elements,) = read_elements(write_orbits(tmp_path / "orbit.json", circular_orbit(START_S))).sets
    craft = Spacecraft(mission, START_S, elements=elements, seed=1)
    craft.advance(START_S + 4 * 3600)
    power, voltage = values(craft, "eps.solar_power"), values(craft, "eps.battery_voltage")
    panel = values(craft, "eps.panel_temperature")
    spans = [(lit, list(times)) for lit, times in groupby(power, key=lambda time: power[time] > 0)][1:-1]
    assert len(spans) >= 3
    for lit, (first, *_, last) in spans:
        sign = 1 if lit else -1
        assert sign * (voltage[last] - voltage[first]) > 0.1
        assert sign * (panel[last] - panel[first]) > 60
        assert lit or 25 * 60 < last - first < 37 * 60


def test_a_seed_repeats_the_record_however_time_is_stepped(mission):
    crafts = [Spacecraft(mission, START_S, seed=seed) for seed in (3, 3, 4)]
    for second in range(0, 600, 7):
        crafts[0].advance(START_S + second)
    for craft in crafts:
        craft.advance(START_S + 600)
    stepped, whole, other = (values(craft, "eps.battery_voltage") for craft in crafts)
    assert stepped == whole != other


def test_an_unknown_name_in_an_expression_is_refused_at_the_start(examples):
    text = (examples / "demosat.yaml").read_text().replace("100 * charge", "100 * chrage")
    with pytest.raises(InputError, match=r"emulation of .* uses 'chrage'"):
        Spacecraft(parse_definition(text), START_S)


def test_an_expression_that_fails_in_flight_reads_as_invalid(examples):
    text = (examples / "demosat.yaml").read_text().replace("6.6 + 1.7 * charge", "sqrt(12 - uptime_s)")
    faults = []
    craft = Spacecraft(parse_definition(text), START_S, on_fault=faults.append)
    craft.advance(START_S + 20)
    assert [one is None for one in values(craft, "eps.battery_voltage").values()] == [
        False,
        False,
        True,
        True,
    ]
    assert len(faults) == 1


def test_set_pins_a_value_until_unset(mission):
    radio = SimulatedRadio(mission)
    for line in ("set eps.battery_voltage 6.5", "set eps.battery_voltage null", "unset eps.battery_voltage"):
        assert radio.inject(line) == "ok"
        radio.listen(5)
    pinned, invalid, free = values(radio.craft, "eps.battery_voltage").values()
    assert (pinned, invalid) == (6.5, None)
    assert 7.8 < free < 8.3


def test_the_record_follows_the_onboard_clock(mission):
    radio = SimulatedRadio(mission)
    for offset_s in (1000, -1000):
        assert radio.inject(f"clock {offset_s}") == "ok"
        radio.listen(5)
    record = json.loads(radio.inject("record eps.battery_voltage").removeprefix("ok "))
    assert [time - START_S for time, _ in record] == [-990, 1005]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("", "expected one of error, reset"),
        ("rest", "did you mean 'reset'"),
        ("reset now", "write it as: reset"),
        ("safe-mode maybe", "on or off"),
        ("error undervoltage", "did you mean 'eps.undervoltage'"),
        ("silence power on", "no subsystem 'power'"),
        ("loss 30", "from 0 to 1"),
        ("loss nan", "not a number"),
        ("slow-diagnostics 0", "above 0"),
        ("set eps.battery_voltage 700", "out of range"),
        ("set eps.heater warm", "not a choice"),
        ("clock 1e12", "can take an offset"),
        ("record obc.uptime", "not recorded"),
    ],
)
def test_a_bad_injection_names_its_cause(mission, line, cause):
    answer = SimulatedRadio(mission).inject(line)
    assert answer.startswith("error: ")
    assert cause in answer


def test_a_replay_holds_each_value_and_loops(mission):
    table = "time,battery_voltage,charge\n10,7.3,\n0,7.1,50\n5,,\n15,NaN,\n"
    craft = Spacecraft(mission, START_S - 11, override=replay(mission, table))
    craft.advance(START_S + 30)
    assert list(values(craft, "eps.battery_voltage").values()) == [7.3, None, 7.1, 7.1] * 2 + [7.3]
    assert set(values(craft, "eps.charge").values()) == {50}
    assert min(values(craft, "eps.solar_power").values()) > 2


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("", "no rows"),
        ("0,1\n1,x\n2,3\n3,300\n", r"line 3: eps.charge: 'x' is not a number \(other lines that fail: 5\)"),
        ("0,1\n0,2\n", "line 3: eps.charge already has another value"),
    ],
)
def test_a_replay_names_the_rows_that_fail(mission, rows, message):
    with pytest.raises(InputError, match=message):
        replay(mission, f"time,charge\n{rows}")
