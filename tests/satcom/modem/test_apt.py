import numpy as np
import pytest

from satcom.modem import AptReceiver
from tests.satcom.modem import radio

SYNC_A = [int(word) for word in "000011001100110011001100110011000000000"]
SYNC_B = [int(word) for word in "000011100111001110011100111001110011100"]


def scene(lines):
    rows, columns = np.mgrid[:lines, :2080]
    words = np.where(columns < 1040, (columns // 40 + rows // 5) % 2 * 0.6 + 0.2, (columns - 1040) / 1040)
    words[:, :39], words[:, 1040:1079] = SYNC_A, SYNC_B
    return words


def broadcast(words, rate_hz):
    times_s = np.arange(int(words.size / 4160 * rate_hz)) / rate_hz
    levels = np.interp(times_s * 4160 - 0.5, np.arange(words.size), words.ravel())
    return (0.05 + 0.45 * levels) * np.sin(2 * np.pi * 2400 * times_s)


def receive(audio, rate_hz, size=1 << 20):
    receiver = AptReceiver(rate_hz)
    for start in range(0, len(audio), size):
        receiver.feed(audio[start : start + size])
    return receiver.picture(), receiver.offset_s


def likeness(picture, words):
    return np.array([np.corrcoef(got, sent)[0, 1] for got, sent in zip(picture, words, strict=True)])


@pytest.mark.parametrize(("true_hz", "stated_hz"), [(11025, 11025), (11000, 11025), (48100, 48000)])
def test_both_channels_come_out_in_line_though_the_sample_rate_is_off(true_hz, stated_hz):
    words = scene(40)
    audio = radio.noisy(broadcast(words, true_hz), true_hz, 4160, 22)[true_hz // 5 :]
    picture, offset_s = receive(audio, stated_hz)
    assert picture.shape == (39, 2080)
    assert likeness(picture, words[1:]).min() > 0.9
    assert offset_s == pytest.approx(0.3, abs=0.002)


def test_sync_holds_through_a_fade_and_a_gap_in_the_recording_whatever_the_block_size():
    words = scene(60)
    audio = broadcast(words, 11025)
    audio[5 * 11025 : 8 * 11025] = 0
    audio = np.delete(radio.noisy(audio, 11025, 4160, 22), slice(20 * 11025 + 3000, 20 * 11025 + 3700))
    picture, _ = receive(audio, 11025)
    assert np.flatnonzero(likeness(picture, words) < 0.9).tolist() == [10, 11, 12, 13, 14, 15, 40]
    assert np.array_equal(receive(audio, 11025, 777)[0], picture)


def test_a_real_pass_has_its_syncs_in_columns(shared_data):
    picture, _ = receive(*radio.load(shared_data / "recordings" / "8bit.wav"))
    assert len(picture) >= 28
    for half in np.array_split(picture, 2):
        windows = np.lib.stride_tricks.sliding_window_view(half.mean(axis=0), len(SYNC_A))
        best = [np.argmax([np.corrcoef(one, sync)[0, 1] for one in windows]) for sync in (SYNC_A, SYNC_B)]
        assert best == [0, 1040]


@pytest.mark.parametrize("seconds", [0.1, 1, 20])
def test_noise_gives_no_picture(seconds):
    assert len(receive(np.random.default_rng(5).normal(0, 0.1, int(seconds * 11025)), 11025)[0]) == 0
