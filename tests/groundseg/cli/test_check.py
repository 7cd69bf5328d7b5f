import json


def test_a_good_definition_is_summarised(groundseg, examples):
    result = groundseg("check", examples / "quetzal1.yaml", "--format", "json")
    summaries = {(row["kind"], row["name"]): row["summary"] for row in json.loads(result.stdout)}
    assert result.returncode == 0
    assert summaries["packet", "beacon"] == "137 bytes, 87 variables, every 10 s"
    assert summaries["transmitter", "uhf"] == "down 437.2 MHz, fsk, 4800 baud, ax25-g3ruh"


def test_each_mistake_gets_a_line(groundseg, tmp_path):
    path = tmp_path / "sat.yaml"
    path.write_text("name: T\ncalsign: AB1\nlink: {protocol: cps}\n")
    result = groundseg("check", path)
    first, second = result.stderr.splitlines()
    assert (result.returncode, result.stdout) == (2, "")
    assert first == f"groundseg: {path}, line 2: calsign: unknown key; did you mean 'callsign'?"
    assert second.startswith(f"groundseg: {path}, line 3: link.protocol: 'cps' is not known")
