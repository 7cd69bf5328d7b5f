import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

from satcom.errors import InputError
from satcom.modem import Beacon, MorseReceiver, match_beacons, modulate_morse, template_groups
from tests.satcom.modem import radio

RATE_HZ = 8000
TEXT = "CQ DE EC3CTAT 293/087 HI?"
TEMPLATE = "EC3CTAT###E###"


def keyed(text=TEXT, **options):
    return radio.apart([modulate_morse(text, RATE_HZ, **options)], 3 * RATE_HZ)


def noisy(audio, snr_db):
    return radio.noisy(audio, RATE_HZ, 500, snr_db, power=0.125)


@pytest.mark.parametrize(("snr_db", "most"), [(12, 0), (3, 0), (0, 0.05)])
def test_the_ladder_is_read(shared_data, snr_db, most):
    folder = shared_data / "morse-ladder"
    heard = radio.read_morse(*radio.load(folder / f"cw_snr_{snr_db}.wav"))
    assert radio.error_rate(heard, (folder / "cw.txt").read_text()) <= most


def test_real_recordings_are_read_at_least_as_well_as_by_multimon(shared_data):
    entries = [entry for entry in radio.manifest(shared_data) if entry["mode"] == "cw"]
    assert len(entries) == 4
    for entry in entries:
        heard = radio.read_morse(*radio.load(shared_data / "recordings" / entry["file"])).replace(" ", "")
        if entry["text"]:
            assert 100 * radio.error_rate(heard, entry["text"]) <= min(entry["peers"]["multimon-ng"], 5)
        else:
            found = sum(phrase.replace(" ", "") in heard for phrase in entry["text_contains"])
            assert found >= entry["peers"]["multimon-ng"]


@pytest.mark.parametrize(("wpm", "tone_hz"), [(5, 300), (12, 800), (28, 1900), (45, 3400)])
def test_tone_and_speed_are_found(wpm, tone_hz):
    (heard,) = radio.in_blocks(
        MorseReceiver(RATE_HZ), noisy(keyed("CQ 73 K", wpm=wpm, tone_hz=tone_hz), 10), 9999
    )
    assert heard.text == "CQ 73 K"
    assert heard.offset_s == pytest.approx(3 + 1.2 / wpm, abs=0.03)


def test_doppler_drift_and_fading_are_followed_beside_a_louder_carrier():
    audio = keyed(tone_hz=3300)
    times_s = np.arange(len(audio)) / RATE_HZ
    drifting = (signal.hilbert(audio) * np.exp(-1j * np.pi * 120 * times_s**2)).real
    audio = drifting * (1 + 0.5 * np.sin(2 * times_s)) + np.sin(2 * np.pi * 400 * times_s)
    assert radio.read_morse(noisy(audio, 12), RATE_HZ) == TEXT


def test_transmissions_are_told_apart_whatever_the_block_size():
    audio = noisy(np.concatenate((keyed("DE EA3RA", wpm=12), keyed(wpm=30, tone_hz=1500))), 6)
    whole = radio.in_blocks(MorseReceiver(RATE_HZ), audio, len(audio))
    assert [heard.text for heard in whole] == ["DE EA3RA", TEXT]
    assert radio.in_blocks(MorseReceiver(RATE_HZ), audio, 313) == whole


@pytest.mark.filterwarnings("error")
def test_noise_static_a_carrier_and_silence_give_no_text():
    random = np.random.default_rng(4)
    noise = random.normal(0, 0.02, 60 * RATE_HZ)
    narrow = signal.sosfilt(signal.butter(4, (600, 850), "band", fs=RATE_HZ, output="sos"), noise)
    static = noise * (1 + 20 * np.repeat(random.random(1200) < 0.05, 400))
    for audio in (noise, narrow, static, noise + 0.3 * np.sin(np.arange(len(noise))), 0 * noise):
        assert radio.read_morse(audio, RATE_HZ) == ""


def test_a_weak_beacon_gives_right_values_or_none():
    sent = [(293, 87), (301, 100), (275, 255), (280, 46)] * 3
    values = []
    for seed, (kelvin, charge) in enumerate(sent):
        audio = radio.noisy(keyed(f"EC3CTAT{kelvin}E{charge:03}", wpm=12), RATE_HZ, 500, -4, 0.125, seed)
        for beacon in match_beacons(TEMPLATE, radio.read_morse(audio, RATE_HZ)):
            assert beacon.groups[0] in (kelvin, None)
            assert beacon.groups[1] in (charge, None)
            values += beacon.groups
    assert None in values
    assert len(values) - values.count(None) >= 6


@pytest.mark.parametrize(
    ("heard", "text", "groups"),
    [
        ("EC3CTAT293E087", "EC3CTAT293E087", (293, 87)),
        ("vvv ec3 ctat 293 e 087 k", "EC3CTAT293E087", (293, 87)),
        ("C3C#AT293I087", "EC3CTAT293E087", (293, 87)),
        ("EC3CTAT293087", "EC3CTAT293E087", (293, 87)),
        ("EC3CTAT2#3E087", "EC3CTAT2#3E087", (None, 87)),
        ("EC3CTAT29VE087", "EC3CTAT29#E087", (None, 87)),
        ("EC3CTAT23E087", "EC3CTAT###E087", (None, 87)),
        ("EC3CTAT2933E087", "EC3CTAT###E087", (None, 87)),
        ("EC3CTAT293E08", "EC3CTAT293E###", (293, None)),
        ("EC3CTAT293E0871", "EC3CTAT293E###", (293, None)),
        ("EC3CTAT293E087 73", "EC3CTAT293E087", (293, 87)),
    ],
)
def test_a_template_mends_letters_and_never_digits(heard, text, groups):
    assert match_beacons(TEMPLATE, heard) == [Beacon(text, groups)]


@given(st.integers(0, 13), st.sampled_from(["", "#", "E", "T", "V", "IO"]), st.booleans())
def test_one_slip_never_gives_a_wrong_value(place, slip, replaces):
    sent = "EC3CTAT293E087"
    (beacon,) = match_beacons(TEMPLATE, sent[:place] + slip + sent[place + replaces :])
    assert beacon.groups[0] in (293, None)
    assert beacon.groups[1] in (87, None)


def test_every_beacon_in_a_text_is_found_and_other_text_is_not_one():
    beacons = match_beacons("hi ## de ##", "HI 12 DE 34 QRZ HI 56 DE 78")
    assert beacons == [Beacon("HI 12 DE 34", (12, 34)), Beacon("HI 56 DE 78", (56, 78))]
    assert match_beacons(TEMPLATE, "CQ CQ DE JS1YAX 293E087 THE QUICK BROWN FOX") == []
    assert match_beacons(TEMPLATE, "") == []


def test_templates_and_messages_are_checked():
    assert template_groups("AB## #C####") == (2, 1, 4)
    with pytest.raises(InputError, match="fixed characters"):
        template_groups("####")
    with pytest.raises(InputError, match="no code for '%'"):
        template_groups("AB%#")
    with pytest.raises(InputError, match="no code for '%'"):
        modulate_morse("50%", RATE_HZ)


def test_a_template_is_matched_without_loading_the_compiler():
    script = "import sys; from satcom.modem import match_beacons; sys.exit('numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0
