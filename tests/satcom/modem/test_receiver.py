import numpy as np
import pytest
from scipy import signal

from satcom.errors import InputError
from satcom.modem import Receiver, modulate, modulators
from satcom.modem.fec.sequences import scramble
from satcom.modem.framers import hdlc_bits, line_bits
from tests.satcom.modem import radio

AFSK, FSK, BPSK = ("afsk", 1200, "ax25"), ("fsk", 9600, "ax25-g3ruh"), ("bpsk", 1200, "ax25-g3ruh")
EVERY_KIND = [AFSK, FSK, BPSK, ("fsk", 4800, "ax100-asm"), ("fsk", 9600, "ax100-rs"), ("bpsk", 1200, "ao40")]
RATE_HZ = 48000


def bursts(frames, kind, rate_hz=RATE_HZ, baud_error=0, **options):
    mode, baud, framing = kind
    make = getattr(modulators, mode)
    sent = [
        make(line_bits([frame], framing, 16), rate_hz, baud * (1 + baud_error), **options) for frame in frames
    ]
    return radio.apart(sent, round(300 * rate_hz / baud))


def filtered(audio, corner_hz, kind, order=1):
    return signal.sosfilt(signal.butter(order, corner_hz, kind, fs=RATE_HZ, output="sos"), audio)


def wave(audio, frequency_hz):
    return np.sin(2 * np.pi * frequency_hz / RATE_HZ * np.arange(len(audio)))


@pytest.mark.parametrize(
    ("kind", "rate_hz"),
    [
        (AFSK, 8000),
        (AFSK, 11025),
        (("afsk", 1200, "ax25-g3ruh"), 192000),
        (("fsk", 1200, "ax25"), 44100),
        (FSK, 22050),
        (("fsk", 19200, "ax100-rs"), 44100),
        (("fsk", 38400, "ax100-asm"), 96000),
        (("fsk", 48000, "ax25-g3ruh"), 96000),
        (("bpsk", 1200, "ax25"), 8000),
        (("bpsk", 9600, "ax25-g3ruh"), 44100),
        (("bpsk", 1200, "ax100-asm"), 96000),
    ],
    ids=str,
)
def test_frames_survive_any_usual_rate_and_either_polarity(kind, rate_hz):
    sent = radio.some_frames(3)
    audio = radio.noisy(bursts(sent, kind, rate_hz), rate_hz, kind[1], 18)
    assert radio.data_of(radio.decode(audio, rate_hz, *kind)) == sent
    assert radio.data_of(radio.decode(-audio, rate_hz, *kind)) == sent


@pytest.mark.parametrize("baud_error", [-0.04, 0.03])
@pytest.mark.parametrize("kind", [AFSK, FSK, BPSK], ids=str)
def test_a_baud_rate_a_few_percent_off_is_followed(kind, baud_error):
    sent = radio.some_frames(6)
    audio = radio.noisy(bursts(sent, kind, baud_error=baud_error), RATE_HZ, kind[1], 13)
    assert radio.data_of(radio.decode(audio, RATE_HZ, *kind)) == sent


FLAWS = {
    "offset and hum": lambda audio: audio + 0.6 + 0.3 * wave(audio, 50),
    "fading": lambda audio: audio * (1 + 0.5 * wave(audio, 3)),
    "clipping": lambda audio: np.clip(audio, -0.2, 0.2),
    "very quiet": lambda audio: audio * 1e-5,
    "integer scale": lambda audio: audio * 2e9,
    "de-emphasis": lambda audio: filtered(audio, 2100, "low"),
    "a small coupling capacitor": lambda audio: filtered(audio, 300, "high"),
    "a narrow filter": lambda audio: filtered(audio, 3500, "low", 4),
}


@pytest.mark.parametrize("flaw", FLAWS)
@pytest.mark.parametrize("kind", [AFSK, FSK, BPSK], ids=str)
def test_a_flawed_radio_loses_nothing(kind, flaw):
    sent = radio.some_frames(4)
    audio = FLAWS[flaw](radio.noisy(bursts(sent, kind), RATE_HZ, kind[1], 16))
    assert radio.data_of(radio.decode(audio, RATE_HZ, *kind)) == sent


@pytest.mark.parametrize("tilt", [(300, "low"), (6000, "high")], ids=str)
@pytest.mark.parametrize("tones_hz", [(1200, 2200), (1300, 2100), (1200, 2400), (1200, 1800)], ids=str)
def test_afsk_copes_with_tilt_and_other_tones(tones_hz, tilt):
    sent = radio.some_frames(4)
    audio = radio.noisy(filtered(bursts(sent, AFSK, tones_hz=tones_hz), *tilt), RATE_HZ, 1200, 15)
    assert radio.data_of(radio.decode(audio, RATE_HZ, *AFSK)) == sent


def test_bpsk_is_found_beside_a_louder_tone_while_it_drifts():
    sent = [radio.HEADER + bytes(60) + frame for frame in radio.some_frames(3)]
    baseband = bursts(sent, ("fsk", 1200, "ax25"))
    times_s = np.arange(len(baseband)) / RATE_HZ
    audio = radio.noisy(baseband * np.cos(2 * np.pi * (7000 - 100 * times_s) * times_s), RATE_HZ, 1200, 14)
    assert radio.data_of(radio.decode(audio + wave(audio, 3000), RATE_HZ, "bpsk", 1200, "ax25")) == sent


