import pytest

from satcom.errors import InputError
from workers.station.config import load_config

GOOD = "broker: redis://st_lisbon:secret@127.0.0.1:6379/0\nmodems:\n  tnc:\n    kiss_tcp: {port: 8001}\n"


def test_file_saved_on_windows_loads(tmp_path):
    (tmp_path / "s.yaml").write_bytes(GOOD.replace("\n", "\r\n").encode("utf-16"))
    config = load_config(tmp_path / "s.yaml")
    assert (config.slug, config.data_dir) == ("lisbon", tmp_path / "lisbon-data")


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("kiss_tcp", "kiss-tcp", "line 4.*did you mean 'kiss_tcp'"),
        ("8001", "80001", "line 4.*65,?535"),
        ("st_lisbon", "core", "line 1.*as the Core gave it"),
        ("kiss_tcp: {port: 8001}", "recording: {path: none.wav}", "line [34]"),
    ],
)
def test_mistake_is_named_with_its_line_and_without_the_password(tmp_path, old, new, cause):
    (tmp_path / "s.yaml").write_text(GOOD.replace(old, new))
    with pytest.raises(InputError, match=cause) as raised:
        load_config(tmp_path / "s.yaml")
    assert "secret" not in str(raised.value)


def test_the_example_has_one_of_everything(examples):
    spec = load_config(examples / "station.yaml").spec
    assert spec.hooks.aos == [["pinctrl", "set", "17", "op", "dh"]] and len(spec.modems) == 3


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("[0, 450]", "[-180, 180]", "use an offset"),
        ("park_deg: [0, 90]", "park_deg: [0, 190]", "outside the rotator's range"),
        ("radio: transceiver", "radio: tranceiver", "did you mean 'transceiver'"),
        ("gain_db: 40", "sample_rate_hz: 500000", "an RTL-SDR takes"),
        ("op dh", "op dh && true", "not run by a shell"),
        ("[144_000_000, 146_000_000]", "[144, 146]", "the unit is the hertz"),
        ("  dongle:", "  rotator:", "another device has this name"),
    ],
)
def test_a_mistake_in_a_device_is_named(examples, tmp_path, old, new, cause):
    (tmp_path / "s.yaml").write_text((examples / "station.yaml").read_text().replace(old, new))
    with pytest.raises(InputError, match=cause):
        load_config(tmp_path / "s.yaml")
