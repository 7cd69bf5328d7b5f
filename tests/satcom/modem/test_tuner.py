from dataclasses import replace

import numpy as np
import pytest

from satcom.errors import InputError
from satcom.modem import Tuner, Tuning, modulate, modulate_morse, modulators, usual_tuning
from satcom.modem.framers import line_bits
from tests.satcom.modem import radio

SENT = radio.some_frames(4)


def tuned(iq, rate_hz, tuning, size=1 << 18):
    tuner = Tuner(rate_hz, tuning)
    parts = [tuner.feed(iq[start : start + size]) for start in range(0, len(iq), size)]
    return np.concatenate([*parts, tuner.flush()]), tuner.audio_rate_hz


@pytest.mark.parametrize(("rate_hz", "offset_hz"), [(48_000, 5000), (250_000, -61_000), (2_400_000, 700_000)])
@pytest.mark.parametrize("kind", radio.LADDER_SIGNALS.values(), ids=str)
def test_fm_is_tuned_and_followed_when_it_is_off_frequency(kind, rate_hz, offset_hz):
    mode, baud, framing = kind
    audio = modulate(SENT[:2], mode, 48000, baud, framing)
    iq = radio.fm(audio, 48000, rate_hz, 3000, lambda times_s: offset_hz - 9000 + 200 * times_s)
    iq = radio.noisy_iq(iq, np.sqrt(rate_hz / 12_000 / 40))
    audio, audio_rate_hz = tuned(iq, rate_hz, replace(usual_tuning(mode, baud), offset_hz=offset_hz))
    assert radio.data_of(radio.decode(audio, audio_rate_hz, *kind)) == SENT[:2]
    assert len(audio) / audio_rate_hz == pytest.approx(len(iq) / rate_hz, abs=1e-4)


def test_a_far_louder_neighbour_is_shut_out():
    wanted = radio.fm(modulate(SENT, "fsk", 48000, 9600, "ax25-g3ruh"), 48000, 1_024_000, 3000, 100_000)
    neighbours = sum(
        30 * np.exp(2j * np.pi * hz / 1_024_000 * np.arange(len(wanted))) for hz in (130e3, 196e3)
    )
    audio = tuned(wanted + neighbours, 1_024_000, replace(usual_tuning("fsk", 9600), offset_hz=100_000))
    assert radio.data_of(radio.decode(*audio, "fsk", 9600, "ax25-g3ruh")) == SENT


def test_fast_fsk_gets_a_faster_audio_rate():
    iq = radio.fm(modulate(SENT, "fsk", 480_000, 48000, "ax100-asm"), 480_000, 480_000, 12_000)
    assert radio.data_of(radio.decode(*tuned(iq, 480_000, usual_tuning("fsk", 48000)), "fsk", 48000)) == SENT


def test_ssb_hears_bpsk_and_morse_on_either_side_of_the_tuned_frequency():
    def carrier(count, hz):
        return np.exp(2j * np.pi * hz / 96_000 * np.arange(count))

    baseband = modulators.fsk(line_bits(SENT, "ax25"), 96_000, 1200)
    audio = tuned(baseband * carrier(len(baseband), -7000), 96_000, usual_tuning("bpsk", 1200))
    assert radio.data_of(radio.decode(*audio, "bpsk", 1200, "ax25")) == SENT
    keyed = modulate_morse("CQ 73", 96_000, tone_hz=20_000)
    audio = tuned(
        radio.noisy_iq(keyed * carrier(len(keyed), 900), 0.1),
        96_000,
        replace(usual_tuning("cw"), offset_hz=20_000),
    )
    assert radio.read_morse(*audio) == "CQ 73"


@pytest.mark.parametrize("demodulation", ["fm", "ssb"])
def test_the_audio_does_not_depend_on_the_block_size(demodulation):
    iq = radio.noisy_iq(
        radio.fm(modulate(SENT, "fsk", 48000, 9600, "ax25"), 48000, 250_000, 3000, 35_000), 0.3
    )
    tuning = Tuning(demodulation, offset_hz=30_000, doppler_hz=lambda times_s: 100 * times_s)
    assert np.array_equal(tuned(iq, 250_000, tuning, 333)[0], tuned(iq, 250_000, tuning)[0])


def test_a_signal_outside_the_recording_is_refused():
    with pytest.raises(InputError, match="reaches only 24000 Hz"):
        Tuner(48_000, Tuning(offset_hz=30_000))
