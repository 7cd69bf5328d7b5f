import json
import re
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st
from sgp4.api import Satrec

from satcom.errors import InputError
from satcom.orbit import (
    ElementSet,
    choose_satellites,
    is_stale,
    nearest_in_epoch,
    parse_elements,
    read_elements,
)
from satcom.times import parse_time


def as_tle(sets):
    return "".join("\n".join([one.name, *one.to_tle(), ""]) for one in sets)


def as_csv(sets):
    rows = [sets[0].to_omm().keys(), *(one.to_omm().values() for one in sets)]
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


def as_json(sets):
    return json.dumps([{key: str(value) for key, value in one.to_omm().items()} for one in sets], indent=1)


def as_kvn(sets):
    return "".join(f"{key} = {value}\n" for one in sets for key, value in one.to_omm().items())


def as_xml(sets):
    segments = ("".join(f"<{key}>{value}</{key}>" for key, value in one.to_omm().items()) for one in sets)
    return '<ndm xmlns="urn:ccsds">\n' + "".join(f"<segment>{one}</segment>\n" for one in segments) + "</ndm>"


WRITERS = [as_tle, as_csv, as_json, as_kvn, as_xml]
SAVED = {
    "clean": str.encode,
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-be"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "blank lines": lambda text: ("\n" + text.replace("\n", "\n \n")).encode(),
    "fenced": lambda text: f"```\n{text}\n```".encode(),
    "collapsed spaces": lambda text: re.sub(" +", " ", text).encode(),
}


@pytest.fixture
def pair(funcube, compass):
    return [funcube, compass]


@pytest.mark.parametrize("save", SAVED.values(), ids=SAVED)
@pytest.mark.parametrize("write", WRITERS)
def test_every_form_however_saved_gives_the_same_sets(pair, write, save, tmp_path):
    (tmp_path / "elements").write_bytes(save(write(pair)))
    loaded = read_elements(tmp_path / "elements")
    assert (loaded.sets, loaded.problems) == (pair, [])


@pytest.mark.parametrize(
    "paste",
    [
        lambda text: text.replace("\n", ";"),
        lambda text: text.replace("\n", " "),
        lambda text: text.replace("\n", ";;\n"),
        lambda text: text.replace(" ", "\xa0"),
        lambda text: re.sub(" +", ";", text),
        lambda text: re.sub(" +", "\t", text),
        lambda text: re.sub(r"(?m)^([A-Z])", r"0 \1", text),
        lambda text: re.sub(r"(?m)^(.+)$", r'  "\1"', text),
        lambda text: "# from the launch provider\n" + text.replace("00000-0", "00000−0"),
    ],
)
def test_pasted_tles(pair, paste):
    assert parse_elements(paste(as_tle(pair))).sets == pair


def test_a_european_spreadsheet(pair):
    text = re.sub(r"(?<!:\d\d)\.", ",", as_csv(pair).replace(",", ";"))
    assert parse_elements("sep=;\nMy satellites\n" + text + ";;;\n").sets == pair


def test_xml_in_the_code_page_that_it_declares(funcube, tmp_path):
    text = '<?xml version="1.0" encoding="windows-1251"?>' + as_xml([replace(funcube, name="Маяк\0")])
    (tmp_path / "omm.xml").write_text(text, "cp1251")
    assert read_elements(tmp_path / "omm.xml").sets[0].name == "Маяк"


def test_satnogs_db_json(funcube):
    lines = dict(zip(("tle0", "tle1", "tle2"), ("0 FUNCUBE-1", *funcube.to_tle()), strict=True))
    assert parse_elements(json.dumps([lines | {"norad_cat_id": 39444}])).sets == [funcube]


def test_real_tles_propagate_as_the_sgp4_library_reads_them(shared_data):
    for name in ("satnogs.tle", "geo.tle", "decaying.tle"):
        lines = (shared_data / "elements" / name).read_text().splitlines()
        sets = read_elements(shared_data / "elements" / name).sets
        for ours, first, second in zip(sets, lines[1::3], lines[2::3], strict=True):
            assert ours.to_tle() == (first, second)
            assert ElementSet.from_omm(json.loads(json.dumps(ours.to_omm()))) == ours
            expected = Satrec.twoline2rv(first, second).sgp4_tsince(100)[1]
            assert ours.to_satrec().sgp4_tsince(100)[1] == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize(
    ("name", "norad_id", "epoch"),
    [
        ("amateur.json", 7530, "2026-04-26T23:48:14.488704"),
        ("ccsds-example.kvn", 23581, "2007-03-05T10:34:41.4264"),
        ("celestrak-vanguard.csv", 5, "2020-10-13T04:52:48.47232"),
        ("celestrak-vanguard.xml", 5, "2020-10-13T04:52:48.47232"),
        ("spacetrack-amazonia.xml", 47699, "2025-12-30T18:12:04.533984"),
    ],
)
def test_real_omm_files(shared_data, name, norad_id, epoch):
    loaded = read_elements(shared_data / "elements" / name)
    assert (loaded.sets[0].norad_id, loaded.sets[0].epoch_s, loaded.problems) == (
        norad_id,
        parse_time(epoch),
        [],
    )


