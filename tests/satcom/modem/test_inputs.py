import json
import struct
import tarfile

import numpy as np
import pytest
import soundfile

from satcom.errors import InputError
from satcom.modem import modulate, open_recording
from tests.satcom.modem import radio

SENT = radio.some_frames(3)
AUDIO = radio.apart([modulate(SENT, "afsk", 44100, 1200, "ax25")], 20_000)
IQ = 0.5 * radio.fm(AUDIO, 44100, 60_000, 3000)


def heard(path, **options):
    with open_recording(path, **options) as recording:
        blocks = list(recording.blocks(size=5000))
        assert all(block.dtype == np.float32 and block.ndim == 1 and len(block) <= 5000 for block in blocks)
        return radio.data_of(
            radio.decode(np.concatenate(blocks), recording.sample_rate_hz, "afsk")
        ), recording


@pytest.fixture
def wav(tmp_path):
    soundfile.write(tmp_path / "pass.wav", AUDIO, 44100)
    return tmp_path / "pass.wav"


@pytest.mark.parametrize(
    "kind",
    "WAV:PCM_U8 WAV:PCM_16 WAV:PCM_24 WAV:PCM_32 WAV:FLOAT WAV:DOUBLE WAV:ULAW WAVEX:PCM_24 RF64:PCM_16 "  # noqa: SIM905
    "FLAC:PCM_24 OGG:VORBIS".split(),
)
def test_every_usual_audio_file_is_read_by_its_content(tmp_path, kind):
    container, subtype = kind.split(":")
    soundfile.write(tmp_path / "pass", AUDIO, 44100, subtype, format=container)
    frames, recording = heard(tmp_path / "pass")
    assert (frames, recording.warnings) == (SENT, [])
    assert recording.duration_s == pytest.approx(len(AUDIO) / 44100, abs=0.001)


@pytest.mark.parametrize("gains", [(1, 1), (0, 1), (1, -1), (0, 0, 0, 0, 0, 1)], ids=str)
def test_the_signal_is_found_however_the_channels_are_wired(tmp_path, gains):
    soundfile.write(tmp_path / "pass.wav", np.outer(AUDIO, gains), 44100)
    frames, recording = heard(tmp_path / "pass.wav")
    assert (frames, recording.warnings) == (SENT, [])


def test_channels_that_differ_are_pointed_out_and_can_be_chosen(tmp_path):
    noise = np.random.default_rng(0).uniform(-1, 1, len(AUDIO))
    soundfile.write(tmp_path / "pass.wav", np.column_stack((noise, AUDIO / 20)), 44100)
    assert "choose one channel" in heard(tmp_path / "pass.wav")[1].warnings[0]
    assert heard(tmp_path / "pass.wav", channel=2)[0] == SENT
    with pytest.raises(InputError, match="no audio channel 3"):
        heard(tmp_path / "pass.wav", channel=3)


@pytest.mark.parametrize("stated", [0, 4096, 60_000, 0x7FFFFFFF, 0xFFFFFFFF])
def test_a_wav_whose_length_was_never_written_is_read_to_its_end(wav, stated):
    data = bytearray(wav.read_bytes())
    struct.pack_into("<I", data, 4, min(stated + 36, 0xFFFFFFFF))
    struct.pack_into("<I", data, 40, stated)
    wav.write_bytes(data)
    assert heard(wav)[0] == SENT


def test_a_chunk_after_the_samples_is_not_audio(wav):
    wav.write_bytes(wav.read_bytes() + b"LIST" + struct.pack("<I", 9000) + bytes(9000))
    assert heard(wav)[1].duration_s == len(AUDIO) / 44100