@pytest.mark.parametrize(
    ("kind", "snr_db", "count"), [(AFSK, 9, 20), (FSK, 8, 20), (BPSK, 8, 20), (EVERY_KIND[-1], 2, 2)], ids=str
)
def test_weak_signals_are_decoded_near_the_limit_of_theory(kind, snr_db, count):
    sent = radio.some_frames(count, kind[2])
    audio = radio.noisy(bursts(sent, kind, 24000), 24000, kind[1], snr_db)
    heard = radio.data_of(radio.decode(audio, 24000, *kind))
    assert set(heard) <= set(sent)
    assert len(heard) >= 0.9 * count


@pytest.mark.parametrize("framing", ["ax25", "ax25-g3ruh"])
@pytest.mark.parametrize("polarity", [1, -1])
def test_plain_nrz_is_read_in_either_polarity(framing, polarity):
    sent = radio.some_frames(3)
    bits = hdlc_bits(sent, 16)
    audio = polarity * modulators.fsk(bits if framing == "ax25" else scramble(bits), RATE_HZ, 4800)
    assert radio.data_of(radio.decode(audio, RATE_HZ, "fsk", 4800, framing)) == sent


@pytest.mark.parametrize("kind", EVERY_KIND, ids=str)
def test_the_result_does_not_depend_on_the_block_size(kind):
    mode, baud, framing = kind
    rate_hz = 8 * baud
    sent = radio.some_frames(1 if framing == "ao40" else 8, framing)
    audio = radio.noisy(bursts(sent, kind, rate_hz), rate_hz, baud, 6.5)
    whole = radio.decode(audio, rate_hz, *kind)
    assert whole
    for size in (61, 1000, 4096):
        assert radio.in_blocks(Receiver(mode, rate_hz, baud, framing), audio, size) == whole


@pytest.mark.parametrize(("kind", "most_s"), [(AFSK, 0.35), (FSK, 0.05), (BPSK, 0.65)], ids=str)
def test_a_live_frame_comes_out_promptly_with_its_time(kind, most_s):
    mode, baud, framing = kind
    sent = radio.some_frames(1)
    receiver = Receiver(mode, RATE_HZ, baud, framing)
    assert receiver.delay_s <= most_s
    assert receiver.feed(np.zeros(RATE_HZ, np.float32)) == []
    heard = receiver.feed(modulate(sent, mode, RATE_HZ, baud, framing, preamble_s=0.2))
    (frame,) = heard + receiver.feed(np.zeros(int((receiver.delay_s - 32 / baud) * RATE_HZ), np.float32))
    assert (frame.data, frame.repaired) == (sent[0], False)
    assert frame.offset_s == pytest.approx(1.2, abs=1.5 / baud)


def test_a_repeated_frame_is_reported_each_time_and_feeding_goes_on_after_a_flush():
    sent = radio.some_frames(1, size=0) * 3
    audio = modulate(sent, "afsk", RATE_HZ, 1200, "ax25")
    receiver = Receiver("afsk", RATE_HZ)
    first, second = (radio.in_blocks(receiver, audio, len(audio)) for _ in range(2))
    assert radio.data_of(first) == radio.data_of(second) == sent
    assert second[0].offset_s - first[0].offset_s == pytest.approx(len(audio) / RATE_HZ)


def test_frames_of_any_address_and_of_the_greatest_length_are_kept():
    sent = [bytes(15), b"\xff" * 2200]
    assert radio.data_of(radio.decode(bursts(sent, FSK), RATE_HZ, *FSK)) == sent


def test_values_that_are_not_numbers_spoil_nothing_after_them():
    sent = radio.some_frames(1)
    audio = np.concatenate(([np.nan, np.inf, -1e38] * 100, bursts(sent, FSK)))
    assert radio.data_of(radio.decode(audio, RATE_HZ, "auto")) == sent


@pytest.mark.filterwarnings("error")
def test_noise_silence_and_a_steady_tone_give_no_frame():
    noise = np.random.default_rng(3).normal(0, 0.2, 30 * RATE_HZ)
    second = noise[:RATE_HZ]
    audio = np.concatenate(
        (noise, filtered(noise, 3000, "low", 4), 0 * second, 0 * second + 1, wave(second, 1200))
    )
    assert radio.decode(audio, RATE_HZ, "auto") == []


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("qpsk", 48000), "not 'qpsk'"),
        (("fsk", 48000, 9600, "hdlc"), "not 'hdlc'"),
        (("fsk", 8000, 9600), "needs a sample rate of 15360 Hz"),
        (("afsk", 48000, 9600), "not 9600"),
        (("fsk", 48000, float("nan")), "not nan"),
        (("fsk", 0), "outside the range"),
    ],
)
def test_impossible_settings_are_refused_with_the_cause(arguments, cause):
    with pytest.raises(InputError, match=cause):
        Receiver(*arguments)


def test_a_frame_too_long_for_its_framing_is_not_sent():
    with pytest.raises(InputError, match="4 to 223 bytes, not 224"):
        modulate([bytes(224)], "fsk", RATE_HZ, 9600, "ax100-asm")