def test_large_catalogue_numbers(funcube):
    alpha5 = replace(funcube, norad_id=182_345, cospar_id="")
    assert alpha5.to_tle()[0].startswith("1 J2345U")
    assert parse_elements(as_tle([alpha5])).sets == [alpha5]
    nine_digits = replace(funcube, norad_id=799_500_001)
    assert parse_elements(as_csv([nine_digits])).sets == [nine_digits]
    with pytest.raises(InputError, match="use OMM"):
        nine_digits.to_tle()


@pytest.mark.parametrize(
    ("write", "damage", "message"),
    [
        (as_tle, ("97.6811", "97.6812"), "sats, line 2: FUNCUBE-1: the TLE's second line fails its checksum"),
        (as_tle, (" 328.3495 14.81071453137137", ""), "second line is cut short"),
        (as_tle, ("2 39444", "x"), "second line is missing"),
        (as_tle, ("2 39444", "2 39453"), "different satellites"),
        (as_csv, ("97.6811", "197.6811"), "sats, line 2: FUNCUBE-1: inclination_deg must be from 0 to 180"),
        (as_csv, ("2016-06-14T04:31:15.125664", "14/06/2016 04:31"), "not an ISO 8601 time with seconds"),
        (as_csv, ("97.6811", "97,6811"), "has 18 cells"),
        (as_json, ("97.6811", "nan"), "sats: record 1 (FUNCUBE-1): inclination_deg"),
        (as_kvn, ("BSTAR = 7.2885e-05", ""), "BSTAR is missing"),
        (as_kvn, ("BSTAR = 7.2885e-05", "MEAN_ELEMENT_THEORY = DSST"), "only SGP4"),
        (as_xml, ("0.0059655", "0.5"), "SGP4 cannot use"),
    ],
)
def test_a_bad_record_is_named_and_the_rest_load(pair, write, damage, message):
    loaded = parse_elements(write(pair).replace(*damage), "sats")
    assert loaded.sets == pair[1:]
    (problem,) = loaded.problems
    assert message in str(problem)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (" \n", "is empty"),
        ("No GP data found", "begins 'No GP data found'"),
        ("<!DOCTYPE html><title>403 Forbidden</title>", "web page.*403"),
        ('[{"error": "You must be logged in"}]', "logged in"),
        ('[{"EPOCH": ', "not valid JSON"),
        ("[" * 100_000, "nested too deeply"),
        ("<ndm><omm>", "not valid XML"),
        ('<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>', "entities"),
    ],
    ids=range(8),
)
def test_text_without_elements_says_what_it_is(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_elements(text)


@given(st.sampled_from(WRITERS), st.integers(0, 900), st.integers(0, 9), st.text(max_size=4))
def test_damage_never_raises_anything_but_an_input_error(funcube, write, position, length, inserted):
    text = write([funcube])
    position %= len(text)
    try:
        assert parse_elements(text[:position] + inserted + text[position + length :]).sets
    except InputError as error:
        assert "\n" not in str(error)


def test_choosing_satellites(funcube):
    names = ["OSCAR 7 (AO-7)", "FUNCUBE-1 (AO-73)", "OSCAR 11"]
    sets = [replace(funcube, name=name, norad_id=number) for number, name in enumerate(names, 100_000)]
    for wanted, index in [("ao-7", 0), ("100001", 1), ("A0002", 2), ("funcube", 1), ("oscar  11", 2)]:
        assert choose_satellites(sets, wanted) == [sets[index]]
    for wanted, cause in [
        ("OSCAR", "matches 2"),
        ("OSKAR 11", "did you mean 'OSCAR 11'"),
        ("7", "no satellite"),
    ]:
        with pytest.raises(InputError, match=cause):
            choose_satellites(sets, wanted)


def test_the_nearest_of_a_history_is_used_and_old_ones_are_stale(funcube):
    later = replace(funcube, epoch_s=funcube.epoch_s + 20 * 86400)
    assert nearest_in_epoch([later, funcube], funcube.epoch_s + 3600) == [funcube]
    assert is_stale(funcube, later.epoch_s)
    assert not is_stale(later, later.epoch_s + 86400)
    unnumbered = [replace(funcube, norad_id=99999, name=name) for name in "AB"]
    assert nearest_in_epoch(unnumbered, 0) == unnumbered