@pytest.mark.parametrize("suffix", ["wav", "flac"])
def test_a_file_that_is_cut_short_gives_what_it_has_and_says_so(tmp_path, suffix):
    path = tmp_path / f"pass.{suffix}"
    soundfile.write(path, radio.noisy(AUDIO, 44100, 1200, 30), 44100)
    path.write_bytes(path.read_bytes()[: path.stat().st_size * 7 // 10 | 1])
    frames, recording = heard(path)
    assert frames == SENT[:2]
    assert "cut short" in recording.warnings[0]


@pytest.mark.parametrize(
    ("name", "data"),
    [
        ("cu8", radio.as_cu8(IQ)),
        ("cs8", (IQ.view(np.float32) * 127).astype("i1").tobytes()),
        ("cs16", (IQ.view(np.float32) * 32767).astype("<i2").tobytes()),
        ("cf32", IQ.tobytes() + b"\0"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bare_iq_is_read_by_its_suffix_and_needs_a_rate(tmp_path, name, data):
    (path := tmp_path / f"pass.{name}").write_bytes(data)
    assert heard(path, sample_rate_hz=60_000)[0] == SENT
    with pytest.raises(InputError, match="need their sample rate"):
        heard(path)


def test_iq_in_a_stereo_wav_is_read(tmp_path):
    soundfile.write(tmp_path / "pass.wav", np.column_stack((IQ.real, IQ.imag)), 60_000)
    assert heard(tmp_path / "pass.wav", sample_format="stereo-iq")[0] == SENT


def write_sigmf(folder, overall=None, captures=None, encoding="utf-8"):
    (folder / "pass.sigmf-data").write_bytes((IQ.view(np.float32) * 32767).astype(">i2").tobytes())
    first = {"core:sample_start": 0, "core:frequency": 437.5e6, "core:datetime": "2026-04-27T12:00:00.5Z"}
    overall = {
        "core:datatype": "ci16_be",
        "core:sample_rate": 60_000,
        "core:version": "1.2.0",
        **(overall or {}),
    }
    document = {"global": overall, "captures": captures or [first], "annotations": []}
    (folder / "pass.sigmf-meta").write_text(json.dumps(document), encoding)
    return folder / "pass.sigmf-meta"


@pytest.mark.parametrize("suffix", ["sigmf-meta", "sigmf-data", "sigmf"])
def test_sigmf_is_opened_by_any_of_its_files(tmp_path, suffix):
    write_sigmf(tmp_path, encoding="utf-16")
    with tarfile.open(tmp_path / "pass.sigmf", "w") as archive:
        for name in ("pass.sigmf-data", "pass.sigmf-meta"):
            archive.add(tmp_path / name, f"pass/{name}")
    frames, recording = heard(tmp_path / f"pass.{suffix}")
    assert (frames, recording.centre_hz, recording.start_unix_s) == (SENT, 437.5e6, 1777291200.5)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"overall": {"core:datatype": "cq15"}}, "not 'cq15'"),
        ({"overall": {"core:sample_rate": None}}, "gives no core:sample_rate"),
        ({"overall": {"core:sample_rate": "fast"}}, "must be a number"),
        ({"overall": {"core:sample_rate": 1e12}}, "outside the range"),
        ({"overall": {"core:dataset": "../other.bin"}}, "in the same folder"),
        ({"overall": {"core:dataset": "gone.bin"}}, "gone.bin cannot be read"),
        ({"overall": {"core:num_channels": 2}}, "2 channels"),
        ({"captures": [{"core:frequency": 1e8}, {"core:frequency": 2e8}]}, "retuned"),
        ({"captures": [7]}, "not SigMF metadata"),
    ],
)
def test_bad_sigmf_is_refused_with_the_cause(tmp_path, changes, cause):
    with pytest.raises(InputError, match=f"pass.sigmf-meta: .*{cause}"):
        heard(write_sigmf(tmp_path, **changes))


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda data: b"", "is empty"),
        (lambda data: data[:30], "ends inside its WAV header"),
        (lambda data: data[:44], "has no samples"),
        (lambda data: data[44:], "bare samples need their format"),
        (lambda data: b"<html>Not found</html>", "cannot be read as WAV, FLAC or Ogg"),
        (lambda data: data[:22] + bytes(2) + data[24:], "0 channels"),
        (lambda data: data[:24] + bytes(4) + data[28:], "sample rate of 0 Hz"),
        (lambda data: data[:16] + b"\xf0\xff\xff\xff" + data[20:], "header is damaged"),
    ],
)
def test_a_bad_file_is_refused_with_its_name_and_the_cause(wav, damage, cause):
    wav.write_bytes(damage(wav.read_bytes()))
    with pytest.raises(InputError, match=f"pass.wav: .*{cause}"):
        heard(wav)


def test_a_missing_file_and_a_folder_are_refused(tmp_path):
    for path, cause in ((tmp_path / "gone.wav", "No such file"), (tmp_path, "Is a directory")):
        with pytest.raises(InputError, match=cause):
            heard(path)
